"""One season: the stock left, its data, and the methods side by side."""

from contextlib import suppress

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.published import truth
from stockbook.report.section import Section
from stockbook.report.tables import facts
from stockbook.runtime.sentences import N_, _, ngettext, paragraph
from stockbook.runtime.words import DASH, chance, interval, listed, number
from stockbook.sections.estimates import parameter_table
from stockbook.stocks.fit import Fit

from ..advice import unusable
from ..conventional import cpue_line, removals
from ..fit import SeasonFit
from ..fit import fit as fit_inputs
from ..outcome import BELOW_REFERENCE_POINT, LABELS
from ..season import numbers_caught

METHODS = {"integrated": N_("Integrated"), "delury": N_("DeLury"), "phiri": N_("Phiri")}


def data_verdict(fit: SeasonFit) -> str:
    """How much was caught, and on how many days."""
    season = fit.prepared.season
    if not season.has_catch:
        return _("Nothing was caught this season.")
    landed = ngettext(
        "The landings come to {catch} {unit}, from {count} fished day.",
        "The landings come to {catch} {unit}, from {count} fished days.",
        season.fished_days,
        catch=number(numbers_caught(season, fit.prepared.curve).sum()),
        unit=_(fit.unit),
    )
    if not fit.has_daily_series:
        return landed
    differs = _("The integrated model estimates the number caught itself, so its total can differ.")
    return paragraph(landed, differs)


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
    if fit.reason:  # summary.json has the same reason, with the quantity's name for programs
        return fit.reason.replace("final_abundance", _("the stock left"))
    return _("converged, with warnings") if fit.warnings else _("converged")


def _method_row(name: str, fit: Fit) -> dict[str, str]:
    """A failed fit shows its reason, and no numbers."""
    row = {"method": name, "status": _status(fit)}
    if fit.status == "failed":
        return row
    for quantity in LABELS:
        if fit.has(quantity):
            found = fit.series(quantity).iloc[0]
            row[quantity] = _(
                "{value} ({interval})", value=number(found["estimate"]), interval=interval(found)
            )
    if BELOW_REFERENCE_POINT in fit.statistics:
        row["below"] = chance(fit.statistics[BELOW_REFERENCE_POINT])
    return row


def _rules_out_the_others(fit: SeasonFit) -> bool:
    """Where the fullest model finds no bound, a simpler one's number would only mislead."""
    return fit.prepared.method == "integrated" and not fit.outcome.bounded


def _by_each_method(fit: SeasonFit) -> dict[str, Fit]:
    """The fits that the season's data allow, by the keys of `METHODS`."""
    if _rules_out_the_others(fit):
        return {fit.prepared.method: fit}
    fits: dict[str, Fit] = {}
    for method in METHODS:
        if method == fit.prepared.method:
            fits[method] = fit
            continue
        changes = {"method": method, "estimator": "bayes"}
        with suppress(InputError):  # this stock lacks what the integrated model needs
            fits[method] = fit_inputs(fit.inputs.assuming(changes, _("the comparison")))
    return fits


def methods_verdict(fit: SeasonFit) -> str:
    """The stock left by each method that gives an estimate."""
    if _rules_out_the_others(fit):
        left_out = _("""DeLury's and Phiri's models are left out, since any bound that they found
        would rest on their assuming that no fish recruit.""")
        return paragraph(unusable(fit), left_out)
    estimates = [
        _(
            "{stock} {unit} by the {method} model",
            stock=number(one.last("final_abundance")),
            unit=_(fit.unit),
            method=_(METHODS[method]),
        )
        for method, one in _by_each_method(fit).items()
        if one.status != "failed"
    ]
    if not estimates:
        return _("No method gives a usable estimate for this season.")
    return paragraph(
        unusable(fit), _("The stock left is {estimates}.", estimates=listed(estimates))
    )


def methods_table(fit: SeasonFit) -> Table:
    """The season by each method that its data allow, and the truth if they are simulated."""
    rows = []
    for method, one in _by_each_method(fit).items():
        name = _(METHODS[method])
        if one is fit:
            name = _("{method} (this report)", method=name)
        rows.append(_method_row(name, one))
    if (known := truth(fit)) is not None:
        values = known[known["year"] == fit.year].set_index("quantity")["value"]
        rows.append({"method": _("Simulated truth"), **values.map(number).to_dict()})
    headings = {
        **{quantity: _(label) for quantity, label in LABELS.items()},
        "below": _("Below the reference point"),
        "status": _("Status"),
    }
    caption = _(
        "Estimates by each method, with 90% intervals. Abundance is in {unit}.", unit=_(fit.unit)
    )
    # A column for each method: one for each quantity and its interval is too wide for a page.
    frame = pd.DataFrame(rows, columns=["method", *headings]).set_index("method")
    frame = frame.rename(columns=headings).T.rename_axis(index=_("Quantity"), columns=None)
    return Table(caption, frame.reset_index())


def final_verdict(fit: SeasonFit) -> str:
    """The level that the stock left is likely to exceed. Empty if it was not sampled."""
    if "final" not in fit.outcome.draws:
        return ""
    risk = fit.assumptions.accepted_risk
    return unusable(fit) or _(
        "With a probability of {sure}, at least {stock} {unit} are left.",
        sure=f"{100 * (1 - risk):g}%",
        stock=number(np.quantile(fit.outcome.draws["final"], risk)),
        unit=_(fit.unit),
    )


def final_figure(fit: SeasonFit) -> Figure | None:
    """The posterior distribution of the stock left, if it was sampled."""
    if "final" not in fit.outcome.draws:
        return None
    shares = np.linspace(0.005, 0.995, 100)
    curve = pd.DataFrame({"x": np.quantile(fit.outcome.draws["final"], shares), "y": 100 * shares})
    layers = [layer("line", curve, _("Probability"))]
    if point := fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point"), axis="x"))
    chart = plot(
        *layers,
        x=_("Stock left ({unit})", unit=_(fit.unit)),
        y=_("Probability that less is left (%)"),
        log="x",
    )
    return Figure(_("The probability that the stock left is below each level."), chart)


def depletion_verdict(fit: SeasonFit) -> str:
    """Whether the catch rate fell as fish were removed. Empty if nothing was caught."""
    season = fit.prepared.season
    if not season.has_catch:
        return ""
    line = cpue_line(removals(season, numbers_caught(season, fit.prepared.curve), zeros=True))
    if line is None:
        return _("There are too few days to say whether the catch rate (CPUE) fell.")
    if line.p_value < 0.05:
        return _("The catch rate (CPUE) fell clearly as fish were removed.")
    return _("The catch rate (CPUE) did not clearly fall as fish were removed.")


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


def season_parameters(fit: SeasonFit) -> Section:
    """The parameters, if there are any."""
    if fit.parameters.empty:
        return Section()
    values = fit.parameters.set_index("parameter")["estimate"]
    if fit.estimates.empty:
        text = _("Only the length-weight curve could be fitted.")
    elif fit.status == "failed":
        text = unusable(fit)
    elif "length_50" in values:
        text = _(
            "The nets keep half of the fish that are {length} mm long.",
            length=number(values["length_50"]),
        )
    else:
        text = _("The gear efficiency is {q} for each unit of effort.", q=number(values["q"]))
    return Section(text, parameter_table(fit))
