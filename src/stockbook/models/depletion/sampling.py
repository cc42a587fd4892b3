"""Draw from a season's posterior, and judge whether the chains have converged."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import jax
import numpy as np
from jax import Array

from stockbook.inference import mcmc
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _

from .conventional import Removals
from .observations import Observations
from .outcome import ABUNDANCES, MEDIAN_AND_ENDS, Estimate, Outcome

R_HAT, EFFECTIVE, DIVERGENT = 1.01, 400, 0.01  # a run that misses these has a warning
FAILED_R_HAT, FAILED_EFFECTIVE, FAILED_DIVERGENT = 1.05, 100, 0.1
# The stock left is not bounded if the top of its interval is over ten times the season's catch,
# which would hardly have lowered CPUE, and also over three times the bottom.
TIMES_THE_CATCH, TIMES_THE_BOTTOM = 10, 3

Derive = Callable[[np.ndarray], Mapping[str, Array]]
"""From several of the sampler's vectors to named quantities, with `initial` and `final`."""


class Effort(NamedTuple):
    """How long to sample. The simulation study's hash depends on the order of these fields."""

    draws: int
    """For each chain."""
    seed: int
    chains: int = 4
    warm_up_rounds: int = 5
    extensions: int = 2
    """How many times the run may be doubled."""
    deepest: int = 8
    """The largest tree depth of NUTS."""
    r_hat: float = R_HAT
    """The run is extended while R-hat is above this."""
    effective: float = EFFECTIVE
    """The run is extended while the effective sample size is below this."""


def season_exploitation_rate(initial: np.ndarray, final: np.ndarray) -> np.ndarray:
    """Equation 88: the share of the initial stock that the season's fishing took."""
    return 1 - final / initial


def is_unbounded(initial: np.ndarray, final: np.ndarray) -> bool:
    """Whether these draws reach so high that only the prior's limit on the stock holds them."""
    _median, bottom, top = np.quantile(final, MEDIAN_AND_ENDS)
    catch = np.median(initial - final)
    return bool(top > TIMES_THE_CATCH * catch and top > TIMES_THE_BOTTOM * bottom)


def _derived(vectors: np.ndarray, derive: Derive) -> dict[str, np.ndarray]:
    """A round at a time, so that one compilation serves a run of any length."""
    rounds = vectors.reshape(-1, mcmc.ROUND, vectors.shape[-1])
    parts = [jax.device_get(derive(one)) for one in rounds]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def sample(
    density: mcmc.Density,
    data: Observations | Removals,
    start: np.ndarray,
    effort: Effort,
    derive: Derive,
) -> Outcome:
    """Run the chains, and run them further while either abundance has not converged."""
    sampler = mcmc.Sampler(density, data, run_all, effort.seed, effort.deepest)
    sampler.warm_up(start, effort.chains, effort.warm_up_rounds)
    for _run in range(1 + effort.extensions):
        sampler.sample(max(effort.draws, sampler.draws.shape[1]))
        draws = _derived(sampler.draws, derive)
        r_hats, sizes = {}, {}
        for name, quantity in ABUNDANCES.items():
            by_chain = draws[name].reshape(effort.chains, -1)
            r_hats[quantity], sizes[quantity] = mcmc.convergence(by_chain)
        r_hat, effective = np.max(list(r_hats.values())), np.min(list(sizes.values()))
        if r_hat <= effort.r_hat and effective >= effort.effective:
            break
        chains = zip(*(np.split(draws[name], effort.chains) for name in ABUNDANCES), strict=True)
        if all(is_unbounded(*chain) for chain in chains):  # more draws would give no number either
            break

    draws["exploitation_rate"] = season_exploitation_rate(draws["initial"], draws["final"])
    divergent = float(sampler.diverged.mean())
    statistics = {
        "r_hat": r_hats,
        "effective_sample_size": sizes,
        "divergences": divergent,
        "draws": sampler.diverged.size,
    }
    if is_unbounded(draws["initial"], draws["final"]):
        return Outcome("boundary", statistics=statistics, draws=draws, bounded=False)
    figures = _(
        "R-hat {r_hat}, effective sample size {effective}, {share} divergent",
        r_hat=f"{r_hat:.3f}",
        effective=f"{effective:.0f}",
        share=f"{divergent:.1%}",
    )
    # Written as "not good enough", so that a NaN fails too.
    if not (
        r_hat <= FAILED_R_HAT and effective >= FAILED_EFFECTIVE and divergent < FAILED_DIVERGENT
    ):
        reason = _("the chains have not converged ({figures})", figures=figures)
        return Outcome("failed", reason, statistics=statistics, draws=draws)
    warnings = []
    if not (r_hat <= R_HAT and effective >= EFFECTIVE and divergent < DIVERGENT):
        warnings.append(_("The chains have not fully converged ({figures}).", figures=figures))
    return Outcome("converged", statistics=statistics, draws=draws, warnings=warnings)


def summarise(draws: Mapping[str, np.ndarray], others: list[str]) -> dict[str, Estimate]:
    """Medians, SDs and intervals: of the abundances, the exploitation rate and these `others`."""
    table = {}
    for name in [*ABUNDANCES, "exploitation_rate", *others]:
        median, lower, upper = np.quantile(draws[name], MEDIAN_AND_ENDS)
        table[ABUNDANCES.get(name, name)] = Estimate(median, draws[name].std(), lower, upper)
    return table
