"""The integrated length-structured model. Equation numbers are those of Hanyu's paper.

Abundance is in oku (10^8 fish), lengths are mm and weights are grams. The sampler moves in other
coordinates than the paper's parameters, and `__call__` adds each Jacobian.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import log_sigmoid, sigmoid

from stockbook.inference.state_space import Named, Shapes, normal_log_density, size, unpack

from . import schools
from .data import LENGTHS
from .weights import OKU_PER_KG_AT_1G

LARGEST_STOCK, LONGEST = 1e4, 120.0
KNEE = 0.9
LN9 = 2 * np.log(3)


class Observations(NamedTuple):
    """Padded to the model's sizes. A landing is one fleet's catch on one day."""

    real_day: Any
    real_landing: Any
    day: Any
    effort: Any
    """The fleet's largest, where it is unknown."""
    unknown_effort: Any
    """Landings by unknown efforts."""
    buckets: Any
    bucket_kg: Any
    weight: Any
    weight_sd: Any
    smallest: Any
    """Length of the smallest class that the samples show well."""
    last_catch: Any
    """In oku, roughly: the scale below which the stock left is sampled linearly, not by its log."""
    sample_day: Any
    schools: schools.Schools


def selectivity(length_50: Any, length_range: Any) -> Array:
    """Equation 37, rising with length."""
    return sigmoid(LN9 * (LENGTHS - length_50) / length_range)


def growth(omega: Any, tau: Any) -> Array:
    """Days by classes: the chance of moving up a class (equations 46-47).

    `omega` includes ω0. Larvae drift in from outside, which τ allows for in the first class.
    """
    others = jnp.append(sigmoid(-omega), 0)
    return jnp.where(np.arange(len(LENGTHS)) == 0, sigmoid(-omega[0] - tau)[:, None], others)


def grow(numbers: Any, moving: Any) -> Any:
    """Equation 45."""
    leaving = numbers * moving
    return numbers - leaving + jnp.pad(leaving[:-1], (1, 0))


def bucket_sd(expected: Any, mean_weight: Any, bucket_kg: Any, weight_sd: Any) -> Any:
    """Equation 71."""
    return ((expected * weight_sd) ** 2 + expected * mean_weight * 1e-3 / bucket_kg) ** 0.5


def _f_of_share(share: Array) -> tuple[Array, Array]:
    """The F that takes a share of the stock, and the log of d log F / d log share.

    Beyond nine tenths, log F goes on in a straight line. The exact inverse would end in a wall
    at 1, where chains stick; this is as valid a change of variables, and has none.
    """
    exact = jnp.minimum(share, KNEE)
    f = -jnp.log1p(-exact)
    slope = 1 / ((1 - exact) * f)
    return f * jnp.exp(jnp.minimum(slope * (share - exact), 30)), jnp.log(share * slope)


def _half_cauchy(log_sd: Array) -> Array:
    """Scale 10, as a density of the log SD."""
    return log_sd - jnp.log1p(jnp.exp(2 * log_sd) / 100) - np.log(5 * np.pi)


def _log_logistic_slope(x: Array) -> Array:
    return log_sigmoid(x) + log_sigmoid(-x)


@dataclass(frozen=True)
class Integrated:
    days: int
    landings: int
    unknown_efforts: int
    samples: int
    by_catch: bool
    """Sample the final abundance and the true catches, which the buckets pin down. Otherwise
    sample the initial abundance and standardised η, which is better when σ_η is near zero."""

    @property
    def shapes(self) -> Shapes:
        return {
            "abundance": (),
            "eta0": (),
            "log_sd": (3,),
            "sd_zeta": (),
            "composition": (11,),
            "selection": (2,),
            "omega0": (),
            "omega": (11,),
            "tau": (self.days,),
            "fishing": (self.landings,),
            "effort": (self.unknown_efforts,),
            "scale": (self.samples,),
        }

    @property
    def dense(self) -> int:
        return size(self.shapes) - self.samples

    def _parameters(self, x: Named, data: Observations) -> tuple[Named, Array]:
        """Those that need no dynamics, and the log of their priors and Jacobians."""
        sd_eta, sd_omega, sd_tau = jnp.exp(x["log_sd"])
        log_phi = jax.nn.log_softmax(
            jnp.append(x["composition"][:3], jnp.append(0, x["composition"][3:]))
        )
        length_range = LONGEST * sigmoid(x["selection"][1])
        # The data fix the logit of selectivity at the smallest class; softplus keeps μ above 0.
        reach = LN9 / length_range * data.smallest - x["selection"][0]
        length_50 = jax.nn.softplus(reach) * length_range / LN9
        # τ is half centred: some days' are well known, and most are not.
        tau_spread = data.real_day * x["log_sd"][2] / 2
        p = {
            "phi": jnp.exp(log_phi),
            "eta0": x["eta0"],
            "sd_eta": sd_eta,
            "length_50": length_50,
            "length_range": length_range,
            "omega0": x["omega0"],
            "omega": x["omega"] - x["omega0"],
            "sd_omega": sd_omega,
            "tau": x["tau"] * jnp.exp(tau_spread),
            "sd_tau": sd_tau,
            "sd_zeta": schools.LARGEST_SD * sigmoid(x["sd_zeta"]),
            "effort": data.effort * jnp.exp(data.unknown_effort @ log_sigmoid(x["effort"])),  # 76
        }
        log_prior = (
            log_phi.sum()  # equation 24
            + _log_logistic_slope(x["selection"][1])  # equation 40
            + log_sigmoid(reach)  # equation 39
            + jnp.log(length_range)
            + _half_cauchy(x["log_sd"]).sum()  # equations 36, 50 and 52
            + _half_cauchy(jnp.log(p["sd_zeta"]))  # equation 58
            + log_sigmoid(-x["sd_zeta"])
            + normal_log_density(p["omega"], x["log_sd"][1]).sum()  # equation 49
            + normal_log_density(x["tau"], tau_spread).sum()  # equation 51
            + _log_logistic_slope(x["effort"]).sum()
        )
        return p, log_prior

    def trajectory(self, position: Array, data: Observations) -> Named:
        """The paper's parameters, the daily stock, and the log prior in the sampler's terms."""
        x = unpack(self.shapes, position)
        p, log_prior = self._parameters(x, data)
        selected, real = selectivity(p["length_50"], p["length_range"]), data.real_landing
        log_usual_f = p["eta0"] + jnp.log(p["effort"])
        own = real * jnp.exp(
            x["fishing"] if self.by_catch else log_usual_f + p["sd_eta"] * x["fishing"]
        )
        daily = jnp.zeros(self.days).at[data.day].add(own)
        fished = daily > 0
        if self.by_catch:
            initial = daily.sum() + data.last_catch / 3 * jnp.sinh(x["abundance"])
            log_prior += jnp.log(data.last_catch / 3 * jnp.cosh(x["abundance"]))
        else:
            initial, log_prior = jnp.exp(x["abundance"]), log_prior + x["abundance"]
        # Equation 23's upper limit, without a wall.
        log_prior -= 2 * jnp.log(jnp.cosh(initial / LARGEST_STOCK))
        initial = LARGEST_STOCK * jnp.tanh(initial / LARGEST_STOCK)

        def pressure(amount: Array, available: Array) -> tuple[Array, Array]:
            if not self.by_catch:
                return amount, 0 * amount
            f, log_slope = _f_of_share(jnp.where(amount > 0, amount / available, 0.5))
            return f * (amount > 0), log_slope

        def day(numbers: Array, today: tuple[Array, Array]) -> tuple[Array, Array]:
            f = pressure(today[0], (selected * numbers).sum())[0]
            return grow(numbers * (1 + jnp.expm1(-f) * selected), today[1]), numbers  # 26-28

        moving = growth(x["omega"], p["tau"]) * data.real_day[:, None]
        last, numbers = lax.scan(day, initial * p["phi"], (daily, moving))
        target = numbers * selected
        available, share = target.sum(axis=1), own / daily[data.day]
        f, log_slope = pressure(daily, available)
        rate = -jnp.expm1(-f)
        if self.by_catch:
            eta = jnp.log(jnp.where(real, f[data.day] * share, 1)) - log_usual_f
            log_prior += (fished * log_slope).sum()  # from log catch to log F
            density = normal_log_density(eta, x["log_sd"][0])  # equations 34-35
            log_prior += jnp.where(real, density, normal_log_density(x["fishing"], 0.0)).sum()
        else:
            eta = p["sd_eta"] * x["fishing"]
            log_prior += normal_log_density(x["fishing"], 0.0).sum()
        allowed = (initial > 0) & (f.max() < 1e6)
        allowed &= (p["eta0"] < 0) & (p["length_50"] < LONGEST)
        caught = (rate * available)[data.day] * share
        mean_weight = (target @ data.weight / available)[data.day]  # equation 63
        return {
            **p,
            "initial": initial,
            "final": last.sum(),
            "eta": eta,
            "numbers": numbers,
            "selected": selected,
            "log_shares": jnp.log(target + 1e-200) - jnp.log(available)[:, None],
            "scale": x["scale"],
            "caught": caught,
            "mean_weight": mean_weight,
            "buckets": mean_weight * caught / OKU_PER_KG_AT_1G / data.bucket_kg,  # equation 62
            "log_prior": jnp.where(allowed, log_prior, -jnp.inf),
        }

    def __call__(self, x: Array, data: Observations) -> Array:
        stock = self.trajectory(x, data)
        expected = jnp.where(data.real_landing, stock["buckets"], 1)
        sd = bucket_sd(expected, stock["mean_weight"], data.bucket_kg, data.weight_sd)
        buckets = data.real_landing * normal_log_density(data.buckets - expected, jnp.log(sd))  # 72
        shares = stock["log_shares"][data.sample_day]  # equation 59
        lengths = schools.log_likelihood(shares, stock["scale"], stock["sd_zeta"], data.schools)
        total = stock["log_prior"] + buckets.sum() + lengths
        return jnp.where(jnp.isnan(total), -jnp.inf, total)
