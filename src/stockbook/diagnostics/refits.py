"""Diagnostics that fit the model many times: other starts, profiles, fewer data, simulated data."""

from functools import partial

import numpy as np
import pandas as pd

from stockbook.advice.assessment import KeyNumber
from stockbook.inference.optimise import jittered_start
from stockbook.inference.parameters import block_of
from stockbook.runtime.errors import InputError
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import labelled
from stockbook.stocks.fit import Fit
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Setup

Row = dict[str, str | float]
JITTERS, SELF_TESTS = 10, 20
PROFILE_STEPS = np.linspace(-3, 3, 9)  # in standard errors


def summary_row(fit: Fit) -> Row:
    """A refit's status, log-likelihood and headline estimates. A failed one has no numbers."""
    values = {"log_likelihood": fit.statistics.get("log_likelihood", np.nan)}
    values |= {line.label: fit.last(line.quantity, line.group) for line in fit.headlines}
    if fit.status == "failed":
        values = dict.fromkeys(values, np.nan)
    return {"status": fit.status, **values}


def abcs_of(fit: Fit) -> list[KeyNumber]:
    """Return the ABC of each of a fit's stocks. There are none if its advice is refused."""
    try:
        return [one for one in fit.advice_numbers() if one.name.startswith("abc[")]
    except InputError:
        return []


def row_with_abcs(fit: Fit) -> Row:
    """Return a refit's `summary_row`, with each ABC under its name, such as `abc[total]`."""
    return summary_row(fit) | {one.name: one.value for one in abcs_of(fit)}


def _refit_row(fit: StateSpaceFit, setup: Setup) -> Row:
    return summary_row(fit.refit_to(setup))


def _jittered(fit: StateSpaceFit, run: int) -> Row:
    rng = np.random.default_rng([fit.inputs.settings.seed, run])
    return summary_row(fit.of(fit.setup, start=jittered_start(fit.setup.problem, rng)))


def jitter(fit: StateSpaceFit, runs: int = JITTERS) -> pd.DataFrame:
    """Refit from the default starting values, each moved at random."""
    return pd.DataFrame(run_all(partial(_jittered, fit), range(runs)))


def profile(fit: StateSpaceFit) -> pd.DataFrame:
    """The best log-likelihood with one parameter held, for each that the model names."""
    blocks = fit.setup.profiled
    grid = [
        (name, value + step * min(se, 1.0))
        for name, (value, se) in fit.solution.parameters.items()
        if (blocks is None or block_of(name) in blocks) and np.isfinite(se)
        for step in PROFILE_STEPS
    ]
    setups = [fit.setup.holding({name: value}) for name, value in grid]
    table = pd.DataFrame(run_all(partial(_refit_row, fit), setups), columns=list(summary_row(fit)))
    table[["parameter", "value"]] = pd.DataFrame(grid, columns=["parameter", "value"])
    return table.assign(drop=fit.statistics["log_likelihood"] - table["log_likelihood"])


def _row_without(fit: StateSpaceFit, setup: Setup) -> Row:
    return row_with_abcs(fit.refit_to(setup))


def leave_out(fit: StateSpaceFit) -> pd.DataFrame:
    """Refit without each series of abundance, or each survey, in turn."""
    setups: dict[str, Setup] = {}
    for i, series in enumerate(fit.setup.series):
        if series.measures_abundance:
            name = series.survey or labelled(series.kind, series.label)
            setup = setups.get(name, fit.setup)
            used = setup.used.copy()
            used[:, i] = False
            without_data = {name: fit.parameter(name) for name in series.parameters}
            setups[name] = setup.with_yearly(used=used).holding(without_data)
    rows = run_all(partial(_row_without, fit), list(setups.values()))
    return pd.DataFrame(rows, index=list(setups)).drop(columns="log_likelihood", errors="ignore")


def simulate_observations(fit: StateSpaceFit, rng: np.random.Generator) -> Setup:
    """New observation errors about the fitted states. Censored observations stay as they are."""
    variances, weights, correlation = fit.solution.noise
    yearly, expected = fit.setup.problem.data.yearly, fit.solution.derived["expected"].value
    component = rng.choice(weights.shape[1], (*expected.shape, 1), p=weights[0])
    errors = rng.standard_normal(expected.shape)
    if correlation is not None:
        errors = np.einsum("tij,tj->ti", np.linalg.cholesky(correlation), errors)
    drawn = expected + np.sqrt(np.take_along_axis(variances, component, 2)[..., 0]) * errors
    return fit.setup.with_yearly(observed=np.where(fit.setup.exact, drawn, yearly["observed"]))


def _self_tested(fit: StateSpaceFit, run: int) -> pd.DataFrame:
    rng = np.random.default_rng([fit.inputs.settings.seed, run])
    refit = fit.refit_to(simulate_observations(fit, rng))
    estimates = refit.estimates[["quantity", "group", "year", "estimate"]]
    return estimates.assign(run=run, status=refit.status)


def self_test(fit: StateSpaceFit, runs: int = SELF_TESTS) -> pd.DataFrame:
    """The parametric bootstrap: each run's estimates beside the fitted `truth` behind its data."""
    keys = ["quantity", "group", "year"]
    truth = fit.estimates[keys].assign(truth=fit.estimates["estimate"])
    return pd.concat(run_all(partial(_self_tested, fit), range(runs))).merge(truth, on=keys)


def relative_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of a `self_test` that did not fail, each estimate with its `ratio` to the truth."""
    usable = runs[runs["status"] != "failed"]
    return usable.assign(ratio=usable["estimate"] / usable["truth"])


def median_bias(runs: pd.DataFrame) -> pd.Series:
    """The relative error of a `self_test` over all runs and years, by quantity and group."""
    usable = relative_errors(runs)
    return (usable["ratio"] - 1).groupby([usable["quantity"], usable["group"]]).median()
