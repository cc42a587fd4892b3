"""The reference points, and the yield curve that they come from."""

from collections.abc import Iterator

import altair as alt
import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, TimeSeries
from stockbook.advice.record import marked_as_ours
from stockbook.advice.rule import NO_POINTS, ReferencePoints
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.section import Section
from stockbook.report.tables import facts
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import number, percent, plain

from .recruits import break_point
from .state import rates_in_words
from .wording import of_stock, size_now, which


def _levels(stock: Assessment, size: TimeSeries, catch: TimeSeries) -> list[tuple[str, str, str]]:
    """As rows for `facts`. Adopted points have our own beside them."""
    adopted, ours = stock.adopted_points, stock.estimated_points or NO_POINTS
    meanings = [
        _("{spawners} at MSY (SBmsy)", spawners=size.label),
        _("Gives 60% of MSY when overfished"),
        _("Gives 10% of MSY when overfished"),
        _("Maximum sustainable yield"),
    ]
    if stock.f_proxy:
        name = f"F{stock.f_proxy:g}%SPR"
        meanings = [
            _("{spawners} at {f}, with mean recruitment", spawners=size.label, f=name),
            _("The lowest on record"),
            _("None, under a proxy"),
            _("Yield at {f}, which stands for MSY", f=name),
        ]
    names, rows = {"target": _("SBtarget"), "limit": _("SBlimit"), "ban": _("SBban")}, []
    for (key, name), meaning in zip(names.items(), meanings, strict=False):
        estimate = size.amount(getattr(ours, key))
        if adopted:
            beside = _("Adopted. This assessment gives: {value}", value=estimate)
            rows.append((name, size.amount(getattr(adopted, key)), beside))
        else:
            rows.append((name, estimate, _("Proposed. {meaning}", meaning=meaning)))
    if adopted and not np.isnan(adopted.msy):
        beside = _("Adopted. This assessment gives: {value}", value=catch.amount(ours.msy))
        return [*rows, (_("MSY"), catch.amount(adopted.msy), beside)]
    msy = marked_as_ours(_("MSY")) if adopted else _("MSY")
    return [*rows, (msy, catch.amount(ours.msy), meanings[-1])]


def _origin(stock: Assessment, size: TimeSeries, catch: TimeSeries) -> Iterator[str]:
    """Where the points come from, and what MSY is."""
    ours, adopted = stock.estimated_points, stock.adopted_points
    if adopted:
        target = size.amount(adopted.target)
        yield _("The reference points are adopted, with a target of {target}.", target=target)
    if isinstance(ours, Absent):
        yield _("**No MSY can be given.**")
        yield plain((stock.points if isinstance(stock.points, Absent) else ours).reason)
    elif not adopted:
        yield _("MSY is {msy}.", msy=catch.amount(ours.msy))
    elif adopted.f:
        yield _(
            "This assessment would put it at {target}, and Fmsy at {ratio} times the adopted one.",
            target=size.amount(ours.target),
            ratio=number(stock.rates["estimated_msy"].over_fmsy, 2),
        )
    else:
        yield _(
            "This assessment would put it at {target}. No Fmsy is adopted, so ours is used.",
            target=size.amount(ours.target),
        )
    if stock.recruitment and stock.recruitment.releases:
        yield _(
            """Our reference points are those of the wild stock, without releases. That is a choice
            of Stockbook's, and the agency's may differ."""
        )
    if stock.f_proxy:
        yield _(
            "F{percent}%SPR stands for Fmsy, and recruits are taken not to depend on the spawners.",
            percent=f"{stock.f_proxy:g}",
        )


def reference_points(assessment: Assessment) -> Section:
    """The target, limit, ban, MSY and Fmsy, with where they come from; or why there are none."""
    stock, at_msy = assessment, assessment.rates.get("msy")
    if not ((size := stock.size) and (catch := stock.catch)):
        return Section(plain(size_now(stock)))
    levels = _("So the rule has no reference points.")
    if points := stock.points:
        levels = _(
            "The target is {target}, the limit is {limit}, and the ban is at {ban}.",
            **{name: size.amount(getattr(points, name)) for name in ("target", "limit", "ban")},
        )
    ratio = 1 / stock.rates["current"].over_fmsy if at_msy else np.nan
    spr = percent(at_msy.spr if at_msy else np.nan, 1)
    rows = [
        *_levels(stock, size, catch),
        ("Fmsy", *rates_in_words(at_msy)),
        (_("Fmsy / current F"), number(ratio), _("The ratio at equal %SPR")),
        ("%SPR (Fmsy)", spr, _("Spawners per recruit, over those without fishing")),
    ]
    text = paragraph(
        *_origin(stock, size, catch), levels, plain(stock.conditions), break_point(stock)
    )
    return Section(text, facts(of_stock(stock, _("Reference points.")), rows))


def level_lines(points: ReferencePoints, size: TimeSeries) -> list[alt.LayerChart]:
    """Return the target, the limit and the ban, across a chart whose x is the stock's size."""
    named = {_("Target"): points.target, _("Limit"): points.limit, _("Ban"): points.ban}
    return [charts.level(size.shown(value).values, name, axis="x") for name, value in named.items()]


def yield_curve(assessment: Assessment) -> Section:
    """The long-run catch against the size that it leaves. Empty without an MSY of our own."""
    stock, ours = assessment, assessment.estimated_points
    if not (ours and stock.points and stock.size and stock.catch) or stock.yield_curve is None:
        return Section()
    blanks = {"catch": stock.catch.amount(ours.msy), "spawners": stock.size.amount(ours.target)}
    text = _(
        """By this assessment the long-run catch is greatest, at {catch}, when the spawning stock is
        about {spawners}.""",
        **blanks,
    )
    if stock.f_proxy:
        text = _(
            """At F{percent}%SPR the long-run catch is {catch}, and the spawning stock settles at
            {spawners}.""",
            percent=f"{stock.f_proxy:g}",
            **blanks,
        )
    sizes = stock.size.shown(stock.yield_curve["spawners"])
    heading = _("Long-run catch ({unit})", unit=_(stock.catch.unit))
    catches = Variable(heading, stock.yield_curve["catch"], stock.catch.unit)
    curve = pd.DataFrame({"spawners": sizes.values, "catch": catches.values})
    chart = charts.plot(
        charts.lines(curve, "catch", "spawners", name=_("Yield"), in_order=True),
        *level_lines(stock.points, stock.size),
        x=sizes.heading,
        y=catches.heading,
        zero="xy",
    )
    caption = _(
        """The yield curve{which}: where the stock settles at each F, from no fishing on the right.
        The lines are the reference points in use.""",
        which=which(stock),
    )
    return Section(text, Figure(caption, chart))
