name: North Sea cod
species: Gadus morhua
model: age-structured
years: [2015]
data: observed
data_note: >-
  The data are those that the authors of SAM keep for testing it. The model has its default settings,
  and the advice follows Japan's harvest rule. This is not the assessment or the advice of ICES.
fetch: sources.yml
assumptions:
  method: sam
  number_unit: 1000
  fbar_ages: [2, 4]
  indices:
    IBTS_Q1_gam: {time: 0.125}
    IBTS_Q3_gam: {time: 0.625}
scenarios:
  VPA: {method: vpa}
diagnostics: [leave_out, hindcast]
