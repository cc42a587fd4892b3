"""The two equations that tie a catch to F, forwards and backwards. F and M are per year."""

from typing import Literal

import numpy as np

Equation = Literal["pope", "baranov"]


def share_caught(f: np.ndarray, m: np.ndarray, equation: Equation) -> np.ndarray:
    """C / N, where N is the number at the start of the year."""
    if equation == "pope":  # one pulse, in mid-year
        return np.exp(-m / 2) * -np.expm1(-f)
    return f / (f + m) * -np.expm1(-f - m)


def f_that_leaves(
    survivors: np.ndarray, catch: np.ndarray, m: np.ndarray, equation: Equation
) -> np.ndarray:
    """The F that takes this catch and leaves these survivors at the end of the year."""
    ratio = catch / survivors
    f = np.log1p(ratio * np.exp(-m / 2))
    if equation == "pope":
        return f
    # Baranov's C / survivors = F (exp(Z) - 1) / Z has no closed form. Pope's F is close to it,
    # and Newton's method goes on from there.
    for _step in range(50):
        z = f + m
        growth = np.expm1(z) / z
        slope = growth + f * (np.exp(z) - growth) / z
        change = (f * growth - ratio) / slope
        f = f - change
        if not (np.abs(change) > 1e-8 * f).any():  # the error left is about the square of that
            break
    return f
