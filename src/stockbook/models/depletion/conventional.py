"""DeLury's and Phiri's models, which assume no recruitment and a steady gear efficiency.

What the paper calls DeLury's model, CPUE against cumulative catch, is Leslie's in textbooks.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import log_sigmoid, sigmoid
from scipy import stats
from scipy.special import logit

from stockbook.inference.state_space import Named, normal_log_density

from .data import Season
from .integrated import LARGEST_STOCK


class Removals(NamedTuple):
    """One value for each fished day that enters the likelihood."""

    catch: Any
    effort: Any
    before: Any
    """Cumulative catch before the day."""
    real: Any
    total: Any
    most_left: Any
    """The prior's upper limit for the final abundance."""

    def padded(self) -> "Removals":
        rows = np.arange(-(-len(self.catch) // 64) * 64)
        known = (array[rows.clip(max=len(self.catch) - 1)] for array in self[:3])
        return Removals._make([*known, 1.0 * (rows < len(self.catch)), self.total, self.most_left])


def removals(season: Season, caught: np.ndarray, *, zeros: bool) -> Removals:
    """Fleets are summed (equations 10-11). A day of unknown effort still counts as a removal."""
    daily = season.landings.assign(caught=caught).groupby("day")
    catch = daily["caught"].sum().to_numpy()
    effort = daily["effort"].agg(lambda effort: effort.sum(skipna=False)).to_numpy(float)
    used, total = (effort > 0) & (zeros | (catch > 0)), catch.sum()
    most = LARGEST_STOCK - total if season.in_oku and 2 * total < LARGEST_STOCK else 50 * total
    before = np.cumsum(catch) - catch
    return Removals(catch[used], effort[used], before[used], np.ones(used.sum()), total, most)


def cpue_trend(data: Removals) -> Any:
    """The regression of equation 5, or None where there is too little to regress."""
    if len(data.catch) < 3 or np.ptp(data.before) == 0:
        return None
    return stats.linregress(data.before, data.catch / data.effort, alternative="less")


def fieller_interval(data: Removals, level: float) -> tuple[float, float]:
    """For the initial abundance by least squares. NaN above, if the decline is not significant."""
    line, count, middle = cpue_trend(data), len(data.catch), data.before.mean()
    slope_error = stats.t.ppf(0.5 + level / 2, count - 2) * line.stderr
    mean = line.intercept + line.slope * middle
    quadratic = [
        line.slope**2 - slope_error**2,
        2 * mean * line.slope,
        mean**2 - slope_error**2 * data.before.var(),
    ]
    roots = np.sort(np.roots(quadratic).real) + middle
    if quadratic[0] > 0:
        return roots[0], roots[1]
    return (roots[-1] if roots[-1] < -line.intercept / line.slope else data.total), np.nan


@dataclass(frozen=True)
class Conventional:
    """The posterior under flat priors, given that the stock was at least as large as the catch."""

    method: str
    with_prior: bool = True

    @property
    def dense(self) -> int:
        return 3 if self.method == "delury" else 4

    def quantities(self, x: Any, data: Removals) -> Named:
        """The second coordinate is the log of q times the mean stock, which the data fix well."""
        final = data.most_left * sigmoid(x[..., 0])
        initial = data.total + final
        q = jnp.exp(x[..., 1]) / (initial - data.real @ data.before / data.real.sum())
        return {"final": final, "initial": initial, "q": q}

    def __call__(self, x: Array, data: Removals) -> Array:
        p = self.quantities(x, data)
        stock = p["initial"] - data.before
        prior = log_sigmoid(x[0]) + log_sigmoid(-x[0]) + jnp.log(p["q"])
        if self.method == "delury":  # equations 4-6; flat in the line's intercept and slope
            density = normal_log_density(data.catch / data.effort - p["q"] * stock, x[2])
            prior += jnp.log(p["q"]) + x[2]
        else:  # equations 14-20; the third coordinate is the log SD of a middling catch
            beta, logs = 2 * sigmoid(x[3]), jnp.log(data.catch)
            power, log_alpha = 1 - beta / 2, 2 * x[2] - beta * (data.real @ logs) / data.real.sum()
            plain = (stock * -jnp.expm1(-p["q"] * data.effort)) ** power
            mean = plain - jnp.exp(log_alpha) * beta * power / (4 * plain)
            density = normal_log_density((data.catch**power - mean) / power, log_alpha / 2)
            density -= beta / 2 * logs
            prior += log_alpha + log_sigmoid(x[3]) + log_sigmoid(-x[3])
            # The paper's q < 1 presumes effort in vessels; a smaller unit of effort needs more.
            prior = jnp.where(p["q"] < jnp.maximum(1, 10 / data.effort.min()), prior, -jnp.inf)
        return data.real @ density + (prior if self.with_prior else 0)

    def start(self, data: Removals) -> np.ndarray:
        line, cpue = cpue_trend(data), data.catch / data.effort
        final = np.clip(-line.intercept / line.slope - data.total, 0.02 * data.total, data.total)
        noise = (cpue - line.intercept - line.slope * data.before).std() + 1e-3 * cpue.mean()
        noise *= 1 if self.method == "delury" else np.median(data.effort)
        x = [logit(final / data.most_left), np.log(cpue.mean()), np.log(noise), 0.0]
        return np.array(x[: self.dense])
