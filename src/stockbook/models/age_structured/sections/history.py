"""The estimates as each earlier assessment gave them."""

from stockbook.report import Table
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import _
from stockbook.runtime.words import measure
from stockbook.sections.past_years import estimates_of
from stockbook.sections.state import whole_numbers_suit

from ..fit import AgeFit
from .labels import estimate, heading

YEARS_BEFORE = 4


def history_verdict(fit: AgeFit) -> str:
    """How this assessment revises the last SSB of the latest one before it, as Markdown."""
    now = estimate(fit, "ssb")
    for year in sorted(fit.inputs.settings.years, reverse=True):
        if year >= fit.year or year not in now.index:
            continue
        table = estimates_of(fit, year)
        then = table.loc[(table["quantity"] == "ssb") & (table["year"] == year), "estimate"]
        if len(then):
            return _(
                """The assessment of {year} put that year's SSB at {then} t, and this one at {now}
                t.""",
                year=year,
                then=measure(then.iloc[0]),
                now=measure(now[year]),
            )
    return _("This book's record of the stock's estimates starts with this assessment.")


def earlier_assessments(fit: AgeFit) -> Table:
    """The agency's Supplementary Table 6-1."""
    assessments = sorted({*fit.inputs.settings.years, fit.year})
    estimates = {year: estimates_of(fit, year) for year in assessments}
    rows = []
    for quantity in ("recruits", "ssb", "biomass"):
        ours = fit.series(quantity)
        for year, table in estimates.items():
            theirs = table[(table["quantity"] == quantity) & (table["group"] == "total")]
            theirs = theirs[theirs["year"] >= assessments[0] - YEARS_BEFORE]
            label = heading(fit, quantity)
            if len(theirs) and theirs["unit"].iloc[0] != ours["unit"].iloc[0]:
                label = _("Recruits ({unit})", unit=_(theirs["unit"].iloc[0]))
            values = theirs.set_index("year")["estimate"]
            rows.append(YearRow((label, str(year)), values, whole_numbers_suit(ours["estimate"])))
    caption = _("Recruits, SSB and biomass as each assessment in this book gave them.")
    return across_years(caption, rows, [_("Quantity"), _("Assessment")], banded=True)
