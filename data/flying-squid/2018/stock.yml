name: Japanese flying squid
species: Todarodes pacificus
model: samuika
years: [2018]
data: observed
data_note: >-
  Catches, indices and body weights are those that Nishijima and colleagues published with their
  messir package. This is not the agency's assessment.
fetch: messir
assumptions:
  m: 0.6
  shifts: [1991, 2015]
  per_regime: b
  per_stock: b
scenarios:
  Pope's catch equation: {catch_equation: pope}
  Higher M: {m: 0.8}
