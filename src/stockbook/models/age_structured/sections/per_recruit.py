"""Yield and spawners per recruit, at current selectivity: section 4(4) of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.advice import per_recruit
from stockbook.advice.population import yield_per_recruit
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent

from ..advice import mean_f_weights
from ..fitted import AgeFit
from ..population import Ages
from .labels import heading


def current_fbar(fit: AgeFit) -> float:
    """The mean over the ages of current F."""
    return float(mean_f_weights(fit) @ Ages.current(fit).f)


def _grams_per_recruit(fit: AgeFit, stock: Ages, multiplier: float) -> float:
    tonnes = yield_per_recruit(stock, multiplier)
    return 1e6 * tonnes / fit.assumptions.number_unit


def _multipliers(fit: AgeFit) -> dict[str, float]:
    """Of current F. NaN for a rate that does not exist."""
    stock = Ages.current(fit)
    highest = stock.f.max()
    at_msy = fit.assessment().rates.get("msy")
    return {
        _("Current F"): 1.0,
        _("Fmsy"): stock.multiplier_for(at_msy.spr if at_msy else np.nan),
        _("F0.1"): per_recruit.f_01(stock.selectivity) / highest,
        _("Fmax"): per_recruit.f_max(stock.selectivity) / highest,
        _("F30%SPR"): stock.multiplier_for(0.3),
    }


def per_recruit_verdict(fit: AgeFit) -> str:
    """What current F leaves of the spawners, and where it is on the yield curve, as Markdown."""
    stock = Ages.current(fit)
    left = _(
        "Current F leaves {share} of the spawners per recruit that there would be without fishing.",
        share=percent(stock.spawning_potential()),
    )
    f_max = per_recruit.f_max(stock.selectivity)
    if not np.isfinite(f_max):
        return left
    against_f_max = _(
        "It is {ratio} times Fmax, the F that gives the most yield per recruit.",
        ratio=number(stock.f.max() / f_max, 2),
    )
    return paragraph(left, against_f_max)


def per_recruit_table(fit: AgeFit) -> Table:
    """Current F beside the usual reference rates."""
    rows, stock = [], Ages.current(fit)
    for name, multiplier in _multipliers(fit).items():
        row: dict[str, str | float] = {_("Rate"): name}
        if np.isfinite(multiplier):
            row[heading(fit, "fbar")] = multiplier * current_fbar(fit)
            row[_("Over current F")] = multiplier
            row[_("%SPR")] = 100 * stock.spawning_potential(multiplier)
            row[_("Yield per recruit (g)")] = _grams_per_recruit(fit, stock, multiplier)
        rows.append(row)
    caption = _("Rates of fishing, at current selectivity. A dash marks one that does not exist.")
    return Table(caption, pd.DataFrame(rows), {_("Over current F"): 2, _("%SPR"): 1})


def per_recruit_figure(fit: AgeFit) -> Figure:
    """Yield (g) and %SPR against mean F."""
    stock = Ages.current(fit)
    farthest = min(np.nanmax(list(_multipliers(fit).values())), 5)
    multipliers, fbar = np.linspace(0, 1.5 * farthest, 61), current_fbar(fit)
    curves = {
        _("Yield per recruit (g)"): [_grams_per_recruit(fit, stock, x) for x in multipliers],
        _("Spawners per recruit (%SPR)"): [100 * stock.spawning_potential(x) for x in multipliers],
    }
    frame = pd.DataFrame(curves).assign(x=multipliers * fbar).melt("x", value_name="y")
    chart = plot(
        layer("line", frame, _("In the steady state"), panel="variable"),
        level(fbar, _("Current F"), axis="x"),
        x=heading(fit, "fbar"),
        y=None,
    )
    return Figure(_("Yield and spawners per recruit."), chart)
