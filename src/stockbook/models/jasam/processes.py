"""How the crabs die, molt and recruit: equations 1 to 31 of Shibata et al. (2021).

Numbers are thousands of crabs on 1 December, and rates are per year. Unless a function says
otherwise, its arrays run over the 17 classes of `classes.py`.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.special import logit

from stockbook.inference.state_space import Named, Numbers

from .classes import FEMALE, FISHED, GROUP_OF, GROWS, INSTAR, LARGE, MATURE, MATURES, RECRUIT, SMALL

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
