"""The matrix model for one set of assumptions."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.stocks.fit import ESTIMATE_COLUMNS, Fit, Headline
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .calibration import calibrate
from .life_history import SPAWNERS, STAGES, clutch_sizes
from .matrix import Rates, eigenvectors, projection, rates_of, recruit_shares
from .scenarios import unfished_growth_rate


@dataclass(frozen=True, repr=False)
class MatrixFit(Fit[Assumptions]):
    rates: Rates = field(kw_only=True)

    @property
    def calibrated(self) -> bool:
        return self.statistics["calibrated"]


def _given_fecundity(inputs: Inputs[Assumptions]) -> np.ndarray | None:
    a = inputs.assumptions
    given = [key for key in ("fecundity", "eggs", "maturation") if getattr(a, key)]
    if len(given) > 1:
        raise inputs.refusal(given[1], f"and '{given[0]}' say the same thing; keep one")
    if not given:
        return None
    values = np.array([getattr(getattr(a, given[0]), kind) for kind in SPAWNERS])
    if not values.any():
        raise inputs.refusal(given[0], "is zero for every spawner")
    if a.fecundity:
        return values
    if a.larval_survival is None:
        raise inputs.refusal(given[0], "needs 'larval_survival' too")
    eggs = values if a.eggs else a.female_share * values * np.tile(clutch_sizes(), 2)
    return eggs * np.repeat([a.larval_survival.spring, a.larval_survival.summer], 2)


def check(inputs: Inputs[Assumptions]) -> None:
    _given_fecundity(inputs)


def fit(inputs: Inputs[Assumptions]) -> MatrixFit:
    given = _given_fecundity(inputs)
    fecundity = calibrate(inputs.assumptions.calibration_targets) if given is None else given
    if fecundity is None:
        raise inputs.refusal("calibration_targets", "cannot all be met by any fecundities")
    rates = rates_of(inputs.assumptions, fecundity)
    rate, structure, values = eigenvectors(projection(rates))
    blocks: list[tuple] = [
        ("growth_rate", ["total"], [rate], "per year"),
        ("stable_share", list(STAGES), structure, "proportion"),
        ("reproductive_value", list(STAGES), values, "ratio"),
        ("recruit_share", SPAWNERS, recruit_shares(rates), "proportion"),
    ]
    rows = [
        (name, group, inputs.year, value, np.nan, np.nan, np.nan, unit)
        for name, groups, numbers, unit in blocks
        for group, value in zip(groups, numbers, strict=True)
    ]
    parameters = {
        f"fecundity[{kind}]": value for kind, value in zip(SPAWNERS, fecundity, strict=True)
    }
    unfished = unfished_growth_rate(rates)
    return MatrixFit(
        inputs,
        "converged",
        "",
        pd.DataFrame(rows, columns=ESTIMATE_COLUMNS),
        pd.DataFrame(
            {"parameter": parameters.keys(), "estimate": parameters.values(), "se": np.nan}
        ),
        {"calibrated": given is None, "fitted": False},
        [Headline("growth_rate", "total", "Growth rate")],
        notices=["The fecundities are calibrated to three published results."] * (given is None),
        warnings=[
            f"The wider mesh gives more than no fishing at all (λ = {unfished:.3f}), which cannot "
            "be: its printed multipliers do not suit these survivals."
        ]
        * bool(rate > unfished + 1e-9),
        rates=rates,
    )
