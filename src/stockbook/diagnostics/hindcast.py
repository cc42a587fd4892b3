"""How well each peel predicts the observations of the year after its last."""

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import labelled
from stockbook.stocks.laplace_fit import StateSpaceFit

from .residuals import predict, until
from .retrospective import Retrospective


def _next_year(fit: StateSpaceFit, peel: StateSpaceFit) -> np.ndarray | None:
    """The log observations that a peel expects in the next year, if it can say."""
    setup, optimum = fit.setup, peel.solution.optimum
    same_parameters = set(optimum.values) == set(fit.solution.optimum.values)
    if not same_parameters or peel.setup.problem.model != setup.problem.model:
        return None  # the peel has not met a regime, shock or index that the later years have
    x = np.array([optimum.values[parameter.name] for parameter in setup.problem.parameters.free])
    year, effects = len(peel.setup.years), optimum.mode.effects.copy()
    effects[year:] = effects[year - 1]
    as_known_then = {name: peel.setup.problem.data.yearly[name] for name in setup.unforeseen}
    problem = until(setup.with_yearly(**as_known_then).problem, year)
    prediction = predict(problem, x, effects, peel.setup.used, setup.bias_correct)
    return None if prediction is None else prediction.mean[year]


def hindcast(retro: Retrospective[StateSpaceFit]) -> pd.DataFrame:
    """Mean absolute scaled error (MASE) of the predictions of each series of abundance.

    Below 1, the model predicts better than "the same as the last observation".
    """
    setup, errors = retro.fit.setup, []
    observed = setup.problem.data.yearly["observed"]
    for peel in retro.peels:
        if peel.status == "failed" or (predicted := _next_year(retro.fit, peel)) is None:
            continue
        year = len(peel.setup.years)
        for i, series in enumerate(setup.series):
            seen = np.flatnonzero(peel.setup.used[:, i])
            if series.measures_abundance and len(seen) and setup.used[year, i]:
                actual, last_seen = observed[year, i], observed[seen[-1], i]
                name = labelled(series.kind, series.label)
                errors.append((name, abs(actual - predicted[i]), abs(actual - last_seen)))
    table = pd.DataFrame(errors, columns=["series", "model", "naive"])
    by_series = table.groupby("series", sort=False)
    sums = by_series.sum()
    return pd.DataFrame({"predictions": by_series.size(), "mase": sums["model"] / sums["naive"]})
