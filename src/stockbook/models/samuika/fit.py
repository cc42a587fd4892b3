"""Fit SAMUIKA: its fixed effects, the arrays that its likelihood takes, and the fitted model."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stockbook.advice.curves import OWN, SHAPES, Curve, check_recruitment
from stockbook.advice.equations import share_caught
from stockbook.inference.parameters import Parameter, Parameters, Slot, log_sd
from stockbook.inference.state_space import lay_out, unpack
from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.runtime.words import plain_digits
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .model import Samuika

START_F = 0.4
UNBOUNDED = N_("fishing leaves no trace in the indices, so abundance has no upper bound")
MEANINGS = {
    "log_a": N_("Log a"),
    "log_b": N_("Log b"),
    "log_sd_recruit": N_("Log SD of recruitment"),
    "atanh_rho": N_("Correlation of recruitment, as atanh"),
    "log_sd_f": N_("Log SD of the steps in F"),
    "log_sd_catch": N_("Log SD of the catch"),
    "log_q": N_("Log catchability"),
    "log_sd_index": N_("Log SD of the index"),
}


def regime_name(regime: int) -> str:
    """A, B, C and so on."""
    return chr(ord("A") + regime)


def _curve_parameters(
    model: Samuika, assumptions: Assumptions, data: SquidData, regimes: set[int], level: float
) -> dict[str, list[Slot]]:
    """a, b and the SD, for each stock in each of the `regimes` that the data reach.

    `level` is the rough mean of the log recruits.
    """
    # Start from a curve through the middle of the data, with clear density dependence.
    scaled_spawners = 3.0 if model.form == "beverton-holt" else 1.3
    start_a = START_F + assumptions.m - np.log(SHAPES[model.form](scaled_spawners, np))
    start_b = np.log(scaled_spawners) - level + START_F + assumptions.m

    def named(block: str, stock: str, regime: int, by_stock: bool, by_regime: bool) -> str:
        """Slots that get the same name are one parameter."""
        parts = []
        if by_stock and model.stocks > 1:
            parts.append(stock)
        if by_regime and len(regimes) > 1:
            parts.append(regime_name(regime))
        return f"{block}[{','.join(parts)}]" if parts else block

    def log_a(stock: str, regime: int) -> Parameter:
        differs = assumptions.per_stock == "a", assumptions.per_regime == "a"
        meanings = None, N_("recruitment does not fall at low spawner numbers")
        name = named("log_a", stock, regime, *differs)
        return Parameter(name, start_a, start_a - 10, start_a + 8, at_limit=meanings)

    def log_b(stock: str, regime: int) -> Parameter:
        differs = assumptions.per_stock == "b", assumptions.per_regime == "b"
        meanings = N_("recruitment shows no density dependence"), None
        name = named("log_b", stock, regime, *differs)
        # b rises with a when the curve flattens, so a must meet its upper limit first.
        return Parameter(name, start_b, start_b - 10, start_b + 16, at_limit=meanings)

    def log_sd_recruit(stock: str, regime: int) -> Parameter:
        name = named("log_sd_recruit", stock, regime, by_stock=True, by_regime=True)
        return log_sd(name, np.log(0.4))

    def slots(parameter: Callable[[str, int], Parameter]) -> list[Slot]:
        return [
            parameter(stock, regime) if regime in regimes else 0.0
            for stock in data.stocks
            for regime in range(model.regimes)
        ]

    return {"log_a": slots(log_a), "log_b": slots(log_b), "log_sd_recruit": slots(log_sd_recruit)}


def _correlation(stocks: int) -> Slot:
    if stocks == 1:
        return 0.0
    lowest = np.arctanh(-0.999 / (stocks - 1))  # below this, the matrix is impossible
    meanings = N_("recruitment is wholly opposed"), N_("recruitment is wholly correlated")
    return Parameter("atanh_rho", 0, lowest, 4.5, at_limit=meanings)


def _catchabilities(data: SquidData, log_recruits: np.ndarray) -> list[Slot]:
    log_indices = np.log(np.where(data.abundance > 0, data.abundance, np.nan))
    starts = np.nanmean(log_indices - log_recruits[:, data.stock_of_index], axis=0)
    return [
        Parameter(f"log_q[{name}]", start, start - 7, start + 7, at_limit=(UNBOUNDED, None))
        for name, start in zip(data.indices, starts, strict=True)
    ]


def parameters_for(
    model: Samuika,
    assumptions: Assumptions,
    data: SquidData,
    regime: np.ndarray,
    log_recruits: np.ndarray,
) -> Parameters:
    """`regime` is each year's. `log_recruits` are rough, as years by stocks."""
    curve = _curve_parameters(model, assumptions, data, set(regime), log_recruits.mean())
    others: dict[str, list[Slot]] = {
        "atanh_rho": [_correlation(model.stocks)],
        "log_sd_f": [log_sd("log_sd_f", np.log(0.2))],
        "log_sd_catch": [log_sd("log_sd_catch", np.log(0.2))],
        "log_q": _catchabilities(data, log_recruits),
        "log_sd_index": [log_sd(f"log_sd_index[{name}]", np.log(0.2)) for name in data.indices],
    }
    return Parameters.of(model.parameter_shapes, curve | others)


# Turn data and assumptions into the arrays that the likelihood takes, and name its results.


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
        "log_sd_factor": np.log(data.sd_factor),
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
    data = data or arrange(inputs)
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


def _whose(label: str, by_stock: bool, stocks: Collection[str]) -> str:
    """From `autumn`, `A` or `autumn,A`. A stock too may be called A."""
    if by_stock and label in stocks:
        return label
    stock, _comma, regime = label.rpartition(",")
    regime = _("regime {name}", name=regime)
    return with_commas([stock, regime]) if stock else regime


def in_words(parameter: str, stocks: Collection[str], per_stock: str | None) -> str:
    """Such as "Log b (autumn, regime A)". `per_stock` is the assumption of that name."""
    block, _bracket, label = parameter.removesuffix("]").partition("[")
    if block not in MEANINGS:
        return parameter
    if not label:
        return _(MEANINGS[block])
    if block not in ("log_q", "log_sd_index"):
        by_stock = len(stocks) > 1 and block in ("log_sd_recruit", f"log_{per_stock}")
        label = _whose(label, by_stock, stocks)
    return _("{meaning} ({whose})", meaning=_(MEANINGS[block]), whose=label)


@dataclass(frozen=True, repr=False)
class SquidFit(StateSpaceFit[Assumptions]):
    """A fit of SAMUIKA."""

    prepare = staticmethod(prepare)

    @cached_property
    def data(self) -> SquidData:
        """The data that were fitted, as years by stocks or by indices."""
        return arrange(self.inputs)

    @cached_property
    def regime(self) -> np.ndarray:
        """Each year's regime, numbered from 0."""
        return regime_by_year(self.assumptions, self.data.years)

    @cached_property
    def m(self) -> np.ndarray:
        """Natural mortality per season, as years by stocks."""
        return natural_mortality(self.inputs, self.data)

    def describe(self, parameter: str) -> str:
        return in_words(parameter, self.data.stocks, self.assumptions.per_stock)

    def require(self) -> None:
        """Raise FitError, with what to try, if the fit failed."""
        if self.status == "failed":
            raise FitError(
                _(
                    """The fit of {year} failed: {reason}. `stockbook select` lists models that
                    converge; or hold a parameter in stock.yml, as in {example}.""",
                    year=self.year,
                    reason=self.reason,
                    example="fixed: {a: 30}",
                )
            )

    def curve(self, stock: int, regime: int) -> Curve:
        """In the form that `advice` uses, whose b is the inverse of this model's."""
        model, parameters = self.setup.problem.model, self.setup.problem.parameters
        assert isinstance(model, Samuika)
        logs = unpack(model.parameter_shapes, parameters.theta(self.solution.optimum.x))
        a = np.exp(logs["log_a"][stock, regime])
        b = np.exp(logs["log_b"][stock, regime])
        sd = np.exp(logs["log_sd_recruit"][stock, regime])
        own = model.equations.only("recruitment")
        return Curve(OWN if own else model.form, a, 1 / b, sd, equations=own)


def fit(inputs: Inputs[Assumptions]) -> SquidFit:
    """Fit the model."""
    check_recruitment(inputs.equations)
    return SquidFit.of(prepare(inputs))
