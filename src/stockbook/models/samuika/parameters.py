"""SAMUIKA's fixed effects: which differ by stock or regime, where they start, and their limits."""

from collections.abc import Callable

import numpy as np

from stockbook.advice.curves import SHAPES
from stockbook.inference.parameters import Parameter, Parameters, Slot, log_sd
from stockbook.runtime.sentences import N_

from .assumptions import Assumptions
from .data import SquidData
from .likelihood import Samuika

START_F = 0.4
UNBOUNDED = N_("fishing leaves no trace in the indices, so abundance has no upper bound")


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
