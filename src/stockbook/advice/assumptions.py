"""The assumptions that every stock with catch advice shares."""

from typing import Annotated, Literal

from pydantic import Field

from stockbook.inputs import Assumptions
from stockbook.inputs.settings import Amount, Number, OrNone, Positive, Whole

Form = Literal["hockey-stick", "beverton-holt", "ricker"]


class AdviceAssumptions(Assumptions):
    """A model with catch advice adds its own keys to these."""

    beta: Annotated[Number, Field(ge=0, le=2)] = 0.8
    """The share of Fmsy that the harvest rule allows."""
    forecast_runs: Annotated[Whole, Field(ge=100, le=100_000)] = 5000
    """How many futures of recruitment each forecast draws."""


class AdoptedCurve(Assumptions):
    """A stock-recruit curve agreed elsewhere, in the stock's own units of recruits and SSB."""

    form: Form
    """Its shape."""
    a: Positive
    """Recruits per tonne of SSB, at low SSB."""
    b: Positive
    """The SSB at which it bends."""
    sd: Amount
    """Of the yearly innovations in log recruits."""
    rho: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    """The autocorrelation of its residuals."""


class CurveAssumptions(AdviceAssumptions):
    """For a model whose advice fits its stock-recruit curve afterwards, or is given one."""

    adopted_curve: Annotated[AdoptedCurve | None, OrNone] = None
    """A stock-recruit curve to use in place of a fitted one."""
    stock_recruit: Annotated[Form | None, OrNone] = None
    """The form of curve to fit and use. By default the adopted curve, or else the best by AICc."""
    stock_recruit_loss: Literal["least-squares", "least-absolute-deviation"] = "least-squares"
    """What the fit of the curve minimises."""
    stock_recruit_ar1: bool = True
    """Whether the curve's residuals are autocorrelated."""
