"""The advice in a closed loop: a true stock is sampled, assessed and fished, year after year.

plan            what evaluation.yml may say
future_data     which data each year brings and how late, as the stock's tables will then stand
world           the true stock, and its samples
refits          the stock's own VPA or SAM on those, for many runs
procedures      the ways of setting a catch
loop            some runs of one procedure in one world, and their performance
kept            one run's data, as a stock's folder
evaluation      the whole job
saved           its files, and whether they are out of date
"""
