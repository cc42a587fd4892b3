name: Stock under the index rule (simulated)
model: index-rule
years: [2024]
data: simulated
data_note: >-
  This stock and its data were drawn at random, with made-up biology. The advice is for no real
  fishery.
scenarios:
  A more cautious rule: {beta: 0.8}
  Level of the last three years: {index_years: 3}
