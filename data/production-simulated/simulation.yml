# `stockbook simulate production-simulated` writes the tables from this file.
# The values are made up, for a stock that was fished down and is recovering.
seed: 1
years: [1990, 2024]
msy: 4000
k: 40000
n: 2
first_depletion: 0.9
f: {1990: 0.06, 2003: 0.36, 2009: 0.32, 2015: 0.16, 2024: 0.15}
sd_f: 0.05
sd_process: 0.06
sd_catch: 0.05
index: {q: 0.0005, sd: 0.12}
