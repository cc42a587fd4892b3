# `stockbook simulate age-structured-simulated` writes the tables from this file.
# The values are made up, for a small coastal fish that was overfished and is recovering.
seed: 1
years: [1995, 2024]
first_age: 0
m: 0.4
weight: [0.05, 0.18, 0.34, 0.48, 0.6, 0.72]
maturity: [0, 0.3, 0.9, 1, 1, 1]
selectivity: [0.3, 0.7, 1, 1, 1, 1]
f: {1995: 0.3, 2005: 0.8, 2012: 0.7, 2024: 0.35}
sd_f: 0.06
rho_f: 0.7
curve: {form: hockey-stick, a: 6.0, b: 10000, sd: 0.35}
first_recruits: 60000
sd_survival: 0.08
sd_catch: 0.12
indices:
  survey: {q: 0.002, sd: 0.25, ages: [0, 3], time: 0.5}
  cpue: {q: 0.01, sd: 0.15, ages: [1, 5], tracks: biomass, time: 0.5}
