"""The matrix model for one set of assumptions, with its four unpublished fecundities found from
three published results.
"""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit, Headline
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, Targets
from .model import (
    StableState,
    ending_large,
    ending_small,
    growth_rate,
    projection,
    recruit_shares,
    recruits,
    stable_state,
    unfished_growth_rate,
)
from .rates import Rates, clutch_sizes, rates_of, seasonal
from .stages import BY_SMALL, FECUNDITY_LABELS, IN_SUMMER, SPAWNERS, STAGES, by_season

ROUNDING = 0.005  # each target is printed to two decimals


class Results(NamedTuple):
    """The quantities that `Targets` describes."""

    summer_share: float
    small_share: float
    seasonal_growth_rate: float


def results(fecundity: np.ndarray) -> Results:
    """What these fecundities give at the supplement's own rates, whatever stock.yml changes.

    Those are the rates for which the targets were published.
    """
    rates = rates_of(Assumptions(), fecundity)
    shares = recruit_shares(rates)
    return Results(
        summer_share=shares[IN_SUMMER].sum(),
        small_share=shares[BY_SMALL].sum(),
        seasonal_growth_rate=float(growth_rate(seasonal(rates))),
    )


def _solve(targets: np.ndarray) -> np.ndarray | None:
    """Three targets fix three unknowns, so in spring small and large differ as clutches do."""
    clutch = clutch_sizes()

    def fecundity(logs: np.ndarray) -> np.ndarray:
        spring_large, summer_small, summer_large = np.exp(logs)
        spring_small = spring_large * (clutch.small / clutch.large)
        return np.array([spring_small, spring_large, summer_small, summer_large])

    def misses(logs: np.ndarray) -> np.ndarray:
        return np.array(results(fecundity(logs))) - targets

    found = least_squares(misses, np.zeros(3), bounds=(-15, 15), xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return fecundity(found.x) if np.abs(found.fun).max() < 1e-8 else None


def _as_array(targets: Targets) -> np.ndarray:
    return np.array(Results(**targets.model_dump()))


def calibrate(targets: Targets) -> np.ndarray | None:
    """Settled larvae per individual, by kind of spawner. None if none give these targets."""
    return _solve(_as_array(targets))


def across_rounding(targets: Targets) -> list[np.ndarray]:
    """The calibration at each corner of what the printed targets could have been."""
    printed = _as_array(targets)
    corners = (_solve(printed + shift) for shift in product((-ROUNDING, ROUNDING), repeat=3))
    return [fecundity for fecundity in corners if fecundity is not None]


# The matrix model for one set of assumptions.


@dataclass(frozen=True, repr=False)
class MatrixFit(Fit[Assumptions]):
    """The matrix of one stock, and what follows from it. Nothing has a standard error."""

    rates: Rates = field(kw_only=True)
    """What the matrix is built from."""

    @property
    def calibrated(self) -> bool:
        """False if stock.yml gives the fecundities."""
        return self.statistics["calibrated"]

    @property
    def matrix(self) -> np.ndarray:
        """The projection matrix, from this year's stages (columns) to next year's (rows)."""
        return np.asarray(projection(self.rates))

    @property
    def stable(self) -> StableState:
        """The growth rate, the stable structure and the reproductive values."""
        return stable_state(self.matrix)

    def describe(self, parameter: str) -> str:
        """A parameter's name in `parameters`, in words."""
        kind = parameter.removeprefix("fecundity[").removesuffix("]")
        return _(FECUNDITY_LABELS.get(kind, parameter))


def _given_fecundity(inputs: Inputs[Assumptions]) -> np.ndarray | None:
    """Settled larvae per individual, from whichever key of stock.yml gives them, if any does."""
    assumptions = inputs.assumptions
    given = [key for key in ("fecundity", "eggs", "maturation") if getattr(assumptions, key)]
    if not given:
        return None
    key, *others = given
    if others:
        raise inputs.refusal(others[0], _("and '{other}' say the same thing; keep one", other=key))
    by_spawner = getattr(assumptions, key)
    values = np.array([getattr(by_spawner, kind) for kind in SPAWNERS])
    if not values.any():
        raise inputs.refusal(key, _("is zero for every spawner"))
    if key == "fecundity":
        return values

    larval = assumptions.larval_survival
    if larval is None:
        raise inputs.refusal(key, _("needs 'larval_survival' too"))
    if key == "eggs":
        eggs = values
    else:
        clutch = clutch_sizes()
        eggs = assumptions.female_share * values * np.where(BY_SMALL, clutch.small, clutch.large)
    return eggs * by_season(larval.spring, larval.summer)


def _estimates(rates: Rates, stable: StableState, year: int) -> pd.DataFrame:
    def rows(quantity: str, groups: Iterable[str], values: ArrayLike, unit: str) -> pd.DataFrame:
        return pd.DataFrame(
            {"quantity": quantity, "group": list(groups), "estimate": values, "unit": unit}
        )

    blocks = [
        rows("growth_rate", ["total"], [stable.growth_rate], N_("per year")),
        rows("stable_share", STAGES, stable.structure, N_("proportion")),
        rows("reproductive_value", STAGES, stable.reproductive_values, N_("ratio")),
        rows("recruit_share", SPAWNERS, recruit_shares(rates), N_("proportion")),
    ]
    return pd.concat(blocks, ignore_index=True).assign(year=year).reindex(columns=ESTIMATE_COLUMNS)


def impossible_mesh(unfished: float) -> str:
    """What to say if the wider mesh gives a λ above this one, of no fishing."""
    return _(
        """The wider mesh gives more than no fishing at all (λ = {unfished:.3f}), which cannot be:
        its printed multipliers do not suit these survivals.""",
        unfished=unfished,
    )


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError if the fecundities are given twice, or only in part."""
    _given_fecundity(inputs)


def fit(inputs: Inputs[Assumptions]) -> MatrixFit:
    """Build the matrix, after calibrating the fecundities unless stock.yml gives them."""
    notices, warnings = [], []
    fecundity = _given_fecundity(inputs)
    calibrated = fecundity is None
    if calibrated:
        fecundity = calibrate(inputs.assumptions.calibration_targets)
        notices.append(_("The fecundities are calibrated to three published results."))
    if fecundity is None:
        raise inputs.refusal("calibration_targets", _("cannot all be met by any fecundities"))

    rates = rates_of(inputs.assumptions, fecundity, inputs.equations)
    if inputs.equations:  # uncompiled, since compiled code would hide a NaN
        inspect.unwrap(recruits)(rates), ending_small(rates), ending_large(rates)
    stable = stable_state(projection(rates))
    unfished = unfished_growth_rate(rates)
    if stable.growth_rate > unfished + 1e-9:
        warnings.append(impossible_mesh(unfished))
    names = [f"fecundity[{kind}]" for kind in SPAWNERS]
    return MatrixFit(
        inputs=inputs,
        status="converged",
        reason="",
        estimates=_estimates(rates, stable, inputs.year),
        parameters=pd.DataFrame({"parameter": names, "estimate": fecundity, "se": np.nan}),
        statistics={"calibrated": calibrated, "fitted": False},
        headlines=[Headline("growth_rate", "total", _("Growth rate"))],
        rates=rates,
    ).with_messages(notices=notices, warnings=warnings)
