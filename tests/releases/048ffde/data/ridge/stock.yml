name: A VPA with a ridge (simulated)
model: age-structured
years: [2024]
data: simulated
assumptions:
  m: 0.4
  number_unit: 1000
  terminal_f: free
  ridge: 0.5
  bootstrap_runs: 40
  forecast_uncertainty: all
  forecast_runs: 500
  msy_statistic: deterministic
  indices:
    survey: {time: 0.5}
    cpue: {tracks: biomass, ages: [1, 5], time: 0.5}
