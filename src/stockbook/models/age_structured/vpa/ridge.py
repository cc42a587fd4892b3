"""The ridge's penalty, which steadies the last year's F (Okamura et al. 2017)."""

from dataclasses import dataclass

import numpy as np

from stockbook.inputs.equations import Equations
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..data import AgeData, age_names


@dataclass(frozen=True)
class Penalty:
    """A sum of squares, with a term for each age or else one for the highest F."""

    on_change: bool
    """Whether a term is the F's distance from its mean of the terminal years, or the F itself."""
    by_age: bool
    weights: np.ndarray
    """By age."""
    terminal_years: int
    own: Equations

    @classmethod
    def of(cls, inputs: Inputs[Assumptions], data: AgeData, rule: str) -> "Penalty":
        """Raises InputError if `ridge_weights` does not suit the ages or the rule."""
        keys, own = inputs.assumptions, inputs.equations.only("penalty")
        on_change = keys.ridge_penalty == "f-change" and not keys.equations.get("penalty")
        by_age, weights = on_change or rule == "free", np.ones(len(data.ages))
        if keys.ridge_weights is not None:
            names = age_names(data.ages[:-1])
            inputs.require_one_each("ridge_weights", _("weight"), keys.ridge_weights, names)
            weights[:-1] = keys.ridge_weights
            if keys.ridge and rule == "selectivity" and not by_age:
                cause = _(
                    """weighs the ages, but this ridge is on the highest F alone. Use terminal_f:
                    free, or ridge_penalty: f-change"""
                )
                raise inputs.refusal("ridge_weights", cause)
        return cls(on_change, by_age, weights, keys.terminal_years, own)

    def roots(self, f: np.ndarray, tuned_f: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """Trials by terms: the values whose squares add up to the penalty.

        `f` is trials by years by ages, up to the last catch. `ages` masks those that have a term.
        """
        roots = tuned_f
        if self.on_change:
            roots = (f[:, -1] - f[:, -self.terminal_years - 1 : -1].mean(axis=1))[:, ages]
        elif self.own:
            roots = np.sqrt(self.own.use("penalty", tuned_f**2, tuned_f))
        return roots * np.sqrt(self.weights[ages]) if self.by_age else roots
