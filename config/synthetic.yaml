# Generated weather in place of observations. Results and figures say that they are synthetic.
name: synthetic
synthetic:
  enabled: true
  cells: 730
  years: 42
  step: daily
  # The month-to-month correlation of wetness, linear in latitude. Both 0: no memory at all.
  memory_north: 0.0
  memory_south: 0.6
