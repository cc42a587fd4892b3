"""What stock.yml may say about a stage-matrix assessment. The defaults are the supplement's."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from stockbook import inputs
from stockbook.inputs.settings import Amount, Number, OrNone, Positive, Share

Survival = Annotated[Number, Field(gt=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]


def _by_age(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) != 3:
        raise ValueError("must be one number, or three for ages 0, 1 and 2+")
    return value if isinstance(value, list | tuple) else [value] * 3


class BySpawner(inputs.Assumptions):
    spring_small: Amount
    spring_large: Amount
    summer_small: Amount
    summer_large: Amount


class Maturation(inputs.Assumptions):
    spring_small: Share
    spring_large: Share
    summer_small: Share
    summer_large: Share


class LarvalSurvival(inputs.Assumptions):
    spring: Survival
    summer: Survival


class GrowthCurve(inputs.Assumptions):
    """The share that is large at an age is sin²(asymptote - depth base^age)."""

    asymptote: Amount
    depth: Amount
    base: Annotated[Number, Field(ge=0, lt=1)]


class Targets(inputs.Assumptions):
    summer_share: Fraction = 0.98
    small_share: Fraction = 0.84
    seasonal_growth_rate: Positive = 0.94


class Assumptions(inputs.Assumptions):
    natural_survival: Annotated[tuple[Survival, ...], BeforeValidator(_by_age)] = (0.472,) * 3
    discard_survival: Survival = 0.369
    summer_discard_survival: Annotated[Survival | None, OrNone] = None
    landing_survival: Survival = 0.104
    size_dependent_escape: bool = False
    growth_curve: GrowthCurve = GrowthCurve(asymptote=1.516, depth=2.451, base=0.355)

    fecundity: Annotated[BySpawner | None, OrNone] = None
    eggs: Annotated[BySpawner | None, OrNone] = None
    maturation: Annotated[Maturation | None, OrNone] = None
    female_share: Fraction = 0.5
    larval_survival: Annotated[LarvalSurvival | None, OrNone] = None
    calibration_targets: Targets = Targets()

    growth_curve_se: Annotated[GrowthCurve | None, OrNone] = None
    natural_survival_sd: Share = 0.13
    fishable_population: Positive = 10_547_716
    landings: Annotated[Positive | None, OrNone] = None
