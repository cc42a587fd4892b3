"""SAM's processes, as the methods page gives them, and the likelihood of one year that is put
together from them. Rates are per year.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.special import logsumexp

from stockbook.advice.curves import Shape, shape_of
from stockbook.inference.riccati import product
from stockbook.inference.state_space import Named, Shapes, StateSpace, elementwise
from stockbook.inputs.equations import USUAL, Equations

SHARPNESS = 50


# The population


def next_log_numbers(log_number: Array, z: Array) -> Array:
    """The mean of next year's log N: each age's survivors, with the plus group accumulating.

    The first age keeps this year's log recruits, which is the mean of their random walk.
    """
    log_survivors = log_number - z
    plus_group = jnp.logaddexp(log_survivors[-2:-1], log_survivors[-1:])
    return jnp.concatenate([log_number[:1], log_survivors[:-2], plus_group])


def expected_log_recruits(shape: Shape, log_a: Array, log_b: Array, log_ssb: Array) -> Array:
    """The log of a S / (1 + S / b), or of a S exp(-S / b), where S is tonnes of SSB."""
    return log_a + log_ssb + jnp.log(shape(jnp.exp(log_ssb - log_b), jnp))


class Whitening(NamedTuple):
    """A normal distribution's covariance, in the forms that its density needs."""

    matrix: Array
    """Turns deviations into independent standard normal values."""
    log_determinant: Array
    """Of that matrix."""


def ar1_whitening(carried: Array, previous: Array | np.ndarray, log_sd: Array) -> Whitening:
    """For values that each have the correlation `carried` with the one marked in `previous`."""
    spread = jnp.sqrt(1 - carried**2)
    innovations = (jnp.eye(len(log_sd)) - carried[:, None] * previous) / spread[:, None]
    return Whitening(innovations * jnp.exp(-log_sd), -(jnp.log(spread) + log_sd).sum())


def f_whitening(structure: str, rho: Array, log_sd: Array) -> Whitening:
    """For the steps in log F. Groups i and j have the correlation ρ^|i - j|, ρ, or none."""
    count = len(log_sd)
    if structure != "equal":
        carried = jnp.where(np.arange(count) > 0, rho, 0)
        return ar1_whitening(carried, np.eye(count, k=-1), log_sd)
    # The eigenvalues: for groups moving apart, and for all moving together.
    apart, together = 1 - rho, 1 + (count - 1) * rho
    matrix = (jnp.eye(count) - 1 / count) / jnp.sqrt(apart) + 1 / jnp.sqrt(together) / count
    log_determinant = -((count - 1) * jnp.log(apart) + jnp.log(together)) / 2 - log_sd.sum()
    return Whitening(matrix * jnp.exp(-log_sd), log_determinant)


# The observations


@elementwise
def log_share_caught(log_f: Array, m: Array) -> Array:
    """Baranov's equation: ln(C / N) = ln(F / Z (1 - exp(-Z)))."""
    z = jnp.exp(log_f) + m
    return log_f + jnp.log(-jnp.expm1(-z) / z)


def largest_f(log_f: Array) -> Array:
    """The largest of the groups' F, with the corner rounded where two are within a few percent.

    The Laplace approximation needs a smooth function. Two equal F give 1.4% more than either.
    """
    return jnp.exp(logsumexp(SHARPNESS * log_f) / SHARPNESS)


def log_seen_at_age(log_number: Array, f: Array, ages: np.ndarray, f_before: Array) -> Array:
    """For each series of one age, ln N less the fishing before it. `ages` is series by ages."""
    return product(jnp.asarray(ages), log_number) - f_before * product(jnp.asarray(ages), f)


def log_seen_over_ages(log_number: Array, f: Array, per_fish: Array, f_before: Array) -> Array:
    """For each series that adds up ages, the log of that sum. The last two are series by ages."""
    return jnp.log((per_fish * jnp.exp(log_number - f_before * f)).sum(axis=-1))


# The likelihood of one year, put together from those processes.
#
# The random effects are each year's log N by age and log F by group. Their first values are flat.
# The observations are the log catch of each fished age, then each series of the indices.


HALF_LOG_2_PI = np.log(2 * np.pi) / 2


@dataclass(frozen=True)
class Sam(StateSpace):
    """What changes the shapes of the arrays. Ages are counted from the stock's first."""

    ages: int
    f_group_of_age: tuple[int, ...]
    """For each fished age. Those are the oldest ones."""
    age_of_series: tuple[int, ...]
    """For each series that sees one age."""
    summed_series: int
    """How many series add up ages. They come last."""
    scaled_years: int
    f_correlation: str
    correlated_indices: bool
    recruitment: str
    recruitment_lag: int
    equations: Equations = USUAL
    index_of_series: tuple[str, ...] = ()
    """Their names, which only a stock's own equation for the indices needs."""
    selected_series: tuple[int, ...] = ()
    """The positions of those that track the selected biomass."""

    @property
    def fished_ages(self) -> int:
        """How many ages have a catch."""
        return len(self.f_group_of_age)

    @property
    def f_groups(self) -> int:
        """How many random walks F has."""
        return self.f_group_of_age[-1] + 1

    @property
    def _remembers_ssb(self) -> bool:
        return self.recruitment != "random-walk" and self.recruitment_lag > 0

    @property
    def parameter_shapes(self) -> Shapes:
        """With a slot for each age or series. Those of one group are tied."""
        series = (len(self.age_of_series) + self.summed_series,)
        return {
            "log_sd_recruit": (),
            "log_sd_survival": (),
            "log_a": (),
            "log_b": (),
            "log_sd_f": (self.f_groups,),
            "atanh_rho_f": (),
            "log_sd_catch": (self.fished_ages,),
            "log_catch_scale": (self.scaled_years,),
            "log_q": series,
            "log_power": series,
            "log_sd_index": series,
            "logit_rho_index": series,
        }

    @property
    def effect_shapes(self) -> Shapes:
        return {"log_number": (self.ages,), "log_f": (self.f_groups,)}

    @property
    def state_shapes(self) -> Shapes:
        """The means of the year's effects and, for a curve, the log SSB of the years before."""
        shapes = self.effect_shapes
        if self._remembers_ssb:
            shapes["log_ssb"] = (self.recruitment_lag,)
        return shapes

    def coefficients(self, parameters: Named, year: Named) -> Named:
        log_sd_number = jnp.full(self.ages, parameters["log_sd_survival"])
        log_sd_number = log_sd_number.at[0].set(parameters["log_sd_recruit"])
        rho_f = jnp.tanh(parameters["atanh_rho_f"])
        f_steps = f_whitening(self.f_correlation, rho_f, parameters["log_sd_f"])
        of_processes = f_steps.log_determinant - log_sd_number.sum()
        of_processes -= (self.ages + self.f_groups) * HALF_LOG_2_PI
        steps = jnp.where(year["first"], 0.0, 1.0)
        errors = self._observation_errors(parameters, year)
        return {
            **errors,
            "number_whiten": steps * jnp.exp(-log_sd_number),
            "f_whiten": steps * f_steps.matrix,
            "scale": errors["scale"] + steps * of_processes,
            "log_a": parameters["log_a"],
            "log_b": parameters["log_b"],
            "log_catch_scale": (year["scaled"] * parameters["log_catch_scale"]).sum(),
            "log_q": parameters["log_q"],
            "power": jnp.exp(parameters["log_power"]),
        }

    def _observation_errors(self, parameters: Named, year: Named) -> Named:
        """`whiten` makes them standard normal: it is a matrix only if some are correlated."""
        log_sd = jnp.concatenate([parameters["log_sd_catch"], parameters["log_sd_index"]])
        log_sd, used = log_sd + year["log_sd_factor"], year["used"]
        noise = {"variance": jnp.exp(2 * log_sd)[:, None], "mixture": jnp.ones(1)}
        if not self.correlated_indices:
            whiten = jnp.where(used, jnp.exp(-log_sd), 0)
            return {**noise, "whiten": whiten, "scale": -(used @ (log_sd + HALF_LOG_2_PI))}

        # Given the nearest younger age that the index has this year, the others tell no more.
        log_rho = jnp.pad(jax.nn.log_sigmoid(parameters["logit_rho_index"]), (self.fished_ages, 0))
        correlation = jnp.where(year["correlated"], jnp.exp(log_rho * year["age_gap"]), 0)
        younger = jnp.tril(year["correlated"], -1) & used & used[:, None]
        previous = younger & (jnp.cumsum(younger[:, ::-1], axis=1)[:, ::-1] == 1)
        carried = jnp.where(previous, correlation, 0).sum(axis=1)
        whitening = ar1_whitening(carried, previous, jnp.where(used, log_sd, 0))
        return {
            **noise,
            "correlation": jnp.where(np.eye(len(used), dtype=bool), 1, correlation),
            "whiten": jnp.where(used[:, None], whitening.matrix, 0),
            "scale": whitening.log_determinant - used.sum() * HALF_LOG_2_PI,
        }

    def _log_f_of_fished(self, effects: Named) -> Array:
        return product(jnp.eye(self.f_groups)[np.array(self.f_group_of_age)], effects["log_f"])

    def _f(self, effects: Named) -> Array:
        """By age, with none for those too young to be fished."""
        return jnp.pad(jnp.exp(self._log_f_of_fished(effects)), (self.ages - self.fished_ages, 0))

    def _ssb(self, year: Named, effects: Named) -> Array:
        """Tonnes."""
        at_spawning = jnp.exp(effects["log_number"] - year["f_before"] * self._f(effects))
        return (at_spawning * year["spawner_weight"]).sum()

    def _log_catch(self, year: Named, effects: Named) -> Array:
        """Of the fished ages, as it was really taken."""
        fished = slice(self.ages - self.fished_ages, None)
        log_share = log_share_caught(self._log_f_of_fished(effects), year["m"][fished])
        if self.equations.get("catch"):
            f, m = self._f(effects)[fished], year["m"][fished]
            log_share = jnp.log(self.equations.use("catch", jnp.exp(log_share), f, m))
        return effects["log_number"][fished] + log_share

    def _log_seen(self, year: Named, effects: Named) -> Array:
        """The log of the abundance that each series sees."""
        log_number, f = effects["log_number"], self._f(effects)
        ages, summed_per_fish = np.eye(self.ages)[list(self.age_of_series)], year["summed_per_fish"]
        if self.selected_series:
            is_selected = np.isin(len(ages) + np.arange(self.summed_series), self.selected_series)
            selectivity = f / largest_f(effects["log_f"])
            summed_per_fish = summed_per_fish * jnp.where(is_selected[:, None], selectivity, 1)
        if self.index_of_series:
            number = jnp.exp(log_number)
            seen = {
                name: self.equations.use("index", number, number, year["year"], name)
                for name in dict.fromkeys(self.index_of_series)
            }
            by_series = jnp.stack([seen[name] for name in self.index_of_series])
            per_fish = [
                jnp.exp(year["at_age_log_per_fish"][:, None]) * ages,
                summed_per_fish,
            ]
            f_before = [year["at_age_f_before"][:, None] * ages, year["summed_f_before"]]
            unfished = jnp.exp(-jnp.concatenate(f_before) * f)
            return jnp.log((by_series * jnp.concatenate(per_fish) * unfished).sum(axis=1))
        at_age = log_seen_at_age(log_number, f, ages, year["at_age_f_before"])
        summed = log_seen_over_ages(log_number, f, summed_per_fish, year["summed_f_before"])
        return jnp.concatenate([at_age + year["at_age_log_per_fish"], summed])

    def _expected(self, year: Named, effects: Named) -> Array:
        log_seen = self._log_seen(year, effects)
        log_reported = self._log_catch(year, effects) - year["log_catch_scale"]
        return jnp.concatenate([log_reported, year["log_q"] + year["power"] * log_seen])

    def _mean_log_number(self, year: Named, state: Named, effects: Named) -> Array:
        if self.recruitment == "random-walk":
            return state["log_number"]
        parents = state["log_ssb"][-1] if self._remembers_ssb else jnp.log(self._ssb(year, effects))
        log_recruits = expected_log_recruits(
            shape_of(self.recruitment, self.equations), year["log_a"], year["log_b"], parents
        )
        return state["log_number"].at[0].set(log_recruits)

    def _next_state(self, year: Named, state: Named, effects: Named) -> Named:
        z = self._f(effects) + year["m"]
        following = {
            "log_number": next_log_numbers(effects["log_number"], z),
            "log_f": effects["log_f"],
        }
        if self._remembers_ssb:  # the first year's SSB stands in for those before it
            log_ssb = jnp.log(self._ssb(year, effects))
            latest_first = jnp.concatenate([log_ssb[None], state["log_ssb"][:-1]])
            following["log_ssb"] = jnp.where(year["first"], log_ssb, latest_first)
        return following

    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        number_errors = effects["log_number"] - self._mean_log_number(year, state, effects)
        residuals = year["observed"] - self._expected(year, effects)
        if self.correlated_indices:
            standard_residuals = product(year["whiten"], residuals)
        else:
            standard_residuals = year["whiten"] * residuals
        squares = (
            ((year["number_whiten"] * number_errors) ** 2).sum()
            + (product(year["f_whiten"], effects["log_f"] - state["log_f"]) ** 2).sum()
            + (standard_residuals**2).sum()
        )
        return self._next_state(year, state, effects), year["scale"] - squares / 2

    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        number, f = jnp.exp(effects["log_number"]), self._f(effects)
        catch_weight = year["catch_weight"][self.ages - self.fished_ages :]
        biomass = number @ year["weight"]
        catch = jnp.exp(self._log_catch(year, effects)) @ catch_weight
        return {
            "expected": self._expected(year, effects),
            "biomass": biomass,
            "ssb": self._ssb(year, effects),
            "recruits": number[0],
            "fbar": f @ year["fbar_weights"],
            "catch": catch,
            "exploitation_rate": catch / biomass,
            "number": number,
            "f": f,
        }
