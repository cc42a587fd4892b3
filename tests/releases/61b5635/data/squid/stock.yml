name: Flying squid (simulated)
species: Todarodes pacificus
model: samuika
years: [2017, 2018]
data: simulated
data_note: >-
  Two stocks and their data were drawn from the model, with the parameters estimated for the real
  stocks. The figures show the truth beside the estimates. The advice is for no real fishery.
assumptions:
  shifts: [1991, 2015]
  bootstrap_runs: 10
  shift_windows: [[1990, 1991], [2015, 2015]]
