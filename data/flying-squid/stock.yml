name: Japanese flying squid
species: Todarodes pacificus
model: samuika
years: [2018, 2019]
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
  fixed: {a: 34.7}
assumptions_note: >-
  These data cannot estimate a, the recruits per spawner at low density. The likelihood keeps
  rising with it until the Laplace approximation breaks down, as the first scenario shows.
  So a is held at 34.7, its estimate from the 2018 data. That fixes steepness and Fmsy, and the
  intervals leave out their uncertainty. Two scenarios hold a near the ends of its 80% interval
  from 2018, and show how much the advice depends on it.
scenarios:
  Estimated a: {fixed: {}}
  Low a: {fixed: {a: 15}}
  High a: {fixed: {a: 80}}
