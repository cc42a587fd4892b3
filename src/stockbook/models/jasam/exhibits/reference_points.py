"""The stock against its reference points: sections 4(6) and 4(7) of the agency's report."""

import numpy as np

from stockbook.report import Figure, Table
from stockbook.report.advice import Advised, kobe
from stockbook.report.exhibits import facts
from stockbook.report.stock_recruit import break_point_caution
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import DASH, amount, number, percent, span, trend

from ..advice import Advice
from ..classes import SPAWNER
from ..population import CURRENT_YEARS, Crabs
from .series import estimate


def future_m(advice: Advice) -> float:
    """The M of mature females (per year) that the reference points and forecasts assume."""
    return Crabs.during(advice.fit, *advice.future_years).m[SPAWNER]


def declines_unfished(advice: Advice) -> bool:
    """Whether that is why this assessment has no MSY, and not any of the other reasons."""
    if advice.why_no_forecast or advice.assumptions.f_proxy or advice.unbounded:
        return False
    return advice.msy(advice.future_years) is None


def by_fishing_group(f: np.ndarray) -> str:
    """The F of the three fishing groups, for one cell of a table. A dash if any is unknown."""
    if np.isnan(f).any():
        return DASH
    return with_commas(number(value, 3) for value in f)


def curve_verdict(advice: Advice) -> str:
    """Which curve the advice uses, and how the latest recruits compare with it."""
    if advice.assumptions.f_proxy:
        used = _("The advice takes mean recruitment, whatever the SSB.")
    elif advice.adopted:
        used = _("The advice uses the adopted curve.")
    else:
        used = _("The advice uses a curve that is fitted to this assessment's estimates.")
    recent = advice.residuals_about(advice.future_curve).tail(CURRENT_YEARS)
    if recent.empty:
        return used
    against = _(
        "The recruits of {years} were {ratio} times what it expects, as a geometric mean.",
        years=span((recent.index[0], recent.index[-1])),
        ratio=number(np.exp(recent.mean()), 2),
    )
    return paragraph(used, against)


def msy_verdict(advice: Advice) -> str:
    """MSY and the stock's place against it, or why there is none, as Markdown."""
    origin = Advised(advice, _("SSB")).origin()
    return paragraph(origin, _msy_finding(advice), break_point_caution(advice))


def _place(advice: Advice) -> str:
    ratios = advice.status.iloc[-1]
    return _(
        "SSB in {year} is {ssb_ratio} times the target, and F is {f_ratio} times Fmsy.",
        year=advice.fit.year,
        ssb_ratio=number(ratios["spawners"], 2),
        f_ratio=number(ratios["f"], 2),
    )


def _msy_finding(advice: Advice) -> str:
    if advice.adopted_points:
        return _place(advice) if advice.points else _("The adopted points need an f of their own.")
    if advice.points is None and advice.assumptions.f_proxy:
        return advice.why_no_msy
    if advice.points is None and advice.unbounded:
        return _(
            """**MSY cannot be estimated.** The stock-recruit curve fits as a straight line,
            which puts no bound on the stock, in the forecast too. So there are no reference points
            and no ABC. The hockey stick, or an adopted curve, would give them."""
        )
    points = advice.points
    if points is None and not declines_unfished(advice):
        return paragraph(_("**MSY cannot be estimated.**"), advice.why_no_msy)
    if points is None:
        return _(
            """**No MSY exists.** With the M of {years} ({m}), a crab leaves too few spawners to
            replace itself under the stock-recruit curve, even with no fishing. So there are no
            reference points, no Kobe plot and no ABC, and the tables show dashes.""",
            years=span(advice.future_years),
            m=number(future_m(advice)),
        )
    msy = _(
        "With the M of {years} ({m}), MSY is {msy} t at an SSB of {target} t.",
        years=span(advice.future_years),
        m=number(future_m(advice)),
        msy=number(points.msy),
        target=number(points.target),
    )
    return paragraph(msy, _place(advice))


def level_verdict(advice: Advice) -> str:
    """The stock against its reference points, if it has any, and its trend, as Markdown."""
    if advice.points is None:
        level = _("Without reference points, neither SSB nor F can be given a level.")
    else:
        level = _place(advice)
    course = _(
        "The trend in SSB over the last five years is **{trend}**.",
        trend=trend(estimate(advice.fit, "ssb")),
    )
    return paragraph(level, course)


def persistence_verdict(advice: Advice) -> str:
    """The highest M at which the stock persists, against current M, as Markdown."""
    if np.isnan(advice.highest_m):
        return _("No M between 0.01 and 3 marks the edge of persistence at current F.")
    edge = _(
        "At current F the stock persists only while M is at most **{m}**.",
        m=number(advice.highest_m),
    )
    current_m = Crabs.current(advice.fit).m[SPAWNER]
    if current_m > advice.highest_m:
        return paragraph(edge, _("Current M, {m}, is above that.", m=number(current_m)))
    return paragraph(edge, _("Current M, {m}, is below that.", m=number(current_m)))


def _level_of_ssb(advice: Advice) -> str:
    if advice.points is None:
        return DASH
    return _("above SBmsy") if advice.status["spawners"].iloc[-1] >= 1 else _("below SBmsy")


def _level_of_f(advice: Advice) -> str:
    if advice.points is None:
        return DASH
    return _("above Fmsy") if advice.status["f"].iloc[-1] > 1 else _("below Fmsy")


def status_table(advice: Advice) -> Table:
    """The latest SSB (t) and fishing pressure, and their levels against the reference points."""
    fit, year = advice.fit, advice.fit.year
    ratios = advice.status.iloc[-1]
    latest_f = by_fishing_group(fit.derived("f")[-1])
    latest_spr = percent(advice.spawning_potential((year, year)), 1)
    current_spr = percent(advice.spawning_potential(advice.current_years), 1)
    rows = [
        (f"SB{year}", amount(fit.last("ssb"), _("t")), _("SSB after the season")),
        (f"F{year}", latest_f, _("Immature males, mature males, females")),
        (f"U{year}", percent(fit.last("exploitation_rate"), 1), _("Exploitation rate")),
        (f"%SPR (F{year})", latest_spr, _("At the M of {year}", year=year)),
        (f"%SPR (F{span(advice.current_years)})", current_spr, _("At current F and M")),
        (f"SB{year} / SBtarget", number(ratios["spawners"]), ""),
        (f"F{year} / Fmsy", number(ratios["f"]), _("Of females, which is the ratio at equal %SPR")),
        (_("Level of SSB"), _level_of_ssb(advice), ""),
        (_("Level of F"), _level_of_f(advice), ""),
        (_("Trend in SSB"), trend(estimate(fit, "ssb")), _("Over the last five years")),
    ]
    return facts(_("SSB and fishing pressure in {year}.", year=year), rows)


def kobe_figure(advice: Advice) -> Figure | None:
    """SSB and F over their levels at MSY, by year. None without reference points."""
    return kobe(advice.status, _("SSB"))
