name: A stock by age (simulated)
model: age-structured
years: [2023, 2024]
data: simulated
assumptions:
  method: vpa
  m: 0.4
  beta: 0.7
  catch_given: {2025: 6000}
  number_unit: 1000
  bootstrap_runs: 30
  forecast_runs: 500
  indices:
    survey: {time: 0.5}
    cpue: {tracks: biomass, ages: [1, 5], time: 0.5}
scenarios:
  SAM: {method: sam}
