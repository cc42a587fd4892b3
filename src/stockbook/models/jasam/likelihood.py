"""JASAM's likelihood. Equation numbers are those of Shibata et al. (2021).

Numbers are thousands of crabs on 1 December, weights are grams, and catches are tonnes.
"""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jax.scipy.special import log_ndtr, logit

from stockbook.inference.state_space import Named, Shapes, StateSpace, elementwise, pack

from .classes import (
    FEMALE,
    FISHED,
    GROUP_OF,
    GROWS,
    INSTAR,
    LARGE,
    MATURE,
    MATURES,
    MOLTING_INSTARS,
    RECRUIT,
    SMALL,
    SPAWNER,
)

# Hattori et al. (2014): intercept, slope per mm of width, and logit of the asymptote (equation 37).
EFFICIENCY_MEAN = np.array([-4.276, 0.0792, 0.683])
EFFICIENCY_COVARIANCE = np.array(
    [[0.214, -0.003, 0.002], [-0.003, 8.758e-5, -0.001], [0.002, -0.001, 0.074]]
)
_EFFICIENCY = np.linalg.inv(np.linalg.cholesky(EFFICIENCY_COVARIANCE))
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def molt(survivors: Any, terminal: Any, large: Any) -> Any:
    """Next year's classes from this year's survivors, without recruits (equations 12-30).

    `terminal` is each class's chance that this molt is its last, and `large` the share of
    instar 11 that is wide enough to land.
    """
    molted = GROWS @ survivors + (MATURES - GROWS) @ (terminal * survivors)
    return (molted.T * (1 - SMALL * large - LARGE * (1 - large)) + MATURE * survivors.T).T


def old_shells(c: Named, carried: Array, number: Array, m: Array, unfished: Array) -> Array:
    """Mature crabs over a year past the terminal molt, which die at φM (equations 3-4).

    The first year's are split as in a steady state at that year's mortality.
    """
    new, old = jnp.exp(-m) * unfished, jnp.exp(-m * c["phi"]) * unfished
    return jnp.where(c["first"], MATURE * number * new / (1 - old + new), carried)


def log_catch_efficiency(gamma: Any, width: Any) -> Array:
    """Of the survey trawl, by carapace width in mm (equations 34-35)."""
    intercept, slope, asymptote = jnp.split(gamma, 3)
    return -jnp.log1p(jnp.exp(-asymptote)) - jnp.log1p(jnp.exp(-intercept - slope * width))


def survey_variance(p: Named, cv: Array) -> Array:
    """Variance of the log survey at each quadrature node of ω (equations 32-33)."""
    omega = jnp.exp(p["mean_log_omega"] + jnp.exp(p["log_sd_omega"]) * _NODES)
    return jnp.log1p(omega**2) + jnp.log1p(cv**2)[:, None]


@elementwise
def observation_log_density(residual: Array, variance: Array) -> Array:
    """Equations 32 and 38, with the survey's ω integrated out by Gauss-Hermite quadrature."""
    exponent = -0.5 * residual[:, None] ** 2 / variance
    largest = lax.stop_gradient(exponent[:, -1])
    densities = _WEIGHTS * lax.rsqrt(2 * np.pi * variance) * jnp.exp(exponent - largest[:, None])
    return largest + jnp.log(densities.sum(axis=1))


@elementwise
def below_limit_log_probability(residual: Array, variance: Array) -> Array:
    return log_ndtr(residual * lax.rsqrt(variance[:, 0]))


def f_correlation_logits(p: Named, dependent: Array) -> Array:
    """Logits of ρ1, ρ2 and ρ3 before the shock (equation 8).

    Three free logits can give an impossible matrix. So the `dependent` correlation is placed
    within the range that the other two allow, both before and after the shock.
    """
    free, change = p["logit_rho"], np.array([[0.0], [1.0]]) * p["logit_rho_change"]
    rho = jax.nn.sigmoid(free + change)
    one, other = jnp.roll(rho, 1, axis=1), jnp.roll(rho, 2, axis=1)
    room = jnp.sqrt((1 - one**2) * (1 - other**2))
    ends = jnp.stack([jnp.maximum(one * other - room, 0), one * other + room])
    lower, upper = ends / (ends + (1 - ends) * jnp.exp(change))
    lower, upper = lower.max(axis=0), upper.min(axis=0)
    return jnp.where(dependent, logit(lower + (upper - lower) * jax.nn.sigmoid(free)), free)


def fishing_whitening(p: Named, year: Named) -> Array:
    """The matrix that makes a step in log F standard normal (equations 6-9)."""
    logits = f_correlation_logits(p, year["dependent_rho"])
    r1, r2, r3 = jax.nn.sigmoid(logits + year["after_shock"] * p["logit_rho_change"])
    # Each group's residual, given the groups before it.
    slope = (r2 - r1 * r3) / (1 - r1**2)
    residuals = jnp.array([[1, 0, 0], [-r1, 1, 0], [r1 * slope - r3, -slope, 1]])
    variances = jnp.array([1, 1 - r1**2, 1 - r3**2 - slope * (r2 - r1 * r3)])
    log_sd = p["log_sd_f"] + year["after_shock"] * p["log_sd_f_change"]
    return residuals * lax.rsqrt(variances)[:, None] * jnp.exp(-log_sd)


@dataclass(frozen=True)
class Jasam(StateSpace):
    m_groups: int = 1
    post_molt: bool = False
    """Whether M falls from a year after the terminal molt."""
    censored: bool = False
    """Whether a zero catch counts as one below a limit."""

    @property
    def parameter_shapes(self) -> Shapes:
        return {
            "log_sd_f": (3,),
            "log_sd_f_change": (3,),
            "quake": (3,),
            "log_sd_m": (self.m_groups,),
            "log_m": (self.m_groups,),
            "log_sd_catch": (8,),
            "log_n0": (15,),
            "log_molt_slope": (),
            "log_sd_molt": (),
            "molt_intercept": (),
            "logit_rho": (3,),
            "logit_rho_change": (),
            "logit_large": (),
            "log_sd_recruit": (),
            "mean_log_omega": (),
            "log_sd_omega": (),
            "logit_phi": (),
            "log_m_female": (),
            "theta": (3,),
        }

    @property
    def state_shapes(self) -> Shapes:
        """`heading` is where each random walk goes if it takes no step."""
        shapes = {"number": (17,), "heading": (self.m_groups + 5,), "log_m": (self.m_groups,)}
        return {**shapes, "old_shell": (7,)} if self.post_molt else {**shapes}

    @property
    def effect_shapes(self) -> Shapes:
        return {
            "log_recruits": (1,),
            "log_m": (self.m_groups,),
            "molt_intercept": (1,),
            "log_f": (3,),
            "gamma": (3,),
        }

    def initial(self, p: Named) -> Named:
        return {**super().initial(p), "number": np.eye(17)[:, ~RECRUIT] @ jnp.exp(p["log_n0"])}

    def reported(self, p: Named, constants: Named) -> Named:
        return {**p, "logit_rho": f_correlation_logits(p, constants["dependent_rho"])}

    def coefficients(self, p: Named, year: Named) -> Named:
        log_sd = jnp.hstack([p["log_sd_recruit"], p["log_sd_m"], p["log_sd_molt"]])
        whiten = block_diag(jnp.diag(jnp.exp(-log_sd)), fishing_whitening(p, year), _EFFICIENCY)
        catch = jnp.exp(2 * p["log_sd_catch"])[:, None] * np.ones_like(_NODES)
        return {
            # The first values of the random walks are flat, so `steps` leaves them out.
            "whiten": year["steps"][:, None] * whiten,
            "scale": year["steps"] @ (jnp.log(jnp.diag(whiten)) - 0.5 * np.log(2 * np.pi)),
            "drift": jnp.hstack([0 * log_sd, year["shock"] * p["quake"], EFFICIENCY_MEAN]),
            "constant_log_m": p["log_m"],
            "m_female": jnp.exp(FEMALE * p["log_m_female"]),
            "phi": jax.nn.sigmoid(p["logit_phi"]),
            "molt_logit": p["molt_intercept"] + jnp.exp(p["log_molt_slope"]) * INSTAR,
            "large": jax.nn.sigmoid(p["logit_large"]),
            "power": np.array([np.ones(17), FEMALE, INSTAR]).T @ p["theta"],
            "variance": jnp.concatenate([survey_variance(p, year["cv"]), catch]),
            "mixture": jnp.asarray(_WEIGHTS),
        }

    def _population(self, c: Named, state: Named, effects: Named) -> Named:
        """One year's numbers, rates and expected log observations, by class."""
        number = state["number"] + RECRUIT * jnp.exp(effects["log_recruits"])
        # An effect that does not walk is held at zero, and so is the constant of one that does.
        m_by_group = jnp.exp(effects["log_m"] + c["constant_log_m"])
        m = (c["m_group_of"] @ m_by_group) * c["m_female"]  # equation 29
        escape = jnp.exp(-jnp.exp(effects["log_f"]))
        unfished = GROUP_OF @ escape + ~FISHED
        # The season opens two months into the year.
        old, at_season, alive = 0 * number, number * jnp.exp(-m / 6), number * jnp.exp(-m)
        if self.post_molt:
            old = old_shells(c, np.eye(17)[:, MATURE] @ state["old_shell"], number, m, unfished)
            at_season += old * (jnp.exp(-m * c["phi"] / 6) - jnp.exp(-m / 6))
            alive += old * (jnp.exp(-m * c["phi"]) - jnp.exp(-m))
        catch = np.eye(17)[FISHED] @ (at_season * (1 - unfished) * c["weight"] / 1000)  # 39-40
        survey = log_catch_efficiency(effects["gamma"], c["width"]) + c["power"] * jnp.log(number)
        return {
            "by_class": number,
            "old_shell": old,
            "survivors": alive * unfished,
            "m": m_by_group,
            "m_by_class": m,
            "terminal": jax.nn.sigmoid(effects["molt_intercept"] + c["molt_logit"]),  # equation 10
            "expected": jnp.concatenate([survey, jnp.log(catch)]),
        }

    def step(self, c: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        crabs = self._population(c, state, effects)
        residual = c["observed"] - crabs["expected"]
        density = observation_log_density(residual, c["variance"])
        if self.censored:
            below = below_limit_log_probability(residual, c["variance"])
            density = jnp.where(c["censored"], below, density)

        # The random walks (equations 1-2, 5, 11 and 31), and the trawl's efficiency (36).
        mean = jnp.pad(state["heading"], (0, 3)) + c["drift"]
        steps = c["whiten"] @ (pack(self.effect_shapes, effects) - mean)
        log_m = effects["log_m"] + c["m_second_order"] * (effects["log_m"] - state["log_m"])
        heading = [effects["log_recruits"], log_m, effects["molt_intercept"], effects["log_f"]]
        following = {
            "number": molt(crabs["survivors"], crabs["terminal"], c["large"]),
            "heading": jnp.concatenate(heading),
            "log_m": effects["log_m"],
            "old_shell": np.eye(17)[MATURE] @ crabs["survivors"],
        }
        return following, (c["used"] * density).sum() + c["scale"] - 0.5 * (steps**2).sum()

    def derive(self, c: Named, state: Named, effects: Named) -> Named:
        crabs = self._population(c, state, effects)
        fishable = np.array([FISHED, FISHED & ~FEMALE, FISHED & FEMALE], float)
        return {
            **{key: crabs[key] for key in ("m", "by_class", "old_shell", "m_by_class", "expected")},
            "biomass": fishable @ (crabs["by_class"] * c["weight"]) / 1000,
            "number": fishable @ crabs["by_class"],
            "ssb": (crabs["survivors"] * c["weight"])[SPAWNER] / 1000,
            "f": jnp.exp(effects["log_f"]),
            "recruits": jnp.exp(effects["log_recruits"]),
            "terminal_molt": crabs["terminal"][np.searchsorted(INSTAR[~FEMALE], MOLTING_INSTARS)],
        }
