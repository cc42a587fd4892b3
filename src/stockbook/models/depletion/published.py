"""Published estimates, standing in for a fit."""

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, where
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .outcome import ABUNDANCES, LEVEL
from .quantities import OKU, PROPORTION, headlines
from .sampling import season_exploitation_rate

_UNITS = {"initial_abundance": OKU, "final_abundance": OKU, "exploitation_rate": PROPORTION}
_OTHER_UNIT = N_("as published")


def _checked_table(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    table = inputs.tables.get("published/estimates")
    if table is None:
        raise inputs.refusal("method", _("published needs the table published/estimates.csv"))
    for name in ABUNDANCES.values():
        rows = table[table["quantity"] == name]
        if len(unusable := rows.index[~(rows["median"] > 0)]):
            place = where(table, unusable[0])
            raise InputError(_("{place}: an abundance must be above zero", place=place))
        if inputs.year not in rows["year"].to_numpy():
            raise InputError(
                _("{place}: no {name} for {year}", place=where(table), name=name, year=inputs.year)
            )
    return table


def _with_exploitation_rates(table: pd.DataFrame) -> pd.DataFrame:
    """A year without a published rate gets that of its median abundances."""
    medians = table.pivot(index="year", columns="quantity", values="estimate")
    rates = season_exploitation_rate(medians["initial_abundance"], medians["final_abundance"])
    added = pd.Series(rates, name="estimate")
    added = added.drop(table.loc[table["quantity"] == "exploitation_rate", "year"])
    return pd.concat([table, added.reset_index().assign(quantity="exploitation_rate")])


def published_fit(inputs: Inputs[Assumptions]) -> Fit[Assumptions]:
    """The table published/estimates.csv, in the form of a fit."""
    columns = {"median": "estimate", "lower_5": "lower", "upper_95": "upper"}
    table = _with_exploitation_rates(_checked_table(inputs).rename(columns=columns))
    units = table["quantity"].map(_UNITS).fillna(_OTHER_UNIT)
    table = table.assign(group="total", se=np.nan, unit=units)
    return Fit(
        inputs=inputs,
        status="converged",
        reason="",
        estimates=table.sort_values(["quantity", "year"], ignore_index=True)[ESTIMATE_COLUMNS],
        parameters=pd.DataFrame(columns=["parameter", "estimate", "se"]),
        statistics={"method": "published", "fitted": False, "interval": LEVEL},
        headlines=headlines(),
    ).with_messages(notices=[_("Nothing was fitted: these are published estimates.")])
