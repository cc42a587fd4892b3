name: A simulated season
model: depletion
years: [2020]
data: simulated
assumptions:
  method: delury
  estimator: least-squares
  catch_unit_kg: {Mie: 30, Aichi: 18}
