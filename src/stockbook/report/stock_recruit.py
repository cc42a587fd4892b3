"""The table and the figure of the stock-recruit curves, where they are fitted afterwards."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice.curve_choice import CurveChoice
from stockbook.advice.curves import FORM_NAMES, Curve
from stockbook.advice.recruitment import FittedCurve
from stockbook.runtime.sentences import N_, _, with_semicolons
from stockbook.runtime.words import number

from .charts import layer, plot
from .exhibits import Figure, Table

CAPTIONS = {
    "least-squares": N_(
        """Stock-recruit curves. Ours are fitted by least squares. SD is that of the innovations,
        and the marginal SD that of the residuals."""
    ),
    "least-absolute-deviation": N_(
        """Stock-recruit curves. Ours are fitted by least absolute deviation. SD is that of the
        innovations, and the marginal SD that of the residuals."""
    ),
}


def form_name(form: str) -> str:
    """A curve's form, as a table shows it."""
    return _(FORM_NAMES[form])


def _remarks(fitted: FittedCurve, in_use: Curve) -> str:
    remarks = []
    if fitted.curve is in_use:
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
        _("Form"): form_name(curve.form),
        "a": curve.a,
        _("b (t)"): curve.b,
        _("SD"): curve.sd,
        _("Marginal SD"): curve.stationary_sd,
        "ρ": curve.rho,
        _("AICc"): aicc,
        _("Remark"): remark,
    }


def curve_table(advice: CurveChoice, a_heading: str, a_decimals: int | None = None) -> Table:
    """The adopted curve if it is in use, then our fit of each form, best first."""
    rows, proxy = [], advice.assumptions.f_proxy
    in_use = advice.future_curve if proxy else advice.curve
    if proxy:
        rows.append(_row(_("Mean recruits, as a"), in_use, np.nan, _("used")))
    if advice.adopted:
        rows.append(_row(_("Adopted"), advice.curve, np.nan, "" if proxy else _("used")))
    for fitted in advice.fitted_curves:
        rows.append(_row(_("Our fit"), fitted.curve, fitted.aicc, _remarks(fitted, in_use)))
    caption = _(CAPTIONS[advice.assessment.assumptions.stock_recruit_loss])
    frame = pd.DataFrame(rows).rename(columns={"a": a_heading})
    tiny_b = frame[_("b (t)")].min() < 1
    decimals = {a_heading: a_decimals, _("b (t)"): None if tiny_b else 1, _("AICc"): 1}
    return Table(caption, frame, decimals)


def curve_with_band(curve: Curve, ssb: np.ndarray) -> pd.DataFrame:
    """Recruits at each SSB (t), with the band that should hold 90% of years."""
    recruits = curve(ssb)
    spread = np.exp(ndtri(0.95) * curve.stationary_sd)
    return pd.DataFrame(
        {"x": ssb, "y": recruits, "lower": recruits / spread, "upper": recruits * spread}
    )


def curve_figure(advice: CurveChoice, *, x: str, y: str) -> Figure:
    """Recruits against SSB (t), with the curve that the advice uses. `x` and `y` title the axes."""
    ssb = np.linspace(0, 1.3 * advice.assessment.series("ssb")["estimate"].max(), 80)
    name = _("Adopted curve") if advice.adopted else _("Fitted curve")
    if proxy := advice.assumptions.f_proxy:
        name = _("Mean recruits")
    layers = [layer("line", curve_with_band(advice.future_curve, ssb), name)]
    if (proxy or advice.adopted) and advice.fitted_curves:
        refit = pd.DataFrame({"x": ssb, "y": advice.fitted_curves[0].curve(ssb)})
        layers.append(layer("dashed", refit, _("Our best refit")))
    pairs = advice.pairs
    first_best_last = pairs.iloc[[0, pairs["recruits"].argmax(), -1]]
    chart = plot(
        *layers,
        layer("point", pairs, _("Estimates"), x="ssb", y="recruits", label="year"),
        layer("text", first_best_last, x="ssb", y="recruits", label="year"),
        x=x,
        y=y,
        zero="xy",
        height=260,
    )
    caption = _(
        """Stock and recruitment, with the first, best and last years named. The band should hold
        90% of years."""
    )
    return Figure(caption, chart)


def break_point_caution(advice: CurveChoice) -> str:
    """Empty unless the data leave the break point of the curve in use open."""
    for fitted in [] if advice.assumptions.f_proxy else advice.fitted_curves:
        if fitted.curve is advice.curve and fitted.alike:
            lowest, highest = fitted.alike
            return _(
                """Every break point of the hockey stick from {lowest} to {highest} t fits alike,
                and this report takes the middle, {middle} t.""",
                lowest=number(lowest),
                highest=number(highest),
                middle=number(advice.curve.b),
            )
    return ""
