"""Size the integrated model for a season, and find a point to start sampling from."""

from dataclasses import replace
from typing import NamedTuple

import jax
import numpy as np
from numpy.typing import ArrayLike

from stockbook.inference.mcmc import ROUND, climb, value_and_slope
from stockbook.inference.state_space import size, unpack
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.compiled import compiled

from .assumptions import LengthWeight
from .integrated import Integrated, Trajectory
from .observations import Observations, observe, rough_catches
from .priors import BASE_CLASS, ETA, LARGEST_STOCK
from .season import LENGTHS, Season

STEADY_EFFICIENCY = 1.7  # η's spread, over the buckets' own error, below which σ_η is near zero


class Trial(NamedTuple):
    """A rough picture of the season, for what its data do not show at once."""

    left: float
    """The stock left at the end, as a multiple of the catch."""
    unrecruited: float
    """The share of the initial stock that is too small for the nets."""
    days_in_class: float
    """The pace of growth."""


TRIALS = [
    Trial(left, unrecruited, days_in_class)
    for left in (0.05, 0.5)
    for unrecruited in (0.05, 0.4, 0.8)
    for days_in_class in (2, 8)
]


@compiled(static=1)
def trajectories(model: Integrated, vectors: np.ndarray, data: Observations) -> Trajectory:
    """The seasons that a round of the sampler's vectors imply."""
    return jax.vmap(model.trajectory, (0, None))(jax.numpy.asarray(vectors), data)


def trajectory(model: Integrated, vector: np.ndarray, data: Observations) -> Trajectory:
    """Of one vector. A round of copies takes far less time than compiling again for one."""
    copies = trajectories(model, np.tile(vector, (ROUND, 1)), data)
    return jax.tree.map(lambda values: np.asarray(values)[0], copies)


def lay_out(
    season: Season, curve: LengthWeight, own: Equations = USUAL
) -> tuple[Integrated, Observations]:
    """A season's data, and the model of their size."""
    data = observe(season, curve)
    landings, unknown_efforts = data.unknown_effort.shape
    days, samples = len(data.real_day), len(data.sample_day)
    return Integrated(days, landings, unknown_efforts, samples, by_catch=True, equations=own), data


def changed(model: Integrated, vector: np.ndarray, **coordinates: ArrayLike) -> np.ndarray:
    """The sampler's vector, with some of its `Coordinates` replaced."""
    named = unpack(model.shapes, vector) | coordinates
    return np.concatenate([np.ravel(named[name]) for name in model.shapes])


def guess(
    model: Integrated, data: Observations, season: Season, caught: np.ndarray, trial: Trial
) -> np.ndarray:
    """A vector, by catch, that agrees with the trial, the first samples and the oku `caught`."""
    first = season.counts[season.samples["day"] == season.samples["day"].min()].sum(axis=0)
    too_small = data.smallest > LENGTHS
    recruited = (1 - trial.unrecruited) * (first + 0.05) / first.sum()
    unrecruited = trial.unrecruited * too_small / max(too_small.sum(), 1)
    phi = recruited + unrecruited
    left = min(trial.left * caught.sum(), LARGEST_STOCK / 2)
    slower_with_length = np.where(too_small[:-1], 0, (LENGTHS[:-1] - 45) / 15)
    vector = changed(
        model,
        np.zeros(size(model.shapes)),
        abundance=np.arcsinh(3 * left / data.last_catch),
        log_sd=np.log([0.7, 2.5, 2.0]),
        sd_zeta=-1.7,
        composition=np.delete(np.log(phi / phi[BASE_CLASS]), BASE_CLASS),
        selection=[0.5, -3.5],
        omega0=2.0,
        omega=np.log(trial.days_in_class) + slower_with_length,
        fishing=np.pad(np.log(caught), (0, model.landings - len(caught))),
        eta0=-1.0,
    )
    # Move η0 to where the landings' η average zero.
    eta = trajectory(model, vector, data).eta[: len(caught)]
    return changed(model, vector, eta0=min(float(eta.mean()) - 1, -0.1))


def _climb_twice(
    model: Integrated, data: Observations, vector: np.ndarray, moving: np.ndarray, steps: int
) -> np.ndarray:
    """The second climb is scaled by the curvature where the first ended."""
    vector = climb(model, data, vector, moving, steps)
    return climb(model, data, vector, moving, steps)


def _best_trial(
    model: Integrated, data: Observations, season: Season, curve: LengthWeight, moving: np.ndarray
) -> np.ndarray | None:
    """The highest point reached from the four best trials, or None if none is possible."""

    def height(vector: np.ndarray) -> float:
        log_density, _slope = value_and_slope(model, vector, data)
        return float(log_density)

    caught = rough_catches(season, curve)
    guesses = [guess(model, data, season, caught, trial) for trial in TRIALS]
    heights = np.array([height(vector) for vector in guesses])
    best = [guesses[i] for i in np.argsort(-heights)[:4] if np.isfinite(heights[i])]
    climbed = (_climb_twice(model, data, vector, moving, 50) for vector in best)
    return max(climbed, key=height, default=None)


def find_start(
    model: Integrated, data: Observations, season: Season, curve: LengthWeight
) -> tuple[Integrated, np.ndarray] | None:
    """The model in the coordinates that suit the season, and a vector near its mode.

    Random starts leave chains stranded, so this starts from the data and climbs with the SDs held.
    """
    everything = np.ones(size(model.shapes))
    moving = changed(model, everything, log_sd=np.zeros(3), sd_zeta=0.0) > 0
    vector = _best_trial(model, data, season, curve, moving)
    if vector is None:
        return None
    for _round in range(4):  # let the SDs follow the effects
        stock = trajectory(model, vector, data)
        sd_eta = max(float(stock.eta[data.real_landing > 0].std()), 1.2 * curve.sd)
        sd_omega = max(float(stock.parameters.omega.std()), 2)
        log_sd = np.log([sd_eta, sd_omega, 2.0])
        vector = climb(model, data, changed(model, vector, log_sd=log_sd), moving, 60)
    if sd_eta > STEADY_EFFICIENCY * curve.sd:
        return model, vector

    model = replace(model, by_catch=False)
    log_sd[ETA] = np.log(curve.sd / 2)
    vector = changed(
        model,
        vector,
        abundance=np.log(stock.initial),
        fishing=np.zeros(model.landings),
        log_sd=log_sd,
    )
    return model, _climb_twice(model, data, vector, moving, 60)
