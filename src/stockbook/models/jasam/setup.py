"""Turn data and assumptions into the arrays and parameters of the likelihood."""

import numpy as np
import pandas as pd
from scipy.special import expit

from stockbook.inference.parameters import Parameter, Parameters, log_sd, proportion
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import Quantity, Series, Setup, make_problem
from stockbook.stocks.year import Inputs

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
from .likelihood import EFFICIENCY_MEAN, Jasam

# The name of ρ1, ρ2 and ρ3 under each tying, and which of them gives way to the others.
TYINGS = {
    "rho1=rho2": (("1=2", "1=2", "3"), "3"),
    "rho1=rho3": (("1=3", "2", "1=3"), "2"),
    "rho2=rho3": (("1", "2=3", "2=3"), "1"),
    "equal": (("all",) * 3, None),
    "free": (("1", "2", "3"), "3"),
}
START_M, START_MOLT = np.log(0.35), -11.0
SEXES = ["total", "male", "female"]


def m_group_names(groups: tuple[int, ...]) -> list[str]:
    if max(groups) == 0:
        return ["total"]
    members = [8 + np.flatnonzero(np.array(groups) == g) for g in range(max(groups) + 1)]
    return [f"instar_{m[0]}" + f"-{m[-1]}" * (len(m) > 1) for m in members]


def _abundance(data: CrabData) -> np.ndarray:
    """A rough number in each class, from the survey at the trawl's mean efficiency."""
    intercept, slope, asymptote = EFFICIENCY_MEAN
    number = data.survey / expit(asymptote) / expit(intercept + slope * data.width)
    filled = pd.DataFrame(np.where(number > 0, number, np.nan)).bfill().ffill()
    return filled.fillna(np.nanmin(filled.to_numpy())).to_numpy()


def _parameters(model: Jasam, a: Assumptions, data: CrabData, landed: np.ndarray) -> Parameters:
    shocked = a.shock_year is not None and data.years[0] < a.shock_year <= data.years[-1]
    changed = shocked and a.shock_year != data.years[-1]
    groups = ["" if name == "total" else f"[{name}]" for name in m_group_names(a.m_groups)]
    walks, limit = a.m_process != "constant", "the F correlations allow no more"

    def free(name: str, start: float, on: bool = True, off: float = 0.0) -> Parameter | float:
        return Parameter(name, start, start - 15, start + 15) if on else off

    def vanishing(name: str, start: float, meaning: str, depth: float = 9) -> Parameter:
        return Parameter(name, start, start - depth, start + 9, at_limit=(meaning, None))

    first = np.log(_abundance(data)[0])
    blocks: dict[str, list[Parameter | float]] = {
        "log_sd_f": [log_sd(f"log_sd_f[{g}]", -0.7) for g in FISHING_GROUPS],
        "log_sd_f_change": [
            vanishing(f"log_sd_f_change[{g}]", 1, "the SD is zero") if changed else 0.0
            for g in FISHING_GROUPS
        ],
        "quake": [free(f"quake[{g}]", -5, shocked) for g in FISHING_GROUPS],
        "log_sd_m": [log_sd(f"log_sd_m{g}", -2.5) if walks else 0.0 for g in groups],
        "log_m": [0.0 if walks else vanishing(f"log_m{g}", START_M, "M is zero") for g in groups],
        "log_sd_catch": [
            log_sd(f"log_sd_catch[{name}]", -0.7) if used else 0.0
            for name, used in zip(FISHED_NAMES, landed.sum(axis=0), strict=True)
        ],
        "log_n0": [
            vanishing(f"log_n0[{NAMES[i]}]", first[i], "the class starts empty")
            for i in np.flatnonzero(~RECRUIT)
        ],
        "log_molt_slope": [vanishing("log_molt_slope", 0, "all instars molt alike")],
        "log_sd_molt": [log_sd("log_sd_molt", -1.5) if a.molt_varies else 0.0],
        "molt_intercept": [free("molt_intercept", START_MOLT, not a.molt_varies)],
        "logit_rho": [
            proportion(f"logit_rho[{name}]", 0, "the F correlations allow no less", limit)
            for name in TYINGS[a.f_correlation][0]
        ],
        "logit_rho_change": [
            proportion("logit_rho_change", 0, "F steps are independent after the shock", limit)
            if a.f_correlation_change and changed
            else 0.0
        ],
        "logit_large": [free("logit_large", 0)],
        "log_sd_recruit": [log_sd("log_sd_recruit", -1)],
        "mean_log_omega": [vanishing("mean_log_omega", -1, "the survey has no extra error", 6)],
        "log_sd_omega": [log_sd("log_sd_omega", -1)],
        "logit_phi": [
            proportion("logit_phi", 1, "old shells do not die", "M does not fall after the molt")
            if a.m_post_molt
            else 0.0
        ],
        "log_m_female": [free("log_m_female", 0, a.m_female)],
        "theta": [free(f"theta[{i}]", v, a.hyperstability, v) for i, v in enumerate((1.0, 0, 0))],
    }
    return Parameters.of(model.parameter_shapes, blocks)


def _starting_effects(model: Jasam, data: CrabData) -> np.ndarray:
    number, count = _abundance(data), len(data.years)
    fishable = (number * data.weight / 1000) @ GROUP_OF
    rate = np.nan_to_num(data.catch) @ GROUP_OF[FISHED] / fishable
    return np.column_stack(
        [
            np.log(number[:, RECRUIT]).mean(axis=1),
            np.full((count, model.m_groups), START_M),
            np.full(count, START_MOLT),
            np.log(rate.clip(1e-3, 0.7)),
            np.tile(EFFICIENCY_MEAN, (count, 1)),
        ]
    )


def _notices(data: CrabData, limit: float) -> list[str]:
    def listed(found: np.ndarray, classes: list[str]) -> str:
        return "; ".join(
            f"{name} in {', '.join(map(str, data.years[column]))}"
            for name, column in zip(classes, found.T, strict=True)
            if column.any()
        )

    zeros = f"count as below {limit:g} t" if limit else "have no logarithm and are left out"
    cases = [
        ("Zero survey numbers have no logarithm and are left out", data.survey == 0, NAMES),
        (f"Zero catches {zeros}", data.catch == 0, FISHED_NAMES),
        ("The survey has no record of", np.isnan(data.survey), NAMES),
        ("The catch has no record of", np.isnan(data.catch), FISHED_NAMES),
    ]
    return [f"{what}: {listed(found, names)}." for what, found, names in cases if found.any()]


def prepare(inputs: Inputs[Assumptions], room: int | None = None) -> Setup:
    a = inputs.assumptions
    data = arrange(inputs.tables, inputs.year)
    if a.m_process != "constant" and {key.partition("[")[0] for key in a.fixed} & {"m", "log_m"}:
        raise inputs.refusal("fixed", "can hold M only with m_process: constant")
    names = m_group_names(a.m_groups)
    model = Jasam(len(names), a.m_post_molt, a.catch_limit > 0)
    values = np.hstack([data.survey, data.catch])
    censored = np.hstack([data.survey < 0, (data.catch == 0) & model.censored])
    values = np.where(censored, a.catch_limit, values)
    used, position = values > 0, np.arange(len(data.years))
    free = np.array(
        [True, *[a.m_process != "constant"] * model.m_groups, a.molt_varies, *[True] * 6]
    )
    first_step = [1, *[2 if a.m_process == "rw2" else 1] * model.m_groups, 1, 1, 1, 1, 0, 0, 0]
    shock = a.shock_year if a.shock_year and a.shock_year > data.years[0] else np.inf
    yearly = {
        "observed": np.log(np.where(used, values, 1)),
        "used": used,
        "censored": censored,
        "cv": a.cv_multiplier * data.cv,
        "width": data.width,
        "weight": data.weight,
        "first": position == 0,
        "shock": data.years == shock,
        "after_shock": data.years > shock,
        "steps": 1.0 * free * (position[:, None] >= first_step),
    }
    parameters = _parameters(model, a, data, used[:, len(NAMES) :])
    constants = {
        "m_group_of": np.eye(model.m_groups)[np.array(a.m_groups)[(INSTAR - 8).clip(max=5)]],
        "m_second_order": a.m_process == "rw2",
        "dependent_rho": np.zeros(3, bool),
    }
    effects = free * _starting_effects(model, data)
    problem = make_problem(inputs, model, parameters, yearly, constants, effects, free, room)
    labels, dependent = TYINGS[a.f_correlation]
    if dependent and not problem.parameters.named[f"logit_rho[{dependent}]"].held:
        problem.data.constants["dependent_rho"] = np.array(labels) == dependent

    series = [Series("Survey", LABELS[name], "thousand crabs", True) for name in NAMES]
    series += [Series("Catch", LABELS[name], "t", False) for name in FISHED_NAMES]
    if a.m_female:  # the walk is then the males' M
        names = [f"male_{name}".removesuffix("_total") for name in names]
    quantities = {
        "biomass": Quantity(SEXES, "t"),
        "number": Quantity(SEXES, "thousand crabs"),
        "ssb": Quantity(["total"], "t"),
        "m": Quantity(names, "per year"),
        "f": Quantity(FISHING_GROUPS, "per year"),
        "recruits": Quantity(["total"], "thousand crabs"),
        "terminal_molt": Quantity([f"instar_{i}" for i in MOLTING_INSTARS], "proportion", True),
    }
    headlines = [
        Headline("biomass", "total", "Biomass"),
        Headline("ssb", "total", "SSB"),
        *(Headline("m", g, "M" if g == "total" else f"M, {g.replace('_', ' ')}") for g in names),
        Headline("f", "female", "F of females"),
    ]
    return Setup(
        inputs,
        problem,
        data.years,
        series,
        quantities,
        headlines,
        _notices(data, a.catch_limit),
        level=0.95,
        profiled=["log_sd_m", "log_m", "log_sd_recruit", "log_molt_slope", "logit_large"],
    )


def check(inputs: Inputs[Assumptions]) -> None:
    years = prepare(inputs).years
    for key in ("future_m_years", "selectivity_years"):
        period = getattr(inputs.assumptions, key)
        if period and not years[0] <= period[0] <= period[1] <= years[-1]:
            raise inputs.refusal(key, f"must lie within the years of data, {years[0]}-{years[-1]}")
