"""The state-space Pella-Tomlinson model (Pedersen and Berg 2017). Biomass and catch are tonnes."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.special import log_ndtr

from stockbook.inference.state_space import (
    Named,
    Shapes,
    StateSpace,
    elementwise,
    normal_log_density,
)


def growth(log_depletion: Any, r: Any, p: Any, xp: ModuleType = np) -> Any:
    """Production per tonne and year, r / p (1 - (B / K)^p), from ln(B / K). p is n - 1."""
    return -r * xp.expm1(p * log_depletion) / p


def shape_and_rate(log_m: Any, log_k: Any, log_n: Any, xp: ModuleType = np) -> tuple[Any, Any]:
    """p = n - 1, and r = (m / K) n^(n / p). Both are taken from just beside n = 1."""
    log_n = log_n + xp.where(xp.abs(log_n) < 1e-7, 2e-7, 0)
    p = xp.expm1(log_n)
    return p, xp.exp(log_m - log_k + log_n * (p + 1) / p)


def msy_points(year: Named) -> tuple[Array, Array]:
    """Bmsy, Fmsy and MSY under process error; and whether that correction can be used.

    Where it takes any of them to zero or below, or the year's `corrects` is false, they are those
    of a stock without noise.
    """
    p, m, variance = year["p"], jnp.exp(year["log_m"]), jnp.exp(2 * year["log_sd_process"])
    b = jnp.exp(year["log_k"] - jnp.log1p(p) / p)
    f = m / b
    corrected = jnp.stack(
        [
            b * (1 - (1 + f * (p - 1) / 2) * variance / (f * (2 - f) ** 2)),
            f - p * (1 - f) * variance / (2 - f) ** 2,
            m * (1 - (p + 1) * variance / (2 * (1 - (1 - f) ** 2))),
        ]
    )
    is_usable = (corrected > 0).all()
    return jnp.where(is_usable & year["corrects"], corrected, jnp.stack([b, f, m])), is_usable


@dataclass(frozen=True)
class Production(StateSpace):
    """A year has `steps` steps, each with its own ln B and ln F.

    The series are the catch, and then each of the `indices`.
    """

    steps: int
    indices: int
    censored: bool = False
    """Whether any index is zero, and so is known only to be below a limit."""
    state_shapes = {"expected_log_b": (), "log_f": ()}

    @property
    def parameter_shapes(self) -> Shapes:
        single = ("log_m", "log_k", "log_n", "log_sd_process", "log_sd_f", "log_sd_catch")
        return dict.fromkeys(single, ()) | dict.fromkeys(("log_q", "log_sd_index"), (self.indices,))

    @property
    def effect_shapes(self) -> Shapes:
        return {"log_b": (self.steps,), "log_f": (self.steps,)}

    def coefficients(self, parameters: Named, year: Named) -> Named:
        x = parameters
        p, r = shape_and_rate(x["log_m"], x["log_k"], x["log_n"], jnp)
        log_sd = jnp.append(x["log_sd_catch"], x["log_sd_index"] + year["log_sd_factor"])
        # In the order of `priors_of`. The last of those is not a parameter.
        judged = [jnp.log(r), x["log_k"], x["log_n"], x["log_sd_catch"] - x["log_sd_f"]]
        judged += [x["log_q"], x["log_sd_index"] - x["log_sd_process"]]
        noise = {"log_sd": log_sd, "variance": jnp.exp(2 * log_sd)[:, None], "mixture": jnp.ones(1)}
        return {**x, **noise, "p": p, "r": r, "judged": jnp.hstack(judged)}

    def _expected_log_b(self, year: Named, effects: Named) -> Array:
        """Return ln B after each step: production, less fishing, less half the process variance.

        In a closed year nothing is `fished`, and ln F walks on unseen until the fishery reopens.
        """
        unit_growth = elementwise(lambda log_depletion, p: growth(log_depletion, 1, p, jnp))
        rate = year["r"] * unit_growth(effects["log_b"] - year["log_k"], year["p"])
        rate -= year["fished"] * jnp.exp(effects["log_f"]) + jnp.exp(2 * year["log_sd_process"]) / 2
        return effects["log_b"] + rate / self.steps

    def _expected_series(self, year: Named, effects: Named) -> Array:
        """The log of the year's catch, and of each index at the step nearest to its time."""
        catch = jnp.exp(effects["log_f"] + effects["log_b"]).mean()
        indices = year["log_q"] + (year["seen_at"] * effects["log_b"]).sum(axis=1)
        return jnp.append(jnp.log(catch), indices)

    def _with_priors(self, year: Named, effects: Named) -> Array:
        """The log of each quantity that may have a prior. Only the first year's count."""
        return jnp.append(year["judged"], effects["log_b"][0] - year["log_k"])

    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        log_b, log_f, log_root = effects["log_b"], effects["log_f"], -np.log(self.steps) / 2
        expected = self._expected_log_b(year, effects)
        b_errors = log_b - jnp.append(state["expected_log_b"], expected[:-1])
        f_errors = log_f - jnp.append(state["log_f"], log_f[:-1])
        process = normal_log_density(b_errors, year["log_sd_process"] + log_root)
        process += normal_log_density(f_errors, year["log_sd_f"] + log_root)
        residuals = year["observed"] - self._expected_series(year, effects)
        seen = normal_log_density(residuals, year["log_sd"])
        if self.censored:
            below = log_ndtr(residuals * jnp.exp(-year["log_sd"]))
            seen = jnp.where(year["censored"], below, seen)
        from_medians = self._with_priors(year, effects) - year["prior_log_median"]
        priors = normal_log_density(from_medians, year["prior_log_sd"])
        log_density = (process * year["follows"]).sum() + (seen * year["used"]).sum()
        log_density += (priors * year["has_prior"]).sum()
        return {"expected_log_b": expected[-1], "log_f": log_f[-1]}, log_density

    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        biomass, f = jnp.exp(effects["log_b"]), year["fished"] * jnp.exp(effects["log_f"]).mean()
        expected = self._expected_series(year, effects)
        following = self._expected_log_b(year, effects)
        (bmsy, fmsy, msy), is_corrected = msy_points(year)
        return {
            "expected": expected,
            "biomass": biomass[0],
            "f": f,
            "catch": year["fished"] * jnp.exp(expected[0]),
            "b_over_bmsy": biomass[0] / bmsy,
            "f_over_fmsy": f / fmsy,
            "bmsy": bmsy,
            "fmsy": fmsy,
            "msy": msy,
            "is_corrected": 1.0 * is_corrected,
            "expected_next_biomass": jnp.exp(following[-1]),
            "errors_within_year": (biomass[1:] - jnp.exp(following[:-1])).sum(),
            "with_priors": jnp.exp(self._with_priors(year, effects)),
        }
