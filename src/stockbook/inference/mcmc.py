"""NumPyro's NUTS, in coordinates that the chains' own draws make close to standard normal."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.optimize import minimize
from scipy.special import ndtri
from scipy.stats import rankdata

with warnings.catch_warnings(action="ignore"):  # in a notebook, about a progress bar we never show
    from numpyro import diagnostics
    from numpyro.infer.hmc import hmc
    from numpyro.infer.hmc_util import dual_averaging

ROUND = 100  # draws that a chain makes in one compiled call
TARGET_ACCEPTANCE = 0.9


class Density(Protocol):
    """Hashable, so that equal densities share their compiled code."""

    @property
    def dense(self) -> int:
        """The first this many coordinates get a dense metric, and the rest a diagonal one."""

    def __call__(self, x: Array, data: Any) -> Array:
        """The log density."""


class Metric(NamedTuple):
    centre: Any
    root: Any
    scale: Any

    def position(self, y: Any) -> Any:
        """From standard coordinates, with any leading axes."""
        xp, dense = np if isinstance(y, np.ndarray) else jnp, len(self.root)
        parts = [y[..., :dense] @ self.root.T, y[..., dense:] * self.scale]
        return self.centre + xp.concatenate(parts, axis=-1)

    def standard(self, x: np.ndarray) -> np.ndarray:
        head, tail = np.split(x - self.centre, [len(self.root)])
        return np.concatenate([np.linalg.solve(self.root, head), tail / self.scale])


class Round(NamedTuple):
    y: Any
    slope: Any
    diverged: Any
    steps: Any
    step_size: Any


@partial(jax.jit, static_argnums=0)
def value_and_slope(density: Density, x: Array, data: Any) -> tuple[Array, Array]:
    return jax.value_and_grad(density)(x, data)


@partial(jax.jit, static_argnums=(0, 1))
def _round(
    density: Density,
    deepest: int,
    data: Any,
    metric: Metric,
    y: Array,
    key: Array,
    step_size: Any,
    adapt: Any,
) -> Round:
    begin, draw = hmc(lambda y: -density(metric.position(y), data), algo="NUTS")
    state = begin(
        y,
        num_warmup=0,
        step_size=step_size,
        adapt_step_size=False,
        adapt_mass_matrix=False,
        max_tree_depth=deepest,
        rng_key=key,
    )
    start_tuning, tune = dual_averaging()

    def advance(carry: Any, _: None) -> tuple[Any, tuple[Array, ...]]:
        state, tuner = draw(carry[0]), carry[1]
        tuner = tune(TARGET_ACCEPTANCE - state.accept_prob, tuner)
        size = jnp.where(adapt, jnp.exp(tuner[0]), step_size)
        state = state._replace(adapt_state=state.adapt_state._replace(step_size=size))
        return (state, tuner), (state.z, state.z_grad, state.diverging, state.num_steps)

    (_, tuner), draws = lax.scan(advance, (state, start_tuning(jnp.log(step_size))), length=ROUND)
    return Round._make([*draws, jnp.where(adapt, jnp.exp(tuner[1]), step_size)])


def climb(density: Density, data: Any, x: np.ndarray, moving: np.ndarray, steps: int) -> np.ndarray:
    """Move some coordinates towards the mode, within a curvature-scaled space."""
    metric = curvature_metric(density, data, x, moving)
    dense = len(metric.root)

    def objective(y: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = jax.device_get(value_and_slope(density, metric.position(y), data))
        if not np.isfinite(value + slope.sum()):
            return worst, np.zeros_like(y)
        return -value, -np.concatenate([slope[:dense] @ metric.root, slope[dense:] * metric.scale])

    worst = 1e3 - float(value_and_slope(density, x, data)[0])
    found = minimize(objective, 0 * x, jac=True, method="L-BFGS-B", options={"maxiter": steps})
    return metric.position(found.x)


def curvature_metric(density: Density, data: Any, x: np.ndarray, moving: np.ndarray) -> Metric:
    """From the Hessian at `x`. The diagonal coordinates must not depend on each other."""
    dense, slope = density.dense, np.asarray(value_and_slope(density, x, data)[1])

    def bend(direction: np.ndarray) -> np.ndarray:
        moved = np.asarray(value_and_slope(density, x + 1e-5 * direction, data)[1])
        return np.nan_to_num((slope - moved) / 1e-5, posinf=0, neginf=0)

    hessian = np.array([bend(row)[:dense] for row in np.eye(dense, len(x))])
    hessian *= np.outer(moving[:dense], moving[:dense])
    curvature, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    root = moving[:dense, None] * directions / np.sqrt(np.abs(curvature).clip(min=0.5))
    diagonal = bend(1.0 * (np.arange(len(x)) >= dense))[dense:]
    return Metric(x, root, moving[dense:] / np.sqrt(np.abs(diagonal).clip(min=0.5)))


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def _refine(metric: Metric, rounds: Sequence[Round]) -> Metric:
    """The geometric mean of the draws' covariance and the inverse covariance of their slopes.

    The two agree for a normal density, so few draws are needed. The last metric is the prior.
    """
    y, slope = (np.concatenate([one[i][ROUND // 5 :] for one in rounds]) for i in (0, 1))
    centre, dense = y.mean(axis=0), len(metric.root)
    y, slope, prior = y - centre, slope.clip(-30, 30), 10.0
    spread, bend = (a[:, :dense].T @ a[:, :dense] + prior * np.eye(dense) for a in (y, slope))
    half, inverse_half = _power(bend, 0.5), _power(bend, -0.5)
    root = _power(inverse_half @ _power(half @ spread @ half, 0.5) @ inverse_half, 0.5)
    ratio = ((y[:, dense:] ** 2).sum(0) + prior) / ((slope[:, dense:] ** 2).sum(0) + prior)
    return Metric(metric.position(centre), metric.root @ root, metric.scale * ratio**0.25)


class _Chain(NamedTuple):
    x: np.ndarray
    step_size: float


@dataclass
class Sampler:
    """Chains that can be run further. `each` maps a function over them, perhaps in parallel."""

    density: Density
    data: Any
    each: Callable[[Any, Sequence[Any]], list[Round]]
    seed: int
    deepest: int

    def warm_up(self, x: np.ndarray, chains: int, rounds: int) -> None:
        self._metric = curvature_metric(self.density, self.data, x, np.ones(len(x), bool))
        self._chains, self._rounds = [_Chain(x, 0.1)] * chains, 0
        self.draws, self.diverged = np.zeros((chains, 0, len(x))), np.zeros((chains, 0))
        for remaining in reversed(range(rounds)):
            made = self._advance(adapt=True)
            if remaining:
                self._metric = _refine(self._metric, made)
        size = float(np.exp(np.mean([np.log(chain.step_size) for chain in self._chains])))
        self._chains = [chain._replace(step_size=size) for chain in self._chains]

    def sample(self, draws: int) -> None:
        rounds = [self._advance(adapt=False) for _ in range(-(-draws // ROUND))]
        positions = ([self._metric.position(one.y) for one in made] for made in rounds)
        self.draws = np.concatenate([self.draws, *positions], axis=1)
        self.diverged = np.hstack([self.diverged, *([r.diverged for r in made] for made in rounds)])
        self.steps = np.mean([r.steps for made in rounds for r in made])

    def _advance(self, adapt: bool) -> list[Round]:
        self._rounds += 1
        seeds = np.random.SeedSequence([self.seed, self._rounds]).generate_state(len(self._chains))
        tasks = [
            (self._metric.standard(chain.x), np.array([0, seed], np.uint32), chain.step_size, adapt)
            for chain, seed in zip(self._chains, seeds, strict=True)
        ]
        run = partial(_run_chain, self.density, self.data, self._metric, self.deepest)
        made = self.each(run, tasks)
        self._chains = [_Chain(self._metric.position(r.y[-1]), float(r.step_size)) for r in made]
        return made


def _run_chain(density: Density, data: Any, metric: Metric, deepest: int, task: Any) -> Round:
    return jax.device_get(_round(density, deepest, data, metric, *task))


def convergence(draws: np.ndarray) -> tuple[float, float]:
    """Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021)."""

    def normalised(values: np.ndarray) -> np.ndarray:
        return ndtri((rankdata(values).reshape(values.shape) - 0.375) / (values.size + 0.25))

    bulk, folded = normalised(draws), normalised(np.abs(draws - np.median(draws)))
    r_hat = max(diagnostics.split_gelman_rubin(x) for x in (bulk, folded))
    return float(r_hat), float(diagnostics.effective_sample_size(bulk.reshape(2 * len(bulk), -1)))
