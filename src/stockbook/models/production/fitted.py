"""A fitted surplus production model, and the reasons to distrust it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import listed, number, percent, quoted
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .doubts import weak_data
from .likelihood import shape_and_rate
from .setup import prepare, priors_of, series_of

MEANINGS = {
    "r": N_("Intrinsic growth rate r"),
    "k": N_("Carrying capacity K, in t"),
    "n": N_("Shape n"),
    "m": N_("MSY without noise, in t"),
    "q": N_("Catchability q, per t"),
    "first_depletion": N_("First biomass over K"),
    "index_to_process": N_("SD of the index over that of the process"),
    "catch_to_f": N_("SD of the catch over that of F"),
    "sd_process": N_("SD of the process error"),
    "sd_f": N_("SD of the yearly change in F"),
    "sd_catch": N_("SD of the catch"),
    "sd_index": N_("SD of the index"),
}
NUDGE = 0.02
WIDEST_SPAN = 10
CONFLICT = 3
"""How many of its SDs an estimate may be from a prior's median."""
LEAST_PROCESS_ERROR = 0.25
"""As a share of the indices' error. Below it, simulations find the intervals too narrow."""


@dataclass(frozen=True, repr=False)
class ProductionFit(StateSpaceFit[Assumptions]):
    """A stock with a catch and indices."""

    prepare = staticmethod(prepare)

    def describe(self, parameter: str) -> str:
        """A parameter, or a quantity that has a prior, in words."""
        block, _bracket, index = parameter.removeprefix("log_").removesuffix("]").partition("[")
        words = _(MEANINGS[block])
        if len(self.setup.series) > 2 and index:
            words = _("{meaning} ({whose})", meaning=words, whose=index)
        return _("{quantity}, logarithm", quantity=words) if parameter.startswith("log_") else words

    @property
    def curve(self) -> tuple[float, float, float]:
        """K, r and p = n - 1."""
        log_m, log_k, log_n = map(self.parameter, ("log_m", "log_k", "log_n"))
        p, r = shape_and_rate(log_m, log_k, log_n)
        return float(np.exp(log_k)), float(r), float(p)

    @cached_property
    def priors(self) -> pd.DataFrame:
        """For all that may have a prior: its `median` and `sd`, the `estimate`, and the `se` of
        the estimate's logarithm."""
        given = priors_of(self.inputs, series_of(self.inputs)[1].columns)
        priors = [prior or (np.nan, np.nan) for prior in given.values()]
        value, se, _corrected = self.solution.derived["with_priors"]
        table = pd.DataFrame(priors, list(given), ["median", "sd"])
        return table.assign(estimate=value[0], se=se[0] / value[0])

    @cached_property
    def pulls(self) -> pd.Series:
        """For each prior, the share of a change in its median that the stock's size follows.

        It is found by a refit with the median moved. The size is the last biomass or K, whichever
        moves more.
        """
        problem, priors, pulls = self.setup.problem, self.priors, {}
        for name in priors.dropna(subset="sd").index:
            moved = problem.data.constants["prior_log_median"] + NUDGE * (priors.index == name)
            constants = problem.data.constants | {"prior_log_median": moved}
            nudged = replace(problem, data=problem.data._replace(constants=constants))
            again = self.refit(replace(self.setup, problem=nudged))
            after, before = ([fit.derived("biomass")[-1], fit.curve[0]] for fit in (again, self))
            change = np.abs(np.log(after) - np.log(before)).max()
            pulls[name] = np.nan if again.status == "failed" else change / NUDGE
        return pd.Series(pulls, dtype=float)

    @property
    def size_by_priors(self) -> str:
        """A warning if the size would follow over half of a change in the priors."""
        pulls = self.pulls.sort_values(ascending=False)
        if not pulls.sum() > 0.5:
            return ""
        return _(
            """The prior on {names}, and not the data, sets the stock's size: an error of 10% in the
            priors would move it by up to {share}.""",
            names=listed(
                quoted(self.describe(name)) for name in pulls.index[pulls > pulls.sum() / 8]
            ),
            share=percent(pulls.sum() / 10),
        )

    def span(self, quantity: str) -> float:
        """The upper end of its last interval, over the lower."""
        row = self.series(quantity).iloc[-1]
        return float(row["upper"] / row["lower"]) if row["lower"] > 0 else np.inf

    @property
    def vague_status(self) -> str:
        """A warning if either ratio is less precise than the agency accepts."""
        if max(self.span("b_over_bmsy"), self.span("f_over_fmsy")) < WIDEST_SPAN:
            return ""
        return _("The stock's status is hardly known: its interval spans over a factor of ten.")


def _warnings(fit: ProductionFit) -> Iterator[str]:
    if not fit.derived("is_corrected")[-1]:
        yield _(
            """The process error is so large that its correction takes a reference point to zero or
            below. Bmsy, Fmsy and MSY are those of a stock without noise, and may be far too
            high."""
        )
    is_free = "log_sd_process" in fit.solution.optimum.values
    ratios = fit.priors.filter(like="index_to_process", axis=0)["estimate"]
    if is_free and ratios.min() * LEAST_PROCESS_ERROR > 1:
        yield _(
            """The fit finds hardly any process error, as often happens by chance. Its intervals are
            then too narrow. A prior on index_to_process, such as [1, 0.5], guards against that."""
        )
    priors = fit.priors[fit.priors["se"] > 0]  # a held parameter cannot be in conflict
    for name, row in priors.iterrows():
        if abs(np.log(row["estimate"] / row["median"])) > CONFLICT * row["sd"]:
            yield _(
                """The data conflict with the prior on {name}: its median is {median}, and the
                estimate {estimate}.""",
                name=quoted(fit.describe(str(name))),
                median=number(row["median"]),
                estimate=number(row["estimate"]),
            )


def fit(inputs: Inputs[Assumptions]) -> ProductionFit:
    """Raises InputError if the data are too few, or do not suit the assumptions."""
    found, (catch, indices) = ProductionFit.of(prepare(inputs)), series_of(inputs)
    warnings, notices = list(weak_data(catch, indices)), []
    if found.status != "failed":
        warnings += _warnings(found)
        if found.curve[2] < 0:
            notices.append(
                _("n is below 1, where the reference points' correction for noise is not proved.")
            )
    priors = {name: list(one) for name, one in priors_of(inputs, indices.columns).items() if one}
    statistics = {**found.statistics, "priors": priors}
    return replace(found, statistics=statistics).with_messages(warnings=warnings, notices=notices)
