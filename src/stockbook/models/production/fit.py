"""Set up a surplus production model and fit it, with the reasons to distrust the fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice.assessment import RATIO
from stockbook.inference.parameters import Parameter, Parameters
from stockbook.inference.profile import Profile, profile
from stockbook.inference.uncertainty import Draws
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import listed, number, percent, quoted
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import (
    MONTH,
    NOTHING_SEEN,
    about_the_data,
    keys_of,
    priors_of,
    sd_factors,
    series_of,
    steps_of,
)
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


def _about_the_times(times: pd.Series, at_steps: pd.Series) -> Iterator[str]:
    """Yield a notice for each index whose time is over a month from that of its nearest step."""
    for name, time, fitted in zip(times.index, times, at_steps, strict=True):
        if abs(fitted - time) > MONTH:
            yield _(
                """The time of {name}, {time}, counts as {fitted}, the nearest step. A larger
                steps_per_year would come nearer.""",
                name=quoted(name),
                time=f"{time:g}",
                fitted=f"{fitted:.3g}",
            )


def _shifted(frame: pd.DataFrame, years_on: np.ndarray) -> pd.DataFrame:
    """Return the frame with each column moved so many years later."""
    columns = zip(frame.items(), years_on, strict=True)
    return pd.DataFrame({name: one.set_axis(one.index + on) for (name, one), on in columns})


def _corrects_for_noise(keys: Assumptions) -> bool:
    """The correction of the reference points is proved only for n above 1."""
    if keys.msy_points:
        return keys.msy_points == "stochastic"
    return keys.fixed.get("n", 2) > 1 and keys.fixed.get("log_n", 1) > 0


def prepare(inputs: Inputs[Assumptions], room: int | None = None) -> Setup:
    """Raises InputError if the data are too few, or do not suit the assumptions."""
    keys, (catch, indices) = inputs.assumptions, series_of(inputs)
    steps = steps_of(inputs, len(catch))
    times = pd.Series([index.time for index in keys_of(inputs, indices.columns)], indices.columns)
    nearest = (times * steps + 0.5).astype(int)
    # An index late in the year is nearest to the start of the next.
    years_on, at_step = np.divmod(nearest.to_numpy(), steps)
    factors, indices = _shifted(sd_factors(inputs, indices), years_on), _shifted(indices, years_on)
    years = np.arange(catch.index[0], max(inputs.year, indices.dropna(how="all").index[-1]) + 1)
    catch, indices = catch.reindex(years), indices.reindex(years)
    closed, unseen = ((one == 0) & (keys.zeros == "observed") for one in (catch, indices))
    indices = indices.mask(unseen, NOTHING_SEEN * indices[indices > 0].min(), axis=1)
    model = Production(steps, indices.shape[1], censored=bool(unseen.to_numpy().any()))
    values = np.column_stack([catch, indices])
    slots, effects = _start(catch.where(catch > 0), indices.where(indices > 0))
    priors = list(priors_of(inputs, indices.columns).values())
    log_medians, log_sds = np.log([prior or (1, 1) for prior in priors]).T
    problem = make_problem(
        model,
        hold_fixed(inputs, Parameters.of(model.parameter_shapes, slots), keys.fixed),
        yearly={
            "observed": np.log(np.where(values > 0, values, 1)),
            "used": values > 0,
            "censored": np.pad(unseen, ((0, 0), (1, 0))),
            "log_sd_factor": np.log(factors.reindex(years).fillna(1).to_numpy()),
            "fished": 1.0 - closed.to_numpy(),
            "follows": np.arange(len(years) * steps).reshape(len(years), -1) > 0,
            "has_prior": np.outer(years == years[0], [prior is not None for prior in priors]),
        },
        constants={
            "seen_at": np.eye(steps)[at_step],
            "corrects": np.array(_corrects_for_noise(keys)),
            "prior_log_median": log_medians,
            "prior_log_sd": log_sds,
        },
        effects=effects.repeat(steps, axis=1),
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
        notices=list(_about_the_times(times, nearest / steps)),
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
ABSURD = 10_000
"""Times the largest catch. A fit whose size may be so large, and is also vague, has failed."""
CONFLICT = 3
"""How many of its SDs an estimate may be from a prior's median."""
LEAST_PROCESS_ERROR = 0.25
"""As a share of the indices' error. Below it, simulations find the intervals too narrow."""


@dataclass(frozen=True, repr=False)
class ProductionFit(StateSpaceFit[Assumptions]):
    """A stock with a catch and indices."""

    profile: Profile | None = field(default=None, kw_only=True)
    """In the stock's size, which the intervals and the draws follow. A refit has none."""
    prepare = staticmethod(prepare)

    def draws(self, names: Sequence[str], count: int, rng: np.random.Generator) -> Draws:
        """Return draws of the parameters and of some derived quantities."""
        if self.profile is None:
            return super().draws(names, count, rng)
        return self.profile.draws(self.setup.problem, names, count, rng)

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
            again = self.refit_to(replace(self.setup, problem=nudged))
            after, before = ([fit.last("biomass"), fit.curve[0]] for fit in (again, self))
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

    def why_unbounded(self) -> str:
        """Return a cause if the interval of the last biomass, or of K, reaches an absurd size."""
        spread = np.exp(ndtri(0.975) * min(self.priors["se"]["k"], 100))
        tops = {self.span("biomass"): self.series("biomass")["upper"].iloc[-1]}
        tops[spread**2] = self.curve[0] * spread
        absurd = ABSURD * self.inputs.tables["catch"]["tonnes"].max()
        if not any(span > WIDEST_SPAN and top > absurd for span, top in tops.items()):
            return ""
        return _(
            """the data do not bound the stock's size, since the catch leaves no trace in the index.
            Give a prior on k or q, or use model: index-rule"""
        )

    @property
    def vague_status(self) -> str:
        """A warning if either ratio is less precise than the agency accepts."""
        if max(self.span("b_over_bmsy"), self.span("f_over_fmsy")) < WIDEST_SPAN:
            return ""
        return _("The stock's status is hardly known: its interval spans over a factor of ten.")


def _with_profile(fit: ProductionFit) -> ProductionFit:
    """Return the fit with intervals that follow the profile of its best known catchability.

    The data bound a stock from below far better than from above, so an interval that is normal in
    the logarithm often lies under the true biomass.
    """
    errors = fit.parameters.set_index("parameter")["se"].filter(like="log_q[")
    if fit.assumptions.intervals == "normal" or errors.isna().any():  # a held q gives the size
        return fit
    names = [*UNITS, "expected_next_biomass"]
    problem, optimum, name = fit.setup.problem, fit.solution.optimum, str(errors.idxmin())
    found = cached(
        "profile", (problem, optimum.values), lambda: profile(problem, optimum, name, names)
    )
    years, estimates = len(fit.series("biomass")), fit.estimates.copy()
    for end, share, outer in (("lower", 0.025, np.minimum), ("upper", 0.975, np.maximum)):
        multiples = np.concatenate([found.end_of_interval(one, share)[:years] for one in UNITS])
        estimates[end] = estimates["estimate"] * outer(multiples, 1)
    return replace(fit, estimates=estimates, profile=found)


def _warnings(fit: ProductionFit) -> Iterator[str]:
    if _corrects_for_noise(fit.assumptions) and not fit.derived("is_corrected")[-1]:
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
    warnings, notices = about_the_data(inputs, catch.loc[: inputs.year], indices)
    if found.status == "failed" and found.solution.optimum.status == "failed":
        remedy = _(
            """{cause}. Try narrower priors on k, r or first_depletion; fixed: {{n: 2}}; or model:
            index-rule""",
            cause=found.reason,
        )
        found = replace(found, reason=remedy)
    elif found.status != "failed":
        found = _with_profile(found)
        warnings += _warnings(found)
        if found.curve[2] < 0 and _corrects_for_noise(inputs.assumptions):
            notices.append(
                _("n is below 1, where the reference points' correction for noise is not proved.")
            )
    priors = {name: list(one) for name, one in priors_of(inputs, indices.columns).items() if one}
    statistics = {
        **found.statistics,
        "priors": priors,
        "steps_per_year": steps_of(inputs, len(catch)),
    }
    return replace(found, statistics=statistics).with_messages(warnings=warnings, notices=notices)
