"""The parameters, and where each comes from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.runtime.sentences import N_, _, paragraph, with_commas, with_semicolons
from stockbook.runtime.words import number, percent

from ..assumptions import Assumptions
from ..fit import MatrixFit
from ..rates import Rates, clutch_sizes, derived_fishing_survivals, growth_shares, share_large
from ..scenarios import ILLUSTRATIVE_CURVE_SE, ILLUSTRATIVE_LARVAL_SURVIVAL
from ..stages import FECUNDITY_LABELS, SPAWNERS, STAGES

GROWTH_LABELS = {
    "g0": N_("Spring, age 0, by summer"),
    **{name: stage.label for name, stage in STAGES.items() if stage.size == "small"},
}


class _Row(NamedTuple):
    parameter: str
    value: str
    source: str
    remark: str


def data_label(fit: MatrixFit) -> str | None:
    """What the report's first screen says of its data, where stock.yml would be wrong."""
    if fit.calibrated:
        return _("Calibrated to published results")
    if fit.inputs.settings.data == "calibrated":
        return _("Fecundities as entered, not calibrated")
    return None


def _source(fit: MatrixFit, *keys: str, if_default: str) -> str:
    defaults = Assumptions()
    if all(getattr(fit.assumptions, key) == getattr(defaults, key) for key in keys):
        return if_default
    return _("entered")


def _several(values: ArrayLike) -> str:
    """One number if all look the same."""
    shown = [number(value) for value in np.ravel(values)]
    return shown[0] if len(set(shown)) == 1 else with_commas(shown)


def _survival_rows(fit: MatrixFit) -> Iterator[_Row]:
    rates, derived = fit.rates, derived_fishing_survivals()
    yield _Row(
        _("Natural survival, SA"),
        _several(rates.natural),
        _source(fit, "natural_survival", if_default=_("published")),
        _("M = {mortality}", mortality=_several(-np.log(rates.natural))),
    )
    yield _Row(
        _("Survival from discarding, ED"),
        _several([rates.discard, rates.summer_discard]),
        _source(fit, "discard_survival", "summer_discard_survival", if_default=_("published")),
        _("The rounded figures of A2 give {survival}", survival=number(derived.discard)),
    )
    yield _Row(
        _("Survival from landing, EL"),
        number(rates.landing),
        _source(fit, "landing_survival", if_default=_("published")),
        _("The rounded figures of A2 give {survival}", survival=number(derived.landing)),
    )


def _growth_rows(fit: MatrixFit) -> Iterator[_Row]:
    shares = growth_shares(fit.assumptions.growth_curve)
    for key, label in GROWTH_LABELS.items():
        yield _Row(
            _("Share that grows large ({stage})", stage=_(label)),
            number(shares[key]),
            _source(fit, "growth_curve", if_default=_("derived")),
            _("From the growth curve"),
        )


def _spawning_rows(fit: MatrixFit) -> Iterator[_Row]:
    clutch = clutch_sizes()
    yield _Row(
        _("Clutch of a small and a large female"),
        with_semicolons([number(clutch.small, 0), number(clutch.large, 0)]),
        _("derived"),
        _("Means over 7-10 and 10-14 cm"),
    )
    for kind, fecundity in zip(SPAWNERS, fit.rates.fecundity, strict=True):
        yield _Row(
            _(FECUNDITY_LABELS[kind]),
            number(fecundity),
            _("calibrated") if fit.calibrated else _("entered"),
            _("Eggs times larval survival"),
        )


def _scenario_rows(fit: MatrixFit) -> Iterator[_Row]:
    larval = fit.assumptions.larval_survival or ILLUSTRATIVE_LARVAL_SURVIVAL
    yield _Row(
        _("Larval survival, spring and summer"),
        with_semicolons([number(larval.spring), number(larval.summer)]),
        _source(fit, "larval_survival", if_default=_("illustrative")),
        _("For egg counts and two scenarios"),
    )
    errors = fit.assumptions.growth_curve_se or ILLUSTRATIVE_CURVE_SE
    yield _Row(
        _("Errors of the growth curve"),
        _several([errors.asymptote, errors.depth, errors.base]),
        _source(fit, "growth_curve_se", if_default=_("illustrative")),
        _("For one scenario"),
    )


def survival_verdict(fit: MatrixFit) -> str:
    """What a year of each kind of fishing leaves alive."""
    survivals = _(
        """Natural deaths aside, {small} of the small shrimp survive a year of being caught and
        thrown back, and {large} of the large ones escape being landed.""",
        small=percent(yearly_discard_survival(fit.rates), 1),
        large=percent(fit.rates.landing, 1),
    )
    if fit.assumptions.size_dependent_escape:
        return paragraph(survivals, _("The wider mesh then raises both."))
    return survivals


def yearly_discard_survival(rates: Rates) -> float:
    """Over two months at summer's rate, and ten at the other."""
    return rates.discard ** (10 / 12) * rates.summer_discard ** (2 / 12)


def parameter_table(fit: MatrixFit) -> Table:
    """Each parameter, and whether it is published, derived, calibrated, illustrative or entered."""
    rows = [*_survival_rows(fit), *_growth_rows(fit), *_spawning_rows(fit), *_scenario_rows(fit)]
    columns = [_("Parameter"), _("Value"), _("Source"), _("Remark")]
    caption = _(
        """Parameters. Derived ones are computed from published formulas; illustrative ones are our
        own round numbers."""
    )
    return Table(caption, pd.DataFrame(rows, columns=columns))


def growth_verdict(fit: MatrixFit) -> str:
    """The share that is large at one and at two years of age."""
    at_one, at_two = share_large(fit.assumptions.growth_curve, np.array([12, 24]))
    return _(
        """By the growth curve, {at_one} of shrimp are large at one year of age, and {at_two} at
        two.""",
        at_one=percent(at_one),
        at_two=percent(at_two),
    )


def growth_figure(fit: MatrixFit) -> Figure:
    """The growth curve, from 6 months to 4 years of age."""
    months = np.arange(6, 49)
    curve = pd.DataFrame(
        {"x": months, "y": 100 * share_large(fit.assumptions.growth_curve, months)}
    )
    line = layer("line", curve, _("Share"))
    chart = plot(line, x=_("Age (months)"), y=_("Share that is large (%)"), height=160)
    return Figure(_("The share that has reached 10 cm, by age."), chart)
