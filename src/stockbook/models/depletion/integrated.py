"""The posterior density of Hanyu's integrated length-structured model.

processes.py has the dynamics and the buckets, schools.py the length samples, and priors.py the
parameters. Here they are put together. Abundance is in oku (10^8 fish).

A landing's "pressure" is what the sampler says of its fishing: the oku caught if `by_catch`, and
otherwise the fishing mortality F. Either way it adds up over the fleets of a day.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import ArrayLike

from stockbook.inference.mcmc import ROUND, climb, value_and_slope
from stockbook.inference.state_space import (
    Shapes,
    normal_log_density,
    size,
    unpack,
    worked_out_once,
)
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.compiled import compiled

from . import priors, processes, schools
from .assumptions import LengthWeight
from .observations import Observations, observe, rough_catches
from .priors import BASE_CLASS, ETA, LARGEST_STOCK, Coordinates, Mapped, Parameters
from .season import CLASSES, LENGTHS, Season

KNEE = 0.9  # of the fish open to the nets
LARGEST_F = 1e6


class Trajectory(NamedTuple):
    """The season that one position of the sampler implies."""

    parameters: Parameters
    initial: Array
    """λ: oku before the first day's fishing."""
    final: Array
    """Equation 77: oku after the last day's."""
    left: Array
    """The same, by length class."""
    eta: Array
    """η: each landing's log gear efficiency, less η0."""
    numbers: Array
    """Oku before each day's fishing, as days by length classes."""
    selected: Array
    """D: the share of each class that the nets keep."""
    log_shares: Array
    """Each class's log share of the catch, as days by classes."""
    scale: Array
    """As in `Coordinates`."""
    caught: Array
    """Oku in each landing."""
    mean_weight: Array
    """Grams of a fish in each landing."""
    buckets: Array
    """Buckets expected in each landing."""
    log_prior: Array
    """As a density of the sampler's coordinates."""

    def named(self) -> dict[str, Array]:
        """The parameters and all the rest, by name."""
        rest = self._asdict()
        return rest.pop("parameters")._asdict() | rest


def _mortality_that_takes(share: Array) -> Mapped:
    """Equation 28 inverted: the F that takes a share, with the log of d log F / d log share.

    Beyond nine tenths, log F goes on in a straight line. The exact inverse would end in a wall
    at 1, where chains stick; this is as valid a change of variables, and has none.
    """
    exact = jnp.minimum(share, KNEE)
    mortality = -jnp.log1p(-exact)
    slope = 1 / ((1 - exact) * mortality)
    beyond_knee = jnp.exp(jnp.minimum(slope * (share - exact), 30))
    return Mapped(mortality * beyond_knee, jnp.log(share * slope))


@dataclass(frozen=True)
class Integrated:
    """The log posterior, for data padded to these sizes. Equal models share compiled code."""

    days: int
    landings: int
    unknown_efforts: int
    samples: int
    by_catch: bool
    """Sample the final abundance and the true catches, which the buckets pin down. Otherwise
    sample the initial abundance and standardised η, which is better when σ_η is near zero."""
    equations: Equations = USUAL

    @property
    def shapes(self) -> Shapes:
        """Of the `Coordinates`, in the order of the sampler's vector."""
        return {
            "abundance": (),
            "eta0": (),
            "log_sd": (3,),
            "sd_zeta": (),
            "composition": (CLASSES - 1,),
            "selection": (2,),
            "omega0": (),
            "omega": (CLASSES - 1,),
            "tau": (self.days,),
            "fishing": (self.landings,),
            "effort": (self.unknown_efforts,),
            "scale": (self.samples,),
        }

    @property
    def dense(self) -> int:
        """How many coordinates the sampler treats as correlated: all but the samples' scales."""
        return size(self.shapes) - self.samples

    def __call__(self, x: Array, data: Observations) -> Array:
        """At the sampler's vector `x`: the priors, and the likelihoods of buckets and lengths."""
        stock = self.trajectory(x, data)
        expected = jnp.where(data.real_landing, stock.buckets, 1)
        sd = processes.bucket_sd(expected, stock.mean_weight, data.bucket_kg, data.weight_sd)
        buckets = data.real_landing * processes.bucket_log_likelihood(data.buckets, expected, sd)
        log_shares = worked_out_once(stock.log_shares)[data.sample_day]
        sd_zeta = stock.parameters.sd_zeta
        lengths = schools.log_likelihood(log_shares, stock.scale, sd_zeta, data.schools)
        total = stock.log_prior + buckets.sum() + lengths
        return jnp.where(jnp.isnan(total), -jnp.inf, total)

    def trajectory(self, vector: Array, data: Observations) -> Trajectory:
        """Run the season from one position of the sampler."""
        position = Coordinates(**unpack(self.shapes, vector))
        parameters, log_prior = priors.parameters_at(position, data)
        selected = processes.selectivity(
            parameters.length_50, parameters.length_range, self.equations
        )
        log_usual_f = processes.log_usual_fishing_mortality(
            parameters.eta0, parameters.effort, self.equations
        )
        pressure = data.real_landing * self._pressure(position, parameters, log_usual_f)
        daily_pressure = jnp.zeros(self.days).at[data.day].add(pressure)

        # The stock, day by day.
        unbounded = self._unbounded_initial(position, daily_pressure, data)
        initial = priors.initial_abundance(unbounded.value)
        log_prior = log_prior + unbounded.log_density + initial.log_density
        moving = processes.own_growth(
            processes.growth(position.omega, parameters.tau), self.equations
        )
        moving *= data.real_day[:, None]
        first = processes.initial_numbers(initial.value, parameters.phi)
        last, numbers = self._deplete(first, daily_pressure, selected, moving)

        # The fishing, landing by landing.
        target = numbers * selected
        available = target.sum(axis=1)
        fleet_share = pressure / daily_pressure[data.day]
        mortality = self._fishing_mortality(daily_pressure, available)
        rate = processes.exploitation_rate(mortality.value)
        if self.by_catch:
            landing_f = jnp.where(data.real_landing, mortality.value[data.day] * fleet_share, 1)
            eta = jnp.log(landing_f) - log_usual_f
            log_prior += ((daily_pressure > 0) * mortality.log_density).sum()
        else:
            eta = parameters.sd_eta * position.fishing
        log_prior += self._efficiency_prior(eta, position, data)
        allowed = (initial.value > 0) & (mortality.value.max() < LARGEST_F)
        allowed &= priors.within_limits(parameters)

        caught = processes.landing_catch(rate, available, data.day, fleet_share)
        mean_weight = processes.mean_weight_caught(target, available, data.weight)[data.day]
        return Trajectory(
            parameters=parameters,
            initial=initial.value,
            final=last.sum(),
            left=last,
            eta=eta,
            numbers=numbers,
            selected=selected,
            log_shares=processes.log_catch_composition(target, available),
            scale=position.scale,
            caught=caught,
            mean_weight=mean_weight,
            buckets=processes.expected_buckets(caught, mean_weight, data.bucket_kg),
            log_prior=jnp.where(allowed, log_prior, -jnp.inf),
        )

    def _pressure(self, position: Coordinates, parameters: Parameters, log_usual_f: Array) -> Array:
        if self.by_catch:
            return jnp.exp(position.fishing)
        return jnp.exp(log_usual_f + parameters.sd_eta * position.fishing)

    def _unbounded_initial(
        self, position: Coordinates, daily_pressure: Array, data: Observations
    ) -> Mapped:
        """λ in oku, before its upper limit. By catch, it is all that was caught and is left."""
        if not self.by_catch:
            return Mapped(jnp.exp(position.abundance), position.abundance)
        initial = daily_pressure.sum() + data.last_catch / 3 * jnp.sinh(position.abundance)
        return Mapped(initial, jnp.log(data.last_catch / 3 * jnp.cosh(position.abundance)))

    def _fishing_mortality(self, pressure: Array, available: Array) -> Mapped:
        """A day's F over all fleets, with `available` oku open to the nets."""
        if not self.by_catch:
            return Mapped(pressure, jnp.zeros_like(pressure))
        # On a day without fishing, any share will do that keeps the gradient finite.
        mortality = _mortality_that_takes(jnp.where(pressure > 0, pressure / available, 0.5))
        return Mapped(mortality.value * (pressure > 0), mortality.log_density)

    def _deplete(
        self, first: Array, daily_pressure: Array, selected: Array, moving: Array
    ) -> tuple[Array, Array]:
        """Oku by length class after the last day, and before each day."""

        def one_day(numbers: Array, today: tuple[Array, Array]) -> tuple[Array, Array]:
            pressure, moving_today = today
            mortality = self._fishing_mortality(pressure, (selected * numbers).sum())
            return processes.next_day(numbers, mortality.value, selected, moving_today), numbers

        return lax.scan(one_day, first, (daily_pressure, moving))

    def _efficiency_prior(self, eta: Array, position: Coordinates, data: Observations) -> Array:
        """A coordinate that is η over its SD, or that only pads the arrays, is standard normal."""
        if not self.by_catch:
            return normal_log_density(position.fishing, 0.0).sum()
        real = priors.efficiency_prior(eta, position.log_sd[priors.ETA])
        padding = normal_log_density(position.fishing, 0.0)
        return jnp.where(data.real_landing, real, padding).sum()


# Size the integrated model for a season, and find a point to start sampling from.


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
