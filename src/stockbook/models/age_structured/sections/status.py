"""The estimates: section 4 of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import COLOURS, layer, plot
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number
from stockbook.sections.state import whole_numbers_suit

from ..fit import AgeFit
from ..quantities import at_age
from ..vpa.fit import VpaFit
from .labels import age_labels, estimate, heading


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
