"""Choose a season's method, and refuse whatever would stop its fit."""

from typing import NamedTuple

import numpy as np

from stockbook.inputs import InputError, where
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import METHOD_OF, Assumptions, LengthWeight
from .data import arrange
from .doubts import look_like_cm
from .season import Season
from .weights import FEWEST_WEIGHED, fit_length_weight, numbers_caught


class Prepared(NamedTuple):
    """A season that is ready to fit."""

    season: Season
    method: str
    """`integrated`, `delury` or `phiri`."""
    curve: LengthWeight | None
    """The length-weight curve, given or estimated."""
    curve_errors: np.ndarray | None
    """Its standard errors, where it was estimated."""


def _method(inputs: Inputs[Assumptions]) -> str:
    chosen, estimator = inputs.assumptions.method, inputs.assumptions.estimator
    if (required := METHOD_OF.get(estimator)) and chosen and chosen != required:
        cause = _(
            "{estimator} goes only with method: {method}", estimator=estimator, method=required
        )
        raise inputs.refusal("estimator", cause)
    return inputs.assumptions.method_for(inputs.tables)


def _check_integrated(
    inputs: Inputs[Assumptions], season: Season, curve: LengthWeight | None
) -> None:
    lengths = inputs.tables.get("lengths")
    if lengths is None or not season.in_oku:
        cause = _("integrated needs lengths.csv and catch_unit_kg; else use delury")
        raise inputs.refusal("method", cause)
    if curve is None and season.fished_days > 2:
        if look_like_cm(lengths):
            raise InputError(
                _("{place}: the lengths look like cm, and must be in mm", place=where(lengths))
            )
        cause = _(
            "is needed, unless {count} samples in lengths.csv have a mean_weight",
            count=FEWEST_WEIGHED,
        )
        raise inputs.refusal("length_weight", cause)


def prepare(inputs: Inputs[Assumptions]) -> Prepared:
    """The season, its method and its length-weight curve. Raises InputError if they do not suit."""
    season, catch = arrange(inputs), inputs.tables["catch"]
    curve, errors = inputs.assumptions.length_weight, None
    if curve is None and (fitted := fit_length_weight(season)):
        curve, errors = fitted
    method, place = _method(inputs), where(catch)
    if inputs.assumptions.ban_date and "date" not in catch:
        raise inputs.refusal("ban_date", _("needs a 'date' column in {place}", place=place))
    if season.has_catch:
        if season.landings["effort"].isna().all():
            raise InputError(_("{place}: effort is missing on every fished day", place=place))
        if method == "integrated":
            _check_integrated(inputs, season, curve)
        if np.isnan(numbers_caught(season, curve)).any():
            raise InputError(
                _("{place}: no mean_weight, so catch_unit_kg cannot give numbers", place=place)
            )
    return Prepared(season, method, curve, errors)
