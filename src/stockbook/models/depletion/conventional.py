"""DeLury's and Phiri's models, which assume no recruitment and a steady gear efficiency.

Equations are those of Hanyu's paper. What it calls DeLury's model, CPUE against cumulative catch,
is Leslie's in textbooks. Stock and catch share one unit: oku, or else that of the catch table.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import log_sigmoid, sigmoid
from scipy import stats
from scipy.special import expit, logit, ndtri

from stockbook.inference import mcmc
from stockbook.inference.state_space import normal_log_density
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import N_, _, with_semicolons
from stockbook.stocks.fit import information_criteria

from .observations import round_up
from .outcome import LEVEL, Estimate, Outcome, no_estimate
from .priors import LARGEST_STOCK, uniform_prior
from .processes import Values
from .season import Season

FINAL, MEAN_CPUE, NOISE, BETA = range(4)  # places in the sampler's vector


class Removals(NamedTuple):
    """A season's fishing. Arrays have one value for each fished day that enters the likelihood."""

    catch: np.ndarray
    """Of all fleets."""
    effort: np.ndarray
    """Equation 11: the effort of all fleets, such as vessels."""
    before: np.ndarray
    """Cumulative catch before the day."""
    real: np.ndarray
    """1 for a fished day, and 0 for padding."""
    total: float
    """The season's catch, with that of days that do not enter the likelihood."""
    most_left: float
    """The prior's upper limit for the final abundance."""

    @property
    def cpue(self) -> np.ndarray:
        """Equation 9: the catch per unit of effort."""
        return self.catch / self.effort

    def padded(self) -> Self:
        """With the last day repeated, so that most seasons share their compiled code."""
        days = len(self.catch)
        places = np.arange(round_up(days, 64))
        rows = places.clip(max=days - 1)
        return self._replace(
            catch=self.catch[rows],
            effort=self.effort[rows],
            before=self.before[rows],
            real=(places < days).astype(float),
        )


def removals(season: Season, caught: np.ndarray, *, zeros: bool) -> Removals:
    """Sum the fleets, given each landing's catch. Days with no catch are kept only if `zeros`.

    A day of unknown effort is not fitted, but still counts as a removal.
    """
    daily = season.landings.assign(caught=caught).groupby("day")
    catch = daily["caught"].sum().to_numpy()
    effort = daily["effort"].agg(lambda effort: effort.sum(skipna=False)).to_numpy(float)
    used = effort > 0
    if not zeros:
        used &= catch > 0
    total = catch.sum()
    within_papers_limit = season.in_oku and 2 * total < LARGEST_STOCK
    return Removals(
        catch=catch[used],
        effort=effort[used],
        before=(np.cumsum(catch) - catch)[used],
        real=np.ones(used.sum()),
        total=total,
        most_left=LARGEST_STOCK - total if within_papers_limit else 50 * total,
    )


def stock_before(initial: Array, data: Removals) -> Array:
    """Equation 3: the stock before each day. It falls only by fishing (equation 1, equation 2)."""
    return initial - data.before


def expected_cpue(q: Array, stock: Array) -> Array:
    """Equation 4: CPUE is in proportion to the stock. The paper writes θ for this q."""
    return q * stock


class CpueLine(NamedTuple):
    """Equation 5: CPUE against cumulative catch, by least squares."""

    intercept: float
    """b0: the CPUE before any catch."""
    slope: float
    """b1, which is -q, per unit of effort."""
    slope_se: float
    """The standard error of b1."""
    p_value: float
    """One-sided, for a fall."""

    @property
    def initial_abundance(self) -> float:
        """Equation 7: λ, the cumulative catch at which CPUE would reach zero."""
        return -self.intercept / self.slope


def cpue_line(data: Removals) -> CpueLine | None:
    """The regression of equation 5, or None where there is too little to regress."""
    if len(data.catch) < 3 or np.ptp(data.before) == 0:
        return None
    found = stats.linregress(data.before, data.cpue, alternative="less")
    return CpueLine(found.intercept, found.slope, found.stderr, found.pvalue)


def delury_log_likelihood(
    q: Array, stock: Array, log_sd: Array, data: Removals, own: Equations = USUAL
) -> Array:
    """Equation 6: each day's CPUE is normal, with one SD."""
    return normal_log_density(
        data.cpue - own.use("index", expected_cpue(q, stock), q, stock), log_sd
    )


def expected_catch(q: Array, stock: Array, effort: Values) -> Array:
    """Equation 14: the stock times the rate 1 - exp(-F) (equation 15), at F = q x (equation 16)."""
    return stock * -jnp.expm1(-q * effort)


def log_taylor_alpha(log_middling_sd: Array, beta: Array, log_catch: Array, real: Values) -> Array:
    """Equation 13, that a catch C has variance α C^β: log α, given the SD at C's geometric mean."""
    return 2 * log_middling_sd - beta * (real @ log_catch) / real.sum()


def steadying_power(beta: Array) -> Array:
    """Equation 17: the power of the catch whose variance is the same on every day."""
    return 1 - beta / 2


def transformed_mean(expected: Array, log_alpha: Array, beta: Array, power: Array) -> Array:
    """Equation 18: the mean of the catch to that power."""
    plain = expected**power
    return plain - jnp.exp(log_alpha) * beta * power / (4 * plain)


def phiri_log_likelihood(
    q: Array,
    stock: Array,
    log_alpha: Array,
    beta: Array,
    power: Array,
    data: Removals,
    own: Equations = USUAL,
) -> Array:
    """Equation 20: each day's catch to the power is normal, with the variance of equation 19."""
    expected = own.use("catch", expected_catch(q, stock, data.effort), q, stock, data.effort)
    mean = transformed_mean(expected, log_alpha, beta, power)
    transformed = normal_log_density((data.catch**power - mean) / power, log_alpha / 2)
    return transformed - beta / 2 * jnp.log(data.catch)


class Quantities(NamedTuple):
    """What both models estimate."""

    final: Array
    """Equation 8: the initial abundance less the season's catch."""
    initial: Array
    """λ: the stock before the first day."""
    q: Array
    """Gear efficiency, per unit of effort."""


@dataclass(frozen=True)
class Conventional:
    """The posterior under flat priors, given that the stock was at least as large as the catch.

    The sampler's vector holds what the data fix well, and each prior includes its Jacobian:
    FINAL is the logit of the stock left over its limit; MEAN_CPUE the log of q times the mean
    stock; NOISE the log SD of CPUE (DeLury) or of a middling catch (Phiri); and BETA, which
    only Phiri has, the logit of β / 2.
    """

    method: str
    """`delury` or `phiri`."""
    with_prior: bool = True
    """False leaves the likelihood alone."""
    equations: Equations = USUAL

    @property
    def dense(self) -> int:
        """The length of the vector, all of which the sampler treats as correlated."""
        return 3 if self.method == "delury" else 4

    def quantities(self, vector: Values, data: Removals) -> Quantities:
        """At one vector, or at each of several."""
        final = data.most_left * sigmoid(vector[..., FINAL])
        initial = data.total + final
        mean_cpue = jnp.exp(vector[..., MEAN_CPUE])
        mean_stock = initial - data.real @ data.before / data.real.sum()
        return Quantities(final, initial, q=mean_cpue / mean_stock)

    def __call__(self, x: Array, data: Removals) -> Array:
        """The log density at the sampler's vector `x`."""
        found = self.quantities(x, data)
        q, stock = found.q, stock_before(found.initial, data)
        log_prior = uniform_prior(x[FINAL]) + jnp.log(q)
        if self.method == "delury":
            by_day = delury_log_likelihood(q, stock, x[NOISE], data, self.equations)
            log_prior += jnp.log(q) + x[NOISE]  # flat in the line's intercept and slope
        else:
            beta = 2 * sigmoid(x[BETA])
            power = steadying_power(beta)
            log_alpha = log_taylor_alpha(x[NOISE], beta, jnp.log(data.catch), data.real)
            by_day = phiri_log_likelihood(q, stock, log_alpha, beta, power, data, self.equations)
            log_prior += log_alpha + log_sigmoid(x[BETA]) + log_sigmoid(-x[BETA])
            # The paper's q < 1 presumes effort in vessels; a smaller unit of effort needs more.
            largest_q = jnp.maximum(1, 10 / data.effort.min())
            log_prior = jnp.where(q < largest_q, log_prior, -jnp.inf)
        log_likelihood = jnp.matmul(data.real, by_day)
        return log_likelihood + log_prior if self.with_prior else log_likelihood

    def start(self, data: Removals, line: CpueLine) -> np.ndarray:
        """A vector near the least-squares line."""
        final = np.clip(line.initial_abundance - data.total, 0.02 * data.total, data.total)
        residuals = data.cpue - line.intercept - line.slope * data.before
        noise = residuals.std() + 1e-3 * data.cpue.mean()
        final_logit, log_mean_cpue = logit(final / data.most_left), np.log(data.cpue.mean())
        if self.method == "delury":
            return np.array([final_logit, log_mean_cpue, np.log(noise)])
        return np.array([final_logit, log_mean_cpue, np.log(noise * np.median(data.effort)), 0.0])


# DeLury's model by least squares and Phiri's by maximum likelihood, without sampling.


LARGEST_BETA_LOGIT = 6
_EMPTIED = N_(
    "final_abundance is at its limit of zero: the fit puts the stock at or below the catch"
)


def _abundances(initial: Estimate, total_catch: float) -> dict[str, Estimate]:
    """What follows from the initial abundance, which is never let be less than the catch."""
    value, lower, upper = np.maximum([initial.value, initial.lower, initial.upper], total_catch)
    rate, se = total_catch / value, initial.se
    return {
        "initial_abundance": Estimate(value, se, lower, upper),
        "final_abundance": Estimate(
            value - total_catch, se, lower - total_catch, upper - total_catch
        ),
        "exploitation_rate": Estimate(
            rate, se * rate / value, total_catch / upper, total_catch / lower
        ),
    }


def _slope_margin(data: Removals, line: CpueLine) -> float:
    """Half the width of the slope's interval."""
    return stats.t.ppf(0.5 + LEVEL / 2, len(data.catch) - 2) * line.slope_se


def fieller_interval(data: Removals, line: CpueLine) -> tuple[float, float]:
    """For the initial abundance by least squares. NaN above, if the decline is not significant."""
    margin, middle = _slope_margin(data, line), data.before.mean()
    mean_cpue = line.intercept + line.slope * middle
    squared = line.slope**2 - margin**2
    linear = 2 * mean_cpue * line.slope
    constant = mean_cpue**2 - margin**2 * data.before.var()
    roots = np.sort(np.roots([squared, linear, constant]).real) + middle
    if squared > 0:
        return roots[0], roots[1]
    if roots[-1] < line.initial_abundance:
        return roots[-1], np.nan
    return data.total, np.nan


def least_squares(data: Removals, line: CpueLine) -> Outcome:
    """DeLury's model, from the regression of CPUE on cumulative catch."""
    initial, cpue = line.initial_abundance, data.cpue
    se = line.slope_se / -line.slope * np.hypot(data.before.std(), initial - data.before.mean())
    table = _abundances(Estimate(initial, se, *fieller_interval(data, line)), data.total)

    # This differs from the line's slope only where the stock was raised to the catch.
    stock = table["initial_abundance"].value - data.before
    q = stock @ cpue / (stock @ stock)
    margin = _slope_margin(data, line)
    table["q"] = Estimate(q, line.slope_se, max(q - margin, 0), q + margin)

    variance = np.mean((cpue - q * stock) ** 2)
    deviance = len(cpue) * (np.log(2 * np.pi * variance + 1e-300) + 1)
    criteria = information_criteria(-deviance / 2, 3, len(cpue))
    statistics = {**criteria, "observations_hash": digest(cpue)}
    if initial > data.total:
        return Outcome("converged", "", table, statistics)
    return Outcome("boundary", _(_EMPTIED), table, statistics)


def maximum_likelihood(data: Removals, line: CpueLine) -> Outcome:
    """Phiri's model. Its interval is normal in the logit of the stock left."""
    density, padded = Conventional("phiri", with_prior=False), data.padded()
    best, free = density.start(data, line), np.ones(density.dense, bool)
    for _climb in range(5):
        best = mcmc.climb(density, padded, best, free, 200)
    final, initial, q = map(float, density.quantities(best, padded))
    log_likelihood, slope = jax.device_get(mcmc.value_and_slope(density, best, padded))
    if final > data.most_left / 2 or not np.abs(slope).max() < 1e-2:
        return no_estimate(
            _("the likelihood has no maximum at a finite stock, so no depletion shows")
        )

    limits = []
    if final < 1e-4 * data.total:
        limits.append(_(_EMPTIED))
        free[FINAL] = False
    if abs(best[BETA]) > LARGEST_BETA_LOGIT:
        limits.append(_("beta is at its limit"))
        free[BETA] = False
    hessian = -np.asarray(jax.jit(jax.hessian(density))(best, padded))[np.ix_(free, free)]
    if np.linalg.eigvalsh(hessian)[0] <= 0:
        return no_estimate(_("the likelihood's Hessian is not positive definite"))

    logit_se = np.sqrt(np.linalg.inv(hessian)[FINAL, FINAL]) if free[FINAL] else np.nan
    logit_ends = best[FINAL] + np.array([-1, 1]) * ndtri(0.5 + LEVEL / 2) * logit_se
    lower, upper = data.total + data.most_left * expit(logit_ends)
    table = _abundances(Estimate(initial, final * logit_se, lower, upper), data.total)
    table |= {"q": Estimate(q), "beta": Estimate(2 * expit(best[BETA]))}
    criteria = information_criteria(float(log_likelihood), density.dense, len(data.catch))
    statistics = {**criteria, "observations_hash": digest(data.catch)}
    return Outcome(
        "boundary" if limits else "converged", with_semicolons(limits), table, statistics
    )
