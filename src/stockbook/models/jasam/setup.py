"""Turn data and assumptions into the arrays that the likelihood takes, and name its results."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.assessing.checks import (
    check_adopted_f,
    check_future_biology,
    check_period,
    check_years,
)
from stockbook.assessing.releases import check_releases
from stockbook.inference.parameters import Parameters, block_of
from stockbook.inference.state_space import lay_out, size, unpack
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Headline
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from . import processes
from .assumptions import Assumptions
from .classes import (
    FISHED,
    FISHED_NAMES,
    FISHING_GROUPS,
    GROUP_OF,
    INSTAR,
    LABELS,
    MOLTING_INSTARS,
    NAMES,
    RECRUIT,
)
from .data import CrabData, arrange
from .descriptions import m_group_in_words
from .likelihood import Jasam
from .notices import notices
from .observations import EFFICIENCY_MEAN, at_full_efficiency
from .parameters import START_LOG_M, START_MOLT, TYINGS, m_group_names, parameters_for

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
        "m_prior_mean": np.where(position == 0, np.log(processes.USUAL_M), 0),
        "m_prior_log_sd": np.log(
            np.where(position == 0, processes.FIRST_M_SD, processes.FIRST_M_STEP_SD)
        ),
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
