"""From a stock's tables to a model that is ready to fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import RATIO
from stockbook.inference.parameters import Parameter, Parameters
from stockbook.inputs import InputError, where
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import quoted, spans
from stockbook.stocks.catch_and_index import CATCH, INDICES, by_year, keys_by_index
from stockbook.stocks.fit import Headline
from stockbook.stocks.setup import Quantity, Series, Setup, hold_fixed, make_problem
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, Index, Prior
from .likelihood import Production

TABLES = [CATCH, INDICES]
FEWEST_VALUES, MOST_INDICES, MOST_STEPS = 5, 100, 10_000
UNITS = dict.fromkeys(("biomass", "catch", "bmsy", "msy"), N_("t"))
UNITS |= dict.fromkeys(("f", "fmsy"), N_("per year"))
UNITS |= dict.fromkeys(("b_over_bmsy", "f_over_fmsy"), RATIO)


def _check_size(inputs: Inputs[Assumptions], years: int, indices: int) -> None:
    if indices > MOST_INDICES:
        cause = _(
            "has {count} indices, more than the limit of {limit}", count=indices, limit=MOST_INDICES
        )
        raise InputError(f"{where(inputs.tables['index'])}: {cause}")
    if (steps := years * inputs.assumptions.steps_per_year) > MOST_STEPS:
        cause = _(
            "gives {steps:,} steps in {years} years, more than the limit of {limit:,}",
            steps=steps,
            years=years,
            limit=MOST_STEPS,
        )
        raise inputs.refusal("steps_per_year", cause)


def series_of(inputs: Inputs[Assumptions]) -> tuple[pd.Series, pd.DataFrame]:
    """The catch, and a column for each index that has any value, by year. A zero is kept."""
    catch, table = by_year(inputs.tables["catch"], "tonnes"), inputs.tables["index"]
    named = table if "index" in table else table.assign(index="index")
    indices = named.pivot(index="year", columns="index", values="value")
    indices = indices.loc[:, (indices > 0).any()].dropna(how="all")
    for name, values in {"catch": catch, "index": indices.max(axis=1)}.items():
        if (values > 0).sum() < FEWEST_VALUES:
            cause = _(
                "needs {count} years of data up to {year}", count=FEWEST_VALUES, year=inputs.year
            )
            raise InputError(f"{where(inputs.tables[name])}: {cause}")
    years = pd.RangeIndex(min(catch.index[0], indices.index[0]), inputs.year + 1, name="year")
    _check_size(inputs, len(years), indices.shape[1])
    return catch.reindex(years), indices.reindex(years)


def keys_of(inputs: Inputs[Assumptions], names: pd.Index) -> list[Index]:
    """What stock.yml says of each of these indices. It may not name one that the table lacks."""
    known = (inputs.as_read or inputs.tables)["index"].get("index", ["index"])
    given = keys_by_index(inputs, list(dict.fromkeys(known)))
    return [given.get(fold(name), Index()) for name in names]


def priors_of(inputs: Inputs[Assumptions], names: pd.Index) -> dict[str, Prior]:
    """For all that may have one, in the order that the likelihood has them."""
    keys, own = inputs.assumptions.priors, zip(names, keys_of(inputs, names), strict=True)
    priors = {name: getattr(keys, name) for name in ("r", "k", "n", "catch_to_f")}
    priors |= {f"q[{name}]": index.q or keys.q for name, index in own}
    priors |= {f"index_to_process[{name}]": keys.index_to_process for name in names}
    return priors | {"first_depletion": keys.first_depletion}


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
