case: grid.m
measurements: fusion-meters.csv
smart_meters: smart-meters.csv
smart_meter_sd_mw: 0.3
forecasts: forecasts.csv
time_zone: Europe/Berlin
holidays: [2026-04-03]
from: 2026-04-13 11:00
to: 2026-04-13 12:00
buses: [402]
false_alarms_per_day: 0.01
note: Simulated.
bad_data: true
