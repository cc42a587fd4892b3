"""From the harvest rule's catch to the ABC, the quota, and the catch that is taken.

Every forecast and the closed loop go through these steps. Arrays run over the runs.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel

from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import percent

from .projection import Year


class ChangeLimits(NamedTuple):
    """The largest shares by which an ABC may be above and below the last catch. None is no
    limit."""

    up: float | None = None
    down: float | None = None
    until: int | None = None
    """The last year whose ABC is limited."""

    @classmethod
    def of(cls, key: Any) -> Self:
        """Return the limits that the key `catch_change_limit` gives, in any of its forms."""
        return cls(**key.model_dump()) if isinstance(key, BaseModel) else cls(key, key)

    def hold(self, abc: Any, last_catch: Any, year: int) -> Any:
        """Return a year's ABC within the limits.

        After a year without a catch there is no limit, or a closure could never end.
        """
        if (self.up, self.down) == (None, None) or year > (self.until or year):
            return abc
        least = None if self.down is None else (1 - self.down) * last_catch
        most = None if self.up is None else (1 + self.up) * last_catch
        return np.where(last_catch > 0, np.clip(abc, least, most), abc)

    def in_words(self) -> str:
        """Return a sentence on the limits, or "" if there are none."""
        up, down = (None if one is None else _share(one) for one in (self.up, self.down))
        if up is None and down is None:
            return ""
        if up == down:
            text = _("The ABC stays within {share} of the last catch.", share=up)
        elif down is None:
            text = _("The ABC is at most {up} above the last catch.", up=up)
        elif up is None:
            text = _("The ABC is at most {down} below the last catch.", down=down)
        else:
            text = _(
                "The ABC is at most {up} above the last catch, and at most {down} below it.",
                up=up,
                down=down,
            )
        ends = _("That limit ends after {year}.", year=self.until) if self.until else ""
        return paragraph(text, ends)


def _share(value: float) -> str:
    return percent(value, 0 if round(value, 2) == value else 1)


@dataclass(frozen=True)
class Quotas:
    """How a fishery's quotas are set and used. By default, each year's catch is the rule's."""

    limits: ChangeLimits = ChangeLimits()
    used: float = 1.0
    """The share of each year's quota that is taken."""
    carry_over: float = 0.0
    """The most that is carried to the next year, as a share of the ABC."""

    @classmethod
    def of(cls, keys: Any) -> Self:
        """Return those that a stock's assumptions give."""
        return cls(ChangeLimits.of(keys.catch_change_limit), keys.quota_used, keys.carry_over)

    def carried_from(self, last: Year) -> Any:
        """Return what a year leaves to the next: its ABC less its catch, up to `carry_over`.

        What it was given by the year before is not in its ABC, so that is never carried twice.
        """
        if last.abc is None or not self.carry_over:
            return 0.0
        return np.clip(last.abc - last.counted_catch, 0, self.carry_over * last.abc)

    def catch_under(self, abc: np.ndarray, last: Year) -> np.ndarray:
        """Return the catch that the fleet tries to take, in the year after the `last`."""
        return self.used * (abc + self.carried_from(last))

    def in_words(self) -> str:
        """Return sentences on whatever is not the default."""
        used = _("Of each year's quota, {share} is taken.", share=_share(self.used))
        carried = _(
            "What is left of the ABC is carried over to the next year, up to {share} of it.",
            share=_share(self.carry_over),
        )
        return paragraph(
            self.limits.in_words(),
            used if self.used < 1 or self.carry_over else "",
            carried if self.carry_over else "",
        )
