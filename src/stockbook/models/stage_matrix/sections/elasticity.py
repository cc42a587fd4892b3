"""Which rates the growth rate responds to most."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.runtime.sentences import _
from stockbook.runtime.words import percent

from ..fit import MatrixFit
from ..model import elasticities
from ..stages import FECUNDITY_LABELS, SPAWNERS
from .structure import stage_table


def _by_label(fit: MatrixFit) -> pd.Series:
    by_rate = elasticities(fit.rates).by_rate
    values = {}
    for age, value in zip(("0", "1", "2+"), by_rate.natural, strict=True):
        values[_("Natural survival, age {age}", age=age)] = value
    values[_("Discard survival, Jul-Aug")] = by_rate.summer_discard
    values[_("Discard survival, other months")] = by_rate.discard
    values[_("Landing survival")] = by_rate.landing
    for kind, value in zip(SPAWNERS, by_rate.fecundity, strict=True):
        values[_(FECUNDITY_LABELS[kind])] = value
    return pd.Series(values, dtype=float)


def elasticity_verdict(fit: MatrixFit) -> str:
    """A sentence on the rate with the largest elasticity."""
    values = _by_label(fit)
    return _(
        "λ responds most to “{rate}”: 1% more of it raises λ by {rise}.",
        rate=values.idxmax(),
        rise=percent(values.max() / 100, 2),
    )


def elasticity_figure(fit: MatrixFit) -> Figure:
    """A bar for each rate."""
    values = _by_label(fit)
    bars = layer("bar", pd.DataFrame({"x": values.to_numpy(), "y": values.index}), _("Elasticity"))
    chart = plot(
        bars, x=_("Elasticity (% rise in λ for 1% more)"), y=_("Rate in the model"), zero="x"
    )
    return Figure(_("Elasticity of λ to each rate."), chart)


def elasticity_table(fit: MatrixFit) -> Table:
    """The elasticities to the matrix's entries, which sum to 1."""
    by_entry = np.asarray(elasticities(fit.rates).by_entry)
    return stage_table(_("Elasticity of λ to each entry of the matrix."), by_entry)
