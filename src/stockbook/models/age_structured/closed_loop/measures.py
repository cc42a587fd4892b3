"""From the runs to the rows of performance.csv and trajectories.csv."""

import numpy as np
import pandas as pd

from stockbook.advice.rule import ABC_AFTER, ReferencePoints

from .loop import Runs

Measure = tuple[float, float]
"""An estimate, and its Monte Carlo standard error."""


def _error(by_run: np.ndarray) -> float:
    return float(by_run.std(ddof=1) / np.sqrt(len(by_run))) if len(by_run) > 1 else np.nan


def _mean(by_run: np.ndarray) -> Measure:
    return float(by_run.mean()), _error(by_run)


def _ratio(above: np.ndarray, below: np.ndarray) -> Measure:
    """Of two means over the runs."""
    if not below.any():
        return np.nan, np.nan
    ratio = above.mean() / below.mean()
    return ratio, _error(above - ratio * below) / below.mean()


def _median(values: np.ndarray) -> Measure:
    """Of years by runs, with gaps. A run's years are alike, so the error is found by Woodruff's
    method, from that of the share of values under the median."""
    if not (known := np.isfinite(values)).any():
        return np.nan, np.nan
    median = float(np.median(values[known]))
    error = _ratio((values <= median).sum(axis=0), known.sum(axis=0))[1]
    if np.isnan(error):
        return median, np.nan
    return median, np.ptp(np.quantile(values[known], [0.5 - error, 0.5 + error])) / 2


def performance(runs: Runs, points: ReferencePoints) -> pd.DataFrame:
    """Each `measure`, with its `estimate` and `se`. Management starts in the first ABC's year."""
    ssb, catch = runs.ssb[ABC_AFTER - 1 :], runs.catch[ABC_AFTER - 1 :]
    measures = {
        "above_target": _mean(ssb[-1] > points.target),
        "ever_below_limit": _mean(ssb.min(axis=0) < points.limit),
        "mean_catch": _mean(catch.mean(axis=0)),
        "catch_variation": _ratio(np.abs(np.diff(catch, axis=0)).mean(axis=0), catch.mean(axis=0)),
        "ssb_error": _median(runs.estimated_ssb[1:] / runs.ssb[:-ABC_AFTER] - 1),
        "failed_fits": _mean(np.isnan(runs.abc[1:]).mean(axis=0)),
    }
    rows = [(name, *measure) for name, measure in measures.items()]
    return pd.DataFrame(rows, columns=["measure", "estimate", "se"])


def trajectories(runs: Runs, points: ReferencePoints, today: int) -> pd.DataFrame:
    """By `quantity` and `year`, the `mean`, with the 80% interval as `lower` and `upper`."""
    frames, years = [], today + 1 + np.arange(len(runs.ssb))
    quantities = {"ssb": runs.ssb, "catch": runs.catch, "above_target": runs.ssb > points.target}
    for name, values in quantities.items():
        frame = pd.DataFrame({"quantity": name, "year": years, "mean": values.mean(axis=1)})
        if name != "above_target":
            frame["lower"], frame["upper"] = np.quantile(values, [0.1, 0.9], axis=1)
        frames.append(frame)
    return pd.concat(frames)
