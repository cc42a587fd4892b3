# `stockbook simulate sand-lance-simulated` writes the tables from this file.
seed: 1
seasons: {2020: vii, 2021: vii}
