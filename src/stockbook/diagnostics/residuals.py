"""One-step-ahead residuals: each observation against its prediction from the earlier ones."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr, ndtri

from stockbook.inference.laplace import evaluate
from stockbook.inference.mode import TIGHT
from stockbook.inference.problem import Problem
from stockbook.inference.uncertainty import Noise, expand
from stockbook.runtime.cache import cached
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Series

BURN_IN = 3  # years that the flat first states need before anything can be predicted
TESTS = ("bias", "normality", "autocorrelation")


class Prediction(NamedTuple):
    """Of each year's expected observations, with years first."""

    mean: np.ndarray
    covariance: np.ndarray
    noise: Noise
    """The error of observing them, which comes on top."""


def predict(
    problem: Problem, x: np.ndarray, effects: np.ndarray, used: np.ndarray, second: bool = False
) -> Prediction | None:
    """Given only the observations `used`, and linearised about the mode. None if there is none."""
    data = problem.data.with_yearly(used=used)
    mode = jax.device_get(
        evaluate(
            problem.model, problem.parameters.theta(x), problem.starting_at(effects), data, TIGHT
        )
    )
    if not np.isfinite(mode.cost):
        return None
    parts = expand(problem, x, mode.z, second=second)
    slope = parts.by_z["expected"]
    return Prediction(parts.value["expected"], slope @ mode.covariance @ slope.mT, parts.noise)


def until(problem: Problem, year: int) -> Problem:
    """Without the years after position `year`, whose unobserved walks could overflow."""
    active = np.arange(len(problem.effects)) <= year
    data = problem.data._replace(active=active, free=problem.data.free & active[:, None])
    return Problem(problem.model, data, problem.parameters, problem.effects)


def one_step_ahead(
    problem: Problem,
    x: np.ndarray,
    effects: np.ndarray,
    *,
    burn_in: int = BURN_IN,
    second: bool = False,
) -> np.ndarray:
    """Years by observations: independent and standard normal if the model is right.

    Within a year, each observation is also conditioned on those before it. This is exact for a
    linear Gaussian model. Censored observations inform later years, and get no residual.
    """
    yearly = problem.data.yearly
    residuals = np.full(yearly["observed"].shape, np.nan)
    for year in range(burn_in, int(problem.data.active.sum())):
        earlier = yearly["used"] & (np.arange(len(residuals)) < year)[:, None]
        if (prediction := predict(until(problem, year), x, effects, earlier, second)) is None:
            continue
        mean, covariance = prediction.mean[year], prediction.covariance[year]
        variances, weights = prediction.noise.variances[year], prediction.noise.weights[year]
        if prediction.noise.correlation is not None:
            # An error that is shared tells of the later observations, as the state does.
            sd = np.sqrt(variances[:, 0])
            covariance = covariance + prediction.noise.correlation[year] * np.outer(sd, sd)
            variances = np.zeros_like(variances)
        for i in np.flatnonzero(yearly["used"][year] & ~yearly["censored"][year]):
            error = yearly["observed"][year, i] - mean[i]
            tail = weights @ ndtr(-abs(error) / np.sqrt(covariance[i, i] + variances[i]))
            residuals[year, i] = -np.sign(error) * ndtri(max(tail, 1e-300))
            # A Kalman update, so that the next observation is conditioned on this one.
            gain = covariance[i] / (covariance[i, i] + weights @ variances[i])
            mean, covariance = mean + gain * error, covariance - np.outer(gain, covariance[i])
    return residuals


def residuals_of(fit: StateSpaceFit) -> np.ndarray:
    """A fit's `one_step_ahead` residuals, from the cache if they are there."""
    setup, optimum = fit.setup, fit.solution.optimum
    arguments = (setup.problem, optimum.x, optimum.mode.effects)
    residuals = cached(
        "residuals",
        (arguments, setup.bias_correct),
        lambda: one_step_ahead(*arguments, second=setup.bias_correct),
    )
    return residuals[: len(setup.years)]


def tests_by_kind(series: Sequence[Series], residuals: np.ndarray) -> dict[str, pd.Series]:
    """`residual_tests` for each kind of series, such as all of the survey's classes together."""
    kinds = np.array([one.kind for one in series])
    return {str(kind): residual_tests(residuals[:, kinds == kind]) for kind in dict.fromkeys(kinds)}


def normal_quantiles(residuals: pd.Series) -> pd.Series:
    """Where each residual would lie, by its rank, if they were standard normal."""
    return ndtri((residuals.rank() - 0.5) / len(residuals))


def residual_tests(residuals: np.ndarray) -> pd.Series:
    """Tests of bias, normality and lag-one autocorrelation, pooled over the columns."""
    values = residuals[np.isfinite(residuals)]
    if len(values) < 5:
        return pd.Series({"count": len(values)}).reindex(["count", "mean", "sd", *TESTS])
    centred = residuals - values.mean()
    products = centred[1:] * centred[:-1]
    pairs = np.isfinite(products).sum()
    z = np.nansum(products) / values.var() / np.sqrt(pairs) if pairs else np.nan
    p_values = stats.ttest_1samp(values, 0).pvalue, stats.shapiro(values).pvalue, 2 * ndtr(-abs(z))
    summary = {"count": len(values), "mean": values.mean(), "sd": values.std(ddof=1)}
    return pd.Series(summary | dict(zip(TESTS, p_values, strict=True)))
