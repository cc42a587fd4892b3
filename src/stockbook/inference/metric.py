"""Coordinates in which a posterior is close to standard normal, where a sampler is quickest."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from .state_space import Numbers

LEAST_CURVATURE = 0.5
PRIOR_DRAWS = 10.0  # the weight of the last metric in the next


class Metric(NamedTuple):
    """The map from standard coordinates `y` to the model's own, `x`.

    The first coordinates are correlated, and share a matrix. The rest each have a scale.
    """

    centre: np.ndarray
    root: np.ndarray
    """A square root of the covariance of the first coordinates."""
    scale: np.ndarray

    def position(self, y: Numbers) -> Numbers:
        """`x`, from `y` with any leading axes."""
        dense = len(self.root)
        parts = [y[..., :dense] @ self.root.T, y[..., dense:] * self.scale]
        if isinstance(y, np.ndarray):
            return self.centre + np.concatenate(parts, axis=-1)
        return jnp.concatenate(parts, axis=-1) + self.centre

    def standard(self, x: np.ndarray) -> np.ndarray:
        """`y`, from `x`."""
        head, tail = np.split(x - self.centre, [len(self.root)])
        return np.concatenate([np.linalg.solve(self.root, head), tail / self.scale])

    def standard_slope(self, slope: np.ndarray) -> np.ndarray:
        """A slope in `y`, from one in `x`."""
        dense = len(self.root)
        return np.concatenate([slope[:dense] @ self.root, slope[dense:] * self.scale])


def from_curvature(
    slope_at: Callable[[np.ndarray], np.ndarray], x: np.ndarray, dense: int, moving: np.ndarray
) -> Metric:
    """From the Hessian at `x`, found by differences. Coordinates not `moving` stay where they are.

    Those after the first `dense` must not depend on each other: one difference then serves all.
    """
    slope = slope_at(x)

    def bend(direction: np.ndarray) -> np.ndarray:
        return np.nan_to_num((slope - slope_at(x + 1e-5 * direction)) / 1e-5, posinf=0, neginf=0)

    def spread(curvature: np.ndarray) -> np.ndarray:
        return np.sqrt(np.abs(curvature).clip(min=LEAST_CURVATURE))

    hessian = np.array([bend(row)[:dense] for row in np.eye(dense, len(x))])
    hessian *= np.outer(moving[:dense], moving[:dense])
    curvature, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    root = moving[:dense, None] * directions / spread(curvature)
    diagonal = bend(np.where(np.arange(len(x)) < dense, 0.0, 1.0))[dense:]
    return Metric(x, root, moving[dense:] / spread(diagonal))


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def refined(metric: Metric, y: np.ndarray, slopes: np.ndarray) -> Metric:
    """A better metric, from draws `y` made under this one and the log density's slopes at them.

    It is the geometric mean of the draws' covariance and the inverse covariance of their slopes.
    The two agree for a normal density, so few draws are needed. The last metric is the prior.
    """
    centre, dense = y.mean(axis=0), len(metric.root)
    y, slopes = y - centre, slopes.clip(-30, 30)

    def products(rows: np.ndarray) -> np.ndarray:
        return rows[:, :dense].T @ rows[:, :dense] + PRIOR_DRAWS * np.eye(dense)

    def squares(rows: np.ndarray) -> np.ndarray:
        return (rows[:, dense:] ** 2).sum(0) + PRIOR_DRAWS

    half, inverse_half = _power(products(slopes), 0.5), _power(products(slopes), -0.5)
    covariance = inverse_half @ _power(half @ products(y) @ half, 0.5) @ inverse_half
    return Metric(
        centre=metric.position(centre),
        root=metric.root @ _power(covariance, 0.5),
        scale=metric.scale * (squares(y) / squares(slopes)) ** 0.25,
    )
