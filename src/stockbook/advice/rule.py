"""Japan's harvest rule, and the levels that it is set by."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stockbook.inputs.equations import Equations
from stockbook.runtime.sentences import _, with_commas
from stockbook.runtime.words import span

ABC_AFTER = 2
"""Years from the last data to the ABC's."""
USUAL_BETA = 0.8
"""The β of a stock that gives none, and an import's guess."""
Beta = float | dict[int, float]
"""One β, or one from each of some years."""


@dataclass(frozen=True)
class ReferencePoints:
    """MSY, and the three levels of spawners that the harvest rule uses."""

    multiplier: float
    """Fmsy, as a multiple of the population's F."""
    msy: float
    target: float
    limit: float
    ban: float
    f: tuple[float, ...] = ()
    """Fmsy itself, by age or by fishing group."""


NO_POINTS = ReferencePoints(np.nan, np.nan, np.nan, np.nan, np.nan)


def harvest_rule(spawners: np.ndarray, points: ReferencePoints, beta: float) -> np.ndarray:
    """Japan's harvest rule, as a multiple of Fmsy for each of the `spawners`.

    It is β at or above `points.limit`, and falls in a straight line to zero at `points.ban`. A rule
    of your own has the same arguments, and may call this one.

    >>> points = assessment.points
    >>> stockbook.harvest_rule([points.ban, points.target], points, 0.8).tolist()
    [0.0, 0.8]
    """
    return beta * np.interp(spawners, [points.ban, points.limit], [0, 1])


def rule_in_use(
    spawners: np.ndarray,
    points: ReferencePoints,
    beta: float,
    own: Equations,
    *,
    year: int,
    last_catch: np.ndarray,
) -> np.ndarray:
    """Return a year's multiple of Fmsy, by the stock's own rule or else by `harvest_rule`."""
    usual = harvest_rule(spawners, points, beta)
    return own.use("harvest_rule", usual, spawners, points, beta, year=year, last_catch=last_catch)


def beta_in(beta: Beta, year: int) -> float:
    """Each β holds until the next, and the first also holds before its year."""
    if not isinstance(beta, Mapping):
        return beta
    return beta[max((start for start in beta if start <= year), default=min(beta))]


def last_beta(beta: Beta) -> float:
    """The one that holds in the end."""
    return beta[max(beta)] if isinstance(beta, Mapping) else beta


def ending_in(beta: Beta, last: float) -> Beta:
    """With another β from the last entry on. Earlier years keep theirs."""
    return {**beta, max(beta): last} if isinstance(beta, Mapping) else last


def beta_in_words(beta: Beta) -> str:
    """As in "0.8", or "1.3 in 2025, 0.85 from 2026"."""
    if not isinstance(beta, Mapping):
        return f"{beta:g}"
    last = _("{beta} from {year}", beta=f"{last_beta(beta):g}", year=max(beta))
    return with_commas([*earlier_betas(beta), last])


def earlier_betas(beta: Mapping[int, float]) -> list[str]:
    """Each but the last, as in "1.3 in 2025"."""
    return [
        _("{beta} in {years}", beta=f"{beta[first]:g}", years=span((first, following - 1)))
        for first, following in pairwise(sorted(beta))
    ]


def early_beta_warning(beta: Beta, abc_year: int) -> str:
    """Empty unless β is given by year, and starts after the ABC's."""
    if not isinstance(beta, Mapping) or min(beta) <= abc_year:
        return ""
    return _(
        "'beta' starts in {first}, so its first value, {beta}, is also used from {year}.",
        first=min(beta),
        beta=f"{beta_in(beta, abc_year):g}",
        year=abc_year,
    )
