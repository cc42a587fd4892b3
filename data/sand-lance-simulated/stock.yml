name: Sand lance (simulated)
species: Ammodytes japonicus
model: depletion
years: [2020, 2021]
data: simulated
data_note: >-
  The seasons come from the simulator in Supplement A of Hanyu's paper. They say nothing about the
  real stock, whose fishery has been closed since 2016.
assumptions:
  method: integrated
  catch_unit_kg: {Mie: 30, Aichi: 18}
  reference_point: 20
  ban_date: [2020-04-05, 2021-04-05]
