"""What stock.yml may say about a stage-matrix assessment. The defaults are the supplement's."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from stockbook import inputs
from stockbook.inputs.equations import WithEquations
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import Amount, Keys, Number, OrNone, Positive, Share
from stockbook.inputs.unused import ruled_out_by
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

Survival = Annotated[Number, Field(gt=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
LEAST_FISHING_SURVIVAL = 0.002
FEWEST_SHRIMP = 10_000


def _by_age(value: object) -> object:
    if not isinstance(value, list | tuple):
        return [value] * 3
    if len(value) != 3:
        raise ValueError(_("must be one number, or three for ages 0, 1 and 2+"))
    return value


class BySpawner(inputs.Assumptions):
    """An amount per individual, for each season of spawning and size of spawner."""

    spring_small: Amount
    """Of shrimp under 10 cm, in spring."""
    spring_large: Amount
    """Of shrimp of 10 cm or more, in spring."""
    summer_small: Amount
    """Of shrimp under 10 cm, in summer."""
    summer_large: Amount
    """Of shrimp of 10 cm or more, in summer."""


class Maturation(inputs.Assumptions):
    """The share of females that spawn, for each season and size."""

    spring_small: Share
    """Of females under 10 cm, in spring."""
    spring_large: Share
    """Of females of 10 cm or more, in spring."""
    summer_small: Share
    """Of females under 10 cm, in summer."""
    summer_large: Share
    """Of females of 10 cm or more, in summer."""


class LarvalSurvival(inputs.Assumptions):
    """The share of eggs that live to settle."""

    spring: Survival
    """S_spr."""
    summer: Survival
    """S_sum."""


class GrowthCurve(inputs.Assumptions):
    """The share that is large at an age in years is sin²(asymptote - depth base^age)."""

    asymptote: Amount
    """The angle that old shrimp approach, in radians."""
    depth: Amount
    """How far below the asymptote the angle starts, in radians."""
    base: Annotated[Number, Field(ge=0, lt=1)]
    """The share of that gap which is left after each year."""


class Targets(inputs.Assumptions):
    """The published results that the fecundities are calibrated to."""

    summer_share: Fraction = 0.98
    """The share of recruits that were spawned in summer."""
    small_share: Fraction = 0.84
    """The share of recruits that came from small spawners."""
    seasonal_growth_rate: Positive = 0.94
    """λ with the seasonal discard survival of section B3, per year."""


class Assumptions(WithEquations):
    """The rates that the matrix is built from. Survivals are for a whole year of exposure."""

    natural_survival: Annotated[tuple[Survival, ...], BeforeValidator(_by_age)] = (0.472,) * 3
    """Survival from natural deaths, SA: one number, or three for ages 0, 1 and 2+."""
    discard_survival: Survival = 0.369
    """Survival of small shrimp, which are caught and thrown back, ED."""
    summer_discard_survival: Annotated[Survival | None, OrNone] = None
    """The survival from discarding in July and August, if it differs."""
    landing_survival: Survival = 0.104
    """Survival of large shrimp, which are landed, EL."""
    size_dependent_escape: bool = False
    """Whether the nets have the wider mesh of section B2."""
    growth_curve: GrowthCurve = GrowthCurve(asymptote=1.516, depth=2.451, base=0.355)
    """The share that has reached 10 cm, by age."""

    fecundity: Annotated[BySpawner | None, OrNone] = None
    """Settled larvae per individual. Without this, `eggs` or `maturation`, it is calibrated."""
    eggs: Annotated[BySpawner | None, OrNone] = None
    """R: eggs per individual of either sex. Needs `larval_survival`."""
    maturation: Annotated[Maturation | None, OrNone] = None
    """The share of females that spawn. Needs `larval_survival`."""
    female_share: Fraction = 0.5
    """The share of shrimp that are female. Used only with `maturation`."""
    larval_survival: Annotated[LarvalSurvival | None, OrNone] = None
    """The share of eggs that live to settle."""
    calibration_targets: Targets = Targets()
    """Used only if the fecundities are calibrated."""

    growth_curve_se: Annotated[GrowthCurve | None, OrNone] = None
    """The standard errors of the growth curve's parameters, for scenario B1."""
    natural_survival_sd: Share = 0.13
    """How far scenario B5 moves natural survival, up and down."""
    fishable_population: Positive = 10_547_716
    """The number of large shrimp, in individuals."""
    landings: Annotated[Positive | None, OrNone] = None
    """Individuals landed in a year. If given, the number of large shrimp is worked out from it."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        ignored = ruled_out_by("maturation: none", [] if self.maturation else ["female_share"])
        for key in ("fecundity", "eggs", "maturation"):
            if getattr(self, key):
                ignored |= ruled_out_by(key, ["calibration_targets"])
        return ignored | ruled_out_by("landings", ["fishable_population"] if self.landings else [])


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Survivals and counts that were probably given in another unit."""
    assumptions = inputs.assumptions
    if min(assumptions.natural_survival) < 0.02 or max(assumptions.natural_survival) > 0.9:
        reason = _("Between 2% and 90% of shrimp would survive a year. Is it a yearly survival?")
        yield Message("warning", "natural_survival", reason)
    for key in ("discard_survival", "summer_discard_survival", "landing_survival"):
        survival = getattr(assumptions, key)
        if survival is not None and survival < LEAST_FISHING_SURVIVAL:
            yield Message(
                "warning", key, _("That is an F of over 6 a year. Is it a yearly survival?")
            )
    for key in ("fishable_population", "landings"):
        count = getattr(assumptions, key)
        if count is not None and count < FEWEST_SHRIMP:
            reason = _("That is too few for a fishery. Is it a count of shrimp?")
            yield Message("warning", key, reason)
