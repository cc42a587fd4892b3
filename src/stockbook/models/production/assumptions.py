"""What stock.yml may say about a surplus production model."""

from typing import Annotated, Literal

from pydantic import Field

from stockbook import inputs
from stockbook.advice.assumptions import BetaByYear, ByYear, ChangeLimit, Count, Runs
from stockbook.advice.index_rule import IndexRuleAssumptions, usual_limit
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import Keys, Number, OrEmpty, OrNone, Positive, Year
from stockbook.inputs.unused import ruled_out_by

Prior = Annotated[tuple[Positive, Positive] | None, OrNone]
"""A median, and the SD of the logarithm."""
USUAL_BETA = {"index": 1.0, "model": 0.8}
OF_THE_INDEX_RULE = ("target", "limit", "ban", "delta", "catch_years", "index_years", "level_until")
OF_THE_FORECAST = ("current_f_years", "catch_given", "judged_year", "forecast_runs")


class Priors(inputs.Assumptions):
    """Each is a median and the SD of the logarithm, or `none`."""

    r: Prior = None
    k: Prior = None
    n: Prior = (2, 2)
    q: Prior = None
    first_depletion: Prior = (0.8, 10)
    index_to_process: Prior = (1, 2)
    catch_to_f: Prior = (1, 2)


class Index(inputs.Assumptions):
    """One index of abundance."""

    time: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """When in the year it is measured, as a share of the year."""
    q: Prior = None
    """A prior on its own catchability, in place of that under `priors`."""


class _Choice(inputs.Assumptions):
    """In a class of its own, so that it is read before the β that depends on it."""

    advice_rule: Literal["index", "model"] = "index"
    """Whether the ABC is by the index rule on the estimated biomass, or by the model's forecast."""


class Assumptions(IndexRuleAssumptions, _Choice):
    """The keys under `assumptions` in stock.yml."""

    steps_per_year: Annotated[Count, Field(le=64)] = 1
    """How many steps a year is cut into."""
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
    """Under the rule, the largest share by which a year's catch may differ from the last."""
    current_f_years: Count = 3
    """How many of the latest years are averaged for current F."""
    catch_given: Annotated[ByYear, OrEmpty] = {}
    """Tonnes that the forecasts take in some years, whatever F that needs."""
    judged_year: Annotated[Year | None, OrNone] = None
    """The year in which chances are quoted. By default, ten years after the ABC's."""
    forecast_runs: Runs = 5000
    """How many futures each forecast draws."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        unused = OF_THE_FORECAST if self.advice_rule == "index" else OF_THE_INDEX_RULE
        ignored = ruled_out_by(f"advice_rule: {self.advice_rule}", unused)
        if self.limit == usual_limit({"target": self.target}):  # a default, and not a choice
            ignored.pop(("limit",), None)
        return ignored
