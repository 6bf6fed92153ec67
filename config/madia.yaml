# The paper's analysis, on the MADIA daily archive as downloaded from Zenodo (see docs/inputs.md).
name: madia

input:
  files: [resources/MADIA_daily_dataset_v1.3.zip]
  # The archive has no elevation, but its `pev` is FAO-56 Penman-Monteith.
  variables: {ret: pev}
  units:
    precipitation: mm/day
    tmin: degC
    tmean: degC
    tmax: degC
    rh_min: fraction
    rh_max: fraction
    wind: m/s
    radiation: MJ m-2 day-1
    ret: mm/day
  wind_height: 10

period: [1981, 2022]
ret_methods: [penman_monteith, thornthwaite, hargreaves]
distributions: [bats, gev, genlog, pearson3, normal]
timescales: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]

persistence:
  engine: brms
  ret_method: penman_monteith
  distribution: bats
  timescales: [6]
  threshold: -1
  chains: 4
  iterations: 2000
  warmup: 1000

figures:
  months: ["1990-06", "2010-06"]

paper_comparison: true
