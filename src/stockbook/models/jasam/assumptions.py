"""What stock.yml may say about a JASAM assessment."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook import inputs
from stockbook.advice.assumptions import AdviceAssumptions
from stockbook.inputs.settings import Amount, Number, OrEmpty, OrNone, Period, Positive, Whole, Year

Tying = Literal["rho1=rho2", "rho1=rho3", "rho2=rho3", "equal", "free"]
Form = Literal["hockey-stick", "beverton-holt", "ricker"]


def _consecutive(groups: tuple[int, ...]) -> tuple[int, ...]:
    steps = {later - earlier for earlier, later in zip(groups, groups[1:], strict=False)}
    if len(groups) != 6 or groups[0] != 0 or not steps <= {0, 1}:
        raise ValueError("must number instars 8 to 13 upwards from 0, as in [0, 0, 1, 1, 2, 2]")
    return groups


class AdoptedCurve(inputs.Assumptions):
    """A stock-recruit curve agreed elsewhere, in thousands of recruits and tonnes of SSB."""

    form: Form
    a: Positive
    b: Positive
    sd: Amount
    rho: Annotated[Number, Field(gt=-1, lt=1)] = 0.0


class Assumptions(AdviceAssumptions):
    m_process: Literal["rw2", "rw1", "constant"] = "rw2"
    m_groups: Annotated[tuple[Whole, ...], AfterValidator(_consecutive)] = (0,) * 6
    m_post_molt: bool = False
    m_female: bool = False
    hyperstability: bool = False
    f_correlation_change: bool = False
    f_correlation: Annotated[Tying, BeforeValidator(lambda v: str(v).replace(" ", ""))] = (
        "rho1=rho2"
    )
    molt_varies: bool = True
    cv_multiplier: Positive = 1.0
    catch_limit: Amount = 0.0
    shock_year: Annotated[Year | None, OrNone] = 2011
    fixed: Annotated[dict[str, Number], OrEmpty] = {}

    adopted_curve: Annotated[AdoptedCurve | None, OrNone] = None
    stock_recruit: Annotated[Form | None, OrNone] = None
    stock_recruit_loss: Literal["least-squares", "least-absolute-deviation"] = "least-squares"
    stock_recruit_ar1: bool = True
    future_m_years: Annotated[Period | None, OrNone] = None
    selectivity_years: Annotated[Period | None, OrNone] = None
