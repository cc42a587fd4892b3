"""What stock.yml may say of the index rule."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from stockbook.inputs.equations import WithEquations
from stockbook.inputs.settings import Number, OrNone, Year
from stockbook.runtime.sentences import _

from .assumptions import BetaByYear, ChangeLimit, Count

Level = Annotated[Number, Field(ge=0, lt=1)]
Delta = Annotated[Number, Field(ge=0, le=10)]


def usual_limit(known: Mapping[str, float]) -> float:
    """Rounded, since in binary 0.7 times 0.8 falls just short of 0.56."""
    return round(0.7 * known.get("target", 0.0), 12)


class IndexRuleAssumptions(WithEquations):
    """A level runs from 0 to 1: it is the index's place in a normal distribution of its values."""

    target: Level = 0.8
    """The level at which the ABC is β times the recent catch."""
    limit: Level = Field(default_factory=usual_limit)
    """Below this level the catch is cut more steeply. By default, 0.7 times the target."""
    ban: Level = 0.0
    """At or under this level the ABC is zero."""
    delta: tuple[Delta, Delta, Delta] = (0.5, 0.4, 0.4)
    """δ1, the rule's slope; δ2, its extra slope below the limit; δ3, the weight of the noise."""
    beta: BetaByYear = 1.0
    """Multiplies the ABC; or one by year, each until the next."""
    catch_years: Count = 5
    """How many of the latest years are averaged for the recent catch."""
    index_years: Count = 1
    """The level is that of the mean of so many of the latest values."""
    level_until: Annotated[Year | None, OrNone] = None
    """The last year of the values whose mean and SD set the levels. By default, the latest."""
    catch_change_limit: ChangeLimit = None
    """The largest share by which the ABC may differ from the last catch."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.ban <= self.limit <= self.target:
            raise ValueError(_("the levels are out of order: they need ban ≤ limit ≤ target"))
        return self
