"""How the model fits the survey and the catch, and how it moves when years are taken away."""

from typing import Literal

import numpy as np
import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.review import retrospective_figure
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent

from ..classes import NAMES
from ..fitted import CrabFit
from .series import figure_with_bands, m_groups, table_by_class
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


def efficiency_verdict() -> str:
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
        return figure_with_bands(_("Survey by class: observed and fitted."), chart)
    chart = plot(fitted, observed, y=_("Catch (t)"), log="y")
    return figure_with_bands(_("Catch by class: observed and fitted."), chart)


def residual_figure(fit: CrabFit, kind: Kind) -> Figure:
    """The log residuals of the survey or the catch of each class."""
    rows = _observations(fit, kind)
    points = layer("point", rows, _("Residual"), y="residual", panel="label", band=False)
    chart = plot(points, level(0.0), y=_("Residual (log)"), shared=True)
    if kind == "Survey":
        return Figure(_("Survey by class: the log of observed over fitted."), chart)
    return Figure(_("Catch by class: the log of observed over fitted."), chart)


def retrospective_biomass(retro: Retrospective) -> Figure:
    """Fishable biomass (t) in each peel."""
    return retrospective_figure(retro, "biomass", ["total"], _("Biomass (t)"))


def retrospective_m(retro: Retrospective) -> Figure:
    """Natural mortality (per year) in each peel."""
    return retrospective_figure(retro, "m", m_groups(retro.fit), _("M (per year)"))


def rho_of_m(retro: Retrospective) -> float:
    """Mohn's rho of natural mortality, as the mean over its groups."""
    return float(np.mean([retro.rho("m", group) for group in m_groups(retro.fit)]))


def retrospective_verdict(retro: Retrospective) -> str:
    """Mohn's rho of biomass, SSB and M, and the peels that it rests on."""
    if not retro.usable:
        return _("No fit without the latest years is usable, so there is no Mohn's rho.")
    statuses = [peel.status for peel in retro.usable]
    return _(
        """The retrospective bias (Mohn's rho) is {biomass} for biomass, {ssb} for SSB and {m} for
        M. It is the mean of {usable} of the {peels} peels, {boundary} of them at a boundary.""",
        ssb=percent(retro.rho("ssb"), 1, signed=True),
        biomass=percent(retro.rho("biomass"), 1, signed=True),
        m=percent(rho_of_m(retro), 1, signed=True),
        usable=len(retro.usable),
        peels=len(retro.peels),
        boundary=statuses.count("boundary"),
    )
