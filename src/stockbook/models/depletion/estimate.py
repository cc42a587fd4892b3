"""Estimate one season by one method, and judge whether a posterior's chains have converged."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.inference import mcmc
from stockbook.inference.state_space import size
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.compiled import compiled
from stockbook.runtime.parallel import meanwhile, run_all
from stockbook.runtime.sentences import _, ngettext

from . import conventional, posterior
from .assumptions import LengthWeight
from .conventional import Conventional, CpueLine, Removals, cpue_line, removals
from .integrated import find_start, lay_out, trajectories
from .observations import Observations
from .outcome import ABUNDANCES, MEDIAN_AND_ENDS, Estimate, Outcome, no_estimate
from .season import Season, numbers_caught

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


# Estimate one season by one method.


SHORT_SEASON = 15  # fished days
FEWEST_DAYS = {"integrated": 3, "least-squares": 3, "delury": 5, "phiri": 5}
DAILY_DRAWS = 1000  # the daily series are large, and this many are enough to draw them
_REPORTED = [
    "recruitment_rate",
    "gear_efficiency",
    "sd_eta",
    "length_50",
    "length_range",
    "omega0",
    "sd_omega",
    "sd_tau",
    "sd_zeta",
]

_quantities = compiled(static=1)(Conventional.quantities)


def _draws_to_keep(draws: dict[str, np.ndarray], season: Season) -> dict[str, np.ndarray]:
    """Every draw of a single number, and some draws of each series, without its padding."""
    kept = {name: values for name, values in draws.items() if values.ndim == 1}
    thin = slice(None, None, max(len(draws["initial"]) // DAILY_DRAWS, 1))
    for name in ("eta", "effort", "caught", "mean_weight", "buckets"):
        kept[name] = draws[name][thin, : len(season.landings)]
    for name in ("numbers", "log_shares"):
        kept[name] = draws[name][thin, : season.days]
    kept["scale"] = draws["scale"][thin, : len(season.counts)]
    for name in ("selected", "left", "omega"):
        kept[name] = draws[name][thin]
    for name in ("eta0", "sd_eta", "sd_zeta", "omega0", "sd_tau"):
        kept[f"thinned_{name}"] = draws[name][thin]
    return kept


def _sample_integrated(
    whole_season: Season, curve: LengthWeight, effort: Effort, own: Equations
) -> Outcome:
    season = whole_season.with_catches()
    if season.fished_days < FEWEST_DAYS["integrated"] or not len(season.counts):
        return no_estimate(
            _("the integrated model needs three days with a catch, and length samples")
        )
    model, data = lay_out(season, curve, own)
    if own:  # uncompiled, since compiled code would hide a NaN
        model.trajectory(jnp.zeros(size(model.shapes)), jax.tree.map(jnp.asarray, data))
    # Most seasons keep these coordinates.
    meanwhile(partial(mcmc.compile_sampler, model, data, size(model.shapes), effort.deepest))
    found = find_start(model, data, season, curve)
    if found is None:
        return no_estimate(_("no stock within the model's limits could yield these catches"))
    model, start = found
    outcome = sample(
        model, data, start, effort, lambda vectors: trajectories(model, vectors, data).named()
    )

    draws = outcome.draws
    waiting = posterior.non_target(draws["numbers"][:, : season.days], draws["selected"])
    draws["recruitment_rate"] = posterior.recruitment_rate(waiting, draws["initial"])
    draws["gear_efficiency"] = np.exp(draws["eta0"])
    if left_out := len(whole_season.landings) - len(season.landings):
        outcome.notices.append(
            ngettext(
                "{count} landing with effort but no catch is left out.",
                "{count} landings with effort but no catch are left out.",
                left_out,
            )
        )
    return replace(outcome, table=summarise(draws, _REPORTED), draws=_draws_to_keep(draws, season))


def _with_intervals_of(plain: Outcome, table: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Return the posterior's medians with the intervals of least squares, widened to hold them.

    The posterior keeps the stock left above zero, so its own interval seldom holds a small one.
    Where least squares has no end, the posterior's stays.
    """
    found = {}
    for name, ours in table.items():
        ends = np.array([plain.table[name].lower, plain.table[name].upper])
        lower, upper = np.where(np.isnan(ends), [ours.lower, ours.upper], ends)
        found[name] = ours._replace(lower=min(lower, ours.value), upper=max(upper, ours.value))
    return found


def _sample_conventional(
    method: str, data: Removals, line: CpueLine, effort: Effort, own: Equations
) -> Outcome:
    density, padded = Conventional(method, equations=own), data.padded()
    if own:
        density(jnp.asarray(density.start(data, line)), padded)
    free = np.ones(density.dense, bool)
    start = mcmc.climb(density, padded, density.start(data, line), free, 200)
    outcome = sample(
        density,
        padded,
        start,
        effort,
        lambda vectors: _quantities(density, vectors, padded)._asdict(),
    )
    table = summarise(outcome.draws, ["q"])
    if method == "delury" and not own:
        table = _with_intervals_of(conventional.least_squares(data, line), table)
    return replace(outcome, table=table)


def _weak_data(season: Season, line: CpueLine | None) -> list[str]:
    """Warnings about a season that gave an estimate, but says little."""
    warnings = []
    if line is None or not line.p_value < 0.05:
        warnings.append(
            _("""CPUE has not clearly fallen as the catch accumulated, so the data put only a weak
            upper bound on the stock. Do not rely on the estimate or the top of its interval.""")
        )
    if season.fished_days < SHORT_SEASON:
        warnings.append(
            _(
                "With only {days} fished days, the stock left tends to be overestimated.",
                days=season.fished_days,
            )
        )
    return warnings


def estimate(
    season: Season,
    curve: LengthWeight | None,
    method: str,
    estimator: str,
    effort: Effort,
    own: Equations = USUAL,
) -> Outcome:
    """`method` and `estimator` are as in stock.yml. Data that give no estimate give a reason."""
    if not season.has_catch:
        return no_estimate(_("nothing was caught this season"))
    data = removals(season, numbers_caught(season, curve), zeros=method != "phiri")
    line = cpue_line(data)
    fewest = FEWEST_DAYS["least-squares" if estimator == "least-squares" else method]
    days = season.fished_days if method == "integrated" else len(data.catch)
    if days < fewest:
        return no_estimate(
            _(
                "this method needs {fewest} fished days, and the season has {days}",
                fewest=fewest,
                days=days,
            )
        )

    if method == "integrated":
        assert curve is not None
        outcome = _sample_integrated(season, curve, effort, own)
    elif line is None or line.slope >= -1e-12 * abs(line.intercept) / data.total:
        return no_estimate(_("CPUE does not fall as the catch accumulates, so no depletion shows"))
    elif estimator == "bayes":
        outcome = _sample_conventional(method, data, line, effort, own)
    elif method == "delury":
        outcome = conventional.least_squares(data, line)
    else:
        outcome = conventional.maximum_likelihood(data, line)
    if outcome.table:
        outcome.warnings.extend(_weak_data(season, line))
    return outcome
