name: Sand lance, Ise Bay
species: Ammodytes japonicus
model: depletion
years: [2015]
data: published
data_note: >-
  The daily catches and lengths are not published, so nothing is fitted here. This is an analysis
  of the yearly estimates in Hanyu's paper.
assumptions:
  method: published
  reference_point: 20
  expected_initial: 300
