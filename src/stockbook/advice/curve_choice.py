"""Which stock-recruit curve the advice uses: an adopted one, a named form, or the best by AICc."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from stockbook.inputs.plausibility import differ
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.stocks.year import Inputs

from .adviser import Adviser
from .assumptions import AdoptedPoints, CurveAssumptions
from .curves import FORM_NAMES, Curve
from .history import FAR
from .recruitment import FEWEST_PAIRS, FORMS, FittedCurve, fit_curve, refit_curves

ItsAssumptions = TypeVar("ItsAssumptions", bound=CurveAssumptions)
FAR_FROM_CURVE, NO_RECRUITS = 3, 1e20
"""Recruits this many times an adopted curve's get a warning, and a refusal."""
RULED_OUT = 20
"""A curve this far behind in AICc is no rival. It is wide, since AICc takes estimates for data."""
ACROSS_THE_TARGET = 1.2
"""Two curves whose targets differ by this factor disagree, if the stock lies between them."""


def check_adopted_f(inputs: Inputs, points: AdoptedPoints | None, groups: Sequence[str]) -> None:
    """Refuse an adopted Fmsy that does not have one value for each of the groups."""
    if points and points.f and len(points.f) != len(groups):
        cause = _(
            "has {count} values of f, and needs one for each of: {groups}",
            count=len(points.f),
            groups=with_commas(groups),
        )
        raise inputs.refusal("adopted_points", cause)


class CurveChoice(Adviser[ItsAssumptions]):
    """The advice of a model of one stock, whose stock-recruit curve is not part of its fit."""

    @abstractmethod
    def of(self, fit: Any) -> "CurveChoice":
        """The advice from another fit of the same model."""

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
            curve = assumptions.adopted_curve.curve()
            if self._over(curve) > NO_RECRUITS:
                cause = _("gives no recruits. {hint}", hint=self._about_the_adopted(curve))
                raise self.assessment.inputs.refusal("adopted_curve", cause)
            return curve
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
    def _b_at_limit(self) -> bool:
        """Whether the curve in use is a fitted one, whose b is at an end of its search."""
        return any(one.at_limit for one in self.fitted_curves if one.curve is self.curve)

    @property
    def unbounded(self) -> bool:
        """Whether the curve in use is a line, whose b, and so its MSY, is only a search's limit."""
        return self._b_at_limit and bool(self.curve.b > 2 * self.pairs["ssb"].max())

    @property
    def why_unbounded(self) -> str:
        return _("The stock-recruit curve does not level off.") if self.unbounded else ""

    def _over(self, curve: Curve) -> float:
        """The estimated recruits over the curve's, as a geometric mean; one if there are none."""
        if self.pairs.empty:
            return 1.0
        with np.errstate(divide="ignore", over="ignore"):
            return float(np.exp(self.residuals_about(curve).mean(skipna=False)))

    def _about_the_adopted(self, curve: Curve) -> str:
        """Whole sentences, if it looks like a slip."""
        if curve.b <= min(1, self.spawners.min() / 100):
            return _(
                """The adopted curve's b, {b}, is far below any SSB. If it is frasyr's b, give its
                inverse, {inverse}.""",
                b=plain_digits(curve.b),
                inverse=plain_digits(1 / curve.b).replace(",", ""),  # as stock.yml takes it
            )
        if not 1 / FAR_FROM_CURVE < self._over(curve) < FAR_FROM_CURVE:
            return _(
                """The estimated recruits are {ratio} times the adopted curve's, on average. Check
                that it takes tonnes of SSB and gives recruits in this unit: {unit}.""",
                ratio=plain_digits(self._over(curve), 2),
                unit=_(self.units.recruits),
            )
        return ""

    def _about_the_bend(self) -> str:
        """Whole sentences, if the data leave the b of our fitted curve open."""
        if self._b_at_limit and self.curve.b < self.pairs["ssb"].min() / 2:
            return _(
                """The data do not show where recruitment falls, so the curve's b is only the lowest
                that was tried. Any Fmsy, limit and ban from it are arbitrary: consider a hockey
                stick, or f_proxy."""
            )
        alike = any(one.alike for one in self.fitted_curves if one.curve is self.curve)
        if alike and self.points and not self.adopted_points:
            return _(
                """The data do not fix the stock size below which recruitment falls, and the
                reference points depend on it."""
            )
        return ""

    @property
    def over_target(self) -> float:
        """The last SSB over the target. NaN without one."""
        return self.spawners.iloc[-1] / self.points.target if self.points else np.nan

    def _disagrees_with(self, other: "CurveChoice") -> bool:
        ours, theirs = self.over_target, other.over_target
        factor = ACROSS_THE_TARGET if (ours < 1) != (theirs < 1) else FAR
        return differ(ours, theirs, factor) or differ(self.abc, other.abc, FAR)

    def outcome_in_words(self) -> str:
        """What this curve leads to, in a sentence."""
        form = _(FORM_NAMES[self.curve.form])
        if np.isnan(self.abc):
            return _("{form}: no ABC.", form=form)
        return _(
            "{form}: SSB is {ratio} times the target, and the ABC is {abc} t.",
            form=form,
            ratio=f"{self.over_target:,.2f}",
            abc=plain_digits(self.abc, 3),
        )

    def _about_the_other_curves(self) -> str:
        """Whole sentences, if the curve is our choice and another would change the advice."""
        if self.assumptions.stock_recruit or np.isnan(self.abc):
            return ""
        best, *rest = self.fitted_curves
        fit = self.assessment
        others = [
            self.of(replace(fit, inputs=fit.inputs.assuming({"stock_recruit": one.curve.form}, "")))
            for one in rest
            if one.aicc - best.aicc < RULED_OUT
        ]
        if not any(map(self._disagrees_with, others)):
            return ""
        return paragraph(
            _("The advice depends on the stock-recruit curve, which was chosen by AICc alone."),
            *(one.outcome_in_words() for one in (self, *others)),
            _("The first is used. Choose one with stock_recruit, or give an adopted_curve."),
        )

    @property
    def own_cautions(self) -> list[str]:
        if self.assumptions.f_proxy or self.why_no_forecast:
            return []
        if self.adopted:
            return [self._about_the_adopted(self.curve)]
        return [self._about_the_other_curves(), self._about_the_bend()]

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
