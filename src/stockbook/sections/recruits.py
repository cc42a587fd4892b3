"""The stock-recruit curves, where they are adopted or are fitted after the model."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice.assessment import Absent, Assessment, TimeSeries
from stockbook.advice.curves import FORM_NAMES, Curve
from stockbook.advice.recruitment import REFITS, CurveChecks, FittedCurve
from stockbook.advice.rule import NO_POINTS
from stockbook.advice.stock_recruit import Recruitment
from stockbook.assessing.warnings import RECENT_YEARS
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.review.refits import INTERVAL_DROP
from stockbook.report.section import Section
from stockbook.report.tables import Table
from stockbook.runtime.sentences import _, labelled, paragraph, with_semicolons, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import number, percent, plain, spans

from .wording import of_stock

FAINT: dict[str, Any] = {"color": charts.GREY, "opacity": 0.3}


def _remarks(fitted: FittedCurve, in_use: FittedCurve | None) -> str:
    remarks = []
    if fitted is in_use:
        remarks.append(_("used"))
    if fitted.at_limit:
        remarks.append(_("b at the end of its range"))
    if fitted.alike:
        lowest, highest = fitted.alike
        remarks.append(
            _(
                "every b from {lowest} to {highest} t fits alike; b is the middle",
                lowest=number(lowest),
                highest=number(highest),
            )
        )
    return with_semicolons(remarks)


def _row(source: str, curve: Curve, aicc: float, remark: str) -> dict[str, str | float]:
    return {
        _("Curve"): source,
        _("Form"): _(FORM_NAMES[curve.form]),
        "a": curve.a,
        _("b (t)"): curve.b,
        _("SD"): curve.sd,
        _("Marginal SD"): curve.stationary_sd,
        "ρ": curve.rho,
        _("AICc"): aicc,
        _("Remark"): remark,
    }


def curve_with_band(curve: Curve, ssb: np.ndarray) -> pd.DataFrame:
    """Recruits at each SSB (t), with the band that should hold 90% of years."""
    recruits = curve(ssb)
    spread = np.exp(ndtri(0.95) * curve.stationary_sd)
    return pd.DataFrame(
        {"ssb": ssb, "recruits": recruits, "lower": recruits / spread, "upper": recruits * spread}
    )


def _axes(spawners: str, size: TimeSeries, unit: str) -> tuple[Callable[..., Any], dict[str, Any]]:
    """Return what converts a table of `ssb` and `recruits` to a chart's units, and the titles."""
    x = Variable(spawners, 1.0, size.unit)
    y = Variable(with_unit(_("Recruits"), _(unit)), 1.0, unit)

    def layer(kind: Callable[..., Any], rows: pd.DataFrame, **more: Any) -> Any:
        shown = rows.filter(["recruits", "lower", "upper"]) / y.per
        return kind(shown.assign(ssb=rows["ssb"] / x.per), y="recruits", x="ssb", **more)

    return layer, {"x": x.heading, "y": y.heading, "zero": "xy"}


def _which_curve(found: Recruitment) -> str:
    if found.is_mean:
        return _("The advice takes recruitment to vary about its past mean, whatever the SSB.")
    blanks = {"form": _(FORM_NAMES[found.future.form]), "years": len(found.pairs)}
    if found.source == "adopted":
        return _("The advice uses the adopted curve ({form}).", **blanks)
    if found.source == "best":
        return _(
            """The advice uses the curve that ranks first by AICc ({form}), when each form is fitted
            to {years} years of estimates.""",
            **blanks,
        )
    return _(
        "The advice uses the chosen form of curve ({form}), fitted to {years} years of estimates.",
        **blanks,
    )


def curves(assessment: Assessment) -> Section:
    """A table of the curve in use, and of our fit of each form, best first."""
    if (found := assessment.recruitment) is None or found.shortage:
        return Section()
    rows = (
        [_row(_("Mean recruits, as a"), found.future, np.nan, _("used"))] if found.is_mean else []
    )
    if found.source == "adopted" and found.curve:
        rows.append(_row(_("Adopted"), found.curve, np.nan, "" if found.is_mean else _("used")))
    rows += [
        _row(_("Our fit"), one.curve, one.aicc, _remarks(one, found.in_use)) for one in found.fitted
    ]
    if not rows:
        return Section()
    if found.is_robust:
        caption = _("""Stock-recruit curves. Ours are fitted by least absolute deviation. SD is that
        of the innovations, and the marginal SD that of the residuals.""")
    else:
        caption = _("""Stock-recruit curves. Ours are fitted by least squares. SD is that of the
        innovations, and the marginal SD that of the residuals.""")
    frame = pd.DataFrame(rows).rename(columns={"a": _("a ({unit} per t)", unit=_(found.unit))})
    decimals = {_("b (t)"): None if frame[_("b (t)")].min() < 1 else 1, _("AICc"): 1}
    return Section(_which_curve(found), Table(caption, frame, decimals))


def _figure(found: Recruitment, size: TimeSeries) -> Figure:
    ssb, pairs = np.linspace(0, 1.3 * size.values.max(), 80), found.pairs
    name = _("Adopted curve") if found.source == "adopted" else _("Fitted curve")
    x = _("{spawners} that they came from ({unit})", spawners=size.label, unit=_(size.unit))
    layer, axes = _axes(x, size, found.unit)
    name = _("Mean recruits") if found.is_mean else name
    layers = [layer(charts.lines, curve_with_band(found.future, ssb), name=name, interval=True)]
    if found.fitted and not found.in_use:
        refit = pd.DataFrame({"ssb": ssb, "recruits": found.fitted[0].curve(ssb)})
        layers.append(layer(charts.dashes, refit, name=_("Our best refit")))
    if len(pairs):
        first_best_last = pairs.iloc[[0, pairs["recruits"].argmax(), -1]]
        layers.append(layer(charts.points, pairs, name=_("Estimates")))
        layers.append(layer(charts.labels, first_best_last, text="year"))
    if len(others := found.by_year.dropna().drop(pairs.index)):
        layers.append(layer(charts.points, others, **FAINT))
    chart = charts.plot(*layers, **axes, height=260)
    caption = _(
        """Stock and recruitment, with the first, best and last years named. The band should hold
        90% of years."""
    )
    if len(others):
        caption = paragraph(caption, _("Years that the curve is not fitted to are grey."))
    return Figure(caption, chart)


def _which_years(found: Recruitment) -> Iterator[str]:
    if found.releases and found.releases.share.any():
        yield _(
            """These are the wild recruits: hatchery fish, {share} of all in {year}, are left
            out.""",
            share=percent(found.releases.share.iloc[-1]),
            year=found.releases.share.index[-1],
        )
    if found.periods and len(found.recruits):
        yield _("Our fit is to the recruits of {years}.", years=spans(found.recruits.index))
    if found.block:
        yield _(
            """Future recruitment draws the residuals of {years} backward, in blocks of {block}
            years: at first from the latest block alone, and later from older ones too.""",
            years=spans(found.resampled.index),
            block=found.block,
        )
    elif found.is_resampled:
        yield _(
            "Future recruitment draws the residuals of {years} at random.",
            years=spans(found.resampled.index),
        )


def stock_recruit(assessment: Assessment) -> Section:
    """The recruits against their parents, with the curve that the advice uses."""
    if (found := assessment.recruitment) is None or not assessment.size:
        return Section()
    if found.shortage:
        return Section(found.shortage)
    text = _which_curve(found)
    if len(recent := found.residuals_about(found.future).tail(RECENT_YEARS)) > 1:
        against_it = _(
            """The recruits of {first} to {last} were {ratio} times what that would give, as a
            geometric mean.""",
            first=recent.index[0],
            last=recent.index[-1],
            ratio=number(np.exp(recent.mean()), 2),
        )
        text = paragraph(text, against_it)
    return Section(paragraph(text, *_which_years(found)), _figure(found, assessment.size))


def break_point(stock: Assessment) -> str:
    """A sentence if the data leave the break point of the curve in use open, and else nothing."""
    if not (stock.recruitment and (fitted := stock.recruitment.in_use) and fitted.alike):
        return ""
    return _(
        """Every break point of the hockey stick from {lowest} to {highest} t fits alike,
        and this report takes the middle, {middle} t.""",
        lowest=number(fitted.alike[0]),
        highest=number(fitted.alike[1]),
        middle=number(fitted.curve.b),
    )


# What a review asks of the stock-recruit curve: how it fits, and what rests on it.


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
    layers = [charts.bars(used), charts.level(0.0)]
    caption = _("The log of the estimated recruits over the curve's.")
    if len(others := residuals.drop(used.index)):
        layers.append(charts.points(others, **FAINT))
        caption = paragraph(caption, _("Years that the curve is not fitted to are grey."))
    chart = charts.plot(*layers, y=_("Log residual"), height=150)
    return Section(text, Figure(of_stock(stock, caption), chart))


def _bootstrap(checks: CurveChecks, size: TimeSeries, unit: str) -> Section:
    curves, ssb = checks.bootstrap(SEED), np.linspace(0, 1.3 * checks.pairs["ssb"].max(), 60)
    lower, upper = np.quantile(curves(ssb[:, None]), [0.05, 0.95], axis=1)
    band = pd.DataFrame({"ssb": ssb, "recruits": checks.curve(ssb), "lower": lower, "upper": upper})
    layer, axes = _axes(size.heading, size, unit)
    chart = charts.plot(
        layer(charts.lines, band, name=_("Fitted curve"), interval=True),
        layer(charts.points, checks.pairs, name=_("Estimates")),
        **axes,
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
    points = charts.points(100 * changes)
    chart = charts.plot(points, charts.level(0.0), y=_("Change (%)"), panel="name", height=130)
    return Section(text, Figure(_("The change in a and in b when each year is left out."), chart))


def _profile(checks: CurveChecks, size: TimeSeries) -> Section:
    profile = checks.profile()
    within = profile.index[profile <= INTERVAL_DROP]
    ends = {"lowest": size.amount(within[0]), "highest": size.amount(within[-1])}
    text = _("By its profile, the 95% interval of b is {lowest} to {highest}.", **ends)
    if within[0] == profile.index[0] or within[-1] == profile.index[-1]:
        text = paragraph(text, _("That reaches the end of its range, so the data do not bound it."))
    near = profile[profile < 5 * INTERVAL_DROP]
    b = Variable(with_unit("b", _(size.unit)), near.index, size.unit)
    chart = charts.plot(
        charts.lines(pd.DataFrame({"b": b.values, "rise": near.to_numpy()}), "rise", "b"),
        charts.level(INTERVAL_DROP),
        x=b.heading,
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
        shown = [
            Variable(with_unit(name, _(size.unit)), one, size.unit) for name, one in amounts.items()
        ]
        for name, one in {_("MSY"): levels.msy, _("ABC"): abc}.items():
            shown.append(Variable(with_unit(name, _(catch.unit)), one, catch.unit))
        rows.append(
            {_("Form"): form, _("AICc"): fitted.aicc} | {one.heading: one.values for one in shown}
        )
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
