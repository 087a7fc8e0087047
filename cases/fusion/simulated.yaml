# Four days on the IEEE 14-bus grid. Every profile and reading here is simulated, by
#   dotnet run --project samples/ActorSE.Samples -- simulate cases/fusion
# and truth.csv has the demand and solar that the meters were reading. On the way:
#   13 April  meter p13 reads 12 MW too much at 09:00, and no smart meter reports from 20:00
#   14 April  buses 9 and 10 have no meters of any kind from 06:00 to 18:00
#   15 April  bus 4 gains 50% more solar, which its smart meter misses
note: All profiles and readings are simulated.
case: ../ieee14.m
measurements: grid-meters.csv
smart_meters: smart-meters.csv
smart_meter_sd_mw: 0.6
history: history.csv
weather: weather.csv
time_zone: Europe/Berlin
holidays: [2026-04-03, 2026-04-06]
