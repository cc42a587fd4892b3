name: Surplus production stock (simulated)
model: production
years: [2024]
data: simulated
data_note: >-
  This stock and its data were drawn at random, with made-up biology. The figures show the truth
  beside the estimates. The advice is for no real fishery.
scenarios:
  Schaefer curve:
    fixed: {n: 2}
    priors: {n: none}
  The model's rule, with a prior on q:
    advice_rule: model
    priors: {q: [0.0005, 0.2]}
