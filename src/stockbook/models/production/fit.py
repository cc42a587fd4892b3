"""Set up a surplus production model and fit it, with the reasons to distrust the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.assessment import RATIO
from stockbook.inference.parameters import Parameter, Parameters
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import listed, number, percent, quoted, spans
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import keys_of, priors_of, series_of, weak_data
from .model import Production, shape_and_rate

UNITS = dict.fromkeys(("biomass", "catch", "bmsy", "msy"), N_("t"))
UNITS |= dict.fromkeys(("f", "fmsy"), N_("per year"))
UNITS |= dict.fromkeys(("b_over_bmsy", "f_over_fmsy"), RATIO)


def _sd(name: str) -> Parameter:
    """The priors on their ratios let an SD be far smaller than in other models."""
    return Parameter(
        name, np.log(0.2), np.log(1e-4), np.log(30), at_limit=(N_("the SD is zero"), None)
    )


def _start(
    catch: pd.Series, indices: pd.DataFrame
) -> tuple[dict[str, list[Parameter]], np.ndarray]:
    """The parameters, and ln B and ln F by year, of a stock that follows the index."""
    log_catch, log_indices = np.log(catch), np.log(indices)
    log_k, log_m = log_catch.max() + np.log(4), np.log(catch.mean())
    course = (log_indices - log_indices.mean()).mean(axis=1).interpolate(limit_direction="both")
    log_b = log_k + course - course.max()
    log_f = (log_catch - log_b).interpolate(limit_direction="both").clip(upper=0)
    slots = {
        "log_m": [Parameter("log_m", log_m, log_m - 12, log_m + 12)],
        "log_k": [Parameter("log_k", log_k, log_k - 12, log_k + 12)],
        "log_n": [Parameter("log_n", np.log(2), -9, 6)],
        **{name: [_sd(name)] for name in ("log_sd_process", "log_sd_f", "log_sd_catch")},
        "log_q": [
            Parameter(f"log_q[{name}]", (values - log_b).mean())
            for name, values in log_indices.items()
        ],
        "log_sd_index": [_sd(f"log_sd_index[{name}]") for name in indices],
    }
    return slots, np.column_stack([log_b, log_f])


def _notices(indices: pd.DataFrame, steps_gone: np.ndarray) -> Iterator[str]:
    """`steps_gone` is the time of each index, in steps from the start of the year."""
    for name, steps in zip(indices, steps_gone, strict=True):
        if len(years := indices.index[indices[name] == 0]):
            yield _(
                "The index {name} is zero in {years}, which is left out.",
                name=name,
                years=spans(years),
            )
        if 0 < steps < 1:
            yield _(
                """The time of {name} lies in the year's first step, so it counts as the start of
                the year. A larger steps_per_year would tell the two apart.""",
                name=quoted(name),
            )


def prepare(inputs: Inputs[Assumptions], room: int | None = None) -> Setup:
    """Raises InputError if the data are too few, or do not suit the assumptions."""
    keys, (catch, indices) = inputs.assumptions, series_of(inputs)
    model, years = Production(keys.steps_per_year, indices.shape[1]), catch.index.to_numpy()
    values = np.column_stack([catch, indices])
    slots, effects = _start(catch.where(catch > 0), indices.where(indices > 0))
    priors = list(priors_of(inputs, indices.columns).values())
    log_medians, log_sds = np.log([prior or (1, 1) for prior in priors]).T
    times = np.array([index.time for index in keys_of(inputs, indices.columns)])
    problem = make_problem(
        model,
        hold_fixed(inputs, Parameters.of(model.parameter_shapes, slots), keys.fixed),
        yearly={
            "observed": np.log(np.where(values > 0, values, 1)),
            "used": values > 0,
            "follows": np.arange(len(years) * model.steps).reshape(len(years), -1) > 0,
            "has_prior": np.outer(years == years[0], [prior is not None for prior in priors]),
        },
        constants={
            "seen_at": np.eye(model.steps)[(times * model.steps + 1e-9).astype(int)],
            "prior_log_median": log_medians,
            "prior_log_sd": log_sds,
        },
        effects=effects.repeat(model.steps, axis=1),
        room=room,
    )
    series = [Series(_("Catch"), _("total"), N_("t"), measures_abundance=False)]
    for name in indices:
        own = f"log_q[{name}]", f"log_sd_index[{name}]"
        series.append(
            Series(_("Index"), name, N_("index"), measures_abundance=True, parameters=own)
        )
    labels = {"biomass": _("Biomass"), "b_over_bmsy": _("B / Bmsy"), "f_over_fmsy": _("F / Fmsy")}
    return Setup(
        inputs=inputs,
        problem=replace(problem, typical_curvature=len(years)),
        years=years,
        series=series,
        quantities={name: Quantity(["total"], unit) for name, unit in UNITS.items()},
        headlines=[Headline(name, "total", label) for name, label in labels.items()],
        notices=list(_notices(indices, times * model.steps)),
        profiled=["log_m", "log_k", "log_n", "log_q"],
    )


# A fitted surplus production model, and the reasons to distrust it.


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
