"""Yield and spawners per recruit, at current selectivity: section 4(4) of the agency's report."""

import numpy as np

from stockbook.advice import per_recruit
from stockbook.report import Figure, Table
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent
from stockbook.sections.per_recruit import Recruit, curves_figure, rates_table

from ..advice import Ages, mean_f_weights
from ..fit import AgeFit
from .labels import heading


def _recruit(fit: AgeFit) -> Recruit:
    stock, at_msy = Ages.current(fit), fit.assessment().rates.get("msy")
    pattern = stock.selectivity
    return Recruit(
        population=pattern,
        current=stock.f.max(),
        quoted_f=float(mean_f_weights(fit) @ pattern.f),
        grams=1e6 / fit.assumptions.number_unit,
        spr=pattern.spawning_potential,
        spr_at_msy=at_msy.spr if at_msy else np.nan,
    )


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
    caption = _("Rates of fishing, at current selectivity. A dash marks one that does not exist.")
    return rates_table(caption, [fit.once(_recruit)], heading(fit, "fbar"))


def per_recruit_figure(fit: AgeFit) -> Figure:
    """Yield (g) and %SPR against mean F."""
    recruit = fit.once(_recruit)
    most = 1.5 * min(np.nanmax(list(recruit.rates().values())), 5 * recruit.current)
    return curves_figure(
        _("Yield and spawners per recruit."), [recruit], heading(fit, "fbar"), most
    )
