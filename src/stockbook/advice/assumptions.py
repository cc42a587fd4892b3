"""The assumptions that every stock with catch advice shares."""

from typing import Annotated

from pydantic import Field

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Number, Whole


class AdviceAssumptions(Assumptions):
    """A model with catch advice adds its own keys to these."""

    beta: Annotated[Number, Field(ge=0, le=2)] = 0.8
    """The share of Fmsy that the harvest rule allows."""
    forecast_runs: Annotated[Whole, Field(ge=100, le=100_000)] = 5000
    """How many futures of recruitment each forecast draws."""
