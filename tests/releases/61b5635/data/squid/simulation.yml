# `stockbook simulate flying-squid-simulated` writes the tables from this file.
# The values are the estimates of the best model for the real stocks in 2018.
seed: 1
years: [1979, 2018]
m: 0.6
a: 34.7
rho: 0.691
sd_f: 0.169
sd_catch: 0.097
shifts: [1991, 2015]
regimes: [0, 1, 0]
stocks:
  autumn:
    b: [27.8, 15.2]
    sd_recruit: [0.198, 0.0634]
    first_recruits: 1.09
    first_f: 1.47
    grams: 280
    indices: {survey: {q: 5.43, sd: 0.212}}
  winter:
    b: [60.6, 21.8]
    sd_recruit: [0.385, 0.203]
    first_recruits: 0.362
    first_f: 0.929
    grams: 311
    indices: {survey: {q: 1.05, sd: 0.129}}
