"""JASAM's likelihood: one year of the model, put together from the paper's equations.

The equations of Shibata et al. (2021) are each a small function, with its number:

    processes.py      1-4, 29  natural mortality       observations.py   32-33  the survey
                      5-9      fishing mortality                         34-37  its efficiency
                      10-11    the terminal molt                         38-40  the catch
                      12-30    from class to class
                      31       recruitment

Numbers are thousands of crabs on 1 December, weights are grams, and catches are tonnes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.linalg import block_diag

from stockbook.inference.state_space import Named, Shapes, StateSpace, pack
from stockbook.inputs.equations import USUAL, Equations

from . import observations, processes
from .classes import (
    CLASSES,
    FEMALE,
    FISHED,
    GROUP_OF,
    INSTAR,
    MATURE,
    MOLTING_INSTARS,
    RECRUIT,
    SPAWNER,
)
from .observations import EFFICIENCY_MEAN, MONTHS_TO_THE_SEASON

# Multiplying by rows of this picks classes out, and by its columns puts them back among the 17.
# JAX differentiates that faster than indexing.
_EACH_CLASS = np.eye(len(CLASSES))


class _Crabs(NamedTuple):
    """One year's numbers and rates, by class."""

    number: Array
    old_shell: Array
    """Those of `number` that are over a year past their terminal molt."""
    m_by_group: Array
    m: Array
    unfished: Array
    at_season: Array
    at_year_end: Array
    """Those that natural mortality alone would leave."""

    @property
    def survivors(self) -> Array:
        return self.at_year_end * self.unfished


@dataclass(frozen=True)
class Jasam(StateSpace):
    """The options that change the shapes of the arrays. The others are data or held parameters."""

    m_groups: int = 1
    post_molt: bool = False
    """Whether M falls from a year after the terminal molt."""
    censored: bool = False
    """Whether a zero catch counts as one below a limit."""
    equations: Equations = USUAL

    @property
    def parameter_shapes(self) -> Shapes:
        return {
            "log_sd_f": (3,),  # σ_F, equation 7
            "log_sd_f_change": (3,),  # T_σ, equation 9
            "quake": (3,),  # EQ, equation 5
            "log_sd_m": (self.m_groups,),  # σ_M, equations 1 and 2
            "log_m": (self.m_groups,),  # where M is constant
            "log_sd_catch": (8,),  # τ, equation 38
            "log_n0": (15,),  # the first year's numbers above instar 8
            "log_molt_slope": (),  # β1
            "log_sd_molt": (),  # σ of β0, equation 11
            "molt_intercept": (),  # β0, where it is constant
            "logit_rho": (3,),  # T_ρk, equation 8
            "logit_rho_change": (),  # T_ρ, equation 8
            "logit_large": (),  # r, equation 17
            "log_sd_recruit": (),  # σ_rec, equation 31
            "mean_log_omega": (),  # μ_ω, equation 33
            "log_sd_omega": (),  # σ_ω, equation 33
            "logit_phi": (),  # T_φ, equation 4
            "log_m_female": (),  # T_M, equation 29
            "theta": (3,),  # hyperstability of the survey
        }

    @property
    def state_shapes(self) -> Shapes:
        """`heading` is where each random walk goes if it takes no step."""
        shapes: Shapes = {
            "number": (len(CLASSES),),
            "heading": (1 + self.m_groups + 1 + 3,),  # every effect but γ
            "log_m": (self.m_groups,),
        }
        if self.post_molt:
            shapes["old_shell"] = (int(MATURE.sum()),)
        return shapes

    @property
    def effect_shapes(self) -> Shapes:
        return {
            "log_recruits": (1,),
            "log_m": (self.m_groups,),
            "molt_intercept": (1,),
            "log_f": (3,),
            "gamma": (3,),
        }

    def initial(self, parameters: Named) -> Named:
        number = jnp.matmul(_EACH_CLASS[:, ~RECRUIT], jnp.exp(parameters["log_n0"]))
        return {**super().initial(parameters), "number": number}

    def reported(self, parameters: Named, constants: Named) -> Named:
        logits = processes.f_correlation_logits(parameters, constants["dependent_rho"])
        return {**parameters, "logit_rho": logits}

    def coefficients(self, parameters: Named, year: Named) -> Named:
        survey_variance = observations.survey_variance(
            year["cv"], parameters["mean_log_omega"], parameters["log_sd_omega"]
        )
        catch_variance = observations.catch_variance(parameters["log_sd_catch"])
        return {
            **self._distribution_of_effects(parameters, year),
            "constant_log_m": parameters["log_m"],
            "m_for_sex": processes.female_multiplier(parameters["log_m_female"]),
            "phi": processes.old_shell_multiplier(parameters["logit_phi"]),
            "molt_logit": processes.molt_logit_by_instar(
                parameters["molt_intercept"], parameters["log_molt_slope"]
            ),
            "large": jax.nn.sigmoid(parameters["logit_large"]),
            "power": observations.survey_power(parameters["theta"]),
            "variance": jnp.concatenate([survey_variance, catch_variance]),
            "mixture": jnp.asarray(observations.NODE_WEIGHTS),
        }

    def _distribution_of_effects(self, parameters: Named, year: Named) -> Named:
        """A year's effects, end to end, are one multivariate normal about `heading + drift`.

        `whiten` turns their deviations into standard normal values, and `scale` is the log
        density's constant.
        """
        correlations = processes.f_correlations(
            processes.f_correlation_logits(parameters, year["dependent_rho"]),
            parameters["logit_rho_change"],
            year["after_shock"],
        )
        log_sd_f = processes.f_log_sd(
            parameters["log_sd_f"], parameters["log_sd_f_change"], year["after_shock"]
        )
        log_sd_m = jnp.where(year["m_has_prior"], year["m_prior_log_sd"], parameters["log_sd_m"])
        log_sd_walks = jnp.hstack(
            [parameters["log_sd_recruit"], log_sd_m, parameters["log_sd_molt"]]
        )
        whiten = block_diag(
            jnp.diag(jnp.exp(-log_sd_walks)),
            processes.f_whitening(correlations, log_sd_f),
            observations.EFFICIENCY_WHITENING,
        )
        f_drift = processes.f_drift(year["shock"], parameters["quake"])
        m_drift = jnp.full(self.m_groups, year["m_prior_mean"])
        return {
            # Where the first values of a random walk are flat, `steps` leaves them out.
            "whiten": year["steps"][:, None] * whiten,
            "scale": year["steps"] @ (jnp.log(jnp.diag(whiten)) - 0.5 * np.log(2 * np.pi)),
            "drift": jnp.hstack([0.0, m_drift, 0.0, f_drift, EFFICIENCY_MEAN]),
        }

    def _crabs(self, year: Named, state: Named, effects: Named) -> _Crabs:
        """Recruit, die naturally until the season, be fished, and die for the rest of the year."""
        number = processes.with_recruits(state["number"], effects["log_recruits"])
        # An effect that does not walk is held at zero, and so is the constant of one that does.
        m_by_group = jnp.exp(effects["log_m"] + year["constant_log_m"])
        m = processes.natural_mortality(m_by_group, year["m_group_of"], year["m_for_sex"])
        m = self.equations.use("mortality", m, m, year["year"])
        unfished = processes.unfished_share(effects["log_f"])

        old_shell = jnp.zeros_like(number)
        if self.post_molt:
            at_first = processes.first_old_shells(number, m, year["phi"], unfished)
            carried = _EACH_CLASS[:, MATURE] @ state["old_shell"]
            old_shell = jnp.where(year["first"], at_first, carried)

        def alive_after(months: int) -> Array:
            share = processes.surviving_share(m, months)
            if not self.post_molt:
                return number * share
            old_share = processes.surviving_share(processes.old_shell_m(m, year["phi"]), months)
            return number * share + old_shell * (old_share - share)

        return _Crabs(
            number=number,
            old_shell=old_shell,
            m_by_group=m_by_group,
            m=m,
            unfished=unfished,
            at_season=alive_after(MONTHS_TO_THE_SEASON),
            at_year_end=alive_after(12),
        )

    def _own_catch(self, year: Named, effects: Named, crabs: _Crabs) -> Array:
        """Tonnes by fished class, by the stock's own equation, which meets each M in turn."""
        f, old_m = GROUP_OF @ jnp.exp(effects["log_f"]), processes.old_shell_m(crabs.m, year["phi"])
        new, old = (self.equations.use("catch", f, f, m) for m in (crabs.m, old_m))
        caught = (crabs.number - crabs.old_shell) * new + crabs.old_shell * old
        return _EACH_CLASS[FISHED] @ (caught * year["weight"] / 1000)

    def _expected(self, year: Named, effects: Named, crabs: _Crabs) -> Array:
        """The log survey of each class, then the log catch of each fished class."""
        catch = observations.expected_catch(crabs.at_season, crabs.unfished, year["weight"])
        if self.equations.get("catch"):
            catch = self._own_catch(year, effects, crabs)
        seen = self.equations.use("index", crabs.number, crabs.number, year["year"], "survey")
        log_efficiency = observations.log_catch_efficiency(effects["gamma"], year["width"])
        survey = observations.expected_log_survey(seen, log_efficiency, year["power"])
        return jnp.concatenate([survey, jnp.log(catch)])

    def _observations_log_density(self, year: Named, expected: Array) -> Array:
        residual = year["observed"] - expected
        density = observations.observation_log_density(residual, year["variance"])
        if self.censored:
            below = observations.below_limit_log_probability(residual, year["variance"])
            density = jnp.where(year["censored"], below, density)
        return (year["used"] * density).sum()

    def _standardised_effects(self, year: Named, state: Named, effects: Named) -> Array:
        """The walks' steps (equations 1, 2, 5, 11 and 31), and the trawl's γ (equation 36)."""
        # γ is drawn afresh each year, so its mean is all in `drift`.
        mean = jnp.pad(state["heading"], (0, len(EFFICIENCY_MEAN))) + year["drift"]
        return year["whiten"] @ (pack(self.effect_shapes, effects) - mean)

    def _terminal(self, year: Named, effects: Named) -> Array:
        return processes.terminal_molt_probability(effects["molt_intercept"], year["molt_logit"])

    def _next_state(self, year: Named, state: Named, effects: Named, crabs: _Crabs) -> Named:
        has_trend = year["m_second_order"] & ~year["first"]
        log_m = processes.next_log_m(effects["log_m"], state["log_m"], has_trend)
        heading = [effects["log_recruits"], log_m, effects["molt_intercept"], effects["log_f"]]
        return {
            "number": processes.molt(crabs.survivors, self._terminal(year, effects), year["large"]),
            "heading": jnp.concatenate(heading),
            "log_m": effects["log_m"],
            "old_shell": _EACH_CLASS[MATURE] @ crabs.survivors,
        }

    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        crabs = self._crabs(year, state, effects)
        observed = self._observations_log_density(year, self._expected(year, effects, crabs))
        standardised = self._standardised_effects(year, state, effects)
        log_density = observed + year["scale"] - 0.5 * (standardised**2).sum()
        return self._next_state(year, state, effects, crabs), log_density

    def _m_by_group(self, year: Named, crabs: _Crabs) -> Array:
        """With a stock's own equation, the mean of what that gives each group's classes."""
        if not self.equations.get("mortality"):
            return crabs.m_by_group
        return (
            (crabs.m / year["m_for_sex"])
            @ year["m_group_of"]
            / year["m_group_of"].sum(axis=0).clip(min=1)
        )

    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        crabs = self._crabs(year, state, effects)
        terminal = self._terminal(year, effects)
        fishable = np.array([FISHED, FISHED & ~FEMALE, FISHED & FEMALE], float)  # all, male, female
        return {
            "expected": self._expected(year, effects, crabs),
            "by_class": crabs.number,
            "old_shell": crabs.old_shell,
            "m": self._m_by_group(year, crabs),
            "m_by_class": crabs.m,
            "biomass": fishable @ (crabs.number * year["weight"]) / 1000,
            "number": fishable @ crabs.number,
            "ssb": (crabs.survivors * year["weight"])[SPAWNER] / 1000,
            "f": jnp.exp(effects["log_f"]),
            "recruits": jnp.exp(effects["log_recruits"]),
            "terminal_molt": terminal[np.searchsorted(INSTAR[~FEMALE], MOLTING_INSTARS)],
        }
