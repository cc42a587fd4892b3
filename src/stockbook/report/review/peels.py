"""The review's sections on fits without the latest years: retrospective patterns and hindcasts."""

import pandas as pd

from stockbook.diagnostics.hindcast import hindcast
from stockbook.diagnostics.retrospective import PEELS, Retrospective
from stockbook.report.charts import layer, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.exhibits import Figure, Table
from stockbook.report.words import listed, number, percent, status_word
from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.series_fit import SeriesFit

LONG_LIVED_RHO, SHORT_LIVED_RHO = (-0.15, 0.20), (-0.22, 0.30)  # Hurtado-Ferro et al. (2015)


def _name(peel: SeriesFit) -> str:
    return _("To {year}", year=peel.year)


def retrospective_figure(retro: Retrospective, quantity: str, groups: list[str], y: str) -> Figure:
    """One quantity in the full fit and in each usable peel, with a panel for each group."""

    def estimates(fit: SeriesFit) -> pd.DataFrame:
        return pd.concat([fit.series(quantity, group) for group in groups])

    panel = "group" if len(groups) > 1 else None
    layers = [layer("line", estimates(retro.fit), _("All data"), panel=panel)]
    for peel in retro.usable:
        name = (
            _("To {year} (boundary)", year=peel.year) if peel.status == "boundary" else _name(peel)
        )
        layers.append(layer("line", estimates(peel), name, panel=panel, band=False))
    caption = _("Retrospective analysis: {quantity}.", quantity=y)
    if estimates(retro.fit)["lower"].notna().any():
        level = percent(retro.fit.statistics["interval"])
        caption = paragraph(caption, _("The band is the full fit's {level} interval.", level=level))
    return Figure(caption, plot(*layers, y=y))


def _error_table(retro: Retrospective, rho: dict[str, float]) -> Table:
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
    return Table(caption, pd.DataFrame(rows, columns=[_("Data"), *rho, _("Status")]), 1)


def _pattern_check(retro: Retrospective, rho: dict[str, float]) -> Check:
    low, high = SHORT_LIVED_RHO if retro.fit.short_lived else LONG_LIVED_RHO
    outside = [
        f"{label} {percent(value, signed=True)}"
        for label, value in rho.items()
        if not low <= value <= high
    ]
    lowest, highest = percent(low), percent(high, signed=True)
    if outside:
        found = _(
            "Mohn's rho is outside {low} to {high} for {estimates}",
            low=lowest,
            high=highest,
            estimates=listed(outside),
        )
    else:
        found = _("Mohn's rho is within {low} to {high}", low=lowest, high=highest)
    remedy = _(
        "Expect this year's estimates to be revised the other way, and allow for it in the advice."
    )
    return Check(_("Retrospective pattern"), not outside, found, remedy)


def _convergence_check(retro: Retrospective, troubled: list[SeriesFit]) -> Check:
    if troubled:
        found = listed(f"{peel.year}: {status_word(peel.status)}" for peel in troubled)
    else:
        found = _("{count} of {total}", count=len(retro.peels), total=PEELS)
    return Check(
        name=_("Peels converge"),
        passed=not troubled and len(retro.peels) == PEELS,
        found=found,
        remedy=_("Read Mohn's rho with care: it rests on boundary peels, or on fewer than five."),
    )


def _trouble_table(troubled: list[SeriesFit]) -> Table:
    rows = [(_name(peel), status_word(peel.status), peel.reason) for peel in troubled]
    caption = _("Peels at a boundary count, unless abundance has no bound. Failed ones do not.")
    return Table(caption, pd.DataFrame(rows, columns=[_("Data"), _("Status"), _("Reason")]))


def retrospective_finding(retro: Retrospective) -> Finding:
    """Whether Mohn's rho is in its usual range, and whether every peel converged."""
    rho = {line.label: retro.rho(line.quantity, line.group) for line in retro.fit.headlines}
    troubled = [peel for peel in retro.peels if peel.status != "converged"]
    text = _("The model is fitted again without its latest years (@1).")
    tables = [_error_table(retro, rho)]
    if troubled:
        text = paragraph(text, _("@2 says why some peels did not simply converge."))
        tables.append(_trouble_table(troubled))
    checks = [_pattern_check(retro, rho), _convergence_check(retro, troubled)]
    return Finding(checks, text, tables, heading=_("Retrospective analysis"))


def hindcast_finding(retro: Retrospective) -> Finding:
    """Whether the peels predict the next year better than its last observation does."""
    skill = hindcast(retro)
    median = skill["mase"].median()
    check = Check(
        name=_("Hindcast skill"),
        passed=median < 1,
        found=_("The median MASE is {median}", median=number(median, 3)),
        remedy=_(
            "The model predicts no better than the last observation: be wary of its forecasts."
        ),
    )
    text = _(
        """Each peel predicts the next year's observations (@1). A mean absolute scaled error (MASE)
        under 1 beats carrying the last observation forward."""
    )
    frame = skill.reset_index().set_axis([_("Series"), _("Predictions"), _("MASE")], axis=1)
    table = Table(_("Skill of one-year predictions."), frame, 2)
    return Finding([check], text, [table], heading=_("Hindcast skill"))
