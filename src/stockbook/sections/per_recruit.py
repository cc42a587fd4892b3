"""Yield and spawners per recruit: section 4(4) of the agency's report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import Recruit
from stockbook.report import Figure, Table, charts
from stockbook.runtime.sentences import _


def rates_table(caption: str, recruits: Sequence[Recruit], f_title: str) -> Table:
    """Return current F beside the usual reference rates, for each sex if there are two."""
    rows = []
    for recruit in recruits:
        for name, multiple in recruit.rates().items():
            row: dict[str, str | float] = {_("Sex"): recruit.sex} if recruit.sex else {}
            row[_("Rate")] = name
            if np.isfinite(multiple):
                row[f_title] = multiple * recruit.quoted_f
                row[_("Over current F")] = multiple / recruit.current
                row[_("%SPR")] = 100 * recruit.spr(multiple) if recruit.spr else np.nan
                row[_("Yield per recruit (g)")] = recruit.yield_in_grams(multiple)
            rows.append(row)
    decimals = {_("Over current F"): 2, _("%SPR"): 1}
    return Table(caption, pd.DataFrame(rows), decimals, stub=len(recruits))


def curves_figure(caption: str, recruits: Sequence[Recruit], f_title: str, most: float) -> Figure:
    """Return the yield and %SPR against F up to the multiple `most`, with the last's current F."""
    multiples, curves = np.linspace(0, most, 61), []
    for one in recruits:
        values = {_("Yield per recruit (g)"): list(map(one.yield_in_grams, multiples))}
        if one.spr:
            values[_("Spawners per recruit (%SPR)")] = [100 * one.spr(x) for x in multiples]
        frame = pd.DataFrame(values).assign(f=multiples * one.quoted_f)
        curves.append(
            frame.melt("f", var_name="quantity").assign(sex=one.sex or _("In the steady state"))
        )
    chart = charts.plot(
        charts.lines(pd.concat(curves), "value", "f", by="sex"),
        charts.level(one.current * one.quoted_f, _("Current F"), axis="x"),
        x=f_title,
        y=None,
        panel="quantity",
    )
    return Figure(caption, chart)
