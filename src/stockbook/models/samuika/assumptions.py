"""What stock.yml may say about a SAMUIKA assessment."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook.advice.assumptions import AdviceAssumptions
from stockbook.inputs.settings import Amount, Number, OrEmpty, OrNone, Period, Positive, Whole, Year


def _rising(years: tuple[int, ...]) -> tuple[int, ...]:
    if list(years) != sorted(set(years)):
        raise ValueError("must be years in rising order")
    return years


Varying = Annotated[Literal["a", "b"] | None, OrNone]


class Assumptions(AdviceAssumptions):
    m: Annotated[Positive, Field(le=10)] = 0.6
    shifts: Annotated[
        tuple[Year, ...], BeforeValidator(lambda v: v or ()), OrNone, AfterValidator(_rising)
    ] = (1991, 2015)
    regimes: tuple[Annotated[Whole, Field(le=25)], ...] = Field(
        default_factory=lambda known: tuple(i % 2 for i in range(len(known.get("shifts", ())) + 1))
    )
    per_regime: Varying = "b"
    per_stock: Varying = "b"
    stock_recruit: Literal["beverton-holt", "ricker", "hockey-stick"] = "beverton-holt"
    catch_equation: Literal["baranov", "pope"] = "baranov"
    catch_limit: Amount = 0.0
    fixed: Annotated[dict[str, Number], OrEmpty] = {}

    shift_windows: tuple[Period, Period] = ((1987, 1991), (2013, 2017))
    bootstrap_runs: Annotated[Whole, Field(ge=10, le=10_000)] = 100
