"""The calibration, against its targets and against the published results that it does not use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.section import Section
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number

from ..assumptions import Assumptions, Targets
from ..fit import MatrixFit, across_rounding, results
from ..model import growth_rate
from ..rates import FALLING_WITH_AGE, RISING_WITH_AGE, by_age, rates_of


class Result(NamedTuple):
    """A quantity as it is published, and as the model gives it."""

    label: str
    role: str
    published: float
    modelled: float


def _targeted_results(fecundity: np.ndarray, targets: Targets) -> list[Result]:
    role = _("target") if targets == Targets() else _("target, as entered")
    labels = {
        "summer_share": _("Share of recruits from summer"),
        "small_share": _("Share of recruits from small spawners"),
        "seasonal_growth_rate": _("λ with seasonal discard survival"),
    }
    found = results(fecundity)
    return [
        Result(label, role, published=getattr(targets, key), modelled=getattr(found, key))
        for key, label in labels.items()
    ]


def unused_results(fecundity: np.ndarray) -> list[Result]:
    """The growth rates of section B4, at the supplement's own rates."""
    rates = rates_of(Assumptions(), fecundity)
    falling = float(growth_rate(by_age(rates, FALLING_WITH_AGE)))
    rising = float(growth_rate(by_age(rates, RISING_WITH_AGE)))
    return [
        Result(_("λ if survival falls with age"), _("test"), published=1.24, modelled=falling),
        Result(_("λ if survival rises with age"), _("test"), published=0.53, modelled=rising),
    ]


def _own_result(fecundity: np.ndarray, fit: MatrixFit) -> Result:
    rate = float(growth_rate(fit.rates._replace(fecundity=fecundity)))
    return Result(_("λ of this report"), _("result"), published=np.nan, modelled=rate)


def _calibration_table(fit: MatrixFit, fecundities: list[np.ndarray]) -> Table:
    def all_results(fecundity: np.ndarray) -> list[Result]:
        targeted = _targeted_results(fecundity, fit.assumptions.calibration_targets)
        return [*targeted, *unused_results(fecundity), _own_result(fecundity, fit)]

    columns = [_("Quantity"), _("Role"), _("Published"), _("Model")]
    frame = pd.DataFrame(all_results(fit.rates.fecundity), columns=columns)
    spread = [[result.modelled for result in all_results(one)] for one in fecundities]
    frame[_("Least")] = np.min(spread, axis=0)
    frame[_("Most")] = np.max(spread, axis=0)
    caption = _(
        """The calibration, with the least and most of each result across the rounding of the
        targets."""
    )
    return Table(caption, frame, decimals=dict.fromkeys(frame.columns, 3) | {_("Published"): 2})


def calibration(fit: MatrixFit) -> Section:
    """The calibration against its targets. Empty if the fecundities are given."""
    if not fit.calibrated:
        return Section()
    fecundities = [fit.rates.fecundity, *across_rounding(fit.assumptions.calibration_targets)]
    growth_rates = [_own_result(fecundity, fit).modelled for fecundity in fecundities]
    text = _(
        """The four fecundities are in the main paper, which we do not have. They are
        **calibrated**, each time this report is made, to three targets (@1), with the spring
        ratio of small to large taken from the clutch sizes. Two further published results are not
        used, and so test the calibration. The targets are printed to two decimals: across that
        rounding, **λ runs from {least} to {most}**. That range leaves out the error of the
        published rates themselves.""",
        least=number(min(growth_rates), 3),
        most=number(max(growth_rates), 3),
    )
    return Section(text, _calibration_table(fit, fecundities))
