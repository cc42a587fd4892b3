"""The stock-recruit curves: section 4(5) of the agency's report."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice.curves import Curve
from stockbook.advice.recruitment import FittedCurve
from stockbook.report import Figure, Table, number
from stockbook.report.charts import layer, plot
from stockbook.runtime.sentences import N_, _

from ..advice import Advice
from .series import estimate

CAPTIONS = {
    "least-squares": N_(
        "Stock-recruit curves. Ours are fitted by least squares; SD is that of the innovations."
    ),
    "least-absolute-deviation": N_(
        """Stock-recruit curves. Ours are fitted by least absolute deviation; SD is that of the
        innovations."""
    ),
}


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
    return "; ".join(remarks)


def _row(source: str, curve: Curve, aicc: float, remark: str) -> dict[str, str | float]:
    return {
        _("Curve"): source,
        _("Form"): curve.form,
        _("a (crabs per kg)"): curve.a,
        _("b (t)"): curve.b,
        _("SD"): curve.sd,
        "ρ": curve.rho,
        _("AICc"): aicc,
        _("Remark"): remark,
    }


def curve_table(advice: Advice) -> Table:
    """The adopted curve if it is in use, then our fit of each form, best first."""
    rows = []
    if advice.adopted:
        rows.append(_row(_("Adopted"), advice.curve, np.nan, _("used")))
    for fitted in advice.fitted_curves:
        rows.append(_row(_("Our fit"), fitted.curve, fitted.aicc, _remarks(fitted, advice.curve)))
    caption = _(CAPTIONS[advice.fit.assumptions.stock_recruit_loss])
    decimals = {_("a (crabs per kg)"): 3, _("b (t)"): 1, _("AICc"): 1}
    return Table(caption, pd.DataFrame(rows), decimals)


def curve_with_band(curve: Curve, ssb: np.ndarray) -> pd.DataFrame:
    """Recruits (thousands) at each SSB (t), with the band that should hold 90% of years."""
    recruits = curve(ssb)
    spread = np.exp(ndtri(0.95) * curve.stationary_sd)
    return pd.DataFrame(
        {"x": ssb, "y": recruits, "lower": recruits / spread, "upper": recruits * spread}
    )


def curve_figure(advice: Advice) -> Figure:
    """Recruits (thousands) against SSB (t), with the curve that the advice uses."""
    ssb = np.linspace(0, 1.3 * max(estimate(advice.fit, "ssb").max(), 1), 80)
    name = _("Adopted curve") if advice.adopted else _("Fitted curve")
    layers = [layer("line", curve_with_band(advice.curve, ssb), name)]
    if advice.adopted and advice.fitted_curves:
        refit = pd.DataFrame({"x": ssb, "y": advice.fitted_curves[0].curve(ssb)})
        layers.append(layer("dashed", refit, _("Our best refit")))
    pairs = advice.pairs
    first_best_last = pairs.iloc[[0, pairs["recruits"].argmax(), -1]]
    chart = plot(
        *layers,
        layer("point", pairs, _("Estimates"), x="ssb", y="recruits", label="year"),
        layer("text", first_best_last, x="ssb", y="recruits", label="year"),
        x=_("SSB five years before (t)"),
        y=_("Recruits (thousands)"),
        zero="xy",
        height=260,
    )
    caption = _(
        """Stock and recruitment, with the first, best and last years named. The band should hold
        90% of years."""
    )
    return Figure(caption, chart)
