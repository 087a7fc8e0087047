# Three dispatch centres estimate a gas network over a lossy link, and one drops out for a while.
case: gas.net
areas: 3
between_areas: { delay_ms: 30, jitter_ms: 10, loss: 0.1 }
events:
  - { at_ms: 3000, drop_area: 3 }
  - { at_ms: 9000, restore_area: 3 }
