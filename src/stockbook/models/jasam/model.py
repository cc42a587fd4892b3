"""JASAM's equations, each with its number in Shibata et al. (2021), and its likelihood.

    1-4, 29   natural mortality        32-33   the survey
    5-9       fishing mortality        34-37   its efficiency
    10-11     the terminal molt        38-40   the catch
    12-30     from class to class
    31        recruitment

Numbers are thousands of crabs on 1 December, and rates are per year. Widths are mm, weights are
grams, and catches are tonnes. Arrays run over the 17 classes of `classes.py`, or over the 8 that
are fished.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jax.scipy.special import log_ndtr, logit
from scipy.special import expit

from stockbook.inference.state_space import Named, Numbers, Shapes, StateSpace, elementwise, pack
from stockbook.inputs.equations import USUAL, Equations

from .classes import (
    CLASSES,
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

# Natural mortality

# The prior of `m_start: proper`, which is not in the paper. Without one, the likelihood levels off
# as a group's M goes to zero, and its integral over the walk does not exist.
USUAL_M, FIRST_M_SD, FIRST_M_STEP_SD = 0.35, 1.0, 0.2


def next_log_m(log_m: Array, last_log_m: Array, second_order: Array) -> Array:
    """Equation 1 and equation 2: the mean of next year's log M, for each group of instars.

    A first-order walk stays where it is, and a second-order one keeps its trend.
    """
    return log_m + jnp.where(second_order, log_m - last_log_m, 0)


def old_shell_m(m: Array, phi: Array) -> Array:
    """Equation 3: M′ = φM per year, for crabs over a year past their terminal molt (j = 2).

    All other crabs die at M itself.
    """
    return m * phi


def old_shell_multiplier(logit_phi: Array) -> Array:
    """Equation 4: φ, between 0 and 1."""
    return jax.nn.sigmoid(logit_phi)


def female_multiplier(log_m_female: Array) -> Array:
    """Equation 29: exp(T_M) for the female classes, and one for the males."""
    return jnp.exp(FEMALE * log_m_female)


def natural_mortality(m_by_group: Array, group_of_class: Array, for_sex: Array) -> Array:
    """M per year by class: that of its group of instars, times `female_multiplier`."""
    return (group_of_class @ m_by_group) * for_sex


def surviving_share(m: Array, months: int) -> Array:
    """The share that natural mortality leaves alive after so many months."""
    return jnp.exp(-m / (12 / months))


def first_old_shells(number: Array, m: Array, phi: Array, unfished: Array) -> Array:
    """Thousands of mature crabs with old shells in the first year, which has no year before it.

    The paper does not say how many. They are taken from a steady state at that year's mortality.
    """
    new_survive = jnp.exp(-m) * unfished
    old_survive = jnp.exp(-old_shell_m(m, phi)) * unfished
    return MATURE * number * new_survive / (1 - old_survive + new_survive)


# Fishing mortality, by fishing group: immature males, mature males and mature females


def f_drift(is_shock_year: Array, quake: Array) -> Array:
    """Equation 5: the mean step in log F, which is EQ into the shock year and otherwise zero."""
    return jnp.where(is_shock_year, quake, 0)


def f_whitening(correlations: Array, log_sd: Array) -> Array:
    """Equation 6 and equation 7: the inverse of the Cholesky factor of Σ_F.

    It turns the three steps in log F into independent standard normal values.
    """
    rho1, rho2, rho3 = correlations
    # Each group's residual, given the groups before it.
    slope = (rho2 - rho1 * rho3) / (1 - rho1**2)
    residuals = jnp.array([[1, 0, 0], [-rho1, 1, 0], [rho1 * slope - rho3, -slope, 1]])
    variances = jnp.array([1, 1 - rho1**2, 1 - rho3**2 - slope * (rho2 - rho1 * rho3)])
    return residuals * lax.rsqrt(variances)[:, None] * jnp.exp(-log_sd)


def f_correlations(logits: Array, change: Array, after_shock: Array) -> Array:
    """Equation 8: ρ1, ρ2 and ρ3, whose logits all gain T_ρ after the shock."""
    return jax.nn.sigmoid(logits + jnp.where(after_shock, change, 0))


def f_log_sd(log_sd: Array, change: Array, after_shock: Array) -> Array:
    """Equation 9: the log SD of each group's step in log F, which gains T_σ after the shock."""
    return log_sd + jnp.where(after_shock, change, 0)


def f_correlation_logits(parameters: Named, dependent: Array) -> Array:
    """The logits T_ρk that `f_correlations` takes.

    Three free logits can give an impossible matrix. So the `dependent` correlation is placed
    within the range that the other two allow, both before and after the shock.
    """
    free = parameters["logit_rho"]
    # Two rows from here on: before the shock, and after it.
    change = np.array([[0.0], [1.0]]) * parameters["logit_rho_change"]
    rho = jax.nn.sigmoid(free + change)
    one, other = jnp.roll(rho, 1, axis=1), jnp.roll(rho, 2, axis=1)
    room = jnp.sqrt((1 - one**2) * (1 - other**2))
    ends = jnp.stack([jnp.maximum(one * other - room, 0), one * other + room])
    # Each end, as the correlation before the shock that would lead to it.
    lower, upper = ends / (ends + (1 - ends) * jnp.exp(change))
    lower, upper = lower.max(axis=0), upper.min(axis=0)
    return jnp.where(dependent, logit(lower + (upper - lower) * jax.nn.sigmoid(free)), free)


def unfished_share(log_f: Array) -> Array:
    """exp(-F) by class. It is one for the classes that cannot be landed."""
    return GROUP_OF @ jnp.exp(-jnp.exp(log_f)) + np.where(FISHED, 0.0, 1.0)


# Molting and recruitment


def molt_logit_by_instar(constant_intercept: Array, log_slope: Array) -> Array:
    """β1 times the instar, plus β0 where that does not vary by year. β1 is kept above zero."""
    return constant_intercept + jnp.exp(log_slope) * INSTAR


def terminal_molt_probability(intercept: Array, by_instar: Array) -> Array:
    """Equation 10: the chance that a class's next molt is its last, logistic(β0 + β1 instar).

    The intercept β0 is the random walk of equation 11. `by_instar` is `molt_logit_by_instar`.
    """
    return jax.nn.sigmoid(intercept + by_instar)


def molt(survivors: Numbers, terminal: Numbers, large: Numbers | float) -> Numbers:
    """Equations 12 to 30: next year's classes from this year's survivors, without recruits.

    Immature crabs move up as `classes.MOLTS` lists, where each class has its equations, and
    mature ones stay. `terminal` is the chance of a terminal molt. `large` is r, the share of the
    males entering instar 11 that is wide enough to land.
    """
    molted = GROWS @ survivors + (MATURES - GROWS) @ (terminal * survivors)
    share_by_width = 1 - SMALL * large - LARGE * (1 - large)
    return (molted.T * share_by_width + MATURE * survivors.T).T


def with_recruits(number: Array, log_recruits: Array) -> Array:
    """Equation 31: both sexes enter instar 8 in the same number, whose log is a random walk."""
    return number + RECRUIT * jnp.exp(log_recruits)


# What the survey and the fishery see


MONTHS_TO_THE_SEASON = 2

# Equation 36 and equation 37: each year's γ is drawn from this normal distribution (Hattori et al.
# 2014). Its order is the intercept, the slope per mm of width, and the logit of the asymptote.
EFFICIENCY_MEAN = np.array([-4.276, 0.0792, 0.683])
EFFICIENCY_COVARIANCE = np.array(
    [[0.214, -0.003, 0.002], [-0.003, 8.758e-5, -0.001], [0.002, -0.001, 0.074]]
)
EFFICIENCY_WHITENING = np.linalg.inv(np.linalg.cholesky(EFFICIENCY_COVARIANCE))

# Gauss-Hermite quadrature, by which the survey's extra error ω is integrated out.
NODES, _weights = np.polynomial.hermite_e.hermegauss(9)
NODE_WEIGHTS = _weights / _weights.sum()


# The trawl survey


def expected_log_survey(number: Array, log_efficiency: Array, power: Array) -> Array:
    """Equation 32, its mean: ln(q N^power), of thousands of crabs."""
    return log_efficiency + power * jnp.log(number)


def survey_power(theta: Array) -> Array:
    """The power of N in equation 32: θ0, plus θ1 for females, plus θ2 times the instar."""
    return np.array([np.ones(len(CLASSES)), FEMALE, INSTAR]).T @ theta


def survey_variance(cv: Array, mean_log_omega: Array, log_sd_omega: Array) -> Array:
    """Equation 32, its variance: ln(1 + ω²) + ln(1 + CV²), as classes by nodes.

    ω is lognormal (equation 33), and takes one value at each quadrature node.
    """
    omega = jnp.exp(mean_log_omega + jnp.exp(log_sd_omega) * NODES)
    return jnp.log1p(omega**2) + jnp.log1p(cv**2)[:, None]


def log_catch_efficiency(gamma: Array | np.ndarray, width: Array | np.ndarray) -> Array:
    """Equation 34 and equation 35: ln q, the share of crabs in its path that the trawl takes."""
    intercept, slope, asymptote = jnp.split(gamma, 3)
    return -jnp.log1p(jnp.exp(-asymptote)) - jnp.log1p(jnp.exp(-intercept - slope * width))


def at_full_efficiency(surveyed: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The crabs that survey numbers imply, at the trawl's mean efficiency and without a model."""
    intercept, slope, asymptote = EFFICIENCY_MEAN
    return surveyed / expit(asymptote) / expit(intercept + slope * width)


# The catch


def catch_variance(log_sd_catch: Array) -> Array:
    """Equation 38: τ² of each fished class's log catch. It is the same at every node."""
    return jnp.exp(2 * log_sd_catch)[:, None] * np.ones_like(NODES)


def expected_catch(at_season: Array, unfished: Array, grams: Array) -> Array:
    """Equation 39 and equation 40: tonnes of each fished class, N exp(-M′/6) (1 - exp(-F)) w.

    `at_season` is N exp(-M′/6), the thousands alive when the season opens, from `surviving_share`.
    `unfished` is exp(-F), from `unfished_share`. The paper prints 1 - F for 1 - exp(-F).
    """
    tonnes = at_season * (1 - unfished) * grams / 1000
    return jnp.matmul(np.eye(len(CLASSES))[FISHED], tonnes)


# Both


@elementwise
def observation_log_density(residual: Array, variance: Array) -> Array:
    """The normal densities of equations 32 and 38, averaged over the nodes of ω."""
    exponent = -0.5 * residual[:, None] ** 2 / variance
    # The last node has the largest variance. Taking its exponent out prevents underflow.
    largest = lax.stop_gradient(exponent[:, -1])
    heights = NODE_WEIGHTS * lax.rsqrt(2 * np.pi * variance)
    return largest + jnp.log((heights * jnp.exp(exponent - largest[:, None])).sum(axis=1))


@elementwise
def below_limit_log_probability(residual: Array, variance: Array) -> Array:
    """Of a catch under `catch_limit`, which is how a zero catch counts. Not in the paper."""
    return log_ndtr(residual * lax.rsqrt(variance[:, 0]))


# The likelihood of one year, put together from those equations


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
        logits = f_correlation_logits(parameters, constants["dependent_rho"])
        return {**parameters, "logit_rho": logits}

    def coefficients(self, parameters: Named, year: Named) -> Named:
        of_survey = survey_variance(
            year["cv"], parameters["mean_log_omega"], parameters["log_sd_omega"]
        )
        of_catch = catch_variance(parameters["log_sd_catch"])
        return {
            **self._distribution_of_effects(parameters, year),
            "constant_log_m": parameters["log_m"],
            "m_for_sex": female_multiplier(parameters["log_m_female"]),
            "phi": old_shell_multiplier(parameters["logit_phi"]),
            "molt_logit": molt_logit_by_instar(
                parameters["molt_intercept"], parameters["log_molt_slope"]
            ),
            "large": jax.nn.sigmoid(parameters["logit_large"]),
            "power": survey_power(parameters["theta"]),
            "variance": jnp.concatenate([of_survey, of_catch]),
            "mixture": jnp.asarray(NODE_WEIGHTS),
        }

    def _distribution_of_effects(self, parameters: Named, year: Named) -> Named:
        """A year's effects, end to end, are one multivariate normal about `heading + drift`.

        `whiten` turns their deviations into standard normal values, and `scale` is the log
        density's constant.
        """
        correlations = f_correlations(
            f_correlation_logits(parameters, year["dependent_rho"]),
            parameters["logit_rho_change"],
            year["after_shock"],
        )
        log_sd_f = f_log_sd(
            parameters["log_sd_f"], parameters["log_sd_f_change"], year["after_shock"]
        )
        log_sd_m = jnp.where(year["m_has_prior"], year["m_prior_log_sd"], parameters["log_sd_m"])
        log_sd_walks = jnp.hstack(
            [parameters["log_sd_recruit"], log_sd_m, parameters["log_sd_molt"]]
        )
        whiten = block_diag(
            jnp.diag(jnp.exp(-log_sd_walks)),
            f_whitening(correlations, log_sd_f),
            EFFICIENCY_WHITENING,
        )
        of_f = f_drift(year["shock"], parameters["quake"])
        m_drift = jnp.full(self.m_groups, year["m_prior_mean"])
        return {
            # Where the first values of a random walk are flat, `steps` leaves them out.
            "whiten": year["steps"][:, None] * whiten,
            "scale": year["steps"] @ (jnp.log(jnp.diag(whiten)) - 0.5 * np.log(2 * np.pi)),
            "drift": jnp.hstack([0.0, m_drift, 0.0, of_f, EFFICIENCY_MEAN]),
        }

    def _crabs(self, year: Named, state: Named, effects: Named) -> _Crabs:
        """Recruit, die naturally until the season, be fished, and die for the rest of the year."""
        number = with_recruits(state["number"], effects["log_recruits"])
        # An effect that does not walk is held at zero, and so is the constant of one that does.
        m_by_group = jnp.exp(effects["log_m"] + year["constant_log_m"])
        m = natural_mortality(m_by_group, year["m_group_of"], year["m_for_sex"])
        m = self.equations.use("mortality", m, m, year["year"])
        unfished = unfished_share(effects["log_f"])

        old_shell = jnp.zeros_like(number)
        if self.post_molt:
            at_first = first_old_shells(number, m, year["phi"], unfished)
            carried = _EACH_CLASS[:, MATURE] @ state["old_shell"]
            old_shell = jnp.where(year["first"], at_first, carried)

        def alive_after(months: int) -> Array:
            share = surviving_share(m, months)
            if not self.post_molt:
                return number * share
            old_share = surviving_share(old_shell_m(m, year["phi"]), months)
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
        f, old_m = GROUP_OF @ jnp.exp(effects["log_f"]), old_shell_m(crabs.m, year["phi"])
        new, old = (self.equations.use("catch", f, f, m) for m in (crabs.m, old_m))
        caught = (crabs.number - crabs.old_shell) * new + crabs.old_shell * old
        return _EACH_CLASS[FISHED] @ (caught * year["weight"] / 1000)

    def _expected(self, year: Named, effects: Named, crabs: _Crabs) -> Array:
        """The log survey of each class, then the log catch of each fished class."""
        catch = expected_catch(crabs.at_season, crabs.unfished, year["weight"])
        if self.equations.get("catch"):
            catch = self._own_catch(year, effects, crabs)
        seen = self.equations.use("index", crabs.number, crabs.number, year["year"], "survey")
        log_efficiency = log_catch_efficiency(effects["gamma"], year["width"])
        survey = expected_log_survey(seen, log_efficiency, year["power"])
        return jnp.concatenate([survey, jnp.log(catch)])

    def _observations_log_density(self, year: Named, expected: Array) -> Array:
        residual = year["observed"] - expected
        density = observation_log_density(residual, year["variance"])
        if self.censored:
            below = below_limit_log_probability(residual, year["variance"])
            density = jnp.where(year["censored"], below, density)
        return (year["used"] * density).sum()

    def _standardised_effects(self, year: Named, state: Named, effects: Named) -> Array:
        """The walks' steps (equations 1, 2, 5, 11 and 31), and the trawl's γ (equation 36)."""
        # γ is drawn afresh each year, so its mean is all in `drift`.
        mean = jnp.pad(state["heading"], (0, len(EFFICIENCY_MEAN))) + year["drift"]
        return year["whiten"] @ (pack(self.effect_shapes, effects) - mean)

    def _terminal(self, year: Named, effects: Named) -> Array:
        return terminal_molt_probability(effects["molt_intercept"], year["molt_logit"])

    def _next_state(self, year: Named, state: Named, effects: Named, crabs: _Crabs) -> Named:
        has_trend = year["m_second_order"] & ~year["first"]
        log_m = next_log_m(effects["log_m"], state["log_m"], has_trend)
        heading = [effects["log_recruits"], log_m, effects["molt_intercept"], effects["log_f"]]
        return {
            "number": molt(crabs.survivors, self._terminal(year, effects), year["large"]),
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
