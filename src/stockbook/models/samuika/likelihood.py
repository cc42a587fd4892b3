"""SAMUIKA's likelihood: one year of the model, put together from `equations`.

Numbers are billions and weights are grams, so that biomass and catch are thousand tonnes.
"""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.advice.curves import Shape, shape_of
from stockbook.advice.equations import share_caught
from stockbook.inference.state_space import Named, Shapes, StateSpace
from stockbook.inputs.equations import USUAL, Equations

from . import equations

LOG_2_PI = np.log(2 * np.pi)


@dataclass(frozen=True)
class Samuika(StateSpace):
    """The options that change the shapes of the arrays, or the equations themselves."""

    stocks: int
    stock_of_index: tuple[int, ...]
    regimes: int
    """Room for this many regimes."""
    form: str
    """Of the stock-recruit curve."""
    catch_equation: str
    equations: Equations = USUAL
    indices: tuple[str, ...] = ()
    """Their names, which only a stock's own equation for the indices needs."""

    @property
    def shape(self) -> Shape:
        """Of the stock-recruit curve."""
        return shape_of(self.form, self.equations)

    def _share_caught(self, f: Array, m: Array) -> Array:
        return share_caught(f, m, self.catch_equation, jnp, self.equations)

    @property
    def parameter_shapes(self) -> Shapes:
        each, indices = (self.stocks, self.regimes), (len(self.stock_of_index),)
        return {
            "log_a": each,  # equation 3
            "log_b": each,  # equation 3
            "log_sd_recruit": each,  # σ, equation 5
            "atanh_rho": (),  # ρ, equation 5
            "log_sd_f": (),  # τ, equation 2
            "log_sd_catch": (),  # ω, equation 7
            "log_q": indices,  # equation 6
            "log_sd_index": indices,  # φ, equation 6
        }

    @property
    def state_shapes(self) -> Shapes:
        """Last year's effects."""
        return self.effect_shapes

    @property
    def effect_shapes(self) -> Shapes:
        return {"log_recruits": (self.stocks,), "log_f": (self.stocks,)}

    def coefficients(self, parameters: Named, year: Named) -> Named:
        def in_this_regime(name: str) -> Array:
            return parameters[name] @ year["regime"]

        log_sd_recruit, log_sd_f = in_this_regime("log_sd_recruit"), parameters["log_sd_f"]
        rho = jnp.tanh(parameters["atanh_rho"])
        correlation = equations.recruitment_correlation(rho, self.stocks)
        log_sd_catch = jnp.full(self.stocks, parameters["log_sd_catch"])
        log_sd_observed = jnp.concatenate([parameters["log_sd_index"], log_sd_catch])

        # The constants of the normal densities, negated.
        of_recruits = log_sd_recruit.sum() + correlation.log_determinant / 2
        of_processes = of_recruits + self.stocks * (log_sd_f + LOG_2_PI)
        of_observations = year["used"] @ (log_sd_observed + 0.5 * LOG_2_PI)
        # The first year's recruits and F are flat.
        steps = jnp.where(year["first"], 0.0, 1.0)
        return {
            "log_a": in_this_regime("log_a"),
            "b": jnp.exp(in_this_regime("log_b")),
            "log_q": parameters["log_q"],
            "recruit_whiten": steps * correlation.whiten * jnp.exp(-log_sd_recruit),
            "f_precision": steps * jnp.exp(-2 * log_sd_f),
            "precision": jnp.where(year["used"], jnp.exp(-2 * log_sd_observed), 0),
            "scale": -of_observations - steps * of_processes,
            "variance": jnp.exp(2 * log_sd_observed)[:, None],
            "mixture": jnp.ones(1),
        }

    def _f(self, effects: Named, restraint: Array) -> Array:
        return equations.fishing_mortality(effects["log_f"], effects["log_recruits"], restraint)

    def _recruitment_errors(self, year: Named, last: Named, effects: Named) -> Array:
        """Log recruits, less those expected of last year's spawners."""
        last_f = self._f(last, year["last_restraint"])
        log_spawners = equations.log_spawners(last["log_recruits"], last_f, year["last_m"])
        mean = equations.expected_log_recruits(self.shape, year["log_a"], year["b"], log_spawners)
        return effects["log_recruits"] - mean

    def _expected(self, year: Named, effects: Named) -> Array:
        """Each log index, then each stock's log catch."""
        log_recruits, stock_of_index = effects["log_recruits"], np.array(self.stock_of_index)
        indices = equations.expected_log_indices(year["log_q"], log_recruits, stock_of_index)
        for i, name in enumerate(self.indices):
            recruits = jnp.exp(log_recruits)
            seen = self.equations.use("index", recruits, recruits, year["year"], name)
            indices = indices.at[i].set(year["log_q"][i] + jnp.log(seen[self.stock_of_index[i]]))
        f = self._f(effects, year["restraint"])
        caught = self._share_caught(f, year["m"])
        catches = equations.expected_log_catch(log_recruits, caught, year["weight"])
        return jnp.concatenate([indices, catches])

    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        errors = self._recruitment_errors(year, state, effects)
        squares = equations.squared_recruitment_errors(errors, year["recruit_whiten"])
        squares += equations.squared_f_steps(effects["log_f"], state["log_f"], year["f_precision"])
        residuals = year["observed"] - self._expected(year, effects)
        squares += (year["precision"] * residuals**2).sum()
        return effects, year["scale"] - squares / 2

    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        m, grams = year["m"], year["weight"]
        recruits, f = jnp.exp(effects["log_recruits"]), self._f(effects, year["restraint"])
        spawners = recruits * jnp.exp(-f - m)
        at_msy = equations.steady_state_at_msy(self.shape, year["log_a"], year["b"], m)

        def grams_caught_per_recruit(f: Array) -> Array:
            return self._share_caught(f, m) * grams

        return {
            "expected": self._expected(year, effects),
            "recruits": recruits,
            "spawners": spawners,
            "f": f,
            "catch": recruits * grams_caught_per_recruit(f),
            "biomass": recruits * grams,
            "f_over_fmsy": f / at_msy.f,
            "s_over_smsy": spawners / at_msy.spawners,
            "fmsy": at_msy.f,
            "smsy": at_msy.spawners,
            "nmsy": at_msy.recruits,
            "msy": at_msy.recruits * grams_caught_per_recruit(at_msy.f),
        }
