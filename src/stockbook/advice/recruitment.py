"""Fit a stock-recruit curve to an assessment's estimates (Shibata et al. 2021), and see how well
they fix it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import bisect, minimize_scalar

from stockbook.inputs.equations import USUAL, Equations

from .curves import OWN, Curve, shape_of

FORMS = ("hockey-stick", "beverton-holt", "ricker")
RANGE_OF_B = {"hockey-stick": (1, 1), "beverton-holt": (1e-3, 1e3), "ricker": (0.1, 1e3)}
"""As multiples of the fewest and of the most spawners seen."""
RANGE_OF_B[OWN] = RANGE_OF_B["beverton-holt"]
FEWEST_PAIRS = 5
REFITS = 1000
"""Later runs repeat these, as they repeat the draws of the fit."""
NARROWEST_TIE = 1e-3
"""Break points within this share of each other count as one."""


class FittedCurve(NamedTuple):
    """A curve, with how well the data support it."""

    curve: Curve
    aicc: float
    at_limit: bool
    """Whether b is at the end of its range, so that the data do not determine it."""
    alike: tuple[float, float] | None = None
    """The lowest and highest b, where all between them fit equally well. b is their middle."""


def _flat_stretch(
    loss: Callable[[float], float], best: float, grid: np.ndarray
) -> tuple[float, float]:
    """How far log b can move down and up from `best`, within the grid, and fit no worse."""
    ceiling = loss(best) + 1e-10  # above rounding error

    def edge(outwards: np.ndarray) -> float:
        inside = best
        for log_b in outwards:
            if loss(log_b) > ceiling:
                return bisect(lambda x: loss(x) - ceiling, inside, log_b)
            inside = log_b
        return inside

    return edge(grid[grid < best][::-1]), edge(grid[grid > best])


def _autocorrelation(residuals: np.ndarray, follows: np.ndarray) -> float:
    """The regression of each residual on the one before, where it `follows` that by a year."""
    before, after = residuals[:-1][follows], residuals[1:][follows]
    return float(np.clip(before @ after / max(before @ before, 1e-300), -0.99, 0.99))


def _innovation_sd(residuals: np.ndarray, rho: float, follows: np.ndarray) -> float:
    """Of an AR(1) process whose first residual, or one after a gap, has the stationary SD."""
    before, after = residuals[:-1][follows], residuals[1:][follows]
    firsts = residuals[np.r_[True, ~follows]]
    squares = (1 - rho**2) * (firsts**2).sum() + ((after - rho * before) ** 2).sum()
    return np.sqrt(squares / len(residuals))


def _aicc(mean_loss: float, count: int, robust: bool) -> float:
    """For three parameters, with Laplace errors if `robust` and otherwise normal ones."""
    spread = max(mean_loss, 1e-300)
    if robust:
        deviance = count * (2 * np.log(2 * spread) + 2)
    else:
        deviance = count * (np.log(2 * np.pi * spread) + 1)
    return deviance + 6 + 24 / (count - 4)


def _implied_log_a(
    shape: Callable[..., Any], spawners: np.ndarray, recruits: np.ndarray, log_b: Any
) -> np.ndarray:
    """The log a that would put each year on the curve. The years are the last axis."""
    with np.errstate(divide="ignore"):
        x = spawners / np.exp(log_b)[..., None]
        return np.log(recruits / spawners) - np.log(shape(x, np))


def _mean_loss(implied: np.ndarray, robust: bool) -> Any:
    """The mean absolute or squared residual about the best log a."""
    centre, power = (np.median, 1) if robust else (np.mean, 2)
    with np.errstate(invalid="ignore"):  # far past its peak, a Ricker curve gives no recruits
        errors = np.abs(implied - centre(implied, axis=-1, keepdims=True)) ** power
    return np.where(np.isfinite(implied).all(axis=-1), errors.mean(axis=-1), np.inf)[()]


def profile_of_b(
    curve: Curve, spawners: np.ndarray, recruits: np.ndarray, robust: bool
) -> pd.Series:
    """By b, the negative log-likelihood over its least. The years are taken as independent."""
    below, above = RANGE_OF_B[curve.form]
    b = np.union1d(np.geomspace(spawners.min() * below, spawners.max() * above, 120), curve.b)
    loss = _mean_loss(_implied_log_a(curve.shape, spawners, recruits, np.log(b)), robust)
    loss = loss.clip(min=1e-300)
    return pd.Series(len(recruits) / (1 if robust else 2) * np.log(loss / loss.min()), b)


def fit_curve(
    form: str,
    spawners: np.ndarray,
    recruits: np.ndarray,
    *,
    robust: bool = False,
    ar1: bool = True,
    years: np.ndarray | None = None,
    equations: Equations = USUAL,
) -> FittedCurve:
    """By least squares on the log scale, or by least absolute deviation if `robust`.

    For any b, the best log a is the centre of what each year implies, so only b is searched for.
    The autocorrelation is estimated afterwards, from the residuals of `years` that are in a row.
    """
    centre, shape = np.median if robust else np.mean, shape_of(form, equations)
    implied_log_a = partial(_implied_log_a, shape, spawners, recruits)

    def loss(log_b: Any) -> Any:
        return _mean_loss(implied_log_a(log_b), robust)

    # The hockey stick's surface has flat stretches, so b is searched on a grid first.
    below, above = RANGE_OF_B[form]
    grid = np.log(np.geomspace(spawners.min() * below, spawners.max() * above, 400))
    best = int(np.argmin(loss(grid)))
    bounds = grid[[max(best - 1, 0), min(best + 1, len(grid) - 1)]]
    log_b = minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9}).x
    at_limit, alike = best in (0, len(grid) - 1), None
    if robust and form == "hockey-stick":
        # Moving b shifts the residuals on one limb together. Where as many of them are above the
        # curve as below it, their absolute sum stays the same.
        lowest, highest = _flat_stretch(loss, log_b, grid)
        if highest - lowest > NARROWEST_TIE:
            alike = float(np.exp(lowest)), float(np.exp(highest))
            log_b = np.log(np.mean(alike))
            at_limit = False

    log_a = centre(implied_log_a(log_b))
    residuals = implied_log_a(log_b) - log_a
    follows = np.diff(np.arange(len(recruits)) if years is None else years) == 1
    rho = _autocorrelation(residuals, follows) if ar1 else 0.0
    sd = _innovation_sd(residuals, rho, follows)
    curve = Curve(form, np.exp(log_a), np.exp(log_b), sd, rho, equations=equations)
    return FittedCurve(curve, _aicc(loss(log_b), len(recruits), robust), at_limit, alike)


def refit_curves(
    curve: Curve, spawners: np.ndarray, recruits: np.ndarray, robust: bool, rng: np.random.Generator
) -> Curve:
    """A curve for each run, whose pairs are years by runs. Each is a bootstrap of its own pairs.

    The pairs' residuals about `curve` keep their mean and their autocorrelation, and the rest of
    them is resampled. b is then searched on a grid alone, which is enough for an interval.
    """
    runs = spawners.shape[1]
    spawners, recruits = spawners[:, :REFITS], recruits[:, :REFITS]
    centre = np.median if robust else np.mean
    log_expected = np.log(curve(spawners).clip(min=1e-300))
    residuals = np.log(recruits) - log_expected
    level = centre(residuals, axis=0)
    residuals = residuals - level
    innovations = residuals[1:] - curve.rho * residuals[:-1]
    picks = rng.integers(len(innovations), size=residuals.shape)
    resampled = np.take_along_axis(innovations - centre(innovations, axis=0), picks, axis=0)
    resampled[0] /= np.sqrt(1 - curve.rho**2)
    for year in range(1, len(resampled)):
        resampled[year] += curve.rho * resampled[year - 1]
    log_per_spawner = log_expected + level + resampled - np.log(spawners)

    below, above = RANGE_OF_B[curve.form]
    grid = np.geomspace(spawners.min(axis=0) * below, spawners.max(axis=0) * above, 200)
    log_a, losses = np.zeros_like(grid), np.zeros_like(grid)
    for i, b in enumerate(grid):
        implied = log_per_spawner - np.log(curve.shape(spawners / b, np).clip(min=1e-300))
        log_a[i] = centre(implied, axis=0)
        losses[i] = (np.abs(implied - log_a[i]) ** (1 if robust else 2)).sum(axis=0)
    refit = np.arange(runs) % spawners.shape[1]
    best = losses.argmin(axis=0)[refit]
    return curve.by_run(np.exp(log_a[best, refit]), grid[best, refit])


@dataclass(frozen=True)
class CurveChecks:
    """The `pairs` are those that the `curve` was fitted to: `ssb` and `recruits` by year."""

    curve: Curve
    pairs: pd.DataFrame
    is_robust: bool

    def bootstrap(self, seed: int) -> Curve:
        """With an a and a b for each resampling of the residuals."""
        ssb, recruits = (np.tile(self.pairs[[name]], REFITS) for name in ("ssb", "recruits"))
        return refit_curves(self.curve, ssb, recruits, self.is_robust, np.random.default_rng(seed))

    def each_year_left_out(self) -> pd.DataFrame:
        """`a` and `b`, by the year that is left out. Empty if too few would be left."""
        fit = partial(fit_curve, robust=self.is_robust, equations=self.curve.equations)
        years = self.pairs.index if len(self.pairs) > FEWEST_PAIRS else self.pairs.index[:0]
        curves = [fit(self.curve.form, *self.pairs.drop(year).to_numpy().T).curve for year in years]
        return pd.DataFrame([(one.a, one.b) for one in curves], years, ["a", "b"])

    def profile(self) -> pd.Series:
        """By b, the rise in the negative log-likelihood when a and the SD are fitted again."""
        ssb, recruits = self.pairs.to_numpy().T
        return profile_of_b(self.curve, ssb, recruits, self.is_robust)
