"""What stock.yml may say about a SAMUIKA assessment."""

from collections.abc import Mapping, Sized
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook.advice.assumptions import (
    AdoptedPoints,
    AdviceAssumptions,
    ByYear,
    Count,
    FutureBiology,
    Statistic,
)
from stockbook.inputs.settings import Amount, Number, OrEmpty, OrNone, Period, Positive, Whole, Year
from stockbook.runtime.sentences import _
from stockbook.stocks.index_weights import WeighsIndices


def _rising(years: tuple[int, ...]) -> tuple[int, ...]:
    if list(years) != sorted(set(years)):
        raise ValueError(_("must be years in rising order"))
    return years


def _or_no_shifts(value: object) -> object:
    return value or ()


def _alternating(known: Mapping[str, Sized]) -> tuple[int, ...]:
    """A, B, A and so on, for the shifts that were given."""
    return tuple(period % 2 for period in range(len(known.get("shifts", ())) + 1))


def _by_stock(value: object) -> object:
    """A stock may be called 1, which YAML reads as a number."""
    if not isinstance(value, Mapping):
        return {} if value is None or str(value).lower() == "none" else value
    if not all(isinstance(one, Mapping | AdoptedPoints) for one in value.values()):
        raise ValueError(_("must name each stock, as in {example}", example="{autumn: {...}}"))
    return {str(stock): one for stock, one in value.items()}


Varying = Annotated[Literal["a", "b"] | None, OrNone]
Shifts = Annotated[
    tuple[Year, ...], BeforeValidator(_or_no_shifts), OrNone, AfterValidator(_rising)
]


class Assumptions(WeighsIndices, AdviceAssumptions):
    """The model's options, then those of its advice, model selection and bootstrap."""

    m: Annotated[Positive, Field(le=10)] = 0.6
    """Natural mortality, per season."""
    shifts: Shifts = (1991, 2015)
    """The years whose recruits are the first of a new regime."""
    regimes: tuple[Annotated[Whole, Field(le=25)], ...] = Field(default_factory=_alternating)
    """The regime of each period between shifts, numbered from 0. By default they alternate."""
    per_regime: Varying = "b"
    """The parameter of the stock-recruit curve that differs between regimes."""
    per_stock: Varying = "b"
    """The parameter of the stock-recruit curve that differs between stocks."""
    stock_recruit: Literal["beverton-holt", "ricker", "hockey-stick"] = "beverton-holt"
    """The form of the curve."""
    catch_equation: Literal["baranov", "pope"] = "baranov"
    """Whether fishing lasts the whole season, or is one pulse in its middle."""
    catch_limit: Amount = 0.0
    """Thousand tonnes. If above zero, a zero catch is a closed season with less than this."""
    fixed: Annotated[dict[str, Number], OrEmpty] = {}
    """Parameters to hold, by their names in parameters.csv."""

    msy_statistic: Statistic = "deterministic"
    """Which long-run catch Fmsy makes largest. The paper's is the one without noise."""
    adopted_points: Annotated[dict[str, AdoptedPoints], BeforeValidator(_by_stock)] = {}
    """By stock: agreed reference points, in billions, to use in place of this assessment's."""
    catch_given: Annotated[dict[str, ByYear], BeforeValidator(_by_stock)] = {}
    """By stock: thousand tonnes that the forecasts take in some years."""
    recruits_given: Annotated[dict[str, ByYear], BeforeValidator(_by_stock)] = {}
    """By stock: the recruits of some years of the forecast, in billions."""
    future_biology: Annotated[dict[str, FutureBiology], BeforeValidator(_by_stock)] = {}
    """By stock: another weight (g) or M, each from its year on."""
    biology_years: Count = 1
    """How many of the latest years are averaged for the future's weight and M."""

    shift_windows: tuple[Period, Period] = ((1987, 1991), (2013, 2017))
    """The years in which model selection looks for a first and a second shift."""
    bootstrap_runs: Annotated[Whole, Field(ge=10, le=10_000)] = 100
    """How many simulated data sets the parametric bootstrap fits."""
