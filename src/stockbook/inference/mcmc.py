"""NumPyro's NUTS, in coordinates that the chains' own draws make close to standard normal.

A model finds a good start with `climb`. `Sampler.warm_up` then tunes the metric and the step size,
`Sampler.sample` makes draws, and `convergence` says whether they are enough.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, Protocol, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.optimize import minimize
from scipy.special import ndtri
from scipy.stats import rankdata

from stockbook.runtime.compiled import compiled

from .metric import Metric, from_curvature, refined

with warnings.catch_warnings(action="ignore"):  # in a notebook, about a progress bar we never show
    from numpyro import diagnostics
    from numpyro.infer.hmc import HMCState, hmc
    from numpyro.infer.hmc_util import dual_averaging
    from numpyro.infer.util import ParamInfo

ROUND = 100  # draws that a chain makes in one compiled call
TARGET_ACCEPTANCE = 0.9
# At the usual 0.05, each round's first steps swing so low as to double its time.
TUNING_DAMPER = 0.2
ItsData = TypeVar("ItsData", contravariant=True)
Arrays = tuple[Array, ...]


class Density(Protocol[ItsData]):
    """Hashable, so that equal densities share their compiled code."""

    @property
    def dense(self) -> int:
        """The first this many coordinates get a dense metric, and the rest a diagonal one."""

    def __call__(self, x: Array, data: ItsData, /) -> Array:
        """The log density."""


class Task(NamedTuple):
    """Where one chain's next round starts."""

    y: np.ndarray
    key: np.ndarray
    """For its random numbers."""
    step_size: float
    adapt: bool
    """Whether to tune the step size as it goes."""


class Round(NamedTuple):
    """One chain's draws, in standard coordinates, with draws first."""

    y: np.ndarray
    slope: np.ndarray
    diverged: np.ndarray
    step_size: np.ndarray
    """For the next round."""


@compiled(static=1)
def value_and_slope(density: Density[ItsData], x: Array, data: ItsData) -> tuple[Array, Array]:
    """The log density, and its gradient in `x`."""
    return jax.value_and_grad(density)(x, data)


def _curvature_metric(
    density: Density[ItsData], data: ItsData, x: np.ndarray, moving: np.ndarray
) -> Metric:
    def slope_at(x: np.ndarray) -> np.ndarray:
        return np.asarray(value_and_slope(density, x, data)[1])

    return from_curvature(slope_at, x, density.dense, moving)


def climb(
    density: Density[ItsData], data: ItsData, x: np.ndarray, moving: np.ndarray, steps: int
) -> np.ndarray:
    """Move the coordinates masked by `moving` towards the mode, in at most so many steps."""
    metric = _curvature_metric(density, data, x, moving)
    worst = 1e3 - float(value_and_slope(density, x, data)[0])

    def objective(y: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = jax.device_get(value_and_slope(density, metric.position(y), data))
        if not np.isfinite(value + slope.sum()):
            return worst, np.zeros_like(y)
        return -value, -metric.standard_slope(slope)

    found = minimize(objective, 0 * x, jac=True, method="L-BFGS-B", options={"maxiter": steps})
    return metric.position(found.x)


@compiled(static=2)
def _round(
    density: Density[ItsData],
    deepest: int,
    data: ItsData,
    metric: Metric,
    task: Task,
    here: ParamInfo,
) -> Round:
    """NumPyro's own warm-up is off, so that one compiled loop serves for tuning and sampling."""
    begin, draw = hmc(lambda y: -density(metric.position(y), data), algo="NUTS")
    first = begin(
        here,
        num_warmup=0,
        step_size=task.step_size,
        adapt_step_size=False,
        adapt_mass_matrix=False,
        max_tree_depth=deepest,
        rng_key=task.key,
    )
    # The tuner's state starts with the log step size to try next, and then its running mean.
    start_tuning, tune = dual_averaging(gamma=TUNING_DAMPER)

    def advance(
        last: tuple[HMCState, Arrays], nothing: None
    ) -> tuple[tuple[HMCState, Arrays], Arrays]:
        state, tuner = last
        state = draw(state)
        tuner = tune(TARGET_ACCEPTANCE - state.accept_prob, tuner)
        step_size = jnp.where(task.adapt, jnp.exp(tuner[0]), task.step_size)
        state = state._replace(adapt_state=state.adapt_state._replace(step_size=step_size))
        return (state, tuner), (state.z, state.z_grad, state.diverging)

    start = first, start_tuning(jnp.log(task.step_size))
    (_last, tuner), draws = lax.scan(advance, start, length=ROUND)
    return Round._make([*draws, jnp.where(task.adapt, jnp.exp(tuner[1]), task.step_size)])


def _run_chain(
    density: Density[ItsData], data: ItsData, metric: Metric, deepest: int, task: Task
) -> Round:
    # Found here, since within the round it would double the density's time to compile.
    value, slope = jax.device_get(value_and_slope(density, metric.position(task.y), data))
    here = ParamInfo(task.y, -value, -metric.standard_slope(slope))
    return jax.device_get(_round(density, deepest, data, metric, task, here))


def compile_sampler(density: Density[ItsData], data: ItsData, size: int, deepest: int) -> None:
    """Have the chains' code ready for vectors of this size."""
    y, dense = np.zeros(size), density.dense
    metric, task = Metric(y, np.eye(dense), y[dense:]), Task(y, np.zeros(2, np.uint32), 0.1, True)
    _round.ready_for(density, deepest, data, metric, task, ParamInfo(y, np.zeros(()), y))


class _Chain(NamedTuple):
    x: np.ndarray
    step_size: float


@dataclass
class Sampler(Generic[ItsData]):
    """Chains that can be run further. `draws` and `diverged` grow, with chains first."""

    density: Density[ItsData]
    data: ItsData
    each: Callable[[Callable[[Task], Round], Sequence[Task]], list[Round]]
    """Maps a function over the chains, perhaps in parallel."""
    seed: int
    deepest: int
    """NUTS doubles a trajectory at most so many times."""

    def warm_up(self, x: np.ndarray, chains: int, rounds: int) -> None:
        """Start every chain at `x`. Each round tunes the step size, and then the shared metric."""
        self._metric = _curvature_metric(self.density, self.data, x, np.ones(len(x), bool))
        self._chains, self._rounds = [_Chain(x, 0.1)] * chains, 0
        self.draws, self.diverged = np.zeros((chains, 0, len(x))), np.zeros((chains, 0))
        for remaining in reversed(range(rounds)):
            made = self._advance(adapt=True)
            if remaining:  # the last round's step size has to suit the metric that stays
                settled = slice(ROUND // 5, None)
                y = np.concatenate([one.y[settled] for one in made])
                slopes = np.concatenate([one.slope[settled] for one in made])
                self._metric = refined(self._metric, y, slopes)
        step_size = float(np.exp(np.mean([np.log(chain.step_size) for chain in self._chains])))
        self._chains = [chain._replace(step_size=step_size) for chain in self._chains]

    def sample(self, draws: int) -> None:
        """Add at least so many draws to each chain."""
        for _count in range(math.ceil(draws / ROUND)):
            made = self._advance(adapt=False)
            positions = [self._metric.position(one.y) for one in made]
            self.draws = np.concatenate([self.draws, positions], axis=1)
            self.diverged = np.hstack([self.diverged, [one.diverged for one in made]])

    def _advance(self, adapt: bool) -> list[Round]:
        """One round of every chain. Its random numbers depend on the seed and the round alone."""
        self._rounds += 1
        seeds = np.random.SeedSequence([self.seed, self._rounds]).generate_state(len(self._chains))
        tasks = [
            Task(self._metric.standard(x), np.array([0, seed], np.uint32), step_size, adapt)
            for (x, step_size), seed in zip(self._chains, seeds, strict=True)
        ]
        run = partial(_run_chain, self.density, self.data, self._metric, self.deepest)
        made = self.each(run, tasks)
        self._chains = [
            _Chain(self._metric.position(one.y[-1]), float(one.step_size)) for one in made
        ]
        return made


class Convergence(NamedTuple):
    """Of one quantity's chains."""

    r_hat: float
    """Near one if the chains agree."""
    effective_sample_size: float


def convergence(draws: np.ndarray) -> Convergence:
    """Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021)."""

    def normalised(values: np.ndarray) -> np.ndarray:
        return ndtri((rankdata(values).reshape(values.shape) - 0.375) / (values.size + 0.25))

    bulk, folded = normalised(draws), normalised(np.abs(draws - np.median(draws)))
    r_hat = max(diagnostics.split_gelman_rubin(x) for x in (bulk, folded))
    halves = bulk.reshape(2 * len(bulk), -1)
    return Convergence(float(r_hat), float(diagnostics.effective_sample_size(halves)))
