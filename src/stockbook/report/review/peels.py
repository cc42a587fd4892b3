"""The review's sections on fits without the latest years: retrospective patterns and hindcasts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.diagnostics.hindcast import hindcast
from stockbook.diagnostics.retrospective import PEELS, Retrospective
from stockbook.report import charts
from stockbook.report.checklist import Finding
from stockbook.report.exhibits import Exhibit, Figure
from stockbook.report.tables import Table
from stockbook.report.words import in_prose, most_telling, reason_in_words, status_word
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, labelled, ngettext, paragraph, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import listed, number, percent, plain
from stockbook.stocks.fit import Headline, SeriesFit

LONG_LIVED_RHO, SHORT_LIVED_RHO = (-0.15, 0.20), (-0.22, 0.30)  # Hurtado-Ferro et al. (2015)
YEARS_BY_AGE = 15


def _name(peel: SeriesFit) -> str:
    return _("To {year}", year=peel.year)


def retrospective_figure(
    retro: Retrospective, quantity: str, label: str = "", panels: Mapping[str, str] | None = None
) -> Figure:
    """One quantity in the full fit and in each usable peel, with a panel for each group.

    `label` and `panels` are the words for the quantity and its groups, if it is no headline.
    """
    lines = [line for line in retro.fit.headlines if line.quantity == quantity]
    groups = [line.group for line in lines] or list(retro.fit.table(quantity))
    rows = retro.fit.series(quantity, groups[0])
    label = label or (
        lines[0].label if len(lines) == 1 else quantity.upper() if len(quantity) == 1 else quantity
    )
    unit = rows["unit"].iloc[0]

    def estimates(fit: SeriesFit) -> Variable:
        rows = pd.concat([fit.series(quantity, group) for group in groups])
        if panels:  # with so many, the earlier years would hide the peels
            rows = rows[rows.index > retro.fit.year - YEARS_BY_AGE]
            rows = rows.assign(group=rows["group"].map(panels))
        return Variable(with_unit(label, _(unit)), rows, unit)

    full, peels = estimates(retro.fit), []
    for peel in retro.usable:
        name = (
            _("To {year} (boundary)", year=peel.year) if peel.status == "boundary" else _name(peel)
        )
        peels.append(estimates(peel).values.assign(peel=name))
    chart = charts.plot(
        charts.lines(full.values, name=_("All data")),
        charts.lines(pd.concat(peels), by="peel", interval=False) if peels else None,
        y=full.heading,
        panel="group" if len(groups) > 1 else None,
    )
    caption = _("Retrospective analysis: {quantity}.", quantity=label)
    if full.values["lower"].notna().any():
        level = percent(retro.fit.statistics["interval"])
        caption = paragraph(caption, _("The band is the full fit's {level} interval.", level=level))
    return Figure(caption, chart)


def _error_table(retro: Retrospective, rho: dict[Headline, float]) -> Table:
    rows = []
    for peel in retro.peels:
        errors = [
            100 * retro.error(peel, line.quantity, line.group) for line in retro.fit.headlines
        ]
        rows.append([_name(peel), *errors, status_word(peel.status)])
    rows.append([_("Mohn's rho"), *(100 * value for value in rho.values()), ""])
    caption = _(
        "Each peel's difference from the full fit in the peel's own last year (%), and the mean."
    )
    columns = [_("Data"), *(line.label for line in rho), _("Status")]
    return Table(caption, pd.DataFrame(rows, columns=columns), 1)


def _pattern_doubt(outside: dict[Headline, float]) -> str:
    """About the one estimate that matters most, of those whose rho is out of range."""
    known = {line: value for line, value in outside.items() if np.isfinite(value)}
    if not known:
        return _(
            "Whether past estimates of {quantity} ran too high or too low could not be tested.",
            quantity=in_prose(most_telling(dict.fromkeys(outside, 0.0))),
        )
    line = most_telling(known)
    blanks = {"quantity": in_prose(line), "share": percent(abs(known[line]))}
    if known[line] > 0:
        return _(
            """Past estimates of {quantity} ran {share} too high on average, so this year's may be
            too high as well.""",
            **blanks,
        )
    return _(
        """Past estimates of {quantity} ran {share} too low on average, so this year's may be too
        low as well.""",
        **blanks,
    )


def _pattern_check(retro: Retrospective, rho: dict[Headline, float]) -> Message:
    low, high = SHORT_LIVED_RHO if retro.fit.short_lived else LONG_LIVED_RHO
    outside = {line: value for line, value in rho.items() if not low <= value <= high}
    estimates = [
        _("{name} ({value})", name=line.label, value=percent(value, signed=True))
        for line, value in outside.items()
        if np.isfinite(value)
    ]
    limits = {"low": percent(low), "high": percent(high, signed=True)}
    if estimates:
        found = _(
            "Mohn's rho is outside {low} to {high} for {estimates}",
            estimates=listed(estimates),
            **limits,
        )
    elif outside:
        found = _(
            "There is no Mohn's rho for {estimates}", estimates=listed(one.label for one in outside)
        )
    else:
        found = _("Mohn's rho is within {low} to {high}", **limits)
    return Message.of_check(
        subject=_("Retrospective pattern"),
        passed=not outside,
        text=found,
        remedy=_(
            """Expect this year's estimates to be revised the other way, and allow for it in the
            advice."""
        ),
        consequence=_pattern_doubt(outside) if outside else "",
        major=bool(estimates),
    )


def _convergence_check(retro: Retrospective, troubled: list[SeriesFit]) -> Message:
    if troubled:
        found = listed(labelled(str(peel.year), status_word(peel.status)) for peel in troubled)
    else:
        found = _("{count} of {total}", count=len(retro.peels), total=PEELS)
    return Message.of_check(
        subject=_("Peels converge"),
        passed=not troubled and len(retro.peels) == PEELS,
        text=found,
        remedy=_("Read Mohn's rho with care: it rests on boundary peels, or on fewer than five."),
        consequence=_(
            "The test of past estimates is weak: it has a sound fit for {count} of {total} years.",
            count=len(retro.peels) - len(troubled),
            total=max(PEELS, len(retro.peels)),
        ),
    )


def _trouble_table(troubled: list[SeriesFit]) -> Table:
    rows = [
        (_name(peel), status_word(peel.status), reason_in_words(peel.reason, peel))
        for peel in troubled
    ]
    caption = _("Peels at a boundary count, unless abundance has no bound. Failed ones do not.")
    return Table(caption, pd.DataFrame(rows, columns=[_("Data"), _("Status"), _("Reason")]))


def _exhibits(retro: Retrospective) -> Iterator[Exhibit]:
    """Yield the peels of the quantities that the model names, and of any ages, with their rho."""
    wanted = retro.fit.inputs.model.review
    yield from (retrospective_figure(retro, quantity) for quantity in wanted.peeled)
    if wanted.ages:
        ages, by_age = wanted.ages(retro.fit), {"number": _("Number"), "f": _("F")}
        rho = {
            label: [100 * retro.rho(name, age) for age in ages] for name, label in by_age.items()
        }
        frame = pd.DataFrame({_("Age"): list(ages.values()), **rho})
        yield Table(_("Mohn's rho (%) by age."), frame, 1)
        yield from (retrospective_figure(retro, *named, ages) for named in by_age.items())


def retrospective_finding(retro: Retrospective) -> Finding:
    """Whether Mohn's rho is in its usual range, and whether every peel converged."""
    more = _exhibits(retro) if retro.usable else ()
    rho = {line: retro.rho(line.quantity, line.group) for line in retro.fit.headlines}
    troubled = [peel for peel in retro.peels if peel.status != "converged"]
    pattern = _pattern_check(retro, rho)
    sentences = [
        _("The model was fitted again without its latest years."),
        _("{finding} ({exhibits}).", finding=plain(pattern.text), exhibits="@1"),
    ]
    tables = [_error_table(retro, rho)]
    if troubled:
        sentences.append(
            ngettext(
                "Of {total} such peels, {count} is at a boundary or failed (@2).",
                "Of {total} such peels, {count} are at a boundary or failed (@2).",
                len(troubled),
                total=len(retro.peels),
            )
        )
        tables.append(_trouble_table(troubled))
    sentences.append(plain(pattern.consequence) or _("Past estimates show no marked bias."))
    checks = [pattern, _convergence_check(retro, troubled)]
    return Finding(
        checks, paragraph(*sentences), [*tables, *more], heading=_("Retrospective analysis")
    )


def hindcast_finding(retro: Retrospective) -> Finding:
    """Whether the peels predict the next year better than its last observation does."""
    skill = hindcast(retro)
    median = skill["mase"].median()
    check = Message.of_check(
        subject=_("Hindcast skill"),
        passed=median < 1,
        text=_("The median MASE is {median}", median=number(median, 3)),
        remedy=_(
            "The model predicts no better than the last observation: be wary of its forecasts."
        ),
        consequence=_(
            """The forecasts are weak: a year ahead, the model's errors are {median} times those of
            assuming no change.""",
            median=number(median, 2),
        ),
        major=True,
    )
    if pd.isna(median):
        untested = _("How well the model predicts a year ahead could not be tested.")
        return Finding([replace(check, level="minor", consequence=untested)])
    text = _(
        """Each peel predicts the next year's observations. For {better} of {total} series that
        beats carrying the last observation forward, with a mean absolute scaled error (MASE) under
        1. The median MASE is {median}.""",
        better=int((skill["mase"] < 1).sum()),
        total=len(skill),
        median=number(median, 2),
    )
    frame = skill.reset_index().set_axis([_("Series"), _("Predictions"), _("MASE")], axis=1)
    table = Table(_("Skill of one-year predictions."), frame, 2)
    return Finding([check], text, [table], heading=_("Hindcast skill"))
