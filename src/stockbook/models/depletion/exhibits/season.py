"""One season: the stock left, its data, and the methods side by side."""

from datetime import timedelta

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.report import Figure, Table, number
from stockbook.report.charts import layer, level, plot
from stockbook.report.exhibits import facts
from stockbook.report.published import truth
from stockbook.report.words import DASH, chance, interval
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.fit import Fit

from ..conventional import cpue_line, removals
from ..fitted import SeasonFit
from ..fitted import fit as fit_inputs
from ..quantities import BELOW_REFERENCE_POINT, LABELS
from ..season import Season
from ..weights import numbers_caught
from .days_left import days_verdict

METHODS = {"integrated": N_("Integrated"), "delury": N_("DeLury"), "phiri": N_("Phiri")}


def _last_day(season: Season) -> str:
    if season.opening:
        return str(season.opening + timedelta(season.days - 1))
    return _("day {number}", number=season.first_day + season.days - 1)


def headline(fit: SeasonFit) -> str:
    """The stock left, and the chance that it is below the reference point."""
    if fit.estimates.empty:
        return _("No abundance can be estimated for this season.")
    if fit.status == "failed":
        return _("The sampler has not converged: do not manage by the numbers in this report.")
    season, final = fit.prepared.season, fit.series("final_abundance").iloc[-1]
    left = _(
        "After {days} fished days, to {last}, {stock} {unit} are left (90% interval {interval}).",
        days=season.fished_days,
        last=_last_day(season),
        stock=number(final["estimate"]),
        unit=_(fit.unit),
        interval=interval(final),
    )
    if BELOW_REFERENCE_POINT not in fit.statistics:
        return left
    risk = _(
        """The probability that the stock is below the reference point of {point} {unit} is
        {chance}.""",
        point=f"{fit.assumptions.reference_point:g}",
        unit=_(fit.unit),
        chance=chance(fit.statistics[BELOW_REFERENCE_POINT]),
    )
    return paragraph(left, risk, days_verdict(fit))


def data_table(fit: SeasonFit) -> Table:
    """How many days, catches and samples the season has."""
    season = fit.prepared.season
    rows = [
        (_("First fished day"), str(season.opening or DASH)),
        (_("Days from first to last"), str(season.days)),
        (_("Fished days"), str(season.fished_days)),
    ]
    for fleet, total in season.landings.groupby("fleet")["catch"].sum().items():
        rows.append((_("Catch, {fleet}", fleet=fleet), number(total)))
    rows.append((_("Length samples"), str(len(season.counts))))
    rows.append((_("Fish measured"), number(season.counts.sum(), 0)))
    return facts(_("The season's data. Catches are in the units of catch.csv."), rows)


def _status(fit: Fit) -> str:
    if fit.reason:
        return fit.reason
    return _("converged, with warnings") if fit.warnings else _("converged")


def _method_row(name: str, fit: Fit) -> dict[str, str]:
    """A failed fit shows its reason, and no numbers."""
    row = {"method": name, "status": _status(fit)}
    if fit.status == "failed":
        return row
    for quantity in LABELS:
        if len(series := fit.series(quantity)):
            found = series.iloc[0]
            row[quantity] = _(
                "{value} ({interval})", value=number(found["estimate"]), interval=interval(found)
            )
    if BELOW_REFERENCE_POINT in fit.statistics:
        row["below"] = chance(fit.statistics[BELOW_REFERENCE_POINT])
    return row


def methods_table(fit: SeasonFit) -> Table:
    """The season by each method that its data allow, and the truth if they are simulated."""
    rows = []
    for method, label in METHODS.items():
        if method == fit.prepared.method:
            name, changes = _("{method} (this report)", method=_(label)), {}
        else:
            name, changes = _(label), {"method": method, "estimator": "bayes"}
        try:
            one = fit_inputs(fit.inputs.assuming(changes, _("the comparison")))
        except InputError:  # this stock lacks what the integrated model needs
            continue
        rows.append(_method_row(name, one))
    if (known := truth(fit)) is not None:
        values = known[known["year"] == fit.year].set_index("quantity")["value"]
        rows.append({"method": _("Simulated truth"), **values.map(number).to_dict()})
    headings = {
        "method": _("Method"),
        **{quantity: _(label) for quantity, label in LABELS.items()},
        "below": _("Below the reference point"),
        "status": _("Status"),
    }
    caption = _(
        "Estimates by each method, with 90% intervals. Abundance is in {unit}.", unit=_(fit.unit)
    )
    return Table(caption, pd.DataFrame(rows, columns=list(headings)).rename(columns=headings))


def final_figure(fit: SeasonFit) -> Figure | None:
    """The posterior distribution of the stock left, if it was sampled."""
    if "final" not in fit.outcome.draws:
        return None
    shares = np.linspace(0.005, 0.995, 100)
    curve = pd.DataFrame({"x": np.quantile(fit.outcome.draws["final"], shares), "y": shares})
    layers = [layer("line", curve, _("Posterior"))]
    if point := fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point"), axis="x"))
    chart = plot(
        *layers, x=_("Stock left ({unit})", unit=_(fit.unit)), y=_("Probability of less"), log="x"
    )
    return Figure(_("The probability that the stock left is below each level."), chart)


def depletion_figure(fit: SeasonFit) -> Figure | None:
    """CPUE against cumulative catch, if anything was caught."""
    season = fit.prepared.season
    if not season.has_catch:
        return None
    data = removals(season, numbers_caught(season, fit.prepared.curve), zeros=True)
    layers = [layer("point", pd.DataFrame({"x": data.before, "y": data.cpue}), _("Fished days"))]
    if (line := cpue_line(data)) is not None:
        ends = data.before[[0, -1]]
        fitted = pd.DataFrame({"x": ends, "y": line.intercept + line.slope * ends})
        layers.append(layer("dashed", fitted, _("Least squares")))
    chart = plot(
        *layers,
        x=_("Catch before that day ({unit})", unit=_(fit.unit)),
        y=_("CPUE ({unit} per unit of effort)", unit=_(fit.unit)),
        zero="xy",
    )
    return Figure(_("CPUE against cumulative catch: the plot behind DeLury's model."), chart)
