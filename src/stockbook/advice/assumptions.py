"""The assumptions that every stock with catch advice shares."""

from typing import Annotated

from pydantic import Field

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Number, Whole


class AdviceAssumptions(Assumptions):
    beta: Annotated[Number, Field(ge=0, le=2)] = 0.8
    forecast_runs: Annotated[Whole, Field(ge=100, le=100_000)] = 5000
