"""The method and its estimates: section 4 of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import COLOURS, layer, plot
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import listed, number
from stockbook.sections.state import whole_numbers_suit

from ..advice import mean_f_weights
from ..fitted import AgeFit
from ..quantities import at_age
from ..vpa.fit import VpaFit
from .labels import age_labels, estimate, has_intervals, heading

EQUATIONS = {"pope": N_("Pope's"), "baranov": N_("Baranov's")}
RULES = {
    "mean": N_("In the last year, each age has its mean F of the {count} years before."),
    "selectivity": N_(
        """The last year has the mean selectivity of the {count} years before, and its level of F is
        tuned to the indices."""
    ),
    "free": N_("In the last year, the F of each age but the oldest is tuned to the indices."),
}


def _vpa_method(fit: VpaFit) -> str:
    assumptions = fit.assumptions
    own = fit.inputs.equations.get("catch")
    sentences = [
        _(
            "This assessment is a cohort analysis (VPA), by {equation} catch equation.",
            equation=_("the stock's own") if own else _(EQUATIONS[assumptions.catch_equation]),
        ),
        _(RULES[fit.vpa.rule], count=assumptions.terminal_years),
    ]
    for age, count in assumptions.untuned_ages.items():
        sentences.append(
            _("Age {age} then takes its mean F of the {count} years before.", age=age, count=count)
        )
    ridge = f"{fit.solution.ridge:g}"
    if assumptions.ridge == "auto":
        sentences.append(_("The ridge, λ = {ridge}, gives SSB its least Mohn's rho.", ridge=ridge))
    elif assumptions.ridge:
        sentences.append(_("A ridge of λ = {ridge} holds the tuned F down.", ridge=ridge))
    if not has_intervals(fit):
        return paragraph(*sentences, _("There is no bootstrap, and so there are no intervals."))
    intervals = _(
        """Intervals come from {runs} bootstraps of the index residuals. They take the catches, M
        and the rule for the last year as exact, so they are too narrow, and vanish in earlier
        years.""",
        runs=len(fit.solution.draws),
    )
    return paragraph(*sentences, intervals)


def _fbar_ages(fit: AgeFit) -> str:
    averaged = fit.data.ages[mean_f_weights(fit) > 0][[0, -1]]
    return _("Mean F is that of ages {first} to {last}.", first=averaged[0], last=averaged[1])


def method_verdict(fit: AgeFit) -> str:
    """The method, with the choices that matter most, as Markdown."""
    if isinstance(fit, VpaFit):
        return paragraph(_vpa_method(fit), _fbar_ages(fit))
    sentences = [
        _(
            """This assessment is by the state-space model SAM. Numbers and F at age are random
            effects, and both the catches and the indices have errors."""
        )
    ]
    if period := fit.assumptions.catch_scaling:
        sentences.append(
            _(
                """From {first} to {last} the model estimates how far the true catch differs from
                the reported one.""",
                first=period[0],
                last=period[1],
            )
        )
    return paragraph(*sentences, _fbar_ages(fit))


def f_at_age_verdict(fit: AgeFit) -> str:
    """The ages that are fished hardest, as Markdown."""
    f = at_age(fit, "f")[fit.data.latest(3)].mean(axis=0)
    hardest = np.array(age_labels(fit))[np.isclose(f, f.max())]
    return _(
        "{ages} had the highest F over the last three years with a catch, a mean of {f} per year.",
        ages=listed(hardest),
        f=number(f.max()),
    )


def f_at_age_figure(fit: AgeFit) -> Figure:
    """F (per year) of each age: in one panel, while the colours last."""
    years, ages = pd.Index(fit.data.years, name="year"), pd.Index(age_labels(fit), name="age")
    f = pd.DataFrame(at_age(fit, "f"), years, ages).stack()
    if len(ages) <= len(COLOURS):
        lines = layer("line", f, group="age")
    else:
        lines = layer("line", f, _("F"), panel="age")
    return Figure(_("Fishing mortality by age."), plot(lines, y=_("F (per year)"), shared=True))


def stock_table(fit: AgeFit) -> Table:
    """The agency's Table 3-1."""
    totals = {name: estimate(fit, name) for name in ("catch", "biomass", "ssb", "recruits")}
    frame = pd.DataFrame({heading(fit, name): values for name, values in totals.items()})
    decimals = {column: whole_numbers_suit(frame[column]) for column in frame}
    rate, success = _("Exploitation rate (%)"), _("Recruits per spawner (fish per kg)")
    frame[rate] = 100 * estimate(fit, "exploitation_rate")
    parents_kg = 1000 * totals["ssb"].shift(int(fit.data.ages[0]))
    frame[success] = totals["recruits"] * fit.assumptions.number_unit / parents_kg
    frame.loc[fit.data.years[fit.data.catch_years :], [heading(fit, "catch"), rate]] = np.nan
    caption = _("The catch and the stock by year. Recruits are of age {age}.", age=fit.data.ages[0])
    if not isinstance(fit, VpaFit):
        caption = paragraph(caption, _("The catch is the model's."))
    return Table(caption, frame.rename_axis(_("Year")).reset_index(), decimals | {rate: 1})
