"""SAMUIKA's likelihood. Equation numbers are those of Nishijima et al. (2021).

Numbers are billions and weights are grams, so that biomass and catch are thousand tonnes.
"""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.advice.curves import SHAPES
from stockbook.inference.riccati import product
from stockbook.inference.state_space import Named, Shapes, StateSpace


def share_caught(f: Any, m: Any, equation: str, xp: Any = jnp) -> Any:
    """The share of the recruits that is caught (equation 8, or Pope's mid-season pulse)."""
    if equation == "pope":
        return xp.exp(-m / 2) * -xp.expm1(-f)
    return f / (f + m) * -xp.expm1(-f - m)


def fishing_mortality(effects: Named, restraint: Array) -> Array:
    """F per season. It follows its walk, except that a closed season holds it under a ceiling.

    A closure is a manager's act and no step of the walk, whose SD it would otherwise inflate.
    `restraint` is zero in an open season. In a closed one it is the catch that each unit of F takes
    from a billion recruits at most, over `catch_limit`, so that the catch stays under that limit.
    """
    f = jnp.exp(effects["log_f"])
    return f / (1 + f * jnp.exp(effects["log_recruits"]) * restraint)


def msy_spawners(form: str, productivity: Array) -> Array:
    """The `b S` with the largest surplus of spawners (equation 11, for any curve).

    `productivity` is `a exp(-M)`. At 1 or less the stock cannot replace itself, which gives NaN.
    """
    slope = jnp.vectorize(jax.grad(lambda x: x * SHAPES[form](x, jnp)))

    def bisect(i: Array, log_x: Array) -> Array:
        return log_x + 10 * 0.5**i * jnp.sign(productivity * slope(jnp.exp(log_x)) - 1)

    x = jnp.exp(lax.stop_gradient(lax.fori_loop(0, 45, bisect, jnp.zeros_like(productivity))))
    # One Newton step from the root carries its derivative.
    value, curvature = jax.jvp(slope, (x,), (jnp.ones_like(x),))
    return jnp.where(productivity > 1, x - (value - 1 / productivity) / curvature, jnp.nan)


@dataclass(frozen=True)
class Samuika(StateSpace):
    stocks: int
    stock_of_index: tuple[int, ...]
    regimes: int
    """Room for this many regimes."""
    form: str
    catch_equation: str

    @property
    def parameter_shapes(self) -> Shapes:
        each, indices = (self.stocks, self.regimes), (len(self.stock_of_index),)
        return {
            "log_a": each,
            "log_b": each,
            "log_sd_recruit": each,
            "atanh_rho": (),
            "log_sd_f": (),
            "log_sd_catch": (),
            "log_q": indices,
            "log_sd_index": indices,
        }

    @property
    def state_shapes(self) -> Shapes:
        """Last year's effects."""
        return self.effect_shapes

    @property
    def effect_shapes(self) -> Shapes:
        return {"log_recruits": (self.stocks,), "log_f": (self.stocks,)}

    def coefficients(self, p: Named, year: Named) -> Named:
        log_a, log_b, log_sd = (p[k] @ year["regime"] for k in ("log_a", "log_b", "log_sd_recruit"))
        # Equation 5, for any number of stocks: every pair has the same correlation.
        rho, count = jnp.tanh(p["atanh_rho"]), self.stocks
        apart, together = 1 - rho, 1 + (count - 1) * rho
        whiten = (np.eye(count) - 1 / count) * lax.rsqrt(apart) + lax.rsqrt(together) / count
        determinant = (count - 1) * jnp.log(apart) + jnp.log(together)
        process = log_sd.sum() + determinant / 2 + count * (p["log_sd_f"] + np.log(2 * np.pi))
        log_error = jnp.concatenate([p["log_sd_index"], jnp.full(count, p["log_sd_catch"])])
        observation = year["used"] @ (log_error + 0.5 * np.log(2 * np.pi))
        # The first year's recruits and F are flat.
        steps = ~year["first"]
        return {
            "log_a": log_a,
            "b": jnp.exp(log_b),
            "recruit_whiten": steps * whiten * jnp.exp(-log_sd),
            "f_precision": steps * jnp.exp(-2 * p["log_sd_f"]),
            "log_q": p["log_q"],
            "precision": year["used"] * jnp.exp(-2 * log_error),
            "scale": -observation - steps * process,
            "variance": jnp.exp(2 * log_error)[:, None],
            "mixture": jnp.ones(1),
        }

    def _recruitment(self, c: Named, state: Named) -> Array:
        """Log recruits expected of last year's spawners (equations 1 and 3)."""
        log_spawners = (
            state["log_recruits"] - fishing_mortality(state, c["last_restraint"]) - c["m"]
        )
        survival = SHAPES[self.form](c["b"] * jnp.exp(log_spawners), jnp)
        return c["log_a"] + log_spawners + jnp.log(survival)

    def _expected(self, c: Named, effects: Named) -> Array:
        """Log indices (equation 6), then log catches (equations 7-8)."""
        log_recruits = effects["log_recruits"]
        indexed = product(jnp.eye(self.stocks)[np.array(self.stock_of_index)], log_recruits)
        caught = share_caught(
            fishing_mortality(effects, c["restraint"]), c["m"], self.catch_equation
        )
        return jnp.concatenate([c["log_q"] + indexed, log_recruits + jnp.log(caught * c["weight"])])

    def step(self, c: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        deviation = effects["log_recruits"] - self._recruitment(c, state)
        squares = (
            (product(c["recruit_whiten"], deviation) ** 2).sum()  # equation 4
            + c["f_precision"] * ((effects["log_f"] - state["log_f"]) ** 2).sum()  # equation 2
            + (c["precision"] * (c["observed"] - self._expected(c, effects)) ** 2).sum()
        )
        return effects, c["scale"] - squares / 2

    def derive(self, c: Named, state: Named, effects: Named) -> Named:
        recruits, f = jnp.exp(effects["log_recruits"]), fishing_mortality(effects, c["restraint"])
        spawners, productivity = recruits * jnp.exp(-f - c["m"]), jnp.exp(c["log_a"] - c["m"])
        x = msy_spawners(self.form, productivity)
        smsy, fmsy = x / c["b"], jnp.log(productivity * SHAPES[self.form](x, jnp))
        caught = share_caught(jnp.stack([f, fmsy]), c["m"], self.catch_equation) * c["weight"]
        return {
            "recruits": recruits,
            "spawners": spawners,
            "f": f,
            "catch": recruits * caught[0],
            "biomass": recruits * c["weight"],
            "f_over_fmsy": f / fmsy,
            "s_over_smsy": spawners / smsy,
            "fmsy": fmsy,
            "smsy": smsy,
            "nmsy": smsy * jnp.exp(fmsy + c["m"]),
            "msy": smsy * jnp.exp(fmsy + c["m"]) * caught[1],
            "expected": self._expected(c, effects),
        }
