"""Turn data and assumptions into the arrays and parameters of the likelihood."""

import numpy as np

from stockbook.advice.curves import SHAPES
from stockbook.inference.parameters import Parameter, Parameters, log_sd
from stockbook.stocks.fit import Headline
from stockbook.stocks.laplace_fit import Quantity, Series, Setup, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .likelihood import Samuika, share_caught

START_F = 0.4
UNBOUNDED = "fishing leaves no trace in the indices, so abundance has no upper bound"
UNITS = {
    "recruits": "billion",
    "spawners": "billion",
    "f": "per season",
    "catch": "thousand t",
    "biomass": "thousand t",
    "f_over_fmsy": "ratio",
    "s_over_smsy": "ratio",
}


def regime_name(regime: int) -> str:
    return chr(ord("A") + regime)


def regime_by_year(a: Assumptions, years: np.ndarray) -> np.ndarray:
    """A regime starts with the recruits of its shift year. The first year has no recruitment
    step, so it takes the second's regime."""
    return np.array(a.regimes)[np.searchsorted(a.shifts, years.clip(min=years[1]), side="right")]


def _starting_recruits(data: SquidData, a: Assumptions) -> np.ndarray:
    """Log recruits that would give the catches at a middling F."""
    number = data.catch / data.weight / share_caught(START_F, a.m, a.catch_equation, np)
    logs = np.log(np.where(number > 0, number, np.nan))
    known = [np.isfinite(column) for column in logs.T]
    pairs = zip(logs.T, known, strict=True)
    return np.column_stack([np.interp(data.years, data.years[k], log[k]) for log, k in pairs])


def _parameters(
    model: Samuika, a: Assumptions, data: SquidData, regime: np.ndarray, recruits: np.ndarray
) -> Parameters:
    # Start from a curve through the middle of the data, with clear density dependence.
    x = 3.0 if model.form == "beverton-holt" else 1.3
    start = {
        "a": START_F + a.m - np.log(SHAPES[model.form](x, np)),
        "b": np.log(x) - recruits.mean() + START_F + a.m,
    }
    meanings = {
        "a": (None, "recruitment does not fall at low spawner numbers"),
        "b": ("recruitment shows no density dependence", None),
    }

    def suffix(stock: str | None, r: int | None) -> str:
        parts = [stock] if stock and model.stocks > 1 else []
        parts += [regime_name(r)] if r is not None and len(set(regime)) > 1 else []
        return f"[{','.join(parts)}]" if parts else ""

    def curve(key: str, stock: str, r: int) -> Parameter:
        name = suffix(stock if a.per_stock == key else None, r if a.per_regime == key else None)
        # b rises with a when the curve flattens, so a must meet its limit first.
        lower, upper = start[key] - 10, start[key] + (8 if key == "a" else 16)
        return Parameter(f"log_{key}{name}", start[key], lower, upper, at_limit=meanings[key])

    cells = [(stock, r) for stock in data.stocks for r in range(model.regimes)]
    logs = np.log(np.where(data.abundance > 0, data.abundance, np.nan))
    log_q = np.nanmean(logs - recruits[:, data.stock_of_index], axis=0)
    lowest = np.arctanh(-0.999 / max(model.stocks - 1, 1))
    together = ("recruitment is wholly opposed", "recruitment is wholly correlated")
    blocks: dict[str, list[Parameter | float]] = {
        "log_a": [curve("a", stock, r) if r in regime else 0.0 for stock, r in cells],
        "log_b": [curve("b", stock, r) if r in regime else 0.0 for stock, r in cells],
        "log_sd_recruit": [
            log_sd(f"log_sd_recruit{suffix(stock, r)}", np.log(0.4)) if r in regime else 0.0
            for stock, r in cells
        ],
        "atanh_rho": [
            Parameter("atanh_rho", 0, lowest, 4.5, at_limit=together) if model.stocks > 1 else 0.0
        ],
        "log_sd_f": [log_sd("log_sd_f", np.log(0.2))],
        "log_sd_catch": [log_sd("log_sd_catch", np.log(0.2))],
        "log_q": [
            Parameter(f"log_q[{name}]", value, value - 7, value + 7, at_limit=(UNBOUNDED, None))
            for name, value in zip(data.indices, log_q, strict=True)
        ],
        "log_sd_index": [log_sd(f"log_sd_index[{name}]", np.log(0.2)) for name in data.indices],
    }
    return Parameters.of(model.parameter_shapes, blocks)


def _restraint(data: SquidData, a: Assumptions) -> np.ndarray:
    """Years by stocks: see `fishing_mortality`."""
    if not a.catch_limit:
        return np.zeros(data.catch.shape)
    most_per_f = data.weight * -np.expm1(-a.m) / a.m
    return np.where(data.catch == 0, most_per_f / a.catch_limit, 0)


def _notices(data: SquidData, a: Assumptions) -> list[str]:
    notices = []
    for kind, names, values in (
        ("index", data.indices, data.abundance),
        ("catch", data.stocks, data.catch),
    ):
        for name, column in zip(names, values.T, strict=True):
            if years := ", ".join(map(str, data.years[column == 0])):
                notices.append(f"The {kind} of {name} is zero in {years}.")
                if kind == "catch" and a.catch_limit:
                    notices.append(f"Those seasons count as under {a.catch_limit:g} thousand t.")
                else:
                    notices.append("A zero has no logarithm, so it is left out.")
    return notices + [
        f"The regime shift in {year} lies outside the years of recruitment, and has no effect."
        for year in a.shifts
        if not data.years[1] < year <= data.years[-1]
    ]


def prepare(
    inputs: Inputs[Assumptions], room: int | None = None, data: SquidData | None = None
) -> Setup:
    """`data` saves arranging the same tables again for each candidate model."""
    a = inputs.assumptions
    if len(a.regimes) != len(a.shifts) + 1:
        raise inputs.refusal("regimes", f"needs {len(a.shifts) + 1} values, one more than 'shifts'")
    data = data or arrange(inputs.tables, inputs.year)
    form = "bent-hockey-stick" if a.stock_recruit == "hockey-stick" else a.stock_recruit
    indexed = tuple(data.stock_of_index.tolist())
    regimes, regime = max(3, max(a.regimes) + 1), regime_by_year(a, data.years)
    model = Samuika(len(data.stocks), indexed, regimes, form, a.catch_equation)
    values, restraint = np.hstack([data.abundance, data.catch]), _restraint(data, a)
    yearly = {
        "observed": np.log(np.where(values > 0, values, 1)),
        "used": values > 0,
        "censored": np.zeros(values.shape, bool),
        "restraint": restraint,
        "last_restraint": np.vstack([np.zeros(len(data.stocks)), restraint[:-1]]),
        "weight": data.weight,
        "regime": np.eye(model.regimes)[regime],
        "first": data.years == data.years[0],
    }
    recruits = _starting_recruits(data, a)
    effects = np.hstack([recruits, np.full_like(recruits, np.log(START_F))])
    parameters = _parameters(model, a, data, regime, recruits)
    free = np.ones(effects.shape[1], bool)
    problem = make_problem(inputs, model, parameters, yearly, {"m": a.m}, effects, free, room)
    series = [
        Series("Index", name, "index", True, (f"log_q[{name}]", f"log_sd_index[{name}]"))
        for name in data.indices
    ]
    series += [Series("Catch", name, "thousand t", False) for name in data.stocks]
    labels = {"recruits": "Recruits", "spawners": "Spawners", "f": "F"}
    return Setup(
        inputs,
        problem,
        data.years,
        series,
        {name: Quantity(data.stocks, unit) for name, unit in UNITS.items()},
        [Headline(q, stock, f"{labels[q]}, {stock}") for stock in data.stocks for q in labels],
        _notices(data, a),
        level=0.8,
        profiled=["log_a", "log_sd_f", "log_sd_catch", "log_q"],
        bias_correct=True,
        short_lived=True,
        scale=("log_q",),
        unforeseen=["regime"],
    )
