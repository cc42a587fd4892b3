"""The posterior density of Hanyu's integrated length-structured model.

processes.py has the dynamics and the buckets, schools.py the length samples, and priors.py the
parameters. Here they are put together. Abundance is in oku (10^8 fish).

A landing's "pressure" is what the sampler says of its fishing: the oku caught if `by_catch`, and
otherwise the fishing mortality F. Either way it adds up over the fleets of a day.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from stockbook.inference.state_space import (
    Shapes,
    normal_log_density,
    size,
    unpack,
    worked_out_once,
)
from stockbook.inputs.equations import USUAL, Equations

from . import priors, processes, schools
from .observations import Observations
from .priors import Coordinates, Mapped, Parameters
from .season import CLASSES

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
