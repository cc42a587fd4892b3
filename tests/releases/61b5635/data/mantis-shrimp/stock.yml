name: Mantis shrimp, Tokyo Bay
species: Oratosquilla oratoria
model: stage-matrix
years: [2003]
data: calibrated
data_note: >-
  Survival and growth are those published in the supplement to Nakajima et al. (2010). Section 1
  says which values are published, calibrated or illustrative. The rates describe the fishery of
  1991 to 2005, and not today's.
assumptions:
  natural_survival: 0.472
  discard_survival: 0.369
  landing_survival: 0.104
  fishable_population: 10547716
  # With the main paper's values, enter them here, and no calibration runs:
  # maturation: {spring_small: _, spring_large: _, summer_small: _, summer_large: _}
  # larval_survival: {spring: _, summer: _}
scenarios:
  survivals-derived-from-A2: {discard_survival: 0.355, landing_survival: 0.107}
