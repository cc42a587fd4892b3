"""Yield and spawners per recruit, at current selectivity: section 4(4) of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.advice import per_recruit
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent

from ..advice import Advice
from .labels import estimate, heading


def current_fbar(advice: Advice) -> float:
    """The mean F of the current years."""
    return float(estimate(advice.fit, "fbar").iloc[advice.current_rows].mean())


def _grams_per_recruit(advice: Advice, multiplier: float) -> float:
    tonnes = per_recruit.yield_per_recruit(advice.current, multiplier)
    return 1e6 * tonnes / advice.fit.assumptions.number_unit


def _multipliers(advice: Advice) -> dict[str, float]:
    """Of current F. NaN for a rate that does not exist."""
    stock, highest = advice.current, advice.current.f.max()
    return {
        _("Current F"): 1.0,
        _("Fmsy"): stock.multiplier_for(advice.spawning_potential_at_msy),
        _("F0.1"): per_recruit.f_01(stock.selectivity) / highest,
        _("Fmax"): per_recruit.f_max(stock.selectivity) / highest,
        _("F30%SPR"): stock.multiplier_for(0.3),
    }


def per_recruit_verdict(advice: Advice) -> str:
    """What current F leaves of the spawners, and where it is on the yield curve, as Markdown."""
    left = _(
        """Current F, the mean of the last three years with a catch, leaves {share} of the spawners
        per recruit that there would be without fishing.""",
        share=percent(advice.current.spawning_potential()),
    )
    f_max = per_recruit.f_max(advice.current.selectivity)
    if not np.isfinite(f_max):
        return left
    against_f_max = _(
        "It is {ratio} times Fmax, the F that gives the most yield per recruit.",
        ratio=number(advice.current.f.max() / f_max, 2),
    )
    return paragraph(left, against_f_max)


def per_recruit_table(advice: Advice) -> Table:
    """Current F beside the usual reference rates."""
    rows = []
    for name, multiplier in _multipliers(advice).items():
        row: dict[str, str | float] = {_("Rate"): name}
        if np.isfinite(multiplier):
            row[heading(advice.fit, "fbar")] = multiplier * current_fbar(advice)
            row[_("Over current F")] = multiplier
            row[_("%SPR")] = 100 * advice.current.spawning_potential(multiplier)
            row[_("Yield per recruit (g)")] = _grams_per_recruit(advice, multiplier)
        rows.append(row)
    caption = _("Rates of fishing, at current selectivity. A dash marks one that does not exist.")
    return Table(caption, pd.DataFrame(rows), {_("Over current F"): 2, _("%SPR"): 1})


def per_recruit_figure(advice: Advice) -> Figure:
    """Yield (g) and %SPR against mean F."""
    farthest = min(np.nanmax(list(_multipliers(advice).values())), 5)
    multipliers, fbar = np.linspace(0, 1.5 * farthest, 61), current_fbar(advice)
    curves = {
        _("Yield per recruit (g)"): [_grams_per_recruit(advice, x) for x in multipliers],
        _("Spawners per recruit (%SPR)"): [
            100 * advice.current.spawning_potential(x) for x in multipliers
        ],
    }
    frame = pd.DataFrame(curves).assign(x=multipliers * fbar).melt("x", value_name="y")
    chart = plot(
        layer("line", frame, _("In the steady state"), panel="variable"),
        level(fbar, _("Current F"), axis="x"),
        x=heading(advice.fit, "fbar"),
        y=None,
    )
    return Figure(_("Yield and spawners per recruit."), chart)
