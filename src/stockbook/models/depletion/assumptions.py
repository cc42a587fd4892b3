"""What stock.yml may say about a depletion assessment."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from stockbook import inputs
from stockbook.inputs import values
from stockbook.inputs.settings import Number, OrNone, Positive, Whole

EVERY_FLEET = "*"


class LengthWeight(inputs.Assumptions):
    """log grams = intercept + slope log mm, with the SD of a sample's log mean weight."""

    intercept: Number
    slope: Positive
    sd: Positive


def _by_fleet(value: Any) -> Any:
    return value if value is None or isinstance(value, dict) else {EVERY_FLEET: value}


def _dates(value: Any) -> list[date]:
    listed = value if isinstance(value, list | tuple) else [] if value is None else [value]
    return [values.day(item) for item in listed]


class Assumptions(inputs.Assumptions):
    method: Annotated[Literal["integrated", "delury", "phiri", "published"] | None, OrNone] = None
    estimator: Literal["bayes", "least-squares", "likelihood"] = "bayes"
    catch_unit_kg: Annotated[dict[str, Positive] | None, BeforeValidator(_by_fleet), OrNone] = None
    length_weight: Annotated[LengthWeight | None, OrNone] = None
    reference_point: Annotated[Positive | None, OrNone] = Field(
        default_factory=lambda known: (
            20.0 if known.get("catch_unit_kg") or known.get("method") == "published" else None
        )
    )
    ban_date: Annotated[tuple[date, ...], BeforeValidator(_dates), OrNone] = ()
    expected_initial: Positive = 300.0
    first_fished_days: Annotated[Annotated[Whole, Field(ge=1)] | None, OrNone] = None
    draws: Annotated[Whole, Field(ge=100, le=10_000)] = 500
