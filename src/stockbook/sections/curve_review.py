"""What a review asks of the stock-recruit curve: how it fits, and what rests on it."""

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, TimeSeries
from stockbook.advice.curves import FORM_NAMES
from stockbook.advice.recruitment import REFITS, CurveChecks
from stockbook.advice.rule import NO_POINTS
from stockbook.advice.stock_recruit import Recruitment
from stockbook.report.charts import layer, level, plot
from stockbook.report.exhibits import Figure
from stockbook.report.review.refits import INTERVAL_DROP
from stockbook.report.section import Section
from stockbook.report.tables import Table
from stockbook.runtime.sentences import _, labelled, paragraph, with_unit
from stockbook.runtime.words import number, percent, plain

from .wording import of_stock

SEED = 0


def _residuals(stock: Assessment, found: Recruitment) -> Section:
    residuals = found.residuals_about(found.future).replace([np.inf, -np.inf], np.nan).dropna()
    if len(used := residuals[residuals.index.isin(found.pairs.index)]) < 3 or not used.std():
        return Section()
    text = _(
        """The log residuals about the curve in use have a mean of {mean}, and a correlation of
        {correlation} from one year to the next.""",
        mean=number(used.mean(), 2),
        correlation=number(used.corr(used.rename(lambda year: year + 1)), 2),
    )
    layers = [layer("bar", used, _("Residuals")), level(0.0)]
    caption = _("The log of the estimated recruits over the curve's.")
    if len(others := residuals.drop(used.index)):
        layers.append(layer("faint", others))
        caption = paragraph(caption, _("Years that the curve is not fitted to are grey."))
    chart = plot(*layers, y=_("Log residual"), height=150)
    return Section(text, Figure(of_stock(stock, caption), chart))


def _bootstrap(checks: CurveChecks, size: TimeSeries, unit: str) -> Section:
    curves, ssb = checks.bootstrap(SEED), np.linspace(0, 1.3 * checks.pairs["ssb"].max(), 60)
    lower, upper = np.quantile(curves(ssb[:, None]), [0.05, 0.95], axis=1)
    band = pd.DataFrame({"x": ssb, "y": checks.curve(ssb), "lower": lower, "upper": upper})
    chart = plot(
        layer("line", band, _("Fitted curve")),
        layer("point", checks.pairs, _("Estimates"), x="ssb", y="recruits", label="year"),
        x=size.heading,
        y=with_unit(_("Recruits"), _(unit)),
        zero="xy",
    )
    lowest, highest = map(size.amount, np.quantile(curves.b, [0.05, 0.95]))
    text = _(
        """Our fit of the {form} form has a b of {b}. In 90% of {runs} bootstraps of its residuals,
        b is between {lowest} and {highest}.""",
        form=_(FORM_NAMES[checks.curve.form]),
        b=size.amount(checks.curve.b),
        runs=number(REFITS, 0),
        lowest=lowest,
        highest=highest,
    )
    caption = _("Our fitted curve, with the band that holds 90% of the bootstrap's curves.")
    return Section(text, Figure(caption, chart))


def _left_out(checks: CurveChecks) -> Section:
    if (refits := checks.each_year_left_out()).empty:
        return Section()
    changes = (refits / [checks.curve.a, checks.curve.b] - 1).rename_axis(columns="name").stack()
    year, name = changes.abs().idxmax()
    text = _(
        "Of all the years, leaving out {year} moves the curve most: {name} changes by {change}.",
        year=year,
        name=name,
        change=percent(changes[year, name], 1, signed=True),
    )
    points = layer("point", 100 * changes, _("Change"), panel="name")
    chart = plot(points, level(0.0), y=_("Change (%)"), height=130)
    return Section(text, Figure(_("The change in a and in b when each year is left out."), chart))


def _profile(checks: CurveChecks, size: TimeSeries) -> Section:
    profile = checks.profile()
    within = profile.index[profile <= INTERVAL_DROP]
    ends = {"lowest": size.amount(within[0]), "highest": size.amount(within[-1])}
    text = _("By its profile, the 95% interval of b is {lowest} to {highest}.", **ends)
    if within[0] == profile.index[0] or within[-1] == profile.index[-1]:
        text = paragraph(text, _("That reaches the end of its range, so the data do not bound it."))
    chart = plot(
        layer("line", profile[profile < 5 * INTERVAL_DROP].rename_axis("x"), _("Profile")),
        level(INTERVAL_DROP),
        x=with_unit("b", _(size.unit)),
        y=_("Rise in −log L"),
        log="x",
        height=150,
    )
    caption = _(
        """The profile likelihood of b, with the years taken as independent. The 95% interval is
        below the line."""
    )
    return Section(text, Figure(caption, chart))


def _each_form(stock: Assessment, size: TimeSeries, catch: TimeSeries) -> Section:
    rows, abcs, lacking = [], [], []
    for fitted, points, abc in stock.under_each_form:
        form, levels = _(FORM_NAMES[fitted.curve.form]), points or NO_POINTS
        amounts = {_("SBtarget"): levels.target, _("SBlimit"): levels.limit, _("SBban"): levels.ban}
        row = {_("Form"): form, _("AICc"): fitted.aicc}
        row |= {with_unit(name, _(size.unit)): value for name, value in amounts.items()}
        row[with_unit(_("MSY"), _(catch.unit))] = levels.msy
        rows.append(row | {with_unit(_("ABC"), _(catch.unit)): abc})
        abcs += [] if np.isnan(abc) else [abc]
        lacking += [labelled(form, points.reason)] if isinstance(points, Absent) else []
    text = _("No form gives an ABC (@1).")
    if abcs:
        text = _(
            "From one form to another, the ABC runs from {lowest} to {highest} (@1).",
            lowest=catch.amount(min(abcs)),
            highest=catch.amount(max(abcs)),
        )
    caption = _("Our own reference points under each form, and the ABC that they would give.")
    table = Table(caption, pd.DataFrame(rows), {_("AICc"): 1})
    return Section(paragraph(text, *map(plain, lacking)), table)


def curve_checks(assessment: Assessment) -> Section:
    """The residuals of the stock-recruit curve over time. If it is fitted after the model, also a
    bootstrap, each year left out, the profile of b, and the points and ABC under each form."""
    stock, found = assessment, assessment.recruitment
    if found is None or found.shortage or not (stock.size and stock.catch):
        return Section()
    parts = [_residuals(stock, found)]
    if found.fitted and not found.is_mean:
        like = (one for one in found.fitted if one.curve.form == found.future.form)
        checks = CurveChecks(next(like, found.fitted[0]).curve, found.pairs, found.is_robust)
        parts += [_bootstrap(checks, stock.size, found.unit), _left_out(checks)]
        parts += [_profile(checks, stock.size), _each_form(stock, stock.size, stock.catch)]
    return Section(parts=parts)
