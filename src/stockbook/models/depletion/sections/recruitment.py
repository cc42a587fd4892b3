"""Each year's final stock against the next year's initial one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.curves import Curve
from stockbook.report import Figure
from stockbook.report.charts import layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number, percent
from stockbook.stocks.fit import Fit

from ..years import FEWEST_YEARS, Years, fit_curves, mean_square_error, proportional


class _Curves(NamedTuple):
    rickers: list[Curve]
    """Every optimum, best first."""
    holt: Curve | None
    line: Curve | None
    """In place of a Beverton-Holt curve that does not level off."""

    def by_label(self) -> dict[str, Curve]:
        labelled = {}
        if len(self.rickers) == 1:
            labelled[_("Ricker")] = self.rickers[0]
        else:
            for rank, curve in enumerate(self.rickers, start=1):
                labelled[_("Ricker, optimum {rank}", rank=rank)] = curve
        if self.holt:
            labelled[_("Beverton-Holt")] = self.holt
        if self.line:
            labelled[_("Proportional")] = self.line
        return labelled


def _fit(adults: np.ndarray, young: np.ndarray) -> _Curves:
    rickers = fit_curves("ricker", adults, young)
    if holts := fit_curves("beverton-holt", adults, young):
        return _Curves(rickers, holt=holts[0], line=None)
    return _Curves(rickers, holt=None, line=proportional(adults, young))


def _about_ricker(curves: _Curves, unit: str) -> str:
    if not curves.rickers:
        return _("The Ricker curve has no peak within reach.")
    peaks, *others = [
        _(
            "{young} {unit} from a final stock of {adults}",
            young=number(curve(curve.b), 1),
            unit=unit,
            adults=number(curve.b, 1),
        )
        for curve in curves.rickers
    ]
    if not others:
        return _("The Ricker curve peaks at {peak}.", peak=peaks)
    for other in others:
        peaks = _("{peak}, or at {another}", peak=peaks, another=other)
    return _(
        """The Ricker curve peaks at {peaks}: least squares has several optima, and the first fits
        best.""",
        peaks=peaks,
    )


def _about_holt(curves: _Curves, unit: str) -> str:
    if curves.holt:
        ceiling = number(curves.holt.a * curves.holt.b)
        return _("The Beverton-Holt curve levels off at {young} {unit}.", young=ceiling, unit=unit)
    if curves.line:
        return _("""The Beverton-Holt curve does not level off: the next stock is in proportion to
        the adults left.""")
    return _("""The Beverton-Holt curve shows no relationship, since its half-saturation runs to a
    limit.""")


def _verdict(curves: _Curves, adults: np.ndarray, young: np.ndarray) -> str:
    errors = [mean_square_error(curve, adults, young) for curve in curves.by_label().values()]
    unexplained = min(errors, default=np.inf)
    if unexplained > 0.99 * young.var():
        return _(
            "No curve fits better than the plain mean, so none supports a reference point (@1)."
        )
    share = percent(1 - unexplained / young.var())
    return _("The best curve explains {share} of the variance (@1).", share=share)


def _curves_figure(curves: _Curves, pairs: pd.DataFrame, unit: str) -> Figure:
    grid = np.geomspace(pairs["adults"].min(), pairs["adults"].max(), 80)
    lines = [
        layer("line", pd.DataFrame({"x": grid, "y": curve(grid)}), label)
        for label, curve in curves.by_label().items()
    ]
    chart = plot(
        *lines,
        level(pairs["young"].mean(), _("Mean")),
        layer("point", pairs, _("Each year"), x="adults", y="young", label="year"),
        x=_("Final abundance ({unit})", unit=unit),
        y=_("Next initial abundance ({unit})", unit=unit),
        log="x",
    )
    return Figure(
        _("Each year's final stock and the next year's initial one, with least-squares curves."),
        chart,
    )


def _about_efficiency(relative: pd.Series) -> str:
    good = relative.index[relative > 1]
    if good.empty:
        return _("Relative reproductive efficiency was over 1 in no year (@2).")
    return _("Relative reproductive efficiency was over 1 in {years} (@2).", years=listed(good))


def _efficiency_figure(relative: pd.Series) -> Figure:
    bars = layer("bar", relative, _("Relative efficiency"))
    chart = plot(bars, level(1.0), y=_("Next initial stock / expected (ratio)"))
    return Figure(_("Relative reproductive efficiency."), chart)


def stock_recruit(fit: Fit) -> Section:
    """The stock-recruit curves and the relative reproductive efficiency."""
    years = fit.once(Years)
    if years.medians.empty:
        return Section()
    pairs = pd.DataFrame({"adults": years.medians["final_abundance"], "young": years.next_initial})
    pairs = pairs[pairs["adults"] > 0].dropna()
    if len(pairs) < FEWEST_YEARS:
        return Section()
    adults, young = pairs.to_numpy().T
    curves, unit = _fit(adults, young), _(years.unit)
    sentences = [
        _about_ricker(curves, unit),
        _about_holt(curves, unit),
        _verdict(curves, adults, young),
    ]
    figures = [_curves_figure(curves, pairs, unit)]
    if len(relative := years.relative_efficiency.dropna()):
        sentences.append(_about_efficiency(relative))
        figures.append(_efficiency_figure(relative))
    return Section(paragraph(*sentences), *figures, heading=_("Stock and recruitment"))
