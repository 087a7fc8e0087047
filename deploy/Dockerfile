FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /src
COPY global.json .editorconfig Directory.Build.props Directory.Packages.props Runtime.props ./
COPY cases cases
COPY src src
RUN dotnet publish src/ActorSE.Cli --configuration Release --use-current-runtime --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY cases /cases
# The unprivileged user that the base image defines.
USER $APP_UID
EXPOSE 4051 8080
ENTRYPOINT ["/app/actorse"]
