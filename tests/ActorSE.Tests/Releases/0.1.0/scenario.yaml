# A scenario as release 0.1.0 reads it. Never edit this folder: later releases must open it as it is.
case: grid.m
measurements: meters.csv
areas: areas.csv
graph: area
schedule: async
inner: threshold
damping: none
bad_data: true
tolerance: 1e-9
seed: 7
links: { delay_ms: 1 }
between_areas: { delay_ms: 20, jitter_ms: 5, loss: 0.1, duplicate: 0.05 }
area_pairs: [{ areas: [1, 2], delay_ms: 30 }]
slow_nodes: [{ bus: 7, delay_ms: 2 }]
heartbeat_ms: 50
timeout_ms: 900
async_period_ms: 2
time_limit_ms: 600000
compare: { graph: [tree], seed: [1] }
events:
  - { at_ms: 100, drop_bus: 30 }
  - { at_ms: 300, restore_bus: 30 }
  - { at_ms: 500, drop_area: 3 }
  - { at_ms: 2000, restore_area: 3 }
  - { at_ms: 3000, partition: [[1], [2, 3]] }
  - { at_ms: 5000, heal: true }
