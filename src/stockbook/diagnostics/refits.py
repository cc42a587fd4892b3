"""Diagnostics that fit the model many times: other starts, profiles, fewer data, simulated data."""

from functools import partial

import numpy as np
import pandas as pd

from stockbook.inference.restarts import jittered_start
from stockbook.runtime.parallel import run_all
from stockbook.stocks.laplace_fit import Setup, StateSpaceFit

from .residuals import predict, until
from .retrospective import Retrospective

JITTERS, SELF_TESTS = 10, 20
PROFILE_STEPS = np.linspace(-3, 3, 9)  # in standard errors


def _row(fit: StateSpaceFit) -> dict:
    failed = fit.status == "failed"
    values = {"log_likelihood": fit.statistics["log_likelihood"]}
    values |= {line.label: fit.last(line.quantity, line.group) for line in fit.headlines}
    return {"status": fit.status} | {key: np.nan if failed else v for key, v in values.items()}


def _refit_row(fit: StateSpaceFit, setup: Setup) -> dict:
    return _row(fit.refit(setup))


def _jittered(fit: StateSpaceFit, run: int) -> dict:
    rng = np.random.default_rng([fit.inputs.settings.seed, run])
    return _row(fit.of(fit.setup, start=jittered_start(fit.setup.problem, rng)))


def jitter(fit: StateSpaceFit, runs: int = JITTERS) -> pd.DataFrame:
    """Refit from the default starting values, each moved at random."""
    return pd.DataFrame(run_all(partial(_jittered, fit), range(runs)))


def profile(fit: StateSpaceFit) -> pd.DataFrame:
    """The best log-likelihood with one parameter held, for each that the model names."""
    grid = [
        (name, value + step * min(se, 1.0))
        for name, (value, se) in fit.solution.parameters.items()
        if name.partition("[")[0] in fit.setup.profiled and np.isfinite(se)
        for step in PROFILE_STEPS
    ]
    setups = [fit.setup.holding({name: value}) for name, value in grid]
    table = pd.DataFrame(run_all(partial(_refit_row, fit), setups), columns=list(_row(fit)))
    table[["parameter", "value"]] = pd.DataFrame(grid, columns=["parameter", "value"])
    return table.assign(drop=fit.statistics["log_likelihood"] - table["log_likelihood"])


def leave_out(fit: StateSpaceFit) -> pd.DataFrame:
    """Refit without each series of abundance in turn. Its own parameters then have no data."""
    setups = {}
    for i, series in enumerate(fit.setup.series):
        if series.measures_abundance:
            setup = fit.setup.with_yearly(
                used=fit.setup.used & (np.arange(len(fit.setup.series)) != i)
            )
            setups[series.name] = setup.holding({n: fit.parameter(n) for n in series.parameters})
    rows = run_all(partial(_refit_row, fit), list(setups.values()))
    return pd.DataFrame(rows, index=list(setups)).drop(columns="log_likelihood")


def simulate_observations(fit: StateSpaceFit, rng: np.random.Generator) -> Setup:
    """New observation errors about the fitted states. Censored observations stay as they are."""
    variances, weights = fit.solution.noise
    yearly, expected = fit.setup.problem.data.yearly, fit.solution.derived["expected"].value
    component = rng.choice(weights.shape[1], (*expected.shape, 1), p=weights[0])
    drawn = rng.normal(expected, np.sqrt(np.take_along_axis(variances, component, 2)[..., 0]))
    exact = yearly["used"] & ~yearly["censored"]
    return fit.setup.with_yearly(observed=np.where(exact, drawn, yearly["observed"]))


def _self_tested(fit: StateSpaceFit, run: int) -> pd.DataFrame:
    rng = np.random.default_rng([fit.inputs.settings.seed, run])
    refit = fit.refit(simulate_observations(fit, rng))
    estimates = refit.estimates[["quantity", "group", "year", "estimate"]]
    return estimates.assign(run=run, status=refit.status)


def self_test(fit: StateSpaceFit, runs: int = SELF_TESTS) -> pd.DataFrame:
    """The parametric bootstrap: each run's estimates beside the fitted `truth` behind its data."""
    keys = ["quantity", "group", "year"]
    truth = fit.estimates[keys].assign(truth=fit.estimates["estimate"])
    return pd.concat(run_all(partial(_self_tested, fit), range(runs))).merge(truth, on=keys)


def hindcast(retro: Retrospective) -> pd.DataFrame:
    """Mean absolute scaled error of each peel's prediction of the next year's abundance series.

    Below 1, the model predicts better than "the same as the last observation".
    """
    setup, errors = retro.fit.setup, []
    observed = np.where(setup.used, setup.problem.data.yearly["observed"], np.nan)
    for peel in (peel for peel in retro.peels if peel.status != "failed"):
        known = peel.solution.optimum.values
        if set(known) != set(retro.fit.solution.optimum.values):
            continue  # the peel has not met a regime or shock that the later years have
        x = np.array([known[parameter.name] for parameter in setup.problem.parameters.free])
        year, effects = len(peel.setup.years), peel.solution.optimum.mode.effects.copy()
        effects[year:] = effects[year - 1]
        then = {name: peel.setup.problem.data.yearly[name] for name in setup.unforeseen}
        problem = until(setup.with_yearly(**then).problem, year)
        found = predict(problem, x, effects, peel.setup.used, setup.bias_correct)
        for i, series in enumerate(setup.series):
            seen = np.flatnonzero(peel.setup.used[:, i])
            if found and series.measures_abundance and len(seen) and setup.used[year, i]:
                misses = np.abs(observed[year, i] - [found[0][year, i], observed[seen[-1], i]])
                errors.append((series.name, *misses))
    by_series = pd.DataFrame(errors, columns=["series", "model", "naive"]).groupby(
        "series", sort=False
    )
    sums = by_series.sum()
    return pd.DataFrame({"predictions": by_series.size(), "mase": sums["model"] / sums["naive"]})
