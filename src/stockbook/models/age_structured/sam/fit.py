"""Fit SAM: which ages share each fixed effect, and the arrays that its likelihood takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from stockbook.advice.curves import SHAPES
from stockbook.inference.parameters import Parameter, Parameters, Slot, log_sd, proportion
from stockbook.inference.state_space import lay_out, unpack
from stockbook.inputs import InputError, where
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..data import AgeData, arrange, fbar_weights
from ..indices import Catchabilities, IndexSeries, arrange_indices
from ..quantities import LEVEL, headlines, in_words, quantities, years_without_f
from ..tables import about_plus_group, name_cells, number_unit, short_periods
from ..vpa.recursion import Cohorts, Recursion
from .model import Sam

Blocks = dict[str, list[Slot]]
"""Each is a block of `Sam.parameter_shapes`. A plain number is the value of a slot not in use."""
UNBOUNDED = N_("fishing leaves no trace in the indices, so abundance has no upper bound")


def each_but_the_oldest(ages: Sequence[int]) -> tuple[int, ...]:
    """The groups in which each age is alone, but for the two oldest."""
    return tuple(ages[:-1] or ages)


def group_labels(
    inputs: Inputs[Assumptions], key: str, groups: Sequence[int] | None, ages: Sequence[int]
) -> list[str]:
    """For each of the ages, its group's, as in `3` or `4-6`. By default they are all one group."""
    firsts = groups or ages[:1]
    if firsts[0] > ages[0]:
        cause = _("leaves age {age} in no group; start its groups there", age=ages[0])
        raise inputs.refusal(key, cause)
    labels = []
    for _group, members in groupby(ages, lambda age: np.searchsorted(firsts, age, side="right")):
        alike = list(members)
        labels += [str(alike[0]) if len(alike) == 1 else f"{alike[0]}-{alike[-1]}"] * len(alike)
    return labels


def _named(block: str, labels: list[str], position: int, owner: str = "") -> str:
    """As in `log_q[survey,1]`. The ages are left out where they are all one group."""
    parts = [owner] if owner else []
    if len(set(labels)) > 1:
        parts.append(labels[position])
    return f"{block}[{','.join(parts)}]" if parts else block


def population_blocks(recruitment: str, log_recruits: np.ndarray, log_ssb: np.ndarray) -> Blocks:
    """The last two are rough, by year."""
    blocks: Blocks = {
        "log_sd_recruit": [log_sd("log_sd_recruit", -0.5)],
        "log_sd_survival": [log_sd("log_sd_survival", -1.5)],
        "log_a": [0.0],
        "log_b": [0.0],
    }
    if recruitment != "random-walk":
        # Start from a curve through the middle of the data, which bends there.
        log_b = log_ssb.mean()
        log_a = log_recruits.mean() - log_b - np.log(SHAPES[recruitment](1.0, np))
        flat = None, N_("recruitment does not fall at low SSB")
        straight = None, N_("recruitment shows no density dependence")
        # b falls as a rises when the curve flattens, so a must meet its limit first.
        blocks["log_a"] = [Parameter("log_a", log_a, log_a - 10, log_a + 8, at_limit=flat)]
        blocks["log_b"] = [Parameter("log_b", log_b, log_b - 16, log_b + 10, at_limit=straight)]
    return blocks


def fishing_blocks(inputs: Inputs[Assumptions], first_ages: list[int]) -> Blocks:
    """`first_ages` are those of the groups of F."""
    assumptions, count = inputs.assumptions, len(first_ages)
    if stray := [age for age in (assumptions.f_sd_groups or ())[1:] if age not in first_ages]:
        cause = _("starts a group at age {age}, which starts none of f_groups", age=stray[0])
        raise inputs.refusal("f_sd_groups", cause)
    labels = group_labels(inputs, "f_sd_groups", assumptions.f_sd_groups, first_ages)
    rho: Slot = 0.0
    if assumptions.f_correlation != "none" and count > 1:
        lowest = -0.999 / (count - 1) if assumptions.f_correlation == "equal" else -0.999
        meanings = N_("the ages' steps in F are wholly opposed"), N_("selectivity does not change")
        rho = Parameter("atanh_rho_f", 0.5, np.arctanh(lowest), 4.5, at_limit=meanings)
    return {
        "log_sd_f": [log_sd(_named("log_sd_f", labels, i), -1.5) for i in range(count)],
        "atanh_rho_f": [rho],
    }


def catch_blocks(
    inputs: Inputs[Assumptions], ages: list[int], used: np.ndarray, scaled: dict[int, bool]
) -> Blocks:
    """`used` is years by the fished `ages`. `scaled` says which years of scaling have a catch."""
    labels = group_labels(inputs, "catch_sd_groups", inputs.assumptions.catch_sd_groups, ages)
    observed = {label for label, column in zip(labels, used.T, strict=True) if column.any()}
    return {
        "log_sd_catch": [
            log_sd(_named("log_sd_catch", labels, i), -1) if label in observed else 0.0
            for i, label in enumerate(labels)
        ],
        "log_catch_scale": [
            Parameter(f"log_catch_scale[{year}]", 0, -7, 7) if has_catch else 0.0
            for year, has_catch in scaled.items()
        ],
    }


def _one_index(
    inputs: Inputs[Assumptions], series: list[IndexSeries], log_q: list[float]
) -> Blocks:
    name, keys = series[0].index, series[0].assumptions
    q_labels = sd_labels = [""]
    if ages := [one.age for one in series if one.age is not None]:
        q_labels = group_labels(inputs, "indices", keys.q_groups or each_but_the_oldest(ages), ages)
        sd_labels = group_labels(inputs, "indices", keys.sd_groups, ages)
    rho: Slot = 0.0
    if keys.correlation == "ar1" and len(ages) > 1:
        none, whole = N_("its ages' errors are independent"), N_("its ages' errors are the same")
        rho = proportion(f"logit_rho_index[{name}]", 0, none, whole)

    blocks: Blocks = {"log_q": [], "log_power": [], "log_sd_index": [], "logit_rho_index": []}
    for i, label in enumerate(q_labels):
        start = float(
            np.mean([q for q, other in zip(log_q, q_labels, strict=True) if other == label])
        )
        # With a power, q also takes up the size of the stock raised to it.
        room, meanings = (
            (60, (None, None))
            if keys.estimates_power
            else (9 * max(keys.fixed_power, 1), (UNBOUNDED, None))
        )
        q_name = _named("log_q", q_labels, i, name)
        power = Parameter(_named("log_power", q_labels, i, name), 0, -4, 2)
        blocks["log_q"].append(
            Parameter(q_name, start, start - room, start + room, at_limit=meanings)
        )
        blocks["log_power"].append(power if keys.estimates_power else np.log(keys.fixed_power))
        blocks["log_sd_index"].append(log_sd(_named("log_sd_index", sd_labels, i, name), -0.7))
        blocks["logit_rho_index"].append(rho)
    return blocks


def index_blocks(
    inputs: Inputs[Assumptions], series: list[IndexSeries], log_q: list[float]
) -> Blocks:
    """`log_q` is rough, by series."""
    blocks: Blocks = {"log_q": [], "log_power": [], "log_sd_index": [], "logit_rho_index": []}
    for name in dict.fromkeys(one.index for one in series):
        own = [i for i, one in enumerate(series) if one.index == name]
        found = _one_index(inputs, [series[i] for i in own], [log_q[i] for i in own])
        for block, slots in found.items():
            blocks[block] += slots
    return blocks


# Turn data and assumptions into the arrays that SAM's likelihood takes, and fit it.


START_F = 0.4
UNBOUNDED_SPAN = 100
"""If the top of the last SSB's interval is so many times the bottom, the fit has failed."""
LARGEST = 500_000
"""Years times the square of the ages, with which the memory grows."""


def _f_groups(inputs: Inputs[Assumptions], data: AgeData) -> list[int]:
    """The first age of each. Ages below the first are unfished."""
    assumptions, oldest = inputs.assumptions, int(data.ages[-1])
    fished = data.ages[data.fished].tolist()
    groups = list(assumptions.f_groups or each_but_the_oldest(fished))
    given = {"f_groups": groups, "catch_sd_groups": assumptions.catch_sd_groups or ()}
    for key, firsts in given.items():
        if firsts and (firsts[-1] > oldest or (key == "f_groups" and firsts[0] < data.ages[0])):
            cause = _(
                "must keep to the stock's ages, {first} to {last}", first=data.ages[0], last=oldest
            )
            raise inputs.refusal(key, cause)
    if len(groups) > 1 and groups[1] <= fished[0]:
        cause = _("gives age {age} an F, but it has never been caught", age=groups[0])
        raise inputs.refusal("f_groups", cause)
    return groups


def _scaled_years(inputs: Inputs[Assumptions], data: AgeData) -> np.ndarray:
    """Those of `catch_scaling` that the whole catch table has, so that peels keep the shape."""
    if (period := inputs.assumptions.catch_scaling) is None:
        return np.zeros(0, int)
    last = (inputs.as_read or inputs.tables)["catch"]["year"].max()
    years = np.arange(max(period[0], data.years[0]), min(period[1], last) + 1)
    if not len(years):
        cause = _(
            "lies outside the years of the catch, {first} to {last}", first=data.years[0], last=last
        )
        raise inputs.refusal("catch_scaling", cause)
    return years


def _rough_cohorts(data: AgeData) -> Cohorts:
    """Years by ages, from a VPA of the catches with their gaps filled, for starting values."""
    logs = pd.DataFrame(np.log(np.where(data.catch > 0, data.catch, np.nan)))
    filled = np.exp(logs.interpolate(limit_direction="both").bfill(axis=1).ffill(axis=1).to_numpy())
    recursion = Recursion(filled[None], data.m, "pope", terminal_years=1)
    number, f = recursion.run(np.full((1, len(data.ages)), START_F))
    return Cohorts(number[0], f[0])


def _starting_effects(model: Sam, rough: Cohorts) -> np.ndarray:
    members = np.eye(model.f_groups)[list(model.f_group_of_age)]
    log_f = np.log(rough.f[:, model.ages - model.fished_ages :].clip(1e-4, 2))
    return lay_out(
        model.effect_shapes,
        log_number=np.log(rough.number),
        log_f=log_f @ members / members.sum(axis=0),
    )


def _views(data: AgeData, series: list[IndexSeries]) -> dict[str, np.ndarray]:
    """What each series sees of the stock, as yearly arrays. See `IndexSeries`."""
    shape = (len(data.years), len(series), len(data.ages))
    per_fish, f_before = np.zeros(shape), np.zeros(shape)
    for i, one in enumerate(series):
        per_fish[:, i, one.columns], f_before[:, i, one.columns] = one.per_fish, one.f_before
    # A year in which a series could see nothing has no value of it, but still needs a logarithm.
    per_fish[per_fish.sum(axis=2) == 0] = 1 / len(data.ages)
    at_age = np.array([one.sees_single_ages for one in series], bool)
    return {
        "at_age_log_per_fish": np.log(per_fish[:, at_age].sum(axis=2)),
        "at_age_f_before": f_before[:, at_age].sum(axis=2),
        "summed_per_fish": per_fish[:, ~at_age],
        "summed_f_before": f_before[:, ~at_age],
    }


def _correlated_pairs(model: Sam, series: list[IndexSeries]) -> dict[str, np.ndarray]:
    """Observations by observations: which errors are correlated, and how many ages apart."""
    names = np.array([one.index for one in series])
    ages = np.array([one.age or 0 for one in series])
    asked = np.array([one.assumptions.correlation == "ar1" for one in series], bool)
    after_the_catches = (model.fished_ages, 0)
    return {
        "correlated": np.pad((names[:, None] == names) & asked, after_the_catches),
        "age_gap": np.pad(np.abs(ages[:, None] - ages), after_the_catches),
    }


def _catch_notices(data: AgeData, fished: np.ndarray) -> list[str]:
    years, catch, notices = data.years[: data.catch_years], data.catch[: data.catch_years], []
    if cells := name_cells((catch <= 0)[:, fished], years, data.ages[fished]):
        notices.append(_("Zero and negative catches are left out: {cells}.", cells=cells))
    if cells := name_cells(np.isnan(catch)[:, fished], years, data.ages[fished]):
        notices.append(_("The catch has no record of: {cells}.", cells=cells))
    return notices


def _series(
    inputs: Inputs[Assumptions],
    fished_ages: list[int],
    series: list[IndexSeries],
    blocks: Blocks,
) -> list[Series]:
    """`blocks` are those of the indices."""
    unit = number_unit(inputs.assumptions)
    described = [Series(_("Catch"), _("age {age}", age=age), unit, False) for age in fished_ages]
    for i, one in enumerate(series):
        slots = [block[i] for block in blocks.values()]
        own = tuple(slot.name for slot in slots if isinstance(slot, Parameter))
        described.append(one.described(own))
    return described


def _check_size(inputs: Inputs[Assumptions], data: AgeData) -> None:
    if len(data.years) * len(data.ages) ** 2 > LARGEST:
        cause = _(
            """{years} years of {ages} ages are too many for SAM: the years times the square of the
            ages may be {limit:,}""",
            years=len(data.years),
            ages=len(data.ages),
            limit=LARGEST,
        )
        raise InputError(f"{where(inputs.tables['catch'])}: {cause}")


def prepare(inputs: Inputs[Assumptions], room: int | None = None) -> Setup:
    """The model, ready to fit. `room` pads the years to a length that is already compiled."""
    return _set_up(inputs, arrange(inputs), room)


def _set_up(inputs: Inputs[Assumptions], data: AgeData, room: int | None = None) -> Setup:
    assumptions = inputs.assumptions
    _check_size(inputs, data)
    indices = arrange_indices(inputs, data)
    series, f_groups, scaled = indices.series, _f_groups(inputs, data), _scaled_years(inputs, data)
    fished = data.ages >= f_groups[0]
    fished_ages = data.ages[fished].tolist()
    model = Sam(
        ages=len(data.ages),
        f_group_of_age=tuple((np.searchsorted(f_groups, fished_ages, side="right") - 1).tolist()),
        age_of_series=tuple(int(one.columns.start) for one in series if one.sees_single_ages),
        summed_series=len([one for one in series if not one.sees_single_ages]),
        selected_series=tuple(i for i, one in enumerate(series) if one.is_selected),
        scaled_years=len(scaled),
        f_correlation=assumptions.f_correlation,
        correlated_indices=any(one.assumptions.correlation == "ar1" for one in series),
        recruitment=assumptions.recruitment,
        recruitment_lag=int(data.ages[0]),
        equations=inputs.equations.only("recruitment", "catch", "index"),
        index_of_series=tuple(one.index for one in series if one.equations),
    )

    values = np.column_stack([data.catch[:, fished], *(one.values for one in series)])
    used = values > 0
    of_catch = np.ones((len(data.years), model.fished_ages))
    sd_factors = np.column_stack([of_catch, *(one.sd_factor for one in series)])
    caught, rough = used[:, : model.fished_ages], _rough_cohorts(data)
    seen = [one.sees(*rough) ** one.assumptions.fixed_power for one in series]
    log_q = [float(np.nanmean(np.log(one.values / x))) for one, x in zip(series, seen, strict=True)]
    of_indices = index_blocks(inputs, series, log_q)
    has_catch = {int(year): bool(caught[data.years == year].any()) for year in scaled}
    blocks = (
        population_blocks(
            assumptions.recruitment, np.log(rough.number[:, 0]), np.log(data.ssb(*rough))
        )
        | fishing_blocks(inputs, f_groups)
        | catch_blocks(inputs, fished_ages, caught, has_catch)
        | of_indices
    )
    problem = make_problem(
        model,
        hold_fixed(inputs, Parameters.of(model.parameter_shapes, blocks), assumptions.fixed),
        yearly={
            "observed": np.log(np.where(used, values, 1)),
            "used": used,
            "log_sd_factor": np.log(sd_factors),
            "year": data.years,
            "first": data.years == data.years[0],
            "scaled": data.years[:, None] == scaled,
            "m": data.m,
            "weight": data.weight,
            "catch_weight": data.catch_weight,
            "f_before": data.f_before,
            "spawner_weight": data.weight * data.maturity * np.exp(-data.m_before * data.m),
            **_views(data, series),
        },
        constants={
            "fbar_weights": fbar_weights(inputs, data, fished),
            **_correlated_pairs(model, series),
        },
        effects=_starting_effects(model, rough),
        room=room,
    )
    return Setup(
        inputs=inputs,
        # A log SD that has one value a year to inform it has a curvature of twice the years.
        problem=replace(problem, typical_curvature=2.0 * len(data.years)),
        years=data.years,
        series=_series(inputs, fished_ages, series, of_indices),
        quantities=quantities(assumptions, data.ages),
        headlines=headlines(),
        notices=[*data.notices, *_catch_notices(data, fished), *indices.notices],
        level=LEVEL,
        profiled=["log_sd_recruit", "log_sd_survival", "log_sd_f", "log_sd_catch"],
        scale=("log_q",),
    )


@dataclass(frozen=True, repr=False)
class SamFit(StateSpaceFit[Assumptions]):
    """A fit of SAM."""

    prepare = staticmethod(prepare)

    @cached_property
    def data(self) -> AgeData:
        """The catch and the biology, as years by ages."""
        return arrange(self.inputs).until(self.year)

    @cached_property
    def indices(self) -> list[IndexSeries]:
        """The series of the indices that are fitted."""
        return arrange_indices(self.inputs, arrange(self.inputs)).series

    def _from_log(self, block: str) -> np.ndarray:
        """One block of the parameters, whether they are estimated or held."""
        problem = self.setup.problem
        theta = problem.parameters.theta(self.solution.optimum.x)
        return np.exp(unpack(problem.model.parameter_shapes, theta)[block])

    @property
    def catchabilities(self) -> Catchabilities:
        """Of each of `indices`."""
        return Catchabilities(self._from_log("log_q"), self._from_log("log_power"))

    @property
    def survival_sd(self) -> float:
        """Of the process error in each age's log survivors."""
        return float(self._from_log("log_sd_survival"))

    def why_unbounded(self) -> str:
        """Return a cause if a catchability is at its limit, or the last SSB is all but unknown."""
        last = self.series("ssb").iloc[-1]
        if self.has_scale and not last["upper"] > UNBOUNDED_SPAN * last["lower"]:
            return ""
        return _(
            """the data do not bound the stock's size, since fishing leaves too little trace in the
            indices. Add an index or years, take out any power, or hold a known q under 'fixed'"""
        )

    def assumed_years(self, quantity: str) -> list[int]:
        return years_without_f(self.data, quantity)

    def describe(self, parameter: str) -> str:
        return in_words(parameter, {one.index for one in self.indices})


def _warnings(inputs: Inputs[Assumptions], data: AgeData, setup: Setup) -> list[str]:
    warnings = []
    if periods := short_periods(inputs.tables, inputs.assumptions.plus_group):
        warnings.append(about_plus_group(periods))
    unfished = data.ages < _f_groups(inputs, data)[0]
    if len(ages := data.ages[unfished & (data.catch > 0).any(axis=0)]):
        warnings.append(
            _(
                """Age {ages} has catches, which are left out because f_groups starts at an older
                age.""",
                ages=with_commas(ages),
            )
        )
    if len(data.closed_years):
        warnings.append(
            _(
                """Nothing was caught in {years}. SAM leaves out zeros, so it estimates an F and a
                catch there as if fishing had gone on.""",
                years=with_commas(data.closed_years),
            )
        )
    if not any(series.measures_abundance for series in setup.series):
        warnings.append(_("There is no index, so the latest years rest on the catches alone."))
    return warnings


def fit(inputs: Inputs[Assumptions]) -> SamFit:
    """Fit the model."""
    data = arrange(inputs)
    setup = _set_up(inputs, data)
    return SamFit.of(setup).with_messages(warnings=_warnings(inputs, data, setup))
