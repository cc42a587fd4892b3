"""The pairs of survivals, from discarding and from landing, that give the same growth rate."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stockbook.report import Figure
from stockbook.report.charts import Layer, layer, plot
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number

from ..fit import MatrixFit
from ..model import crossing, growth_rate
from ..rates import Rates, seasonal


def _contours(
    rates_at: Callable[[float], Rates], now: float, levels: list[float], panel: str | None = None
) -> list[Layer]:
    """A curve for each level of λ, and a point for the rates in force.

    `rates_at` gives the rates at any discard survival, and `now` is the one in force.
    """
    landing_now = rates_at(now).landing
    landings = np.unique([*np.linspace(0.01, 1, 60), landing_now]).tolist()

    def point(landing: float, level: float) -> dict[str, object]:
        discard = crossing(lambda survival: rates_at(survival)._replace(landing=landing), level)
        return {"x": discard, "y": landing, "rate": f"λ = {level:.3g}", "panel": panel}

    curves = pd.DataFrame([point(landing, level) for level in levels for landing in landings])
    here = pd.DataFrame([{"x": now, "y": landing_now, "panel": panel, "name": _("Now")}])
    panels = "panel" if panel else None
    return [
        layer("path", curves.dropna(subset="x"), group="rate", panel=panels),
        layer("point", here, panel=panels),
        layer("text", here, label="name", panel=panels),
    ]


def contour_figure(fit: MatrixFit) -> Figure:
    """Contours of λ, with summer's discard survival kept in proportion to the other months'."""
    rates = fit.rates
    ratio = rates.summer_discard / rates.discard

    def rates_at(survival: float) -> Rates:
        return rates._replace(discard=survival, summer_discard=min(survival * ratio, 1.0))

    chart = plot(
        *_contours(rates_at, rates.discard, levels=[1, 0.8, 1.2]),
        x=_("Survival from discarding (share a year)"),
        y=_("Survival from landing (share a year)"),
        zero="xy",
        height=280,
    )
    return Figure(_("Contours of λ. The stock declines below and to the left of λ = 1."), chart)


def seasonal_verdict(fit: MatrixFit) -> str:
    """λ in the scenario of section B3."""
    return _(
        """Of these scenarios, only the seasonal discard survival has data behind it. In it,
        discards die more often in July and August, and λ is {rate}.""",
        rate=number(float(growth_rate(seasonal(fit.rates))), 3),
    )


def seasonal_contour_figure(fit: MatrixFit) -> Figure:
    """Figure S5: contours of λ, with a panel for each season's discard survival."""
    rates = seasonal(fit.rates)
    levels = [1, float(growth_rate(rates))]
    summer = _contours(
        lambda survival: rates._replace(summer_discard=survival),
        rates.summer_discard,
        levels,
        panel=_("Discards in July and August"),
    )
    other_months = _contours(
        lambda survival: rates._replace(discard=survival),
        rates.discard,
        levels,
        panel=_("Discards in other months"),
    )
    chart = plot(
        *summer,
        *other_months,
        x=_("Survival from discarding (share a year)"),
        y=_("Survival from landing (share a year)"),
        zero="xy",
        shared=True,
        height=220,
    )
    caption = _(
        "The same contours when discard survival differs by season (the supplement's Figure S5)."
    )
    return Figure(caption, chart)
