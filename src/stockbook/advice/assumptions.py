"""The assumptions that every stock with catch advice shares."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    model_serializer,
    model_validator,
)

from stockbook.inputs import Assumptions
from stockbook.inputs.equations import WithEquations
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

from .curves import Curve
from .rule import USUAL_BETA, Beta, ReferencePoints

Form = Literal["hockey-stick", "beverton-holt", "ricker"]
Statistic = Literal["mean", "median", "deterministic"]
Count = Annotated[Whole, Field(ge=1)]
ByYear = dict[Year, Amount]
_OneBeta = Annotated[Number, Field(ge=0, le=2, allow_inf_nan=False)]
_BETA: TypeAdapter[Beta] = TypeAdapter(
    _OneBeta | Annotated[dict[Year, _OneBeta], Field(min_length=1)]
)


def _beta(value: object) -> Beta:
    example = "{2025: 1.3, 2026: 0.85}"
    cause = _("must be a number from 0 to 2, or one by year, as in {example}", example=example)
    return in_any_form(_BETA, value, cause)


def _periods(value: object) -> object:
    """One `[first, last]` is a list of one."""
    if not isinstance(value, list | tuple):
        return None if str(value).lower() in ("none", "") else value
    return value if any(isinstance(one, list | tuple) for one in value) else [value]


BetaByYear = Annotated[Beta, BeforeValidator(_beta)]
Runs = Annotated[Whole, Field(ge=100, le=100_000)]


class _Given(Assumptions):
    """A mapping in stock.yml. It is shown and saved without the keys that were left out."""

    @model_serializer(mode="wrap")
    def _without_gaps(self, dump: SerializerFunctionWrapHandler) -> dict[str, object]:
        return {key: value for key, value in dump(self).items() if value is not None}


class LimitsEachWay(_Given):
    """A limit on change that differs up and down, or that ends."""

    up: Annotated[Share | None, OrNone] = None
    """The largest share by which the ABC may be above the last catch."""
    down: Annotated[Share | None, OrNone] = None
    """The largest share by which the ABC may be below the last catch."""
    until: Annotated[Year | None, OrNone] = None
    """The last year whose ABC is limited."""


_CHANGE_LIMIT: TypeAdapter[Any] = TypeAdapter(Annotated[Share | LimitsEachWay | None, OrNone])


def _change_limit(value: object) -> object:
    example = "{up: 0.2, down: 0.1, until: 2030}"
    cause = _("must be a share from 0 to 1, or have any of the keys in {example}", example=example)
    return in_any_form(_CHANGE_LIMIT, value, cause)


ChangeLimit = Annotated[Share | LimitsEachWay | None, BeforeValidator(_change_limit)]


class QuotaAssumptions(Assumptions):
    """What becomes of an ABC once it is set."""

    quota_used: Share = 1.0
    """The share of each year's quota that is taken. The quota is the ABC and any carry-over."""
    carry_over: Share = 0.0
    """What is left of an ABC is carried over to the next year, up to this share of that ABC."""


class AdoptedPoints(_Given):
    """Reference points that have been agreed, in the unit of the stock's spawners."""

    target: Positive
    """The spawners to aim for."""
    limit: Positive
    """Below this, the harvest rule cuts F."""
    ban: Amount
    """Below this, it stops the fishing."""
    f: Annotated[tuple[Amount, ...] | None, AsList] = None
    """Fmsy, by age or by fishing group. Without it, ours is used."""
    msy: Positive | None = None
    """The agreed MSY, in the unit of the catch. Without it, ours is shown."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.ban <= self.limit <= self.target:
            raise ValueError(_("is out of order: it needs ban ≤ limit ≤ target"))
        if self.f is not None and not any(self.f):
            raise ValueError(_("needs an f above zero"))
        return self

    def points(self) -> ReferencePoints:
        """As far as they go. The MSY is NaN unless it is adopted too."""
        levels = self.target, self.limit, self.ban
        return ReferencePoints(1.0, self.msy or np.nan, *levels, self.f or ())


class ManagementTarget(_Given):
    """A level that managers have set: that of a past year, or a value."""

    quantity: Literal["biomass", "ssb", "spawners"]
    """What it is a level of. The last two are the same."""
    year: Year | None = None
    """The year whose level it is, as each new assessment estimates it."""
    value: Positive | None = None
    """The level itself, in the unit of the estimates."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if (self.year is None) == (self.value is None):
            raise ValueError(_("needs either a year or a value"))
        return self


class Biology(_Given):
    """What changes from some year of the forecast on. Each list runs over the ages or classes."""

    weight: Annotated[tuple[Amount, ...] | None, AsList] = None
    """In the unit of the table of weights."""
    catch_weight: Annotated[tuple[Amount, ...] | None, AsList] = None
    """For a stock that has a table of them. Otherwise the catch has the stock's weights."""
    maturity: Annotated[tuple[Share, ...] | None, AsList] = None
    m: Annotated[tuple[Annotated[Positive, Field(le=10)], ...] | None, AsList] = None
    """Natural mortality. One value stands for all."""

    @model_validator(mode="after")
    def _not_all_zero(self) -> Self:
        for name, values in self.model_dump().items():
            if values and not any(values):
                raise ValueError(_("needs a value of {name} above zero", name=name))
        return self


FutureBiology = dict[Year, Biology]


class AdviceAssumptions(QuotaAssumptions, WithEquations):
    """A model with catch advice adds its own keys to these."""

    beta: BetaByYear = USUAL_BETA
    """The share of Fmsy that the harvest rule allows; or one by year, each until the next."""
    catch_change_limit: ChangeLimit = None
    """The largest share by which an ABC may differ from the last catch; or up, down and until."""
    f_proxy: Annotated[Annotated[Number, Field(ge=1, lt=100)] | None, OrNone] = None
    """The %SPR whose F stands for Fmsy, where no stock-recruit curve is credible."""
    management_target: Annotated[ManagementTarget | None, OrNone] = None
    """A level that managers have set, by which the stock is also judged."""
    msy_statistic: Statistic = "mean"
    """Which long-run catch Fmsy makes largest: of many runs, or without noise."""
    current_f_years: Count = 3
    """How many of the latest years are averaged for current F."""
    biology_years: Count = 3
    """How many of the latest years are averaged for the future's weights, maturity and M."""
    recruitment_errors: Literal["lognormal", "resampled", "backward"] = "lognormal"
    """Whether future recruitment has the curve's SD, any of its residuals, or the latest first."""
    resample_years: Annotated[Period | None, OrNone] = None
    """The first and last years whose residuals are drawn. By default, those of the curve."""
    resample_block: Count = 5
    """How many years make a block, in backward resampling."""
    forecast_uncertainty: Literal["recruitment", "all"] = "recruitment"
    """Whether only future recruitment is uncertain, as the agency has it, or the fit too."""
    judged_year: Annotated[Year | None, OrNone] = None
    """The year in which chances are quoted. By default, ten years after the ABC's."""
    forecast_runs: Runs = 5000
    """How many futures of recruitment each forecast draws."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        unused = {
            "lognormal": ["resample_years", "resample_block"],
            "resampled": ["resample_block"],
        }
        errors = self.recruitment_errors
        ignored = ruled_out_by(f"recruitment_errors: {errors}", unused.get(errors, []))
        return ignored | ruled_out_by("f_proxy", ["msy_statistic"] if self.f_proxy else [])


class AdoptedCurve(_Given):
    """A stock-recruit curve agreed elsewhere, in the stock's own units of recruits and SSB."""

    form: Form
    """Its shape."""
    a: Positive
    """Recruits per tonne of SSB, at low SSB."""
    b: Positive
    """The SSB at which it bends. For Beverton-Holt and Ricker, frasyr's b is its inverse."""
    sd: Amount | None = None
    """Of the yearly innovations in log recruits."""
    marginal_sd: Amount | None = None
    """In place of `sd`: that of the residuals themselves, which the agency's reports print."""
    rho: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    """The autocorrelation of its residuals."""

    @model_validator(mode="after")
    def _one_sd(self) -> Self:
        if (self.sd is None) == (self.marginal_sd is None):
            raise ValueError(_("needs either sd or marginal_sd"))
        return self

    def curve(self) -> Curve:
        """With the SD of the innovations."""
        sd = self.sd
        if sd is None:
            sd = (self.marginal_sd or 0.0) * float(np.sqrt(1 - self.rho**2))
        return Curve(self.form, self.a, self.b, sd, self.rho)


class CurveAssumptions(AdviceAssumptions):
    """For a model of one stock, whose advice fits its curve afterwards or is given one."""

    adopted_points: Annotated[AdoptedPoints | None, OrNone] = None
    """Agreed reference points, to use in place of this assessment's."""
    catch_given: Annotated[ByYear, OrEmpty] = {}
    """Tonnes that the forecasts take in some years, whatever F that needs."""
    future_biology: Annotated[FutureBiology, OrEmpty] = {}
    """Other weights, maturity or M, each from its year on. The reference points have the last."""
    recruits_given: Annotated[ByYear, OrEmpty] = {}
    """The recruits of some years of the forecast, in the unit of the estimates."""
    future_releases: Annotated[Amount | None, OrNone] = None
    """Hatchery fish that join each year's recruits. By default, the mean of the last five years."""
    adopted_curve: Annotated[AdoptedCurve | None, OrNone] = None
    """A stock-recruit curve to use in place of a fitted one."""
    stock_recruit: Annotated[Form | None, OrNone] = None
    """The form of curve to fit and use. By default the adopted curve, or else the best by AICc."""
    stock_recruit_years: Annotated[tuple[Period, ...] | None, BeforeValidator(_periods)] = None
    """The first and last years of the recruits that the curve is fitted to, or several such."""
    stock_recruit_loss: Literal["least-squares", "least-absolute-deviation"] = "least-squares"
    """What the fit of the curve minimises."""
    stock_recruit_ar1: bool = True
    """Whether the curve's residuals are autocorrelated."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        ignored = super().ignored(tables)
        if self.f_proxy:
            ignored |= ruled_out_by("f_proxy", ["recruitment"], "equations")
            return ignored | ruled_out_by("f_proxy", ["adopted_curve", "stock_recruit"])
        if self.equations.get("recruitment"):
            return ignored | ruled_out_by("equations: recruitment", ["stock_recruit"])
        if self.stock_recruit:
            return ignored | ruled_out_by(f"stock_recruit: {self.stock_recruit}", ["adopted_curve"])
        return ignored
