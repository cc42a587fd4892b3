"""The integrated model's parameters and their priors. Equations are those of Hanyu's paper.

The sampler moves in `Coordinates`, which have no bounds and little correlation. Each prior here is
a log density of those, up to a constant: the paper's prior times the Jacobian.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import log_sigmoid, log_softmax, sigmoid, softplus

from stockbook.inference.state_space import normal_log_density

from .observations import Observations
from .processes import LN9
from .schools import LARGEST_SD

LARGEST_STOCK = 1e4  # oku
LONGEST = 120.0  # mm
BASE_CLASS = 3  # 30-40 mm
ETA, OMEGA, TAU = range(3)  # places in `log_sd`
SMALLEST, RANGE = range(2)  # places in `selection`


class Coordinates(NamedTuple):
    """One position of the sampler. `Integrated.by_catch` decides what two of these mean."""

    abundance: Array
    """By catch, the stock left on an arcsinh scale. Otherwise the log of the initial oku."""
    eta0: Array
    """η0."""
    log_sd: Array
    """The logs of σ_η, σ_ω and σ_τ."""
    sd_zeta: Array
    """The logit of σ_ζ over its limit."""
    composition: Array
    """The log of each other class's initial share, over that of `BASE_CLASS`."""
    selection: Array
    """The logit of selectivity at the smallest class sampled, and that of σ_l over its limit."""
    omega0: Array
    """ω0."""
    omega: Array
    """ω0 + ω, for each class but the last."""
    tau: Array
    """Each day's τ, over the square root of σ_τ."""
    fishing: Array
    """For each landing. By catch, the log of its oku. Otherwise η over σ_η."""
    effort: Array
    """The logit of each unknown effort, as a share of its fleet's largest."""
    scale: Array
    """For each length sample, the log scale that turns Poisson counts into a multinomial."""


class Parameters(NamedTuple):
    """The paper's parameters, but for λ and η, which may depend on the dynamics."""

    phi: Array
    """φ: each length class's share of the initial stock."""
    eta0: Array
    """η0: the log of the usual gear efficiency, per vessel and day."""
    sd_eta: Array
    """σ_η: the SD of log gear efficiency between landings."""
    length_50: Array
    """μ_l: the length at which the nets keep half, in mm."""
    length_range: Array
    """σ_l: from the length at which they keep a quarter to that of three quarters, in mm."""
    omega0: Array
    """ω0: the usual logit of staying in a length class for a day."""
    omega: Array
    """ω: each class's departure from ω0."""
    sd_omega: Array
    """σ_ω: the SD of ω."""
    tau: Array
    """τ: each day's further departure, in the first class."""
    sd_tau: Array
    """σ_τ: the SD of τ."""
    sd_zeta: Array
    """σ_ζ: the SD of a school's log length composition."""
    effort: Array
    """Vessels in each landing, known or estimated."""


class Mapped(NamedTuple):
    """A value reached from the sampler's coordinates, and what that adds to the log density."""

    value: Array
    log_density: Array


def uniform_prior(logit: Array) -> Array:
    """A uniform prior between two limits, as a density of the logit of the way between them."""
    return log_sigmoid(logit) + log_sigmoid(-logit)


def half_cauchy_prior(log_sd: Array) -> Array:
    """Equation 36, equation 50, equation 52 and equation 58: scale 10, for the log of an SD."""
    return log_sd - jnp.log1p(jnp.exp(2 * log_sd) / 100) - np.log(5 * np.pi)


def initial_abundance(unbounded: Array) -> Mapped:
    """Equation 23: λ is uniform to 10,000 oku. A tanh keeps it there, without a wall."""
    log_slope = -(2 * jnp.log(jnp.cosh(unbounded / LARGEST_STOCK)))
    return Mapped(LARGEST_STOCK * jnp.tanh(unbounded / LARGEST_STOCK), log_slope)


def log_composition(log_ratios: Array) -> Array:
    """The log of φ, from each other class's log ratio to `BASE_CLASS`."""
    shorter, longer = log_ratios[:BASE_CLASS], log_ratios[BASE_CLASS:]
    return log_softmax(jnp.append(shorter, jnp.append(0, longer)))


def composition_prior(log_phi: Array) -> Array:
    """Equation 24 and equation 25: φ has a flat Dirichlet prior, so only the Jacobian is left."""
    return log_phi.sum()


def efficiency_prior(eta: Array, log_sd: Array) -> Array:
    """Equation 34 and equation 35: each landing's η is normal."""
    return normal_log_density(eta, log_sd)


def growth_prior(omega: Array, log_sd: Array) -> Array:
    """Equation 49: each class's ω is normal. Their centre ω0 has a flat prior (equation 48)."""
    return normal_log_density(omega, log_sd).sum()


def drift_prior(scaled_tau: Array, log_spread: Array) -> Array:
    """Equation 51: each day's τ is normal, and so is τ over the root of its SD."""
    return normal_log_density(scaled_tau, log_spread).sum()


def landing_effort(logits: Array, data: Observations) -> Array:
    """Equation 76: vessels in each landing, where unknown up to the largest of that fleet."""
    return data.effort * jnp.exp(data.unknown_effort @ log_sigmoid(logits))


def within_limits(parameters: Parameters) -> Array:
    """Equation 33, that η0 is below 0, and the upper limit of μ_l in equation 39."""
    return (parameters.eta0 < 0) & (parameters.length_50 < LONGEST)


def parameters_at(position: Coordinates, data: Observations) -> tuple[Parameters, Array]:
    """The parameters at a position, and the log of their priors and Jacobians."""
    sd_eta, sd_omega, sd_tau = jnp.exp(position.log_sd)
    log_phi = log_composition(position.composition)
    length_range = LONGEST * sigmoid(position.selection[RANGE])
    # The data fix the logit of selectivity at the smallest class; softplus keeps μ_l above 0.
    reach = LN9 / length_range * data.smallest - position.selection[SMALLEST]
    length_50 = softplus(reach) * length_range / LN9
    # τ is half centred: some days' are well known, and most are not.
    log_tau_spread = data.real_day * position.log_sd[TAU] / 2
    parameters = Parameters(
        phi=jnp.exp(log_phi),
        eta0=position.eta0,
        sd_eta=sd_eta,
        length_50=length_50,
        length_range=length_range,
        omega0=position.omega0,
        omega=position.omega - position.omega0,
        sd_omega=sd_omega,
        tau=position.tau * jnp.exp(log_tau_spread),
        sd_tau=sd_tau,
        sd_zeta=LARGEST_SD * sigmoid(position.sd_zeta),
        effort=landing_effort(position.effort, data),
    )
    log_prior = (
        composition_prior(log_phi)
        + uniform_prior(position.selection[RANGE])  # equation 40, of σ_l
        + log_sigmoid(reach)  # equation 39: μ_l is uniform, and these two are its Jacobian
        + jnp.log(length_range)
        + half_cauchy_prior(position.log_sd).sum()
        + half_cauchy_prior(jnp.log(parameters.sd_zeta))
        + log_sigmoid(-position.sd_zeta)  # from the log of σ_ζ to its logit
        + growth_prior(parameters.omega, position.log_sd[OMEGA])
        + drift_prior(position.tau, log_tau_spread)
        + uniform_prior(position.effort).sum()
    )
    return parameters, log_prior
