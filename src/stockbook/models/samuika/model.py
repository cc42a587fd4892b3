"""SAMUIKA's equations, each with its number in Nishijima et al. (2021), and the likelihood of one
year that is put together from them.

Numbers are billions and weights are grams, so that biomass and catch are thousand tonnes. Rates
are per season. Arrays run over the stocks, unless a function says otherwise.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.advice.curves import Shape, shape_of
from stockbook.advice.equations import share_caught
from stockbook.inference.riccati import product
from stockbook.inference.state_space import Named, Shapes, StateSpace
from stockbook.inputs.equations import USUAL, Equations

# The population


def fishing_mortality(log_f: Array, log_recruits: Array, restraint: Array) -> Array:
    """F per season. It follows its walk, except that a closed season holds it under a ceiling.

    A closure is a manager's act and no step of the walk, whose SD it would otherwise inflate.
    `restraint` is zero in an open season. In a closed one it is the catch that each unit of F takes
    from a billion recruits at most, over `catch_limit`, so that the catch stays under that limit.
    """
    f = jnp.exp(log_f)
    return f / (1 + f * jnp.exp(log_recruits) * restraint)


def log_spawners(log_recruits: Array, f: Array, m: Array) -> Array:
    """Equation 1: the log of the billions that survive the season, S = N exp(-F - M)."""
    return log_recruits - f - m


def squared_f_steps(log_f: Array, last_log_f: Array, precision: Array) -> Array:
    """Equation 2: log F is a random walk. The sum of its squared steps, over their variance τ²."""
    return precision * ((log_f - last_log_f) ** 2).sum()


def expected_log_recruits(shape: Shape, log_a: Array, b: Array, last_log_spawners: Array) -> Array:
    """Equation 3: the log of a S / (1 + b S) billions, or of another `shape` of curve.

    The paper prints the same year on both sides, where S is the year before's.
    """
    share_of_most = shape(b * jnp.exp(last_log_spawners), jnp)
    return log_a + last_log_spawners + jnp.log(share_of_most)


def squared_recruitment_errors(errors: Array, whiten: Array) -> Array:
    """Equation 4: the log errors ε are multivariate normal. This is ε′ Σ⁻¹ ε."""
    return (product(whiten, errors) ** 2).sum()


class Correlation(NamedTuple):
    """A correlation matrix, in the forms that a normal density needs."""

    whiten: Array
    """Its inverse square root."""
    log_determinant: Array


def recruitment_correlation(rho: Array, stocks: int) -> Correlation:
    """Equation 5, for any number of stocks: every pair of them has the same correlation ρ."""
    # The eigenvalues: for stocks moving apart, and for all moving together.
    apart, together = 1 - rho, 1 + (stocks - 1) * rho
    whiten = lax.rsqrt(apart) * (np.eye(stocks) - 1 / stocks) + lax.rsqrt(together) / stocks
    return Correlation(whiten, (stocks - 1) * jnp.log(apart) + jnp.log(together))


# The observations


def expected_log_indices(log_q: Array, log_recruits: Array, stock_of_index: np.ndarray) -> Array:
    """Equation 6: the mean of each log index, ln(q N), where N is its own stock's recruits."""
    return log_q + product(jnp.eye(len(log_recruits))[stock_of_index], log_recruits)


def expected_log_catch(log_recruits: Array, caught: Array, grams: Array) -> Array:
    """Equation 7: the mean of the log catch in thousand tonnes.

    `caught` is the share of equation 8, which is `share_caught` in advice/equations.py.
    """
    return log_recruits + jnp.log(caught * grams)


# Reference points. Steepness (equations 9 and 10) is in advice.py.


def msy_spawners(shape: Shape, productivity: Array) -> Array:
    """Equation 11, for any curve: the `b S` with the largest surplus of spawners.

    `productivity` is `a exp(-M)`. At 1 or less the stock cannot replace itself, which gives NaN.
    """
    slope = jnp.vectorize(jax.grad(lambda x: x * shape(x, jnp)))

    def bisect(i: Array, log_x: Array) -> Array:
        return log_x + 10 * 0.5**i * jnp.sign(productivity * slope(jnp.exp(log_x)) - 1)

    x = jnp.exp(lax.stop_gradient(lax.fori_loop(0, 45, bisect, jnp.zeros_like(productivity))))
    # One Newton step from the root carries its derivative.
    value, curvature = jax.jvp(slope, (x,), (jnp.ones_like(x),))
    return jnp.where(productivity > 1, x - (value - 1 / productivity) / curvature, jnp.nan)


class Msy(NamedTuple):
    """The steady state with the largest surplus."""

    spawners: Array
    recruits: Array
    f: Array


def steady_state_at_msy(shape: Shape, log_a: Array, b: Array, m: Array) -> Msy:
    """Equation 12: the billions of recruits at MSY, with the spawners and the F that go with it."""
    productivity = jnp.exp(log_a - m)
    scaled_spawners = msy_spawners(shape, productivity)
    spawners = scaled_spawners / b
    f = jnp.log(productivity * shape(scaled_spawners, jnp))
    return Msy(spawners, spawners * jnp.exp(f + m), f)


# The likelihood of one year, put together from those equations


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
        correlation = recruitment_correlation(rho, self.stocks)
        log_sd_catch = jnp.full(self.stocks, parameters["log_sd_catch"])
        log_sd_index = parameters["log_sd_index"] + year["log_sd_factor"]
        log_sd_observed = jnp.concatenate([log_sd_index, log_sd_catch])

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
        return fishing_mortality(effects["log_f"], effects["log_recruits"], restraint)

    def _recruitment_errors(self, year: Named, last: Named, effects: Named) -> Array:
        """Log recruits, less those expected of last year's spawners."""
        last_f = self._f(last, year["last_restraint"])
        log_parents = log_spawners(last["log_recruits"], last_f, year["last_m"])
        mean = expected_log_recruits(self.shape, year["log_a"], year["b"], log_parents)
        return effects["log_recruits"] - mean

    def _expected(self, year: Named, effects: Named) -> Array:
        """Each log index, then each stock's log catch."""
        log_recruits, stock_of_index = effects["log_recruits"], np.array(self.stock_of_index)
        indices = expected_log_indices(year["log_q"], log_recruits, stock_of_index)
        for i, name in enumerate(self.indices):
            recruits = jnp.exp(log_recruits)
            seen = self.equations.use("index", recruits, recruits, year["year"], name)
            indices = indices.at[i].set(year["log_q"][i] + jnp.log(seen[self.stock_of_index[i]]))
        f = self._f(effects, year["restraint"])
        caught = self._share_caught(f, year["m"])
        catches = expected_log_catch(log_recruits, caught, year["weight"])
        return jnp.concatenate([indices, catches])

    def step(self, year: Named, state: Named, effects: Named) -> tuple[Named, Array]:
        errors = self._recruitment_errors(year, state, effects)
        squares = squared_recruitment_errors(errors, year["recruit_whiten"])
        squares += squared_f_steps(effects["log_f"], state["log_f"], year["f_precision"])
        residuals = year["observed"] - self._expected(year, effects)
        squares += (year["precision"] * residuals**2).sum()
        return effects, year["scale"] - squares / 2

    def derive(self, year: Named, state: Named, effects: Named) -> Named:
        m, grams = year["m"], year["weight"]
        recruits, f = jnp.exp(effects["log_recruits"]), self._f(effects, year["restraint"])
        spawners = recruits * jnp.exp(-f - m)
        at_msy = steady_state_at_msy(self.shape, year["log_a"], year["b"], m)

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
