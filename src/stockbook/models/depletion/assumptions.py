"""What stock.yml may say about a depletion assessment."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from stockbook import inputs
from stockbook.inputs import values
from stockbook.inputs.equations import Replaceable, WithEquations
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import Keys, Number, OrNone, Positive, Whole
from stockbook.inputs.unused import ruled_out_by

EVERY_FLEET = "*"
ISE_BAY_REFERENCE_POINT = 20.0  # oku
METHOD_OF = {"least-squares": "delury", "likelihood": "phiri"}
FITTING_KEYS = ["estimator", "catch_unit_kg", "length_weight", "accepted_risk", "ban_date"]
FITTING_KEYS += ["days_left_by_any_method", "first_fished_days", "draws"]


class LengthWeight(inputs.Assumptions):
    """The length-weight curve: log grams = intercept + slope log mm."""

    intercept: Number
    """γ1: the log of the grams at 1 mm."""
    slope: Positive
    """γ2: the power of length."""
    sd: Positive
    """The SD of a sample's log mean weight."""


def _by_fleet(value: object) -> object:
    if value is None or isinstance(value, dict):
        return value
    return {EVERY_FLEET: value}


def _dates(value: object) -> list[date]:
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return [values.day(item) for item in value]
    return [values.day(value)]


def _usual_reference_point(known: Mapping[str, object]) -> float | None:
    """Only an abundance in oku has one."""
    if known.get("catch_unit_kg") or known.get("method") == "published":
        return ISE_BAY_REFERENCE_POINT
    return None


class Assumptions(WithEquations):
    """The keys under `assumptions` in stock.yml."""

    method: Annotated[Literal["integrated", "delury", "phiri", "published"] | None, OrNone] = None
    """The model. By default the tables and the estimator decide."""
    estimator: Literal["bayes", "least-squares", "likelihood"] = "bayes"
    """Least squares is for DeLury's model alone, and likelihood for Phiri's."""
    catch_unit_kg: Annotated[dict[str, Positive] | None, BeforeValidator(_by_fleet), OrNone] = None
    """The kilograms in one unit of catch, for all fleets or for each. It puts abundance in oku."""
    length_weight: Annotated[LengthWeight | None, OrNone] = None
    """By default it is fitted to the samples' mean weights."""
    reference_point: Annotated[Positive | None, OrNone] = Field(
        default_factory=_usual_reference_point
    )
    """The stock that should be left, in the unit of abundance."""
    accepted_risk: Annotated[Number, Field(gt=0, le=0.5)] = 0.1
    """The chance of ending under the reference point at which the fishing should stop."""
    days_left_by_any_method: bool = False
    """Whether DeLury's or Phiri's model may name the days left, though they are often too many."""
    ban_date: Annotated[tuple[date, ...], BeforeValidator(_dates), OrNone] = ()
    """When the partial ban on fishing began, in each season."""
    expected_initial: Positive = 300.0
    """The initial abundance that relative reproductive efficiency is measured against, in oku."""
    first_fished_days: Annotated[Annotated[Whole, Field(ge=1)] | None, OrNone] = None
    """How many fished days to use. By default, all."""
    draws: Annotated[Whole, Field(ge=100, le=10_000)] = 500
    """Draws for each chain, before any extension."""

    @classmethod
    def as_closed(cls, recorded: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
        """A season that was closed before that key existed had days left by every method."""
        method = cls(method=recorded["method"]).method_for(tables)
        had_days = method in ("delury", "phiri") and recorded["estimator"] == "bayes"
        return {"days_left_by_any_method": had_days} | super().as_closed(recorded, tables)

    def method_for(self, tables: Tables) -> str:
        """The method that is named, or else the one that the estimator or the tables imply."""
        by_tables = "integrated" if "lengths" in tables else "delury"
        return self.method or METHOD_OF.get(self.estimator, by_tables)

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        method = self.method_for(tables)
        if method == "published":
            return ruled_out_by("method: published", FITTING_KEYS)
        ignored: dict[Keys, str] = {}
        if self.catch_unit_kg is None:
            ignored |= ruled_out_by("catch_unit_kg: none", ["length_weight", "expected_initial"])
        if method != "integrated":
            keys = ["ban_date"] if "lengths" in tables else ["ban_date", "length_weight"]
            ignored |= ruled_out_by(f"method: {method}", keys)
        if self.estimator != "bayes":
            ignored |= ruled_out_by(f"estimator: {self.estimator}", ["draws", "accepted_risk"])
        return ignored


EQUATIONS = {
    "integrated": [
        Replaceable(
            "recruitment",
            "moving, length",
            """Integrated: the daily chance of growing into the next length class, and so into the
            nets, from the usual one. The last axis has the classes, of `length` mm.""",
        ),
        Replaceable(
            "mortality",
            "q, effort",
            "Integrated: a fleet's fishing mortality in a day. The model has no natural deaths.",
        ),
        Replaceable(
            "selectivity",
            "length, length_50, length_range",
            "Integrated: the share of each length class that the nets keep.",
        ),
    ],
    "phiri": [Replaceable("catch", "q, stock, effort", "Phiri: the catch of each day.")],
    "delury": [Replaceable("index", "q, stock", "DeLury: the CPUE of each day.")],
}
"""Those that a stock may replace, by the method that has them. They need `estimator: bayes`."""
