using ActorSE.Actors;
using ActorSE.Formats;
using ActorSE.Fusion;
using ActorSE.Power;
using static System.FormattableString;

namespace ActorSE.Samples;

/// <summary>
/// How many panels are installed behind bus 4? Nothing meters them. The grid gives the bus's injection and a smart
/// meter its demand. Solar power must make up the difference, and two factors of our own lead from it to the capacity.
/// </summary>
internal static class SolarCapacity
{
    public static async Task RunAsync(string cases, TextWriter output)
    {
        Grid grid = Matpower.Read(Path.Combine(cases, "ieee14.m"));
        var meters = new GridFactor(grid, MeasurementCsv.Read(Path.Combine(cases, "ieee14.csv"), grid));

        var demand = new Variable("demand", 50);
        var solar = new Variable("solar", 5);
        var capacity = new Variable("capacity", 5);
        var weather = new Variable("irradiance and panel temperature", 500, 25);

        FusionResult result = await ActorFuser.FuseAsync([
            meters,
            new BalanceFactor(meters, 4, supplies: [solar], demands: [demand]),
            new ReadingFactor("smart meter", demand, value: 56, sigma: 0.5),
            new WeatherStation(weather, irradiance: 800, temperature: 45),
            new Panels(solar, capacity, weather),
        ]);

        output.WriteLine(Invariant($"Solar now: {result.Value(solar):0.00} ± {result.Deviation(solar):0.00} MW"));
        output.WriteLine(Invariant($"Installed: {result.Value(capacity):0.00} ± {result.Deviation(capacity):0.00} MW"));
    }
}

/// <summary>Solar power is capacity times irradiance, less 0.4% a degree above 25 °C, to within 0.2 MW.</summary>
internal sealed class Panels(Variable solar, Variable capacity, Variable weather)
    : Factor("panels", [solar, capacity, weather], sigmas: [0.2])
{
    private const double RatedIrradiance = 1000;
    private const double RatedTemperature = 25;
    private const double LossPerDegree = 0.004;

    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        // The state holds the values of the variables in the order given above.
        double power = state[0];
        double installed = state[1];
        double sun = state[2] / RatedIrradiance;
        double efficiency = 1 - (LossPerDegree * (state[3] - RatedTemperature));

        residuals[0] = power - (installed * sun * efficiency);
        jacobian[0, 0] = 1;
        jacobian[0, 1] = -sun * efficiency;
        jacobian[0, 2] = -installed * efficiency / RatedIrradiance;
        jacobian[0, 3] = installed * sun * LossPerDegree;
    }
}

/// <summary>
/// Two readings, to 30 W/m² and 4 °C. A cloud over the station lowers both, so their errors are correlated.
/// </summary>
internal sealed class WeatherStation(Variable weather, double irradiance, double temperature)
    : Factor(
        "weather station",
        [weather],
        covariance: new double[,]
        {
            { 900, 60 },
            { 60, 16 },
        }
    )
{
    public override void Evaluate(ReadOnlySpan<double> state, Span<double> residuals, Jacobian jacobian)
    {
        residuals[0] = irradiance - state[0];
        residuals[1] = temperature - state[1];
        jacobian[0, 0] = -1;
        jacobian[1, 1] = -1;
    }
}
