name: Age-structured stock (simulated)
model: age-structured
years: [2024]
data: simulated
data_note: >-
  This stock and its data were drawn at random, with made-up biology. The figures show the truth
  beside the estimates. The advice is for no real fishery.
assumptions:
  method: vpa
  m: 0.4
  number_unit: 1000
  indices:
    survey: {time: 0.5}
    cpue: {tracks: biomass, ages: [1, 5], time: 0.5}
scenarios:
  SAM: {method: sam}
  Higher M: {m: 0.5}
  Ridge on the change in F: {ridge: 0.9, ridge_penalty: f-change}
  Plus group at 4: {plus_group: 4}
  Recent recruitment and F: {recruitment_errors: backward, current_f_years: 1, selectivity_years: 5}
  Higher M with releases: {future_biology: {2026: {m: 0.5}}, future_releases: 10000}
