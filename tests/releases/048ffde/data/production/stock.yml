name: Surplus production stock (simulated)
model: production
years: [2024]
data: simulated
assumptions:
  priors: {n: [2, 0.5], index_to_process: [1, 0.5]}
scenarios:
  Schaefer curve:
    fixed: {n: 2}
    priors: {n: none, index_to_process: [1, 0.5]}
  The model's rule, with a prior on q:
    advice_rule: model
    priors: {n: [2, 0.5], index_to_process: [1, 0.5], q: [0.0005, 0.2]}
