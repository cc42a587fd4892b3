"""Estimate one season by one method."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from scipy.special import expit, ndtri

from stockbook.inference import mcmc
from stockbook.runtime.cache import digest
from stockbook.runtime.errors import Status
from stockbook.runtime.parallel import run_all
from stockbook.stocks.fit import information_criteria

from . import conventional
from .assumptions import LengthWeight
from .conventional import Conventional, Removals
from .data import Season
from .start import find_start, lay_out, trajectory
from .weights import numbers_caught

LEVEL = 0.9
R_HAT, EFFECTIVE, DIVERGENT = 1.01, 400, 0.01
SHORT_SEASON = 15
FEWEST_DAYS = {"integrated": 3, "least-squares": 3, "delury": 5, "phiri": 5}
ABUNDANCES = {"initial": "initial_abundance", "final": "final_abundance"}
_trajectories = jax.jit(jax.vmap(trajectory, (None, 0, None)), static_argnums=0)


class Effort(NamedTuple):
    """How long to sample. Draws are for each chain."""

    draws: int
    seed: int
    chains: int = 4
    warm_up_rounds: int = 5
    extensions: int = 2
    deepest: int = 8
    r_hat: float = R_HAT
    effective: float = EFFECTIVE


@dataclass(frozen=True)
class Outcome:
    status: Status
    reason: str = ""
    table: dict[str, tuple[float, float, float, float]] = field(default_factory=dict)
    """By name: estimate, standard error, and the ends of the 90% interval."""
    statistics: dict[str, Any] = field(default_factory=dict)
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def summarise(draws: np.ndarray) -> tuple[float, float, float, float]:
    median, lower, upper = np.quantile(draws, [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2])
    return median, draws.std(), lower, upper


def _nothing(reason: str) -> Outcome:
    return Outcome("failed", f"no abundance can be estimated: {reason}")


def _sample(
    density: Any, data: Any, x: np.ndarray, effort: Effort, derive: Callable[[np.ndarray], Any]
) -> Outcome:
    """Run the chains, and run them further while either abundance has not converged."""
    sampler = mcmc.Sampler(density, data, run_all, effort.seed, effort.deepest)
    sampler.warm_up(x, effort.chains, effort.warm_up_rounds)
    for _ in range(1 + effort.extensions):
        sampler.sample(max(effort.draws, sampler.draws.shape[1]))
        parts = [jax.device_get(derive(x)) for x in sampler.draws.reshape(-1, mcmc.ROUND, len(x))]
        draws = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        checks = {
            label: mcmc.convergence(draws[name].reshape(effort.chains, -1))
            for name, label in ABUNDANCES.items()
        }
        r_hat, effective = np.max(list(checks.values()), 0)[0], np.min(list(checks.values()), 0)[1]
        if r_hat <= effort.r_hat and effective >= effort.effective:
            break
    divergent = float(sampler.diverged.mean())
    statistics = {
        "r_hat": {name: pair[0] for name, pair in checks.items()},
        "effective_sample_size": {name: pair[1] for name, pair in checks.items()},
        "divergences": divergent,
        "draws": sampler.diverged.size,
    }
    figures = f"R-hat {r_hat:.3f}, effective sample size {effective:.0f}, {divergent:.1%} divergent"
    draws["exploitation_rate"] = 1 - draws["final"] / draws["initial"]  # equation 88
    outcome = Outcome("converged", statistics=statistics, draws=draws)
    if not (r_hat <= 1.05 and effective >= 100 and divergent < 0.1):
        return replace(
            outcome, status="failed", reason=f"the chains have not converged ({figures})"
        )
    if not (r_hat <= R_HAT and effective >= EFFECTIVE and divergent < DIVERGENT):
        outcome.warnings.append(f"The chains have not fully converged ({figures}).")
    return outcome


def _finish(outcome: Outcome, names: list[str]) -> Outcome:
    names = [*ABUNDANCES, "exploitation_rate", *names]
    return replace(
        outcome, table={ABUNDANCES.get(n, n): summarise(outcome.draws[n]) for n in names}
    )


def with_catches(season: Season) -> Season:
    """The buckets' SD is in proportion to their number, so the model cannot produce a zero."""
    landings = season.landings[season.landings["catch"] > 0].reset_index(drop=True)
    kept = (season.samples["day"] <= landings["day"].max()).to_numpy()
    return replace(
        season, landings=landings, samples=season.samples[kept], counts=season.counts[kept]
    )


def integrated(season: Season, curve: LengthWeight, effort: Effort) -> Outcome:
    landed, season = season.landings["catch"] > 0, with_catches(season)
    if season.fished_days < FEWEST_DAYS["integrated"] or not len(season.counts):
        return _nothing("the integrated model needs three days with a catch, and length samples")
    model, data = lay_out(season, curve)
    if (found := find_start(model, data, season, curve)) is None:
        return _nothing("no stock within the model's limits could yield these catches")
    model, x = found
    outcome = _sample(model, data, x, effort, lambda x: _trajectories(model, x, data))
    draws, days, count = outcome.draws, season.days, len(season.landings)
    waiting = (draws["numbers"][:, :days] * (1 - draws["selected"][:, None])).sum(axis=2)
    draws["recruitment_rate"] = (waiting[:, 0] - waiting[:, -1]) / draws["initial"]  # 81-83
    draws["gear_efficiency"] = np.exp(draws["eta0"])
    # The daily series are large, and a thousand draws are enough to draw them.
    thin = slice(None, None, max(len(waiting) // 1000, 1))
    ends = dict.fromkeys(("eta", "effort", "caught", "mean_weight", "buckets"), count)
    ends |= {"numbers": days, "log_shares": days, "scale": len(season.counts), "selected": 12}
    daily = {name: draws[name][thin, :end] for name, end in ends.items()}
    daily |= {f"thinned_{name}": draws[name][thin] for name in ("eta0", "sd_zeta")}
    scalars = {name: values for name, values in draws.items() if values.ndim == 1}
    if not landed.all():
        outcome.notices.append(f"{(~landed).sum()} landings with effort but no catch are left out.")
    names = ["recruitment_rate", "gear_efficiency", "sd_eta", "length_50", "length_range", "omega0"]
    finished = _finish(outcome, [*names, "sd_omega", "sd_tau", "sd_zeta"])
    return replace(finished, draws=scalars | daily)


def _point(status: Status, reason: str, data: Removals, initial: np.ndarray, se: float) -> Outcome:
    """`initial` is the estimate and the ends of its interval."""
    value, lower, upper = np.maximum(initial, data.total)
    rates = data.total / np.array([value, upper, lower])
    table = {
        "initial_abundance": (value, se, lower, upper),
        "final_abundance": (value - data.total, se, lower - data.total, upper - data.total),
        "exploitation_rate": (rates[0], se * rates[0] / value, rates[1], rates[2]),
    }
    return Outcome(status, reason, table)


_EMPTIED = "final_abundance is at its limit of zero: the fit puts the stock at or below the catch"


def _least_squares(data: Removals) -> Outcome:
    line = conventional.cpue_trend(data)
    initial = -line.intercept / line.slope
    se = line.stderr / -line.slope * np.hypot(data.before.std(), initial - data.before.mean())
    ends = conventional.fieller_interval(data, LEVEL)
    verdict: tuple[Status, str] = (
        ("converged", "") if initial > data.total else ("boundary", _EMPTIED)
    )
    outcome = _point(*verdict, data, np.array([initial, *ends]), se)
    stock, cpue = outcome.table["initial_abundance"][0] - data.before, data.catch / data.effort
    q = stock @ cpue / (stock @ stock)
    margin = line.stderr * conventional.stats.t.ppf(0.5 + LEVEL / 2, len(cpue) - 2)
    outcome.table["q"] = (q, line.stderr, max(q - margin, 0), q + margin)
    deviance = len(cpue) * (np.log(2 * np.pi * np.mean((cpue - q * stock) ** 2) + 1e-300) + 1)
    criteria = information_criteria(-deviance / 2, 3, len(cpue))
    return replace(outcome, statistics=criteria | {"observations_hash": digest(cpue)})


def _likelihood(data: Removals) -> Outcome:
    density, padded = Conventional("phiri", with_prior=False), data.padded()
    x, moving = density.start(data), np.ones(4, bool)
    for _ in range(5):
        x = mcmc.climb(density, padded, x, moving, 200)
    p = {name: float(value) for name, value in density.quantities(x, padded).items()}
    value, slope = jax.device_get(mcmc.value_and_slope(density, x, padded))
    if p["final"] > data.most_left / 2 or not np.abs(slope).max() < 1e-2:
        return _nothing("the likelihood has no maximum at a finite stock, so no depletion shows")
    limits = {_EMPTIED: p["final"] < 1e-4 * data.total, "beta is at its limit": abs(x[3]) > 6}
    reason = "; ".join(text for text, reached in limits.items() if reached)
    moving = np.array([not limits[_EMPTIED], True, True, abs(x[3]) <= 6])
    hessian = -np.asarray(jax.jit(jax.hessian(density))(x, padded))[np.ix_(moving, moving)]
    if np.linalg.eigvalsh(hessian)[0] <= 0:
        return _nothing("the likelihood's Hessian is not positive definite")
    spread = np.sqrt(np.linalg.inv(hessian)[0, 0]) if moving[0] else np.nan
    ends = data.most_left * expit(x[0] + np.array([0, -1, 1]) * ndtri(0.5 + LEVEL / 2) * spread)
    initial = np.r_[p["initial"], data.total + ends[1:]]
    outcome = _point(
        "boundary" if reason else "converged", reason, data, initial, p["final"] * spread
    )
    outcome.table.update(
        {
            name: (v, np.nan, np.nan, np.nan)
            for name, v in (("q", p["q"]), ("beta", 2 * expit(x[3])))
        }
    )
    criteria = information_criteria(float(value), 4, len(data.catch))
    return replace(outcome, statistics=criteria | {"observations_hash": digest(data.catch)})


def estimate(
    season: Season, curve: LengthWeight | None, method: str, estimator: str, effort: Effort
) -> Outcome:
    if not season.landings["catch"].sum() > 0:
        return _nothing("nothing was caught this season")
    data = conventional.removals(season, numbers_caught(season, curve), zeros=method != "phiri")
    line = conventional.cpue_trend(data)
    fewest = FEWEST_DAYS["least-squares" if estimator == "least-squares" else method]
    days = season.fished_days if method == "integrated" else len(data.catch)
    if days < fewest:
        return _nothing(f"this method needs {fewest} fished days, and the season has {days}")
    if method == "integrated":
        assert curve is not None
        outcome = integrated(season, curve, effort)
    elif line is None or line.slope >= -1e-12 * abs(line.intercept) / data.total:
        return _nothing("CPUE does not fall as the catch accumulates, so no depletion shows")
    elif estimator == "bayes":
        density, padded = Conventional(method), data.padded()
        x = mcmc.climb(density, padded, density.start(data), np.ones(density.dense, bool), 200)
        outcome = _sample(density, padded, x, effort, partial(density.quantities, data=padded))
        outcome = _finish(outcome, ["q"])
    else:
        outcome = _least_squares(data) if method == "delury" else _likelihood(data)
    if outcome.table and (line is None or not line.pvalue < 0.05):
        outcome.warnings.append(
            "CPUE has not clearly fallen as the catch accumulated, so the data put only a weak "
            "upper bound on the stock. Do not rely on the estimate or the top of its interval."
        )
    if outcome.table and season.fished_days < SHORT_SEASON:
        outcome.warnings.append(
            f"With only {season.fished_days} fished days, the stock left tends to be overestimated."
        )
    return outcome
