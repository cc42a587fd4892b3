"""How the model fits the survey and the catch."""

from typing import Literal

import numpy as np
import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.review.peels import retrospective_figure
from stockbook.report.section import Section
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent
from stockbook.sections.estimates import with_bands

from ..classes import NAMES
from ..fit import CrabFit
from .fishery import male_catch_table, survey_table
from .series import table_by_class
from .swept_area import mean_efficiency

Kind = Literal["Survey", "Catch"]


def expected_survey(fit: CrabFit) -> np.ndarray:
    """Thousands of crabs, as years by classes. The survey is the first of the fitted series."""
    return np.exp(fit.derived("expected")[:, : len(NAMES)])


def fitted_survey_table(fit: CrabFit) -> Table:
    """The survey as the model expects it (thousand crabs), by class."""
    caption = _(
        "Crabs that the model expects in the survey (thousands), at each year's catch efficiency."
    )
    return table_by_class(caption, fit, expected_survey(fit), NAMES, decimals=0)


def efficiency_verdict(fit: CrabFit | None = None) -> str:
    """The share that the trawl catches of recruits, and of the smallest males that are landed."""
    recruits, legal = mean_efficiency(np.array([35.0, 80.0]))
    return _(
        """In a mean year the trawl catches {small} of the 35 mm crabs in its path, and {legal} of
        the 80 mm ones.""",
        small=percent(recruits),
        legal=percent(legal),
    )


def efficiency_figure(fit: CrabFit) -> Figure:
    """The share that the trawl catches by carapace width (mm), which is the same for every fit."""
    width = np.arange(20.0, 122, 2)
    curve = pd.DataFrame({"x": width, "y": mean_efficiency(width)})
    chart = plot(
        layer("line", curve, _("Mean")),
        x=_("Carapace width (mm)"),
        y=_("Catch efficiency (proportion)"),
    )
    return Figure(_("Mean catch efficiency of the survey trawl (Hattori et al. 2014)."), chart)


def _observations(fit: CrabFit, kind: Kind) -> pd.DataFrame:
    observations = fit.observations()
    return observations[observations["kind"] == _(kind)]


def fit_verdict(fit: CrabFit, kind: Kind) -> str:
    """How far the fitted survey or catch is from the observed one, and in which class most."""
    rows = _observations(fit, kind).dropna(subset="residual")
    if rows.empty:
        return _("No class has a recorded catch.")
    misses = rows["residual"].abs()
    blanks = {
        "factor": number(np.exp(misses.median()), 2),
        "crabs": misses.groupby(rows["label"]).median().idxmax(),
    }
    if kind == "Survey":
        return _(
            """Half of the survey numbers are within a factor of {factor} of the fitted ones. By
            that measure the fit is worst for “{crabs}”.""",
            **blanks,
        )
    return _(
        """Half of the catches by class are within a factor of {factor} of the fitted ones. By that
        measure the fit is worst for “{crabs}”.""",
        **blanks,
    )


def fit_figure(fit: CrabFit, kind: Kind) -> Figure:
    """The survey (thousand crabs) or the catch (t) of each class, observed and fitted."""
    rows = _observations(fit, kind)
    fitted = layer("line", rows, _("Model"), panel="label")
    observed = layer("point", rows, _("Observed"), y="observed", panel="label", band=False)
    if kind == "Survey":
        chart = plot(fitted, observed, y=_("Crabs (thousands)"))
        return with_bands(_("Survey by class: observed and fitted."), fit, chart)
    chart = plot(fitted, observed, y=_("Catch (t)"), log="y")
    return with_bands(_("Catch by class: observed and fitted."), fit, chart)


def residual_figure(fit: CrabFit, kind: Kind) -> Figure:
    """The log residuals of the survey or the catch of each class."""
    rows = _observations(fit, kind)
    points = layer("point", rows, _("Residual"), y="residual", panel="label", band=False)
    chart = plot(points, level(0.0), y=_("Residual (log)"), shared=True)
    if kind == "Survey":
        return Figure(_("Survey by class: the log of observed over fitted."), chart)
    return Figure(_("Catch by class: the log of observed over fitted."), chart)


def survey_fit(fit: CrabFit) -> Section:
    """The survey of each class, observed and fitted, with its residuals."""
    figures = fit_figure(fit, "Survey"), residual_figure(fit, "Survey")
    return Section(
        fit_verdict(fit, "Survey"), survey_table(fit), fitted_survey_table(fit), *figures
    )


def catch_fit(fit: CrabFit) -> Section:
    """The catch of each class, observed and fitted, with its residuals."""
    figures = fit_figure(fit, "Catch"), residual_figure(fit, "Catch")
    return Section(fit_verdict(fit, "Catch"), male_catch_table(fit), *figures)


def peel_exhibits(retro: Retrospective) -> list[Figure]:
    """For the review: the peels of the SSB, on which the advice rests."""
    return [retrospective_figure(retro, "ssb")]
