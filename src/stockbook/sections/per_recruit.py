"""Yield and spawners per recruit: section 4(4) of the agency's report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import f_01, f_max, multiplier_for
from stockbook.advice.population import Population, yield_per_recruit
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import _


@dataclass(frozen=True, kw_only=True)
class Recruit:
    """The life of one recruit, at multiples of its population's F."""

    population: Population
    current: float
    """The multiple that is current F."""
    quoted_f: float = 1.0
    """The F that the report quotes, at a multiple of one."""
    grams: float
    """In one of the population's units of catch for each unit of recruits."""
    spr: Callable[[float], float] | None
    """%SPR as a proportion, by the multiple. None for males."""
    spr_at_msy: float | None = None
    sex: str = ""

    def yield_in_grams(self, multiple: float) -> float:
        """Return the yield per recruit."""
        return self.grams * yield_per_recruit(self.population, multiple)

    def rates(self) -> dict[str, float]:
        """Return the multiples of the usual rates, with NaN for one that does not exist."""
        found = {_("Current F"): self.current}
        if self.spr and self.spr_at_msy is not None:
            found[_("Fmsy")] = multiplier_for(self.spr, self.spr_at_msy)
        found |= {_("F0.1"): f_01(self.population), _("Fmax"): f_max(self.population)}
        return found | ({_("F30%SPR"): multiplier_for(self.spr, 0.3)} if self.spr else {})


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
        frame = pd.DataFrame(values).assign(x=multiples * one.quoted_f).melt("x", value_name="y")
        curves.append(frame.assign(name=one.sex or _("In the steady state")))
    chart = plot(
        layer("line", pd.concat(curves), group="name", panel="variable"),
        level(one.current * one.quoted_f, _("Current F"), axis="x"),
        x=f_title,
        y=None,
    )
    return Figure(caption, chart)
