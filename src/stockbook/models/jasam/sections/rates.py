"""Natural mortality, fishing pressure and the terminal molt: section 4 of the agency's report."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number, percent, span
from stockbook.sections.estimates import with_bands

from ..advice import Crabs, biology_years
from ..classes import MOLTING_INSTARS, m_group_in_words
from ..fit import CrabFit
from .series import estimate, m_groups, named_series, spawner_m


def varying(fit: CrabFit) -> str:
    """The rates that this model lets change over time. `method_verdict` is the whole sentence."""
    rates = [_("recruitment"), _("fishing mortality F")]
    if fit.assumptions.m_process != "constant":
        rates.append(_("natural mortality M"))
    if fit.assumptions.molt_varies:
        rates.append(_("the terminal molt rate"))
    return listed(rates)


def method_verdict(fit: CrabFit) -> str:
    """A sentence on which rates this model lets change over time."""
    return _("It lets {rates} change over time.", rates=varying(fit))


def current(fit: CrabFit, by_year: pd.Series) -> float:
    """The mean of the last years, which the report calls current."""
    return by_year.tail(fit.assumptions.biology_years).mean()


def natural_mortality_verdict(fit: CrabFit) -> str:
    """The course of the M of mature females."""
    m = pd.Series(spawner_m(fit), fit.data.years)
    course = _(
        """Natural mortality of mature females is {first} in {first_year} and {last} in {year}, with
        a mean of {mean} for {years}.""",
        first=number(m.iloc[0]),
        first_year=m.index[0],
        last=number(m.iloc[-1]),
        year=fit.year,
        mean=number(current(fit, m)),
        years=span(biology_years(fit)),
    )
    if fit.assumptions.m_process == "constant":
        course = _("Natural mortality of mature females is {m} in every year.", m=number(m.iloc[0]))
    shells = ""
    if fit.assumptions.m_post_molt:
        shells = _(
            """Every M in this report is that of new shells: from a year after the terminal molt,
            crabs die at {ratio} times it.""",
            ratio=number(float(Crabs.current(fit).phi)),
        )
    return paragraph(course, shells)


def exploitation_verdict(fit: CrabFit) -> str:
    """The latest exploitation rate that is known, and the highest."""
    rate = estimate(fit, "exploitation_rate").dropna()
    if rate.empty:
        return _("No year has a whole record of the catch, so there is no exploitation rate.")
    latest = _(
        "The exploitation rate in {year} is {rate}.",
        year=rate.index[-1],
        rate=percent(rate.iloc[-1], 1),
    )
    if rate.idxmax() == rate.index[-1]:
        return paragraph(latest, _("That is the highest in the series."))
    highest = _(
        "The highest was {rate}, in {year}.", rate=percent(rate.max(), 1), year=rate.idxmax()
    )
    return paragraph(latest, highest)


def _m_group_labels(fit: CrabFit, everyone: str) -> dict[str, str]:
    """A label for each group of M. That of a group which holds all the crabs is `everyone`."""
    return {
        group: everyone if group == "total" else m_group_in_words(group) for group in m_groups(fit)
    }


def m_table(fit: CrabFit) -> Table:
    """Natural mortality (per year) of each group, by year and at present."""
    rows = [
        YearRow((label,), estimate(fit, "m", group), decimals=3)
        for group, label in _m_group_labels(fit, everyone=_("all")).items()
    ]
    if fit.assumptions.m_female:
        females = pd.Series(spawner_m(fit), fit.data.years)
        rows.append(YearRow((_("mature female"),), females, decimals=3))
    caption = _(
        "Natural mortality M (per year). Current is the mean of the last {count} years.",
        count=fit.assumptions.biology_years,
    )
    table = across_years(caption, rows, [_("Crabs")])
    table.frame[_("Current")] = [current(fit, row.by_year) for row in rows]
    return table


def m_figure(fit: CrabFit) -> Figure:
    """Natural mortality (per year) of each group, with its current level if there is one group."""
    labels = _m_group_labels(fit, everyone=_("M"))
    layers = [layer("line", named_series(fit, "m", labels), group="name")]
    if len(labels) == 1:
        (group,) = labels
        layers.append(level(current(fit, estimate(fit, "m", group)), _("Current M")))
    return with_bands(_("Natural mortality."), fit, plot(*layers, y=_("M (per year)")))


def exploitation_figure(fit: CrabFit) -> Figure:
    """The exploitation rate (%), in total and by sex."""
    labels = {"total": _("Total"), "male": _("Males"), "female": _("Females")}
    rates = named_series(fit, "exploitation_rate", labels)
    rates[["estimate", "lower", "upper"]] *= 100
    chart = plot(layer("line", rates, group="name"), y=_("Exploitation rate (%)"))
    return with_bands(_("Exploitation rate: catch over fishable biomass."), fit, chart)


def f_figure(fit: CrabFit) -> Figure:
    """Fishing mortality (per year) of each fishing group."""
    labels = {
        "male_immature": _("Immature males"),
        "male_mature": _("Mature males"),
        "female": _("Females"),
    }
    lines = layer("line", named_series(fit, "f", labels), group="name")
    chart = plot(lines, y=_("F (per year)"), log="y")
    return with_bands(_("Fishing mortality, on a logarithmic axis."), fit, chart)


def _instar_labels() -> dict[str, str]:
    return {f"instar_{instar}": _("Instar {instar}", instar=instar) for instar in MOLTING_INSTARS}


def molt_verdict(fit: CrabFit) -> str:
    """The latest terminal molt rate of the youngest and the oldest males that have one."""
    first, last = MOLTING_INSTARS[0], MOLTING_INSTARS[-1]
    return _(
        """In {year}, the chance that a male's next molt is its last is {young} at instar {first}
        and {old} at instar {last}.""",
        year=fit.year,
        first=first,
        last=last,
        young=percent(fit.last("terminal_molt", f"instar_{first}")),
        old=percent(fit.last("terminal_molt", f"instar_{last}")),
    )


def molt_table(fit: CrabFit) -> Table:
    """The males' terminal molt rate, by instar."""
    rows = [
        YearRow((label,), estimate(fit, "terminal_molt", group), decimals=2)
        for group, label in _instar_labels().items()
    ]
    caption = _("The chance that a male's next molt is its terminal one.")
    return across_years(caption, rows, [_("Before the molt")])


def molt_figure(fit: CrabFit) -> Figure:
    """The males' terminal molt rate, by instar."""
    rates = named_series(fit, "terminal_molt", _instar_labels())
    chart = plot(layer("line", rates, group="name"), y=_("Terminal molt rate (proportion)"))
    return with_bands(_("Terminal molt rate of males."), fit, chart)
