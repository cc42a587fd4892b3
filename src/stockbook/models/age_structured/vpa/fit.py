"""One VPA: its estimates with their bootstrap intervals, its peels, and the choice of its ridge."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice.assumptions import CurveAssumptions
from stockbook.diagnostics.refits import Row, row_with_abcs
from stockbook.diagnostics.retrospective import PEELS
from stockbook.runtime.cache import cached
from stockbook.runtime.errors import InputError, Status
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _, with_commas
from stockbook.runtime.words import number
from stockbook.stocks.fit import SeriesFit
from stockbook.stocks.setup import Series
from stockbook.stocks.year import Inputs

from ..assumptions import USUAL_CATCH_SD, Assumptions
from ..data import AgeData
from ..indices import Catchabilities, IndexSeries
from ..quantities import LEVEL, headlines, in_words, quantities, years_without_f
from . import bootstrap
from .bootstrap import Runs
from .recursion import Cohorts
from .setup import Vpa, assumed_cells, prepare
from .tuning import HIGHEST_F, SMALLEST_SD, Regression, Tuning, log_abundance

FEWEST_RUNS = 20
WIDEST_SPAN = 10
"""If the indices alone leave the last SSB open by this factor, the fit has failed."""


class Solution(NamedTuple):
    """The costly part of a VPA, which the cache keeps."""

    ridge: float
    log_tuned: np.ndarray
    objective: float
    flaw: str
    """Why it is no solution, if it is not."""
    runs: Runs | None = None
    """The bootstrap's, if there are enough for an interval."""
    rho_by_ridge: Mapping[float, float] = {}
    """For each λ that `ridge: auto` tried, its Mohn's rho. NaN if the fit or a peel failed."""


def _solve(vpa: Vpa, ridge: float) -> Solution:
    if not vpa.is_tuned:
        nothing, flaw = np.zeros(0), ""
        if np.isnan(vpa.last_f(nothing[None])).any():
            flaw = _(
                """no F in the last year equals its mean of the terminal years, which fall towards
                zero with it. Tune the VPA to an index, or change terminal_years"""
            )
        return Solution(0.0, nothing, np.nan, flaw)
    tuning = Tuning.of(vpa, ridge)
    best = tuning.best()
    return Solution(ridge, best[0], tuning.objectives(best[None]).item(), tuning.flaws(best)[0])


def _catch_sd(keys: Assumptions, vpa: Vpa, best: Cohorts) -> float:
    if keys.catch_sd is not None:
        return keys.catch_sd
    return bootstrap.estimate_catch_sd(vpa, best) if keys.estimates_catch_sd else USUAL_CATCH_SD


def _with_bootstrap(inputs: Inputs[Assumptions], vpa: Vpa, solution: Solution) -> Solution:
    """Without an index nothing tells how wrong the last year's F may be, so there is none."""
    keys, seed, count = inputs.assumptions, inputs.settings.seed, inputs.assumptions.bootstrap_runs
    can_be_tuned = bool(vpa.series) if keys.bootstrap == "full" else vpa.is_tuned
    if solution.flaw or not can_be_tuned or count < FEWEST_RUNS:
        return solution
    if keys.bootstrap == "full":
        best = vpa.final(solution.log_tuned[None])
        runs = bootstrap.full(vpa, solution.ridge, best, _catch_sd(keys, vpa, best), count, seed)
    else:
        tuning = Tuning.of(vpa, solution.ridge)
        runs = bootstrap.of_residuals(tuning, solution.log_tuned, count, seed)
    return solution._replace(runs=runs if len(runs.landed) >= FEWEST_RUNS else None)


def _derived(vpa: Vpa, cohorts: Cohorts, landed: np.ndarray) -> dict[str, np.ndarray]:
    """Each quantity, as trials by years or as trials by years by ages. `landed` is tonnes."""
    numbers, f = cohorts
    biomass = (numbers * vpa.data.weight).sum(axis=-1)
    return {
        "biomass": biomass,
        "ssb": vpa.data.ssb(numbers, f),
        "recruits": numbers[..., 0],
        "fbar": f @ vpa.fbar_weights,
        "catch": np.broadcast_to(landed, biomass.shape),
        "exploitation_rate": landed / biomass,
        "number": numbers,
        "f": f,
    }


def _summary(best: np.ndarray, draws: np.ndarray | None, is_full: bool) -> dict[str, np.ndarray]:
    """The columns of `estimates`, with percentiles of the bootstrap where there is one.

    A ridge or a given F can put the estimate outside them, and the interval then reaches to it.
    """
    se = lower = upper = np.full_like(best, np.nan)
    if draws is not None:
        se = draws.std(axis=0, ddof=1)
        # Weibull's percentiles of 200 runs hold 95% of further ones. frasyr's hold 94%.
        shares = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        lower, upper = np.quantile(draws, shares, axis=0, method="weibull" if is_full else "linear")
        lower, upper = np.minimum(lower, best), np.maximum(upper, best)
    return {"estimate": best, "se": se, "lower": lower, "upper": upper}


def _estimates(
    assumptions: Assumptions, vpa: Vpa, best: Cohorts, runs: Runs | None
) -> pd.DataFrame:
    years, frames = vpa.data.years, []
    values = _derived(vpa, best, vpa.data.landed)
    drawn = _derived(vpa, runs.cohorts, runs.landed) if runs else {}
    for name, quantity in quantities(assumptions, vpa.data.ages).items():
        summary = _summary(values[name][0], drawn.get(name), assumptions.bootstrap == "full")
        rows = {
            "quantity": name,
            "group": np.repeat(quantity.groups, len(years)),
            "year": np.tile(years, len(quantity.groups)),
            **{column: by_year.T.ravel() for column, by_year in summary.items()},
            "unit": quantity.unit,
        }
        frames.append(pd.DataFrame(rows))
    frame = pd.concat(frames, ignore_index=True)
    return frame[frame["estimate"].notna() | frame["quantity"].isin(["number", "f"])]


def _parameters(vpa: Vpa, solution: Solution, fitted: Regression, sd: np.ndarray) -> pd.DataFrame:
    names = ["highest_f"] if vpa.rule == "selectivity" else []
    if vpa.rule == "free":
        names = [f"f[{age}]" for age in vpa.data.ages[vpa.tuned]]
    errors = np.full(len(names), np.nan)
    if solution.runs and names:
        errors = np.exp(solution.runs.log_tuned).std(axis=0, ddof=1)
    rows = list(zip(names, np.exp(solution.log_tuned), errors, strict=True))
    for i, one in enumerate(vpa.series):
        rows.append((f"log_q[{one.name}]", fitted.log_q[0, i], np.nan))
        if one.assumptions.estimates_power:
            rows.append((f"b[{one.name}]", fitted.b[0, i], np.nan))
    by_index = {one.index: sd[i] for i, one in enumerate(vpa.series)}
    rows += [(f"sd[{index}]", value, np.nan) for index, value in by_index.items()]
    if solution.ridge:
        rows.append(("ridge", solution.ridge, np.nan))
    return pd.DataFrame(rows, columns=["parameter", "estimate", "se"])


def _verdict(vpa: Vpa, solution: Solution, sd: np.ndarray) -> tuple[Status, str]:
    if solution.flaw:
        return "failed", _("the VPA has no solution: {cause}", cause=solution.flaw)
    exact = {one.index for i, one in enumerate(vpa.series) if sd[i] <= SMALLEST_SD}
    if exact and vpa.by_likelihood and vpa.is_tuned:
        names = with_commas(sorted(exact))
        return "boundary", _(
            "index {names} is fitted exactly, and so outweighs any other", names=names
        )
    return "converged", ""


def _why_unbounded(tuning: Tuning, solution: Solution) -> str:
    if solution.flaw or not tuning.vpa.is_tuned:
        return ""
    if not 2 * ndtri((1 + LEVEL) / 2) * tuning.log_ssb_se(solution.log_tuned) > np.log(WIDEST_SPAN):
        return ""
    cause = _(
        """the indices do not bound the stock's size: the interval of the last SSB spans over a
        factor of ten"""
    )
    if any(one.assumptions.estimates_power for one in tuning.vpa.series):
        return _(
            "{cause}. A power lets an index fit a stock of any size, so try power: false",
            cause=cause,
        )
    return _("{cause}. Add an index, or try terminal_f: mean, or method: sam", cause=cause)


def _against_the_indices(vpa: Vpa, solution: Solution, best: Cohorts) -> str:
    """Return a warning if a ridge or a rule puts the last SSB where a `full` bootstrap does not."""
    if (runs := solution.runs) is None or (vpa.is_tuned and not solution.ridge):
        return ""
    last = vpa.data.catch_years - 1
    ssb, drawn = vpa.data.ssb(*best)[0, last], vpa.data.ssb(*runs.cohorts)[:, last]
    low, middle, high = np.quantile(drawn, [0.1, 0.5, 0.9])
    if low <= ssb <= high:
        return ""
    blanks = {"year": vpa.data.years[last], "ratio": number(middle / ssb, 2)}
    if solution.ridge:
        return _(
            """The ridge, and not the data, sets the stock's size. Without it, the SSB of {year} is
            about {ratio} times as large.""",
            **blanks,
        )
    return _(
        """The indices do not bear out the last year's F. Tuned to them, the SSB of {year} is about
        {ratio} times as large.""",
        **blanks,
    )


def _bootstrap_cautions(solution: Solution) -> Iterator[str]:
    if (runs := solution.runs) is None:
        return
    f = np.exp(runs.log_tuned)
    astray = ((f < 1e-3 * np.median(f, axis=0)) | (f > 0.99 * HIGHEST_F)).any(axis=1)
    if astray.mean() > (1 - LEVEL) / 2:
        yield _(
            """In {count} of {runs} bootstrap runs an F of the last year runs to a limit, so the
            indices hardly bound the latest estimates.""",
            count=int(astray.sum()),
            runs=len(astray),
        )


@dataclass(frozen=True, repr=False)
class VpaFit(SeriesFit[Assumptions]):
    """A cohort analysis."""

    vpa: Vpa = field(kw_only=True)
    """Its catches, indices and rule."""
    solution: Solution = field(kw_only=True)
    """The tuned F, with the bootstrap's."""
    regression: Regression = field(kw_only=True)
    """Of the indices on the final estimates. It has one trial."""
    survival_sd = 0.0
    """A VPA takes natural deaths as exact, where SAM estimates their error."""

    @classmethod
    def of(cls, inputs: Inputs[Assumptions], vpa: Vpa, solution: Solution) -> Self:
        """The tables that follow from a solution."""
        best, tuning = vpa.final(solution.log_tuned[None]), Tuning.of(vpa, solution.ridge)
        regression = tuning.regression(log_abundance(vpa, best))
        sd = tuning.sd(regression.residuals)[0]
        status, reason = _verdict(vpa, solution, sd)
        estimates = _estimates(inputs.assumptions, vpa, best, solution.runs)
        warnings = [*vpa.warnings]
        if inputs.assumptions.bootstrap == "full":  # the other's runs still have the ridge
            warnings.append(_against_the_indices(vpa, solution, best))
        fit = cls(
            inputs=inputs,
            status=status,
            reason=reason,
            estimates=estimates[estimates["year"] <= inputs.year],
            parameters=_parameters(vpa, solution, regression, sd),
            statistics={
                "terminal_f": vpa.rule,
                "objective": solution.objective,
                "ridge": solution.ridge,
                "n_observations": int(tuning.used.sum()),
                "bootstrap_runs": len(solution.runs.landed) if solution.runs else 0,
                "catch_sd": _catch_sd(inputs.assumptions, vpa, best),
                "interval": LEVEL,
            },
            headlines=headlines(),
            vpa=vpa,
            solution=solution,
            regression=regression,
        ).with_messages(notices=vpa.notices, warnings=[*warnings, *_bootstrap_cautions(solution)])
        return fit.failing_if_unbounded(_why_unbounded(tuning, solution))

    @cached_property
    def data(self) -> AgeData:
        """The catch and the biology, as years by ages."""
        return self.vpa.data.until(self.year)

    @property
    def indices(self) -> list[IndexSeries]:
        """The series that are fitted."""
        return self.vpa.series

    @property
    def observed_series(self) -> list[Series]:
        """The same, as the diagnostics name them."""
        return [one.described() for one in self.indices]

    @property
    def catchabilities(self) -> Catchabilities:
        """Of each of `indices`."""
        return Catchabilities(np.exp(self.regression.log_q[0]), self.regression.b[0])

    @property
    def index_sd(self) -> np.ndarray:
        """Of the log residuals, for each of `indices`."""
        return Tuning.of(self.vpa, 0.0).sd(self.regression.residuals)[0]

    @property
    def bootstrap(self) -> Cohorts | None:
        """Runs by years by ages. None if there are too few runs for an interval."""
        return self.solution.runs.cohorts if self.solution.runs else None

    def describe(self, parameter: str) -> str:
        return in_words(parameter, {one.index for one in self.indices})

    def assumed_years(self, quantity: str) -> list[int]:
        """The latest recruits may be in no catch yet, and a year without a catch has no F."""
        if quantity == "recruits":
            return self.data.years[assumed_cells(self.data)[:, 0]].tolist()
        return years_without_f(self.data, quantity)

    def peel(self, years: int) -> Self:
        """Fit again without so many of the latest years, with the same ridge and no bootstrap."""
        if self.vpa.rule == "given":
            raise self.inputs.refusal("terminal_f", _("is given, so there are no peels"))
        inputs = self.inputs.until(self.year - years)
        vpa = prepare(inputs)
        return self.of(inputs, vpa, _solve(vpa, self.solution.ridge))

    def _without(self, index: str) -> Row:
        """Return the chief figures without one index. Without its only one, a VPA is not tuned."""
        keys = self.assumptions
        changes = {"without_indices": [*keys.without_indices, index], "ridge": self.solution.ridge}
        if all(one.index == index for one in self.indices):
            changes |= {"terminal_f": "mean", "ridge": 0}
        if keys.forecast_uncertainty == "recruitment":  # the ABC then needs no bootstrap
            changes["bootstrap_runs"] = 0
        try:
            return row_with_abcs(fit(self.inputs.assuming(changes, "without_indices")))
        except InputError:  # the rule for an untuned VPA may need years that the catch lacks
            return {"status": "failed"} | {line.label: np.nan for line in self.headlines}

    def leave_out(self) -> pd.DataFrame:
        """Return the headline estimates and the ABC without each index in turn, at the same λ."""
        names = {one.index: one.described().survey for one in self.indices if self.vpa.is_tuned}
        rows = pd.DataFrame(run_all(self._without, list(names)), list(names.values()))
        return rows.drop(columns="log_likelihood", errors="ignore")

    def observations(self) -> pd.DataFrame:
        """Each index value beside its fitted one, with the log residual, year by year."""
        values = np.column_stack([one.values for one in self.indices]).ravel()
        factors = np.column_stack([one.sd_factor for one in self.indices])
        residuals = (self.regression.residuals[0] * factors).ravel()
        residuals = np.where(np.isfinite(values), residuals, np.nan)
        return (
            pd.DataFrame({"year": self.vpa.data.years})
            .merge(pd.DataFrame(self.observed_series)[["kind", "label", "unit"]], how="cross")
            .assign(observed=values, estimate=values / np.exp(residuals), residual=residuals)
        )


def _criterion(inputs: Inputs[Assumptions], vpa: Vpa, ridges: np.ndarray) -> np.ndarray:
    """Ridges by years: the estimates of the `ridge_criterion`, or NaN where the fit fails."""
    tuning = Tuning.of(vpa, ridges)
    best = tuning.best()
    estimates = _derived(vpa, vpa.final(best), vpa.data.landed)[inputs.assumptions.ridge_criterion]
    failed = np.array(tuning.flaws(best)) != ""
    return np.where(failed[:, None], np.nan, estimates[:, vpa.data.years <= inputs.year])


def _rho_by_ridge(inputs: Inputs[Assumptions], vpa: Vpa) -> pd.Series:
    """Mohn's rho for λ in steps of 0.05, and then in steps of 0.01 around the best of those.

    It is NaN if the fit or any peel fails.
    """
    peels = []
    for years in range(1, PEELS + 1):
        with suppress(InputError):  # too few years are left
            shorter = inputs.until(inputs.year - years)
            peels.append((shorter, prepare(shorter)))

    def rho(percents: list[int]) -> pd.Series:
        ridges = np.array(percents) / 100
        full, errors = _criterion(inputs, vpa, ridges), pd.DataFrame(index=percents, dtype=float)
        for peel in peels:
            peeled = _criterion(*peel, ridges)
            last = peeled.shape[1] - 1
            errors[last] = peeled[:, last] / full[:, last] - 1
        return errors.mean(axis=1, skipna=False)

    found = rho([*range(0, 100, 5), 1, 99])
    if found.notna().any():
        coarse = int(found.abs().idxmin())
        near = set(range(max(coarse - 4, 0), min(coarse + 5, 100))) - set(found.index)
        found = pd.concat([found, rho(sorted(near))])
    return found.sort_index().rename(lambda percent: percent / 100)


def fit(inputs: Inputs[Assumptions]) -> VpaFit:
    """Solve the VPA, or find its solution in the cache."""
    vpa, assumptions, seed = prepare(inputs), inputs.assumptions, inputs.settings.seed

    def solve() -> Solution:
        if not vpa.is_tuned:
            return _solve(vpa, 0.0)
        if assumptions.ridge != "auto":
            return _solve(vpa, assumptions.ridge)
        if (rho := _rho_by_ridge(inputs, vpa)).isna().all():
            flaw = _("with every ridge the fit or one of its peels fails, so none can be chosen")
            return _solve(vpa, 0.0)._replace(flaw=flaw)
        best = _solve(vpa, float(rho.abs().idxmin()))
        return best._replace(rho_by_ridge=rho.to_dict())

    # Without the keys of the advice, so that another β finds the same fit. `auto` also fits peels.
    key = (
        inputs.data_hashes,
        vpa,
        assumptions.model_dump(exclude={*CurveAssumptions.model_fields, "selectivity_years"}),
        seed,
    )
    solution = cached("vpa", key, lambda: _with_bootstrap(inputs, vpa, solve()))
    return VpaFit.of(inputs, vpa, solution)
