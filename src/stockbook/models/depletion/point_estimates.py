"""DeLury's model by least squares and Phiri's by maximum likelihood, without sampling."""

import jax
import numpy as np
from scipy import stats
from scipy.special import expit, ndtri

from stockbook.inference import mcmc
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import N_, _, with_semicolons
from stockbook.stocks.fit import information_criteria

from .conventional import BETA, FINAL, Conventional, CpueLine, Removals
from .outcome import LEVEL, Estimate, Outcome, no_estimate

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
