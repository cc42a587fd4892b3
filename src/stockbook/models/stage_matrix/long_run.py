"""What the matrix implies in the long run: growth, structure and elasticities."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.runtime.compiled import compiled

from .matrix import projection, recruits
from .rates import Rates


class StableState(NamedTuple):
    """The dominant eigenvalue of a projection matrix, and its eigenvectors."""

    growth_rate: float
    """λ, per year."""
    structure: np.ndarray
    """The share of the population in each stage."""
    reproductive_values: np.ndarray
    """By stage. They average 1 over the structure."""


class Elasticities(NamedTuple):
    """d log λ / d log x, for each x."""

    by_rate: Rates
    by_entry: np.ndarray | Array


def _dominant_eigenvalue(matrix: Array) -> Array:
    return jnp.linalg.eigvals(matrix).real.max()


@compiled()
def growth_rate(rates: Rates) -> Array:
    """λ, per year. The stock declines if it is under 1."""
    return _dominant_eigenvalue(projection(rates))


def stable_state(matrix: np.ndarray | Array) -> StableState:
    """Where any population that follows this matrix ends up."""
    values, right_vectors = np.linalg.eig(np.asarray(matrix))
    left_values, left_vectors = np.linalg.eig(np.asarray(matrix).T)
    right = np.abs(right_vectors[:, values.real.argmax()])
    left = np.abs(left_vectors[:, left_values.real.argmax()])
    return StableState(
        growth_rate=float(values.real.max()),
        structure=right / right.sum(),
        reproductive_values=left * right.sum() / (left @ right),
    )


@compiled()
def elasticities(rates: Rates) -> Elasticities:
    """Of λ to each rate and to each entry of the matrix, by automatic differentiation."""
    matrix = projection(rates)
    growth, slopes = jax.value_and_grad(growth_rate)(rates)
    return Elasticities(
        by_rate=jax.tree.map(lambda slope, rate: slope * rate / growth, slopes, rates),
        by_entry=jax.grad(_dominant_eigenvalue)(matrix) * matrix / growth,
    )


def recruit_shares(rates: Rates) -> np.ndarray:
    """The share of recruits from each kind of spawner, at the stable structure."""
    young = np.asarray(recruits(rates)) @ stable_state(projection(rates)).structure
    return young / young.sum()
