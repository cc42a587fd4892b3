"""The advice in a closed loop: a true stock is sampled, assessed and fished, year after year.

plan            what evaluation.yml may say
schedule        which data each year brings, and how late
world           the true stock, and its samples
records         the stock's tables and stock.yml, as they will stand in a future year
refits          the stock's own VPA or SAM on those, for many runs
procedures      the ways of setting a catch
loop            some runs of one procedure in one world
measures        from the runs to performance.csv and trajectories.csv
kept            one run's data, as a stock's folder
evaluation      the whole job
saved           its files, and whether they are out of date
"""
