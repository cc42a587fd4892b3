name: Flathead flounder
species: Hippoglossoides dubius
model: production
years: [2017]
data: observed
data_note: >-
  The catch and the CPUE are the example data of the agency's R package frasyr23. This is not the
  agency's assessment of the stock.
fetch: sources.yml
assumptions:
  fixed: {sd_catch: 0.01}
  priors: {r: [0.3, 0.5], first_depletion: [0.5, 0.5], catch_to_f: none}
assumptions_note: The priors are for illustration, and come from no study of this stock.
