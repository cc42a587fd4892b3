"""What stock.yml may say about an age-structured assessment."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter

from stockbook import inputs
from stockbook.advice.assumptions import Count, CurveAssumptions
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import (
    Amount,
    AsList,
    Keys,
    Number,
    OrEmpty,
    OrNone,
    Period,
    Positive,
    Share,
    Whole,
    Year,
    in_any_form,
)
from stockbook.inputs.unused import ruled_out_by
from stockbook.runtime.sentences import _
from stockbook.stocks.index_weights import WeighsIndices

USUAL_CATCH_SD = 0.1
"""For a VPA that does not estimate its own."""
VPA_KEYS = ["catch_equation", "terminal_f", "terminal_years", "untuned_ages", "tuning_loss"]
RIDGE_KEYS = ["ridge_penalty", "ridge_weights", "ridge_criterion"]
VPA_KEYS += ["last_f", "oldest_f_ratio", "ridge", *RIDGE_KEYS, "bootstrap_runs", "bootstrap"]
VPA_KEYS += ["catch_sd"]
VPA_INDEX_KEYS = ["weight", "sd_group"]
SAM_KEYS = ["f_groups", "f_sd_groups", "f_correlation", "catch_sd_groups", "recruitment"]
SAM_KEYS += ["catch_scaling", "survival_error", "fixed"]
SAM_INDEX_KEYS = ["q_groups", "sd_groups", "correlation"]
GRAMS = {"kg": 1e3, "g": 1.0}
_OneM = Annotated[Positive, Field(le=10, allow_inf_nan=False)]
Mortality = _OneM | tuple[_OneM, ...] | None
_POWER: TypeAdapter[bool | float] = TypeAdapter(bool | Annotated[float, Field(ge=0.05, le=10)])
_MORTALITY: TypeAdapter[Mortality] = TypeAdapter(Mortality)


def _youngest_first(ages: tuple[int, int]) -> tuple[int, int]:
    if ages[0] > ages[1]:
        raise ValueError(_("must give the first age, then the last"))
    return ages


def _rising(ages: tuple[int, ...]) -> tuple[int, ...]:
    if not ages or list(ages) != sorted(set(ages)):
        raise ValueError(_("must give the first age of each group, in rising order"))
    return ages


def _a_weight_or_auto(value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if value != "auto" and not (is_number and 0 <= float(str(value)) < 1):
        raise ValueError(_("must be auto, or a number from 0 to under 1"))
    return value


def _a_switch_or_a_power(value: object) -> bool | float:
    power = in_any_form(_POWER, value, _("must be true, false, or a b from 0.05 to 10"))
    return False if isinstance(power, float) and power == 1 else power  # which is no power


def _one_m_or_by_age(value: object) -> object:
    cause = _("must be a number above 0 and at most 10, or a list with one for each age")
    return in_any_form(_MORTALITY, value, cause)


def named_by_text(named: object) -> object:
    """An index or a world may be called 1, which YAML reads as a number, and may have no keys."""
    if not isinstance(named, Mapping):
        return {} if named is None else named
    return {str(name): {} if keys is None else keys for name, keys in named.items()}


Ages = Annotated[tuple[Whole, Whole], AfterValidator(_youngest_first)]
Groups = Annotated[Annotated[tuple[Whole, ...], AfterValidator(_rising)] | None, OrNone]
"""The first age of each group: [1, 2, 3] is ages 1, 2, and 3 upward."""
ByAge = Annotated[tuple[Amount, ...] | None, OrNone]
NullIsNone = BeforeValidator(lambda value: "none" if value is None else value)


class IndexAssumptions(inputs.Assumptions):
    """What one index measures, and how it is fitted."""

    tracks: Literal["number", "biomass", "ssb", "selected-biomass"] | None = None
    """Needed for an index without ages in its table. One with ages tracks numbers by default."""
    ages: Annotated[Ages | None, OrNone] = None
    """The first and last that it sees. By default, all."""
    time: Share | None = None
    """In the year. By default its start, or spawning time for an index of SSB."""
    power: Annotated[bool | float, BeforeValidator(_a_switch_or_a_power)] = False
    """Whether it sees abundance to a power b that is estimated; or that b itself, to fix it."""
    ahead: bool = False
    """Whether it is known a year beyond the report's, and is fitted to the survivors there."""
    years_left_out: Annotated[tuple[Year, ...], AsList] = ()
    """The years whose values are shown, and not fitted."""
    plus_group: bool = False
    """Whether its oldest age includes all older ones."""
    weight: Positive = 1.0
    """VPA: what multiplies its squares, or its log-likelihood."""
    sd_group: Annotated[Annotated[str, BeforeValidator(str)] | None, OrNone] = None
    """VPA: indices with the same name here share one SD, under `tuning_loss: likelihood`."""
    q_groups: Groups = None
    """SAM: the ages that share a catchability. By default each age, the two oldest together."""
    sd_groups: Groups = None
    """SAM: the ages that share an SD. By default, all."""
    correlation: Annotated[Literal["none", "ar1"], NullIsNone] = "none"
    """SAM: whether a year's errors are correlated between neighbouring ages."""

    @property
    def estimates_power(self) -> bool:
        """Whether b is a parameter of the fit."""
        return self.power is True

    @property
    def fixed_power(self) -> float:
        """The b that holds unless it is estimated."""
        return float(self.power or 1)


class Assumptions(WeighsIndices, CurveAssumptions):
    """Those of both methods, then VPA's, then SAM's. Each method ignores the other's."""

    method: Literal["vpa", "sam"] = "vpa"
    """Cohort analysis, or the state-space model."""
    m: Annotated[Mortality, BeforeValidator(_one_m_or_by_age), OrNone] = None
    """Natural mortality per year: one for all ages, or one for each. It replaces any table
    `mortality`."""
    number_unit: Positive = 1.0
    """How many fish a number of 1 stands for, in the catch and in the results."""
    weight_unit: Literal["kg", "g"] = "kg"
    """Of the body weights."""
    plus_group: Annotated[Whole | None, OrNone] = None
    """The age from which the tables' older ages are pooled. By default their oldest."""
    fbar_ages: Annotated[Ages | None, OrNone] = None
    """The first and last ages of the mean F. By default, all that are fished."""
    indices: Annotated[dict[str, IndexAssumptions], BeforeValidator(named_by_text)] = {}
    """By their names in the table `index`."""
    selectivity_years: Annotated[Count | None, OrNone] = None
    """Current F takes the pattern of so many of the latest years, and keeps its %SPR."""

    catch_equation: Literal["pope", "baranov"] = "pope"
    """VPA: whether the catch is one pulse in mid-year, or lasts all year."""
    oldest_f_ratio: Annotated[Number, Field(ge=0.05, le=20)] = 1.0
    """VPA: α, the oldest age's F over that of the age before it."""
    terminal_f: Annotated[Literal["mean", "selectivity", "free", "given"] | None, OrNone] = None
    """VPA: the rule for the last year's F. By default `selectivity` with an index, else `mean`."""
    last_f: ByAge = None
    """VPA: under `terminal_f: given`, an accepted assessment's F at each age in its last year."""
    terminal_years: Count = 3
    """VPA: how many years before the last one that rule averages."""
    untuned_ages: Annotated[dict[Whole, Count], OrEmpty] = {}
    """VPA: ages whose last F is afterwards set to its mean over so many years before."""
    tuning_loss: Literal["least-squares", "likelihood"] = "least-squares"
    """VPA: whether the indices weigh alike, or each has an SD of its own."""
    ridge: Annotated[float | Literal["auto"], BeforeValidator(_a_weight_or_auto)] = 0.0
    """VPA: λ, the weight of the penalty on the tuned F. `auto` chooses it by Mohn's rho."""
    ridge_penalty: Literal["f", "f-change"] = "f"
    """VPA: whether the ridge is on the last F, or on its distance from the terminal years' mean."""
    ridge_weights: ByAge = None
    """VPA: for each age but the oldest, the weight of its term of the penalty."""
    ridge_criterion: Literal["ssb", "biomass", "recruits", "fbar"] = "ssb"
    """VPA: the quantity whose Mohn's rho `ridge: auto` makes least."""
    bootstrap_runs: Annotated[Whole, Field(le=2000)] = 200
    """VPA: how many times the data are drawn anew for the intervals."""
    bootstrap: Literal["full", "residuals"] = "full"
    """VPA: whether the intervals allow for the catch's error and the ridge's bias, or draw the
    index residuals alone, as frasyr's do."""
    catch_sd: Annotated[Annotated[Number, Field(ge=0, le=1)] | None, OrNone] = None
    """VPA: the SD of the log catch at age, in the bootstrap and the closed loop. By default it is
    estimated."""

    f_groups: Groups = None
    """SAM: the ages that share an F. By default each fished age, the two oldest together."""
    f_sd_groups: Groups = None
    """SAM: the ages whose steps in log F share an SD. By default, all."""
    f_correlation: Annotated[Literal["ar1", "equal", "none"], NullIsNone] = "ar1"
    """SAM: of the steps in log F, between the groups."""
    catch_sd_groups: Groups = None
    """SAM: the ages whose log catches share an SD. By default, all."""
    recruitment: Literal["random-walk", "beverton-holt", "ricker"] = "random-walk"
    """SAM: what the log recruits vary around. The advice fits its own curve afterwards."""
    catch_scaling: Annotated[Period | None, OrNone] = None
    """SAM: the years in which the catch is misreported by a factor, estimated for each."""
    survival_error: bool = True
    """SAM: whether the error in survival goes on in the forecasts that draw the fit."""
    fixed: Annotated[dict[str, Number], OrEmpty] = {}
    """SAM: parameters to hold, by their names in parameters.csv."""

    @property
    def ridge_is_on_change(self) -> bool:
        """Whether the ridge is on the change in F. A stock's own penalty never is."""
        return self.ridge_penalty == "f-change" and not self.equations.get("penalty")

    @property
    def estimates_catch_sd(self) -> bool:
        """Whether this is a VPA that finds the error of its catch from its data."""
        return self.method == "vpa" and self.bootstrap == "full" and self.catch_sd is None

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keys that `changes` set. A new `m`, or a new file of M, replaces the other."""
        keys = super().changed(changes)
        if not isinstance(named := keys.get("tables", self.tables), Mapping):
            return keys
        is_new_m = keys.get("m", self.m) not in (self.m, self.model_dump(mode="json")["m"])
        is_new_file = named.get("mortality") != self.tables.get("mortality")
        if is_new_file and not is_new_m and "mortality" in named:
            keys["m"] = None
        elif is_new_m and not is_new_file and "mortality" in named:
            keys["tables"] = {name: file for name, file in named.items() if name != "mortality"}
        return keys

    def size_of_unit(self, dimension: str) -> float:
        return self.number_unit if dimension == "number" else GRAMS[self.weight_unit]

    @classmethod
    def as_closed(cls, recorded: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
        """A year that was closed before these keys existed keeps the draws that it had."""
        earlier: dict[str, dict[str, Any]] = {
            "vpa": {"bootstrap": "residuals"},
            "sam": {"survival_error": False},
        }
        return earlier[recorded["method"]] | super().as_closed(recorded, tables)

    def _ignored_by_vpa(self) -> dict[Keys, str]:
        ignored = ruled_out_by("method: vpa", SAM_KEYS)
        for name in self.indices:
            ignored |= ruled_out_by("method: vpa", SAM_INDEX_KEYS, "indices", name)
            if self.tuning_loss == "least-squares":
                ignored["indices", name, "sd_group"] = "tuning_loss: least-squares"
        if self.equations.get("penalty"):
            ignored |= ruled_out_by("equations: penalty", ["ridge_penalty"])
        if self.ridge != "auto":
            ignored |= ruled_out_by(f"ridge: {self.ridge:g}", ["ridge_criterion"])
        if not self.ridge:
            ignored |= ruled_out_by("ridge: 0", RIDGE_KEYS) | {("equations", "penalty"): "ridge: 0"}
        if self.terminal_f != "given":
            return ignored | ruled_out_by(f"terminal_f: {self.terminal_f or 'none'}", ["last_f"])
        of_tuning = ["untuned_ages", "ridge", *RIDGE_KEYS]
        ignored["equations", "penalty"] = "terminal_f: given"
        return ignored | ruled_out_by("terminal_f: given", of_tuning)

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        ignored = super().ignored(tables)
        if "index" not in tables:
            ignored["equations", "index"] = _("no index")
        if self.method == "vpa":
            return ignored | self._ignored_by_vpa()
        if self.recruitment != "random-walk":
            ignored.pop(("equations", "recruitment"), None)
        for name in self.indices:
            ignored |= ruled_out_by("method: sam", VPA_INDEX_KEYS, "indices", name)
        ignored["equations", "penalty"] = "method: sam"
        return ignored | ruled_out_by("method: sam", VPA_KEYS)
