"""How a test puts a slip into a stock's data, and reads the warnings."""

import pandas as pd

SQUID, CRAB, LANCE = "flying-squid-simulated", "snow-crab", "sand-lance-simulated"


def scale(folder, table, column, factor, rows="index >= 0"):
    """Multiply some rows of a column. Returns the first changed row's place in the file."""
    frame = pd.read_csv(folder / f"{table}.csv").rename(columns={"class": "kind"})
    chosen = frame.rename(columns={"index": "name"}).query(rows).index
    frame[column] = frame[column].astype(float)
    frame.loc[chosen, column] *= factor
    frame.rename(columns={"kind": "class"}).to_csv(folder / f"{table}.csv", index=False)
    return chosen[0] + 2


def warnings_of(cli, folder):
    """The warnings that `stockbook check` prints."""
    result = cli("check", folder)
    assert result.code == 0, result.err
    return [line[9:] for line in result.out.splitlines() if line.startswith("Warning: ")]


SLIPS = [
    (SQUID, "weight", "grams", 1000, "year == 2018 and stock == 'autumn'", "grams"),
    (SQUID, "weight", "grams", 10, "year == 1979 and stock == 'winter'", "far from"),
    (SQUID, "weight", "grams", 0.001, "year > 0", "Is it in grams"),
    (SQUID, "index", "value", 1000, "year == 2018 and stock == 'autumn'", "far from"),
    (SQUID, "index", "value", 0.01, "year == 2000 and stock == 'winter'", "far from"),
    (SQUID, "index", "value", 1000, "year >= 2017 and stock == 'autumn'", "far from|jumps"),
    (SQUID, "index", "value", 1000, "year >= 2005 and stock == 'autumn'", "far from|jumps"),
    (SQUID, "catch", "thousand_tonnes", 1000, "year > 0", "thousands of tonnes"),
    (SQUID, "catch", "thousand_tonnes", 0, "year >= 2016 and stock == 'winter'", "catch_limit"),
    (CRAB, "catch", "tonnes", 1000, "year == 2020 and kind == 'f11_mature'", "landings_by_sex"),
    (CRAB, "catch", "tonnes", 0, "year >= 2019", "catch_limit"),
    (CRAB, "catch", "tonnes", 0, "year == 2005 and kind == 'f11_mature'", "catch_limit"),
    (CRAB, "size", "width", 0.1, "year > 0", "Is it in mm"),
    (CRAB, "size", "weight", 0.001, "year > 0", "Is it in grams"),
    (CRAB, "survey", "number", 1000, "year == 2020 and kind == 'm9'", "far from"),
    (LANCE, "catch", "catch", 1000, "index == 30", "far from"),
    (LANCE, "catch", "mean_weight", 0.001, "index >= 0", "Is it in grams"),
    (LANCE, "lengths", "mean_weight", 1000, "index >= 0", "Is it in grams"),
]
