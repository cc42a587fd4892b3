"""The keys of stock.yml."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook.inputs import Assumptions, limits
from stockbook.inputs.confirmation import Confirmation
from stockbook.inputs.settings import OrEmpty, Text, Whole, Year

from .model import model_names

Costly = Literal["jitter", "profile", "leave_out", "self_test", "hindcast"]


def _is_a_model(name: str) -> str:
    if name not in model_names():
        raise ValueError(f"should be one of: {', '.join(model_names())}")
    return name


class Settings(Assumptions):
    """What a stock's stock.yml says."""

    name: Annotated[Text, Field(min_length=1, max_length=200)]
    species: Text = ""
    model: Annotated[str, AfterValidator(_is_a_model)]
    years: Annotated[
        list[Year],
        BeforeValidator(lambda value: [value] if isinstance(value, int) else value),
        AfterValidator(lambda years: sorted(set(years))),
        Field(min_length=1, max_length=limits.YEARS),
    ]
    """The last year of data of each assessment."""
    data: Literal["observed", "rebuilt", "published", "calibrated", "simulated"] | None = None
    data_note: Text = ""
    assumptions: Annotated[dict[str, object], OrEmpty] = {}
    """As written. The model's own `Assumptions` checks them."""
    assumptions_note: Text = ""
    scenarios: Annotated[dict[str, Annotated[dict[str, object], OrEmpty]], OrEmpty] = {}
    confirmed: Annotated[list[Confirmation], BeforeValidator(lambda value: value or [])] = []
    diagnostics: list[Costly] = []
    seed: Whole = 1
    fetch: str | None = None
    """Which of the model's `sources` has the data."""
