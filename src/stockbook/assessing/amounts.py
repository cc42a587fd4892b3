"""The amounts in stock.yml against the stock's own, since a slip of unit is easily made."""

from collections.abc import Iterator

import numpy as np

from stockbook.advice.per_recruit import HIGHEST_F
from stockbook.inputs.plausibility import out_of_scale
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _

from .adviser import Adviser
from .history import RECENT_YEARS

LOWEST = {"target": 1 / 30, "limit": 1 / 100, "ban": 1 / 1000}
"""As shares of the median estimate: below any usual level, and above one that is 1,000 too low."""
HIGHEST = 10
"""Times the largest estimate."""
LOWEST_CATCH, HIGHEST_CATCH = 1 / 10, 3
"""Times the smallest recent catch, and times the largest on record."""
LOWEST_RECRUITS = 1 / 30
"""Times the fewest on record."""
FAR_BIOLOGY = 5
LOWEST_F = 1 / 50
"""Times the highest F on record."""


def _level(adviser: Adviser, key: str, value: float, quantity: str, lowest: float) -> str:
    own = adviser.estimates(quantity)
    unit = adviser.catches.unit if quantity == "biomass" else adviser.size.unit
    return out_of_scale(key, value, own, unit, lowest * own.median(), HIGHEST * own.max())


def _adopted_f(adviser: Adviser, f: float) -> str:
    if f > HIGHEST_F:
        return _(
            "The adopted f, up to {f}, would take every fish. Is it a percentage?",
            f=plain_digits(f),
        )
    if f < LOWEST_F * (seen := adviser.past_f.max(axis=None)):
        return _(
            "The adopted f, at most {f}, is far below this stock's own, which reaches {seen}.",
            f=plain_digits(f),
            seen=plain_digits(seen, 3),
        )
    return ""


def _future_biology(adviser: Adviser) -> Iterator[str]:
    for year, changes in adviser.future_biology.items():
        for name in [name for name in ("weight", "catch_weight", "m") if name in changes]:
            ratio = np.mean(changes[name]) / np.mean(getattr(adviser.current, name))
            if not 1 / FAR_BIOLOGY < ratio < FAR_BIOLOGY:
                yield _(
                    """'{key}' is on average {ratio} times that of the latest years. Is it in the
                    unit of the tables?""",
                    key=f"future_biology.{year}.{name}",
                    ratio=plain_digits(ratio, 2),
                )
                break


def doubtful_catch(adviser: Adviser, key: str, catch: float) -> str:
    """A warning if a future catch is out of scale with the stock's own, or else an empty string."""
    caught = adviser.catches.values[adviser.catches.values > 0]
    lowest, highest = LOWEST_CATCH * caught.tail(RECENT_YEARS).min(), HIGHEST_CATCH * caught.max()
    return out_of_scale(key, catch, caught, adviser.catches.unit, lowest, highest)


def doubtful_amounts(adviser: Adviser) -> Iterator[str]:
    """A warning for each amount that is out of scale, and an empty string for each other."""
    if adopted := adviser.adopted_points:
        for name, lowest in LOWEST.items():
            key, value = f"adopted_points.{name}", getattr(adopted, name)
            yield _level(adviser, key, value, adviser.size.quantity, lowest)
        if adopted.f:
            yield _adopted_f(adviser, max(adopted.f))
    if (target := adviser.management_target) and target.year is None:
        key = "management_target.value"
        yield _level(adviser, key, target.level, target.quantity, LOWEST["target"])
    caught = adviser.catches.values[adviser.catches.values > 0]
    if adopted and adopted.msy:
        unit, least = adviser.catches.unit, LOWEST["target"] * caught.median()
        yield out_of_scale(
            "adopted_points.msy", adopted.msy, caught, unit, least, HIGHEST * caught.max()
        )
    for year, given in adviser.catch_given.items():
        yield doubtful_catch(adviser, f"catch_given.{year}", given)
    recruits, unit = adviser.estimates("recruits"), adviser.recruitment.unit
    lowest, highest = LOWEST_RECRUITS * recruits.min(), HIGHEST * recruits.max()
    for year, given in adviser.recruits_given.items():
        yield out_of_scale(f"recruits_given.{year}", given, recruits, unit, lowest, highest)
    if releases := adviser.recruitment.releases:
        past = (releases.share * recruits).where(releases.share > 0).dropna()
        own, lowest = (past, LOWEST_RECRUITS * past.min()) if len(past) else (recruits, 0)
        yield out_of_scale("future_releases", releases.future, own, unit, lowest, recruits.max())
    yield from _future_biology(adviser)
