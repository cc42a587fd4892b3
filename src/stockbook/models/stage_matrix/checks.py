"""This model's rows of the reviewer's checklist, and what its data are called."""

import numpy as np

from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, with_semicolons
from stockbook.runtime.words import number

from .fit import MatrixFit
from .model import elasticities
from .results import unused_results


def _elasticities_agree(fit: MatrixFit) -> Message:
    by_entry, stable = np.asarray(elasticities(fit.rates).by_entry), fit.stable
    sensitivities = np.outer(stable.reproductive_values, stable.structure)
    by_formula = sensitivities * fit.matrix / stable.growth_rate
    agree = bool(np.abs(by_entry - by_formula).max() < 1e-8)
    total = number(by_entry.sum(), 6)
    if agree:
        found = _("They sum to {total}, and match the eigenvector formula", total=total)
    else:
        found = _("They sum to {total}, and miss the eigenvector formula", total=total)
    remedy = _("Two eigenvalues may be equal: do not use the elasticities.")
    doubt = _("The ranking of the rates that matter most to the stock's growth is not reliable.")
    return Message.of_check(_("Elasticities"), agree, found, remedy, doubt)


def _fecundities_are_known(fit: MatrixFit) -> Message:
    return Message.of_check(
        subject=_("Fecundities are known"),
        passed=not fit.calibrated,
        text=_("calibrated") if fit.calibrated else _("entered"),
        remedy=_("Enter the main paper's values in stock.yml."),
        consequence=_("""The number of young from each shrimp was not measured, but worked back from
        three published results. The growth rate and the advice are no surer than those."""),
        major=True,
    )


def _calibration_holds(fit: MatrixFit) -> Message:
    results = unused_results(fit.rates.fecundity)
    pairs = [
        _("{model} against {published}", model=number(ours, 3), published=theirs)
        for theirs, ours in results.items()
    ]
    return Message.of_check(
        subject=_("Calibration meets unused results within 0.01"),
        passed=all(abs(ours - theirs) <= 0.01 for theirs, ours in results.items()),
        text=with_semicolons(pairs),
        remedy=_("Check the targets against the paper."),
        consequence=_("""The model misses a published growth rate that it should reproduce, so its
        own may be wrong too."""),
        major=True,
    )


def checks(fit: MatrixFit) -> list[Message]:
    """Return the checks of the elasticities and of the fecundities."""
    found = [_elasticities_agree(fit), _fecundities_are_known(fit)]
    return [*found, _calibration_holds(fit)] if fit.calibrated else found


def data_label(fit: MatrixFit) -> str:
    """Return what the report's first screen says of its data, where stock.yml would be wrong."""
    if fit.calibrated:
        return _("Calibrated to published results")
    is_mislabelled = fit.inputs.settings.data == "calibrated"
    return _("Fecundities as entered, not calibrated") if is_mislabelled else ""
