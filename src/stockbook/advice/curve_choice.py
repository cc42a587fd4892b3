"""Which stock-recruit curve the advice uses: an adopted one, a named form, or the best by AICc."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .adviser import Adviser
from .assumptions import AdoptedPoints, CurveAssumptions
from .curves import Curve
from .recruitment import FEWEST_PAIRS, FORMS, FittedCurve, fit_curve, refit_curves

ItsAssumptions = TypeVar("ItsAssumptions", bound=CurveAssumptions)


def check_adopted_f(inputs: Inputs, points: AdoptedPoints | None, groups: Sequence[str]) -> None:
    """Refuse an adopted Fmsy that does not have one value for each of the groups."""
    if points and points.f and len(points.f) != len(groups):
        cause = _(
            "has {count} values of f, and needs one for each of: {groups}",
            count=len(points.f),
            groups=", ".join(groups),
        )
        raise inputs.refusal("adopted_points", cause)


class CurveChoice(Adviser[ItsAssumptions]):
    """The advice of a model of one stock, whose stock-recruit curve is not part of its fit."""

    @property
    def adopted_points(self) -> AdoptedPoints | None:
        return self.assumptions.adopted_points

    @property
    def catch_given(self) -> Mapping[int, float]:
        return self.assumptions.catch_given

    @cached_property
    def fitted_curves(self) -> list[FittedCurve]:
        """Best first."""
        if len(self.pairs) < FEWEST_PAIRS:
            return []
        ssb, recruits = self.pairs.to_numpy().T
        robust = self.assumptions.stock_recruit_loss == "least-absolute-deviation"
        ar1 = self.assumptions.stock_recruit_ar1
        curves = [fit_curve(form, ssb, recruits, robust=robust, ar1=ar1) for form in FORMS]
        return sorted(curves, key=lambda fitted: fitted.aicc)

    @property
    def adopted(self) -> bool:
        """Naming a form in `stock_recruit` asks for our fit of it, even beside an adopted curve."""
        assumptions = self.assumptions
        return assumptions.adopted_curve is not None and assumptions.stock_recruit is None

    @cached_property
    def curve(self) -> Curve:
        """The stock-recruit curve that the advice uses."""
        assumptions = self.assumptions
        if assumptions.adopted_curve and self.adopted:
            return assumptions.adopted_curve.curve()
        for fitted in self.fitted_curves:
            if assumptions.stock_recruit in (None, fitted.curve.form):
                return fitted.curve
        raise FitError(self.why_no_curve)

    @property
    def has_curve(self) -> bool:
        """False if the series is too short to fit one, and none is adopted."""
        return self.adopted or bool(self.fitted_curves)

    @property
    def why_no_curve(self) -> str:
        if self.has_curve:
            return ""
        return _(
            "A stock-recruit curve needs {count} years of data, or an adopted_curve.",
            count=FEWEST_PAIRS + self.lag,
        )

    @property
    def unbounded(self) -> bool:
        """Whether the curve in use is a line, whose b, and so its MSY, is only a search's limit."""
        fitted = [one for one in self.fitted_curves if one.curve is self.curve]
        return any(one.at_limit and one.curve.b > 2 * self.pairs["ssb"].max() for one in fitted)

    @property
    def why_unbounded(self) -> str:
        return _("The stock-recruit curve does not level off.") if self.unbounded else ""

    @property
    def own_cautions(self) -> list[str]:
        in_use = self.adopted and not self.assumptions.f_proxy
        if not in_use or self.curve.b > min(1, self.spawners.min() / 100):
            return []
        caution = _(
            """The adopted curve's b, {b}, is far below any SSB. If it is frasyr's b, give its
            inverse, {inverse}.""",
            b=f"{self.curve.b:g}",
            inverse=f"{1 / self.curve.b:g}",
        )
        return [caution]

    def drawn_curve(
        self, spawners: np.ndarray, recruits: np.ndarray, rng: np.random.Generator
    ) -> Curve:
        """For each run, from its own estimates, as years by runs. An adopted curve is held."""
        if self.assumptions.f_proxy:
            return self.drawn_mean_recruits(recruits, rng)
        if self.adopted:
            return self.curve
        rows = self.spawners.index.get_indexer(self.pairs.index)
        robust = self.assumptions.stock_recruit_loss == "least-absolute-deviation"
        return refit_curves(self.curve, spawners[rows - self.lag], recruits[rows], robust, rng)
