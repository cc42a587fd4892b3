"""What stock.yml may say about a surplus production model."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter

from stockbook import inputs
from stockbook.advice.assumptions import (
    BetaByYear,
    ByYear,
    ChangeLimit,
    Count,
    QuotaAssumptions,
    Runs,
)
from stockbook.advice.index_rule import IndexRuleAssumptions, usual_limit
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import Keys, Number, OrEmpty, OrNone, Positive, Year, in_any_form
from stockbook.inputs.unused import ruled_out_by
from stockbook.runtime.sentences import _
from stockbook.stocks.index_weights import WeighsIndices

Prior = Annotated[tuple[Positive, Positive] | None, OrNone]
"""A median, and the SD of the logarithm."""
USUAL_BETA = {"index": 1.0, "model": 0.8}
OF_THE_INDEX_RULE = ("target", "limit", "ban", "delta", "catch_years", "index_years", "level_until")
OF_THE_FORECAST = (
    "current_f_years",
    "catch_given",
    "judged_year",
    "forecast_runs",
    *QuotaAssumptions.model_fields,
)


def _prior_or_auto(value: object) -> object:
    cause = _("must be auto, none, or a median and an SD above zero")
    return value if value == "auto" else in_any_form(TypeAdapter(Prior), value, cause)


class Priors(inputs.Assumptions):
    """Each is a median and the SD of the logarithm, or `none`. That of K may also be `auto`."""

    r: Prior = (0.4, 1)
    k: Annotated[Prior | Literal["auto"], BeforeValidator(_prior_or_auto)] = "auto"
    n: Prior = (2, 0.5)
    q: Prior = None
    first_depletion: Prior = (0.8, 1)
    index_to_process: Prior = (1, 0.5)
    catch_to_f: Prior = (1, 1)


class Index(inputs.Assumptions):
    """One index of abundance."""

    time: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """When in the year it is measured, as a share of the year."""
    ahead: bool = False
    """Whether it is known a year beyond the report's, and is fitted to the biomass there."""
    q: Prior = None
    """A prior on its own catchability, in place of that under `priors`."""


class _Choice(inputs.Assumptions):
    """In a class of its own, so that it is read before the β that depends on it."""

    advice_rule: Literal["index", "model"] = "index"
    """Whether the ABC is by the index rule on the estimated biomass, or by the model's forecast."""


class Assumptions(QuotaAssumptions, WeighsIndices, IndexRuleAssumptions, _Choice):
    """The keys under `assumptions` in stock.yml."""

    steps_per_year: Annotated[Annotated[Count, Field(le=64)] | None, OrNone] = None
    """How many steps a year is cut into. By default 4, or 8 if an index's time needs them."""
    zeros: Literal["observed", "missing"] = "observed"
    """Whether a zero catch is a closure and a zero index is nothing seen, or both are left out."""
    msy_points: Annotated[Literal["stochastic", "deterministic"] | None, OrNone] = None
    """Whether Bmsy, Fmsy and MSY allow for process error. By default they do, unless n is held at
    1 or less."""
    intervals: Literal["profile", "normal"] = "profile"
    """Whether intervals follow the likelihood's profile in the stock's size, or are normal in the
    logarithm, as spict's are."""
    level_years: Literal["indexed", "all"] = "indexed"
    """Whether the index rule's levels are set by the years that have an index, or by all."""
    priors: Annotated[Priors, OrEmpty] = Priors()
    """For each, a median and the SD of the logarithm. `none` removes one."""
    indices: Annotated[dict[str, Annotated[Index, OrEmpty]], OrEmpty] = {}
    """By its name, each index's time in the year, and any prior on its own q."""
    fixed: Annotated[dict[str, Number], OrEmpty] = {}
    """Parameters to hold, by their names in parameters.csv."""
    beta: BetaByYear = Field(
        default_factory=lambda keys: USUAL_BETA[keys.get("advice_rule", "index")]
    )
    """Multiplies the ABC or Fmsy: by default 1 under the index rule, and 0.8 under the model's."""
    catch_change_limit: ChangeLimit = None
    """The largest share by which an ABC may differ from the last catch; or up, down and until."""
    current_f_years: Count = 3
    """How many of the latest years are averaged for current F."""
    catch_given: Annotated[ByYear, OrEmpty] = {}
    """Tonnes that the forecasts take in some years, whatever F that needs."""
    judged_year: Annotated[Year | None, OrNone] = None
    """The year in which chances are quoted. By default, ten years after the ABC's."""
    forecast_runs: Runs = 5000
    """How many futures each forecast draws."""

    @classmethod
    def as_closed(cls, recorded: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
        """Before the key `zeros` came, an index's time also counted as the start of its step."""
        keys = super().as_closed(recorded, tables)
        if "zeros" in keys:
            return keys
        steps = keys["steps_per_year"]
        keys["indices"] = {
            name: index | {"time": int(index["time"] * steps + 1e-9) / steps}
            for name, index in keys["indices"].items()
        }
        keys |= {"zeros": "missing", "msy_points": "stochastic"}
        return keys | {"intervals": "normal", "level_years": "all"}

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        unused = OF_THE_FORECAST if self.advice_rule == "index" else OF_THE_INDEX_RULE
        ignored = ruled_out_by(f"advice_rule: {self.advice_rule}", unused)
        if self.limit == usual_limit({"target": self.target}):  # a default, and not a choice
            ignored.pop(("limit",), None)
        return ignored
