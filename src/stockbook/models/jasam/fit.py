"""Fit JASAM: its fixed effects, the arrays that its likelihood takes, and the fitted model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.curves import check_recruitment
from stockbook.assessing.checks import (
    check_adopted_f,
    check_future_biology,
    check_period,
    check_years,
)
from stockbook.assessing.releases import check_releases
from stockbook.inference.parameters import Parameter, Parameters, Slot, block_of, log_sd, proportion
from stockbook.inference.state_space import lay_out, size, unpack
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .classes import (
    FEMALE,
    FISHED,
    FISHED_NAMES,
    FISHING_GROUPS,
    GROUP_OF,
    INSTAR,
    LABELS,
    MOLTING_INSTARS,
    NAMES,
    RECRUIT,
    m_group_in_words,
    parameter_in_words,
)
from .data import CrabData, arrange, notices
from .model import EFFICIENCY_MEAN, FIRST_M_SD, FIRST_M_STEP_SD, USUAL_M, Jasam, at_full_efficiency

START_LOG_M, START_MOLT = np.log(0.35), -11.0
Blocks = dict[str, list[Slot]]
"""Each is a block of `Jasam.parameter_shapes`. A plain number is the value of a slot not in use."""


class Tying(NamedTuple):
    """Which of the three correlations of F are the same parameter."""

    labels: tuple[str, str, str]
    """The names of ρ1, ρ2 and ρ3."""
    dependent: str | None
    """The one that gives way to the others, so that the matrix is possible."""


TYINGS = {
    "rho1=rho2": Tying(("1=2", "1=2", "3"), "3"),
    "rho1=rho3": Tying(("1=3", "2", "1=3"), "2"),
    "rho2=rho3": Tying(("1", "2=3", "2=3"), "1"),
    "equal": Tying(("all", "all", "all"), None),
    "free": Tying(("1", "2", "3"), "3"),
}


def m_group_names(groups: tuple[int, ...]) -> list[str]:
    """Such as `instar_8` and `instar_9-13`, or `total` where all instars share one M."""
    if max(groups) == 0:
        return ["total"]
    names = []
    for group in range(max(groups) + 1):
        instars = 8 + np.flatnonzero(np.array(groups) == group)
        first, last = instars[0], instars[-1]
        names.append(f"instar_{first}" if first == last else f"instar_{first}-{last}")
    return names


def _free(name: str, start: float) -> Parameter:
    """One whose limits are so far out that to reach them is to fail."""
    return Parameter(name, start, start - 15, start + 15)


def _vanishing(name: str, start: float, meaning: str, depth: float = 9) -> Parameter:
    """The log of something that may be zero, with what that would mean."""
    return Parameter(name, start, start - depth, start + 9, at_limit=(meaning, None))


def _natural_mortality(assumptions: Assumptions) -> Blocks:
    names = m_group_names(assumptions.m_groups)
    suffixes = ["" if name == "total" else f"[{name}]" for name in names]
    blocks: Blocks = {
        "log_sd_m": [0.0] * len(names),
        "log_m": [0.0] * len(names),
        "logit_phi": [0.0],
        "log_m_female": [0.0],
    }
    if assumptions.m_process == "constant":
        blocks["log_m"] = [
            _vanishing(f"log_m{suffix}", START_LOG_M, N_("M is zero")) for suffix in suffixes
        ]
    else:
        blocks["log_sd_m"] = [log_sd(f"log_sd_m{suffix}", -2.5) for suffix in suffixes]
    if assumptions.m_post_molt:
        zero, one = N_("old shells do not die"), N_("M does not fall after the molt")
        blocks["logit_phi"] = [proportion("logit_phi", 1, zero, one)]
    if assumptions.m_female:
        blocks["log_m_female"] = [_free("log_m_female", 0)]
    return blocks


def _fishing(assumptions: Assumptions, years: np.ndarray) -> Blocks:
    no_less, no_more = (
        N_("the F correlations allow no less"),
        N_("the F correlations allow no more"),
    )
    blocks: Blocks = {
        "log_sd_f": [log_sd(f"log_sd_f[{group}]", -0.7) for group in FISHING_GROUPS],
        "logit_rho": [
            proportion(f"logit_rho[{label}]", 0, no_less, no_more)
            for label in TYINGS[assumptions.f_correlation].labels
        ],
        "quake": [0.0, 0.0, 0.0],
        "log_sd_f_change": [0.0, 0.0, 0.0],
        "logit_rho_change": [0.0],
    }
    shock = assumptions.shock_year
    if shock is None or not years[0] < shock <= years[-1]:
        return blocks
    blocks["quake"] = [_free(f"quake[{group}]", -5) for group in FISHING_GROUPS]
    if shock == years[-1]:  # no step has been taken since
        return blocks
    blocks["log_sd_f_change"] = [
        _vanishing(f"log_sd_f_change[{group}]", 1, N_("the SD is zero")) for group in FISHING_GROUPS
    ]
    if assumptions.f_correlation_change:
        independent = N_("F steps are independent after the shock")
        change = proportion("logit_rho_change", 0, independent, no_more)
        # At zero, what limits the dependent correlation switches from before the shock to after.
        blocks["logit_rho_change"] = [replace(change, corner=0.0)]
    return blocks


def _population(assumptions: Assumptions, first_numbers: np.ndarray) -> Blocks:
    log_first = np.log(first_numbers)
    blocks: Blocks = {
        "log_n0": [
            _vanishing(f"log_n0[{NAMES[i]}]", log_first[i], N_("the class starts empty"))
            for i in np.flatnonzero(~RECRUIT)
        ],
        "log_sd_recruit": [log_sd("log_sd_recruit", -1)],
        "log_molt_slope": [_vanishing("log_molt_slope", 0, N_("all instars molt alike"))],
        "logit_large": [_free("logit_large", 0)],
        "log_sd_molt": [0.0],
        "molt_intercept": [0.0],
    }
    if assumptions.molt_varies:
        blocks["log_sd_molt"] = [log_sd("log_sd_molt", -1.5)]
    else:
        blocks["molt_intercept"] = [_free("molt_intercept", START_MOLT)]
    return blocks


def _observations(assumptions: Assumptions, landed: np.ndarray) -> Blocks:
    no_extra_error = N_("the survey has no extra error")
    proportional = [1.0, 0.0, 0.0]
    blocks: Blocks = {
        "mean_log_omega": [_vanishing("mean_log_omega", -1, no_extra_error, depth=6)],
        "log_sd_omega": [log_sd("log_sd_omega", -1)],
        "log_sd_catch": [
            log_sd(f"log_sd_catch[{name}]", -0.7) if ever else 0.0
            for name, ever in zip(FISHED_NAMES, landed, strict=True)
        ],
        "theta": [*proportional],
    }
    if assumptions.hyperstability:
        blocks["theta"] = [_free(f"theta[{i}]", value) for i, value in enumerate(proportional)]
    return blocks


def parameters_for(
    model: Jasam,
    assumptions: Assumptions,
    years: np.ndarray,
    first_numbers: np.ndarray,
    landed: np.ndarray,
) -> Parameters:
    """`first_numbers` are rough, by class. `landed` says which fished classes have any catch."""
    blocks = (
        _natural_mortality(assumptions)
        | _fishing(assumptions, years)
        | _population(assumptions, first_numbers)
        | _observations(assumptions, landed)
    )
    return Parameters.of(model.parameter_shapes, blocks)


# Turn data and assumptions into the arrays that the likelihood takes, and name its results.


SEXES = ["total", "male", "female"]
THOUSAND_CRABS, TONNES, PER_YEAR = N_("thousand crabs"), N_("t"), N_("per year")


def _rough_numbers(data: CrabData) -> np.ndarray:
    """Years by classes, from the survey alone. Gaps take the nearest year's number."""
    number = at_full_efficiency(data.survey, data.width)
    filled = pd.DataFrame(np.where(number > 0, number, np.nan)).bfill().ffill()
    return filled.fillna(np.nanmin(filled.to_numpy())).to_numpy()


def _starting_effects(model: Jasam, data: CrabData) -> np.ndarray:
    """Years by effects."""
    number = _rough_numbers(data)
    fishable_tonnes = (number * data.weight / 1000) @ GROUP_OF
    share_caught = np.nan_to_num(data.catch) @ GROUP_OF[FISHED] / fishable_tonnes
    return lay_out(
        model.effect_shapes,
        log_recruits=np.log(number[:, RECRUIT]).mean(axis=1, keepdims=True),
        log_m=START_LOG_M,
        molt_intercept=START_MOLT,
        log_f=np.log(share_caught.clip(1e-3, 0.7)),
        gamma=EFFICIENCY_MEAN,
    )


def _free_effects(model: Jasam, assumptions: Assumptions) -> np.ndarray:
    """Which effects vary by year. A parameter stands in for each of the others."""
    return lay_out(
        model.effect_shapes,
        log_recruits=True,
        log_m=assumptions.m_process != "constant",
        molt_intercept=assumptions.molt_varies,
        log_f=True,
        gamma=True,
    )


def _m_order(assumptions: Assumptions) -> int:
    """How many years a walk of M needs before it can take a step."""
    return 2 if assumptions.m_process == "rw2" else 1


def _m_prior(assumptions: Assumptions, position: np.ndarray) -> dict[str, np.ndarray]:
    """Of log M in the first year and, in a second-order walk, of its step into the second."""
    return {
        "m_has_prior": position < _m_order(assumptions),
        "m_prior_mean": np.where(position == 0, np.log(USUAL_M), 0),
        "m_prior_log_sd": np.log(np.where(position == 0, FIRST_M_SD, FIRST_M_STEP_SD)),
    }


def _flat_years(model: Jasam, assumptions: Assumptions) -> np.ndarray:
    """For each effect, how many years pass before it has a mean to be drawn around."""
    return lay_out(
        model.effect_shapes,
        log_recruits=1,
        log_m=_m_order(assumptions) if assumptions.m_start == "flat" else 0,
        molt_intercept=1,
        log_f=1,
        gamma=0,
    )


def _yearly(model: Jasam, assumptions: Assumptions, data: CrabData) -> dict[str, np.ndarray]:
    """The observations are each class's survey number, then each fished class's catch."""
    below_limit = (data.catch == 0) & model.censored
    censored = np.hstack([np.zeros(data.survey.shape, bool), below_limit])
    values = np.where(censored, assumptions.catch_limit, np.hstack([data.survey, data.catch]))
    used = values > 0

    position = np.arange(len(data.years))
    past_the_flat_years = position[:, None] >= _flat_years(model, assumptions)
    shock = assumptions.shock_year
    shock_year = shock if shock and shock > data.years[0] else np.inf
    return {
        "observed": np.log(np.where(used, values, 1)),
        "used": used,
        "censored": censored,
        "cv": assumptions.cv_multiplier * data.cv,
        "width": data.width,
        "weight": data.weight,
        "year": data.years,
        "first": position == 0,
        "shock": data.years == shock_year,
        "after_shock": data.years > shock_year,
        "steps": (_free_effects(model, assumptions) & past_the_flat_years).astype(float),
        **_m_prior(assumptions, position),
    }


def _m_group_of_class(model: Jasam, assumptions: Assumptions) -> np.ndarray:
    """Classes by groups of M. Instar 14 goes with 13."""
    groups = np.array(assumptions.m_groups)[INSTAR.clip(max=13) - 8]
    return np.eye(model.m_groups)[groups]


def _dependent_rho(assumptions: Assumptions, parameters: Parameters) -> np.ndarray:
    """Which of the three correlations gives way to the others. One that is held cannot."""
    labels, dependent = TYINGS[assumptions.f_correlation]
    if dependent is None or parameters.named[f"logit_rho[{dependent}]"].held:
        return np.zeros(3, bool)
    return np.array(labels) == dependent


def _m_walk_sds(model: Jasam, parameters: Parameters) -> dict[int, str]:
    """As a group's M nears zero, the data no longer say what its logarithm is."""
    names = [name for name in parameters.named if block_of(name) == "log_sd_m"]
    positions = unpack(model.effect_shapes, np.arange(size(model.effect_shapes)))["log_m"]
    return dict(zip(positions.tolist(), names, strict=False))  # a constant M has none


def _reported_m_groups(assumptions: Assumptions) -> list[str]:
    names = m_group_names(assumptions.m_groups)
    if assumptions.m_female:  # the walk is then the males' M
        return [f"male_{name}".removesuffix("_total") for name in names]
    return names


def _quantities(m_groups: list[str]) -> dict[str, Quantity]:
    instars = [f"instar_{instar}" for instar in MOLTING_INSTARS]
    return {
        "biomass": Quantity(SEXES, TONNES),
        "number": Quantity(SEXES, THOUSAND_CRABS),
        "ssb": Quantity(["total"], TONNES),
        "m": Quantity(m_groups, PER_YEAR),
        "f": Quantity(FISHING_GROUPS, PER_YEAR),
        "recruits": Quantity(["total"], THOUSAND_CRABS),
        "terminal_molt": Quantity(instars, N_("proportion"), proportion=True),
    }


def _headlines(m_groups: list[str]) -> list[Headline]:
    headlines = [Headline("biomass", "total", _("Biomass")), Headline("ssb", "total", _("SSB"))]
    for group in m_groups:
        label = _("M") if group == "total" else _("M, {group}", group=m_group_in_words(group))
        headlines.append(Headline("m", group, label))
    return [*headlines, Headline("f", "female", _("F of females"))]


def _series() -> list[Series]:
    survey = [Series(_("Survey"), _(LABELS[name]), THOUSAND_CRABS, True) for name in NAMES]
    catch = [Series(_("Catch"), _(LABELS[name]), TONNES, False) for name in FISHED_NAMES]
    return survey + catch


def prepare(inputs: Inputs[Assumptions], room: int | None = None) -> Setup:
    """The model, ready to fit. `room` pads the years to a length that is already compiled."""
    assumptions = inputs.assumptions
    data = arrange(inputs.tables, inputs.year)
    holds_m = any(block_of(key) in ("m", "log_m") for key in assumptions.fixed)
    if holds_m and assumptions.m_process != "constant":
        raise inputs.refusal("fixed", _("can hold M only with m_process: constant"))

    m_groups = _reported_m_groups(assumptions)
    model = Jasam(
        len(m_groups),
        assumptions.m_post_molt,
        assumptions.catch_limit > 0,
        inputs.equations.only("mortality", "catch", "index"),
    )
    yearly = _yearly(model, assumptions, data)
    landed = np.array([column.any() for column in yearly["used"].T[len(NAMES) :]])
    parameters = parameters_for(model, assumptions, data.years, _rough_numbers(data)[0], landed)
    parameters = hold_fixed(inputs, parameters, assumptions.fixed)
    free = _free_effects(model, assumptions)
    problem = make_problem(
        model,
        parameters,
        yearly=yearly,
        constants={
            "m_group_of": _m_group_of_class(model, assumptions),
            "m_second_order": assumptions.m_process == "rw2",
            "dependent_rho": _dependent_rho(assumptions, parameters),
        },
        effects=np.where(free, _starting_effects(model, data), 0),
        free=free,
        room=room,
    )
    return Setup(
        inputs=inputs,
        problem=replace(problem, walk_sds=_m_walk_sds(model, parameters)),
        years=data.years,
        series=_series(),
        quantities=_quantities(m_groups),
        headlines=_headlines(m_groups),
        notices=notices(data, assumptions.catch_limit),
        level=0.95,
        profiled=["log_sd_m", "log_m", "log_sd_recruit", "log_molt_slope", "logit_large"],
    )


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for anything that would stop the fit or the advice."""
    check_advice(inputs, prepare(inputs).years)


def check_advice(inputs: Inputs[Assumptions], years: np.ndarray) -> None:
    """Raise InputError for keys of the advice that do not suit the stock or its years."""
    groups = [_("immature males"), _("mature males"), _("females")]
    check_adopted_f(inputs, inputs.assumptions.adopted_points, groups)
    periods = {
        "future_m_years": inputs.assumptions.future_m_years,
        "selectivity_years": inputs.assumptions.selectivity_years,
    }
    for key, period in periods.items():
        if period:
            check_period(inputs, key, period, years[0], years[-1])
    check_years(inputs, years[0], years[-1])
    check_future_biology(inputs, inputs.assumptions.future_biology, ["m", "weight"], list(LABELS))
    check_releases(inputs)


@dataclass(frozen=True, repr=False)
class CrabFit(StateSpaceFit[Assumptions]):
    """A fit of JASAM."""

    prepare = staticmethod(prepare)

    def describe(self, parameter: str) -> str:
        return parameter_in_words(parameter)

    @cached_property
    def data(self) -> CrabData:
        """The data that were fitted, as years by classes."""
        return arrange(self.inputs.tables, self.year)

    @cached_property
    def landings(self) -> pd.DataFrame:
        """Tonnes by year and sex: as landed where that is recorded, else summed over classes."""
        catch, female = self.data.catch, FEMALE[FISHED]
        by_sex = pd.DataFrame(
            {"male": catch[:, ~female].sum(axis=1), "female": catch[:, female].sum(axis=1)},
            index=self.data.years,
        )
        if (recorded := self.inputs.tables.get("landings_by_sex")) is not None:
            by_sex.update(recorded.pivot(index="year", columns="sex", values="tonnes"))
        return by_sex.assign(total=by_sex["male"] + by_sex["female"])[SEXES]


def _exploitation_rate(fit: CrabFit, sex: str) -> pd.DataFrame:
    """Landings, taken as known, over the fishable biomass: rows for `estimates`."""
    biomass, landed = fit.series("biomass", sex), fit.landings[sex].to_numpy()
    with np.errstate(all="ignore"):
        rate = biomass.assign(
            quantity="exploitation_rate",
            estimate=landed / biomass["estimate"],
            se=landed * biomass["se"] / biomass["estimate"] ** 2,
            lower=landed / biomass["upper"],
            upper=landed / biomass["lower"],
            unit=N_("proportion"),
        )
    return rate.reset_index()


def fit(inputs: Inputs[Assumptions]) -> CrabFit:
    """Fit the model, and add the exploitation rates to its estimates."""
    check_recruitment(inputs.equations)
    result = CrabFit.of(prepare(inputs))
    rates = [_exploitation_rate(result, sex) for sex in SEXES]
    return replace(result, estimates=pd.concat([result.estimates, *rates], ignore_index=True))
