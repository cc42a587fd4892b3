"""Age-structured stocks for tests: one without any noise, and other people's, imported."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from helpers import edit_settings, outside

import stockbook
from stockbook.importers.new_stock import import_stock

YEARS, AGES, M = np.arange(2001, 2021), np.arange(1, 6), 0.3
WEIGHT, MATURITY = np.array([0.1, 0.3, 0.5, 0.7, 0.9]), np.array([0, 0.5, 1, 1, 1])
SELECTIVITY = np.array([0.2, 0.6, 1.0, 0.8, 0.8])


def long(values, column, years=YEARS, ages=AGES):
    frame = pd.DataFrame(values, pd.Index(years, name="year"), pd.Index(ages, name="age"))
    return frame.stack().rename(column).reset_index()


def exact_stock(folder, equation="pope", level=None, selectivity=SELECTIVITY, **assumptions):
    """Worked forwards, apart from the package. Its survey is 0.01 times the numbers in mid-year."""
    rng = np.random.default_rng(1)
    level = np.linspace(0.3, 0.8, len(YEARS)) if level is None else level
    f = np.outer(level, selectivity)
    number = np.zeros(f.shape)
    number[0], number[:, 0] = (
        1e5 * np.exp(-0.5 * np.arange(5)),
        rng.lognormal(11.5, 0.5, len(YEARS)),
    )
    for t in range(1, len(YEARS)):
        alive = number[t - 1] * np.exp(-f[t - 1] - M)
        number[t, 1:] = alive[:-1]
        number[t, -1] += alive[-1]
    catch = number * np.exp(-M / 2) * (1 - np.exp(-f))
    if equation == "baranov":
        catch = number * f / (f + M) * (1 - np.exp(-f - M))
    folder.mkdir(exist_ok=True)
    tables = {
        "catch": long(catch, "number"),
        "index": long(0.01 * number * np.exp(-(f + M) / 2), "value").assign(index="survey"),
        "weight": pd.DataFrame({"age": AGES, "weight": WEIGHT}),
        "maturity": pd.DataFrame({"age": AGES, "proportion": MATURITY}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    usual = {"m": M, "indices": {"survey": {"time": 0.5}}}
    if assumptions.get("method") != "sam":  # which would warn of keys that it does not use
        usual |= {"catch_equation": equation, "bootstrap_runs": 0}
    edit_settings(
        folder, name="Exact", model="age-structured", years=[2020], assumptions=usual | assumptions
    )
    return SimpleNamespace(
        folder=folder, fit=stockbook.load(folder).fit, number=number, f=f, catch=catch
    )


def edit_table(folder, name, change):
    path = folder / f"{name}.csv"
    change(pd.read_csv(path)).to_csv(path, index=False)


def setting(column, value, **cell):
    """A change for `edit_table`: one value, in the rows that agree with `cell`."""

    def change(table):
        rows = np.all([table[key] == wanted for key, wanted in cell.items()], axis=0)
        return table.assign(**{column: table[column].astype(object).mask(rows, value)})

    return change


def with_noise(sd, seed):
    rng = np.random.default_rng(seed)
    return lambda table: table.assign(value=table["value"] * rng.lognormal(0, sd, len(table)))


def imported(source, folder):
    import_stock(outside(source), folder)
    return stockbook.load(folder)
