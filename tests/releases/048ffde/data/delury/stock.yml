name: A simulated season
model: depletion
years: [2020]
data: simulated
assumptions:
  catch_unit_kg: {Mie: 30, Aichi: 18}
