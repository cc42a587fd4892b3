"""The supplement's scenarios, side by side."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph, with_semicolons

from ..fit import MatrixFit, impossible_mesh
from ..model import projection, stable_state, unfished_growth_rate
from ..scenarios import Outcome, outcomes, wider_mesh
from ..stages import BY_SMALL, IN_SUMMER


def _basis(outcome: Outcome, fit: MatrixFit) -> str:
    if outcome.illustrative:
        return _("illustrative values")
    return _("calibrated values") if fit.calibrated else _("entered values")


def _mesh_warning(fit: MatrixFit) -> str:
    unfished = unfished_growth_rate(fit.rates)
    if stable_state(projection(wider_mesh(fit.rates))).growth_rate > unfished:
        return paragraph(impossible_mesh(unfished), _("Do not advise on it."))
    return ""


def _caption(fit: MatrixFit) -> str:
    caption = _(
        """The supplement's scenarios (its Figure S3). Recruits and eggs are per individual at the
        stable structure."""
    )
    return paragraph(caption, _mesh_warning(fit))


def scenario_verdict(fit: MatrixFit) -> str:
    """The scenarios in which the stock does not decline. It cites the table and the figure."""
    _base, *others = outcomes(fit.assumptions, fit.rates)
    holding = [outcome.name for outcome in others if outcome.growth_rate >= 1]
    if not holding:
        found = _("The stock declines in every scenario (@1, @2).")
    elif len(holding) == len(others):
        found = _("The stock declines in none of the scenarios (@1, @2).")
    else:
        found = _(
            "The stock declines in all but these scenarios: {names} (@1, @2).",
            names=with_semicolons(holding),
        )
    return paragraph(_("Each scenario changes one part of the model."), found, _mesh_warning(fit))


def scenario_exhibits(fit: MatrixFit) -> tuple[Table, Figure]:
    """Figure S3 as a table, and its growth rates as bars."""
    scenario, basis = _("Scenario"), _("Rests on")
    from_summer, from_small = _("From summer (%)"), _("From small (%)")
    eggs = _("Eggs") if fit.assumptions.larval_survival else _("Eggs (illustrative)")
    frame = pd.DataFrame(
        {
            scenario: outcome.name,
            "λ": outcome.growth_rate,
            _("Recruits"): outcome.recruits.sum(),
            from_summer: 100 * outcome.recruits[IN_SUMMER].sum() / outcome.recruits.sum(),
            from_small: 100 * outcome.recruits[BY_SMALL].sum() / outcome.recruits.sum(),
            eggs: outcome.eggs.sum(),
            basis: _basis(outcome, fit),
        }
        for outcome in outcomes(fit.assumptions, fit.rates)
    )
    table = Table(_caption(fit), frame, decimals={"λ": 3, from_summer: 1, from_small: 1})

    bars = layer("bar", frame, x="λ", y=scenario, group=basis)
    chart = plot(bars, level(1.0, axis="x"), x=_("Growth rate λ (per year)"), y=scenario, zero="x")
    caption = _("Growth rate by scenario. The stock grows to the right of the dashed line.")
    return table, Figure(caption, chart)


def published_scenarios(fit: MatrixFit) -> Section:
    """The growth rate under each of the supplement's scenarios."""
    return Section(scenario_verdict(fit), *scenario_exhibits(fit))
