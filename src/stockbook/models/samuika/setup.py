"""Turn data and assumptions into the arrays that the likelihood takes, and name its results."""

from dataclasses import replace

import numpy as np

from stockbook.advice.equations import share_caught
from stockbook.inference.state_space import lay_out
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.stocks.fit import Headline
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .likelihood import Samuika
from .parameters import START_F, parameters_for

UNITS = {
    "recruits": N_("billion"),
    "spawners": N_("billion"),
    "f": N_("per season"),
    "catch": N_("thousand t"),
    "biomass": N_("thousand t"),
    "f_over_fmsy": N_("ratio"),
    "s_over_smsy": N_("ratio"),
}


def regime_by_year(assumptions: Assumptions, years: np.ndarray) -> np.ndarray:
    """A regime starts with the recruits of its shift year. The first year has no recruitment
    step, so it takes the second's regime."""
    shifts_passed = np.searchsorted(assumptions.shifts, years.clip(min=years[1]), side="right")
    return np.array(assumptions.regimes)[shifts_passed]


def _model(assumptions: Assumptions, data: SquidData) -> Samuika:
    form = assumptions.stock_recruit
    return Samuika(
        stocks=len(data.stocks),
        stock_of_index=tuple(data.stock_of_index.tolist()),
        regimes=max(3, max(assumptions.regimes) + 1),  # so that candidates share one compilation
        form="bent-hockey-stick" if form == "hockey-stick" else form,
        catch_equation=assumptions.catch_equation,
    )


def _starting_log_recruits(data: SquidData, assumptions: Assumptions) -> np.ndarray:
    """Years by stocks: those that would give the catches at a middling F. Gaps are interpolated."""
    caught = share_caught(START_F, assumptions.m, assumptions.catch_equation, np)
    columns = []
    for number in (data.catch / data.weight / caught).T:
        known = number > 0
        columns.append(np.interp(data.years, data.years[known], np.log(number[known])))
    return np.column_stack(columns)


def _restraint(data: SquidData, assumptions: Assumptions) -> np.ndarray:
    """Years by stocks: see `fishing_mortality`."""
    if not assumptions.catch_limit:
        return np.zeros(data.catch.shape)
    most_per_f = data.weight * -np.expm1(-assumptions.m) / assumptions.m
    return np.where(data.catch == 0, most_per_f / assumptions.catch_limit, 0)


def natural_mortality(inputs: Inputs[Assumptions], data: SquidData) -> np.ndarray:
    """M per season, as years by stocks."""
    m = np.full(data.catch.shape, inputs.assumptions.m)
    return inputs.equations.use("mortality", m, m, data.years[:, None])


def _yearly(model: Samuika, assumptions: Assumptions, data: SquidData) -> dict[str, np.ndarray]:
    """The observations are each index, then each stock's catch."""
    values, restraint = np.hstack([data.abundance, data.catch]), _restraint(data, assumptions)
    return {
        "observed": np.log(np.where(values > 0, values, 1)),
        "used": values > 0,
        "restraint": restraint,
        "last_restraint": np.vstack([np.zeros(len(data.stocks)), restraint[:-1]]),
        "weight": data.weight,
        "regime": np.eye(model.regimes)[regime_by_year(assumptions, data.years)],
        "year": data.years,
        "first": data.years == data.years[0],
    }


def _notices(data: SquidData, assumptions: Assumptions) -> list[str]:
    def zero_years(values: np.ndarray) -> str:
        return with_commas(data.years[values == 0])

    left_out = _("A zero has no logarithm, so it is left out.")
    notices = []
    for name, index in zip(data.indices, data.abundance.T, strict=True):
        if years := zero_years(index):
            notices.append(_("The index of {name} is zero in {years}.", name=name, years=years))
            notices.append(left_out)
    for name, catch in zip(data.stocks, data.catch.T, strict=True):
        if years := zero_years(catch):
            notices.append(_("The catch of {name} is zero in {years}.", name=name, years=years))
            if assumptions.catch_limit:
                limit = plain_digits(assumptions.catch_limit)
                notices.append(_("Those seasons count as under {limit} thousand t.", limit=limit))
            else:
                notices.append(left_out)
    for year in assumptions.shifts:
        if not data.years[1] < year <= data.years[-1]:
            notices.append(
                _(
                    """The regime shift in {year} lies outside the years of recruitment, and has no
                    effect.""",
                    year=year,
                )
            )
    return notices


def _series(data: SquidData) -> list[Series]:
    indices = [
        Series(_("Index"), name, N_("index"), True, (f"log_q[{name}]", f"log_sd_index[{name}]"))
        for name in data.indices
    ]
    return indices + [Series(_("Catch"), name, UNITS["catch"], False) for name in data.stocks]


def _headlines(data: SquidData) -> list[Headline]:
    headlines = []
    for stock in data.stocks:
        headlines += [
            Headline("recruits", stock, _("Recruits, {stock}", stock=stock)),
            Headline("spawners", stock, _("Spawners, {stock}", stock=stock)),
            Headline("f", stock, _("F, {stock}", stock=stock)),
        ]
    return headlines


def prepare(
    inputs: Inputs[Assumptions], room: int | None = None, data: SquidData | None = None
) -> Setup:
    """The model, ready to fit. `data` saves arranging the same tables again for each candidate."""
    assumptions = inputs.assumptions
    periods = len(assumptions.shifts) + 1
    if len(assumptions.regimes) != periods:
        cause = _("needs {count} values, one more than 'shifts'", count=periods)
        raise inputs.refusal("regimes", cause)
    data = data or arrange(inputs.tables, inputs.year)
    model, m = _model(assumptions, data), natural_mortality(inputs, data)
    if own := inputs.equations.only("recruitment", "catch", "index"):
        model = replace(
            model, equations=own, indices=tuple(data.indices if own.get("index") else ())
        )
    log_recruits = _starting_log_recruits(data, assumptions)
    regime = regime_by_year(assumptions, data.years)
    parameters = parameters_for(model, assumptions, data, regime, log_recruits)
    problem = make_problem(
        model,
        hold_fixed(inputs, parameters, assumptions.fixed),
        yearly=_yearly(model, assumptions, data) | {"m": m, "last_m": np.vstack([m[:1], m[:-1]])},
        effects=lay_out(model.effect_shapes, log_recruits=log_recruits, log_f=np.log(START_F)),
        room=room,
    )
    return Setup(
        inputs=inputs,
        problem=problem,
        years=data.years,
        series=_series(data),
        quantities={name: Quantity(data.stocks, unit) for name, unit in UNITS.items()},
        headlines=_headlines(data),
        notices=_notices(data, assumptions),
        level=0.8,
        profiled=["log_a", "log_sd_f", "log_sd_catch", "log_q"],
        bias_correct=True,
        short_lived=True,
        scale=("log_q",),
        unforeseen=["regime"],
    )
