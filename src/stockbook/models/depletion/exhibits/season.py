"""One season: the stock left, the methods side by side, and the daily series."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.report import Figure, Table, number, percent
from stockbook.report.charts import layer, level, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.exhibits import facts
from stockbook.report.page import Page
from stockbook.report.published import truth
from stockbook.report.words import DASH, chance, interval

from ..conventional import cpue_trend, removals
from ..estimate import DIVERGENT, EFFECTIVE, R_HAT, SHORT_SEASON
from ..fitted import SeasonFit
from ..fitted import fit as fit_inputs
from ..indices import Indices, condition_factor, quantiles
from ..weights import numbers_caught

METHODS = {"integrated": "Integrated", "delury": "DeLury", "phiri": "Phiri"}
_LABELS = {
    "initial_abundance": "Initial abundance",
    "final_abundance": "Final abundance",
    "exploitation_rate": "Exploitation rate",
    "recruitment_rate": "Share recruited in the season",
}
DAY, BAND = "Day of the season", "Medians and 90% intervals."
_BELOW = "probability_below_reference_point"


def _with_interval(row: pd.Series) -> str:
    return f"{number(row['estimate'])} ({interval(row)})"


def headline(fit: SeasonFit) -> str:
    season = fit.prepared.season
    if fit.estimates.empty:
        return "No abundance can be estimated for this season."
    if fit.status == "failed":
        return "The sampler has not converged: do not manage by the numbers in this report."
    last = f"day {season.first_day + season.days - 1}"
    if season.opening:
        last = str(season.opening + timedelta(season.days - 1))
    final = fit.series("final_abundance").iloc[-1]
    text = (
        f"After {season.fished_days} fished days, to {last}, {number(final['estimate'])} "
        f"{fit.unit} "
        f"are left (90% interval {interval(final)})."
    )
    if _BELOW in fit.statistics:
        point = f"{fit.assumptions.reference_point:g} {fit.unit}"
        text += (
            f" The probability that the stock is below the reference point of {point} is "
            f"{chance(fit.statistics[_BELOW])}."
        )
    return text


def data_table(fit: SeasonFit) -> Table:
    season = fit.prepared.season
    rows = [
        ("First fished day", str(season.opening or DASH)),
        ("Days from first to last", str(season.days)),
        ("Fished days", str(season.fished_days)),
        *(
            (f"Catch, {fleet}", number(total))
            for fleet, total in season.landings.groupby("fleet")["catch"].sum().items()
        ),
        ("Length samples", str(len(season.counts))),
        ("Fish measured", number(season.counts.sum(), 0)),
    ]
    return facts("The season's data. Catches are in the units of catch.csv.", rows)


def methods_table(fit: SeasonFit) -> Table:
    rows: list[dict] = []
    for method, name in METHODS.items():
        changes = {} if method == fit.prepared.method else {"method": method, "estimator": "bayes"}
        try:
            one = fit_inputs(fit.inputs.assuming(changes, "the comparison"))
        except InputError:  # this stock lacks what the integrated model needs
            continue
        usable = one.status != "failed"
        found = {
            label: _with_interval(one.series(key).iloc[0])
            for key, label in _LABELS.items()
            if usable and len(one.series(key))
        }
        below = chance(one.statistics[_BELOW]) if usable and _BELOW in one.statistics else None
        remark = one.reason or ("converged, with warnings" if one.warnings else "converged")
        rows.append(
            {
                "Method": name + " (this report)" * (not changes),
                **found,
                "Below the reference point": below,
                "Status": remark,
            }
        )
    if (known := truth(fit)) is not None:
        known = known[known["year"] == fit.year].set_index("quantity")["value"]
        rows.append(
            {"Method": "Simulated truth"}
            | {_LABELS[key]: number(value) for key, value in known.items()}
        )
    frame = pd.DataFrame(rows).reindex(
        columns=["Method", *_LABELS.values(), "Below the reference point", "Status"]
    )
    return Table(
        f"Estimates by each method, with 90% intervals. Abundance is in {fit.unit}.", frame
    )


def final_figure(fit: SeasonFit) -> Figure | None:
    if "final" not in fit.outcome.draws:
        return None
    shares = np.linspace(0.005, 0.995, 100)
    curve = pd.DataFrame({"x": np.quantile(fit.outcome.draws["final"], shares), "y": shares})
    layers = [layer("line", curve, "Posterior")]
    if point := fit.assumptions.reference_point:
        layers.append(level(point, "Reference point", axis="x"))
    chart = plot(*layers, x=f"Stock left ({fit.unit})", y="Probability of less", log="x")
    return Figure("The probability that the stock left is below each level.", chart)


def depletion_figure(fit: SeasonFit) -> Figure | None:
    season = fit.prepared.season
    if not season.landings["catch"].sum() > 0:
        return None
    data = removals(season, numbers_caught(season, fit.prepared.curve), zeros=True)
    layers = [
        layer(
            "point", pd.DataFrame({"x": data.before, "y": data.catch / data.effort}), "Fished days"
        )
    ]
    if (line := cpue_trend(data)) is not None:
        ends = data.before[[0, -1]]
        layers.append(
            layer(
                "dashed",
                pd.DataFrame({"x": ends, "y": line.intercept + line.slope * ends}),
                "Least squares",
            )
        )
    chart = plot(
        *layers,
        x=f"Catch before that day ({fit.unit})",
        y=f"CPUE ({fit.unit} per unit of effort)",
        zero="xy",
    )
    return Figure("CPUE against cumulative catch: the plot behind DeLury's model.", chart)


def _by_day(draws: np.ndarray, days: np.ndarray | None = None) -> pd.DataFrame:
    frame = quantiles(draws)
    frame = frame.assign(x=frame.index + 1)
    return frame if days is None else frame.iloc[np.unique(days)]


def daily_series(page: Page, fit: SeasonFit) -> None:
    if "numbers" not in fit.outcome.draws:
        return page.say("Only a fit of the integrated model has daily series.")
    indices = Indices(fit)
    daily, landings = indices.daily, indices.season.landings
    fished = landings["day"].to_numpy()
    stock = [
        layer("line", _by_day(daily[key]), name)
        for key, name in (("stock", "Whole stock"), ("target", "Open to the nets"))
    ]
    if point := fit.assumptions.reference_point:
        stock.append(level(point, "Reference point"))
    efficiency = quantiles(indices.gear_efficiency).assign(x=fished + 1, fleet=landings["fleet"])
    flows = [
        layer(mark, _by_day(daily[key], days).assign(what=name), "Estimate", panel="what")
        for mark, key, name, days in (
            ("bar", "recruits", "Recruits (oku)", None),
            ("bar", "catch", "Catch (oku)", fished),
            ("point", "cpue", "CPUE (oku per vessel)", fished),
        )
    ]
    lengths = [
        layer("line", _by_day(daily[key]), name)
        for key, name in (("length", "In the stock"), ("caught_length", "In the catch"))
    ]
    totals = pd.concat(
        {name: quantiles(values) for name, values in indices.totals().items()}
    ).droplevel(1)
    assert (curve := fit.prepared.curve) is not None
    totals.loc["Condition factor at 75 mm"] = [
        condition_factor(curve.intercept, curve.slope),
        np.nan,
        np.nan,
    ]
    totals = totals.reset_index().set_axis(["Index", "Median", "5%", "95%"], axis=1)
    page.present(
        "3",
        """@1 follows the stock through the season, and @2 what joins and leaves it. @3 is the gear
        efficiency, @4 the mean length, and @5 sums the season up. Growth before recruitment is
        complete is a device of the model, and no estimate of real growth.""",
        Figure(
            f"Abundance before each day's fishing. {BAND}", plot(*stock, x=DAY, y="Abundance (oku)")
        ),
        Figure(
            f"Recruits, catch and CPUE by day. {BAND}",
            plot(*flows, x=DAY, y="Estimate", height=150),
        ),
        Figure(
            f"Gear efficiency by fleet. {BAND}",
            plot(layer("point", efficiency, group="fleet"), x=DAY, y="F per vessel", log="y"),
        ),
        Figure(f"Mean body length. {BAND}", plot(*lengths, x=DAY, y="Length (mm)")),
        Table(
            "Indices of the season. Day 1 is the first fished day.",
            totals,
            [0 if name.startswith("Day") else None for name in totals["Index"]],
        ),
    )


def _posterior_checks(fit: SeasonFit) -> Finding:
    indices = Indices(fit)
    landings, days = indices.season.landings, indices.season.samples["day"].to_numpy()
    buckets = quantiles(indices.replicated_buckets).assign(
        x=landings["day"] + 1, fleet=landings["fleet"], catch=landings["catch"]
    )
    samples = pd.DataFrame({"x": days + 1, "y": indices.sample_lengths})
    bounds = quantiles(indices.new_school_lengths).iloc[days].reset_index()
    inside = samples["y"].between(bounds["lower"], bounds["upper"]).mean()
    p_values = indices.checks[["p of MPE", "p of RMSPE"]].to_numpy()
    check = Check(
        "Posterior predictive checks",
        bool(((p_values > 0.025) & (p_values < 0.975)).all()),
        f"p-values run from {number(p_values.min(), 2)} to {number(p_values.max(), 2)}",
        "Check the bucket weights and the length-weight curve, and look for odd samples.",
    )
    text = f"""### Fit to the data

    @1 and @2 set the data against what the model predicts, and @3 gives the mean (MPE) and root
    mean square (RMSPE) percentage errors. The intervals for a new school hold {percent(inside)} of
    the samples. Each landing has a gear efficiency of its own, so a close fit to the catches proves
    little."""
    predicted, observed = (
        layer("point", buckets, "Predicted", panel="fleet"),
        layer("point", buckets, "Observed", y="catch", panel="fleet", band=False),
    )
    schools = (
        layer("line", _by_day(indices.new_school_lengths), "A new school"),
        layer("point", samples, "Samples"),
    )
    exhibits: list[Table | Figure] = [
        Figure(
            "Catch by fleet, with 90% prediction intervals.",
            plot(predicted, observed, x=DAY, y="Catch (buckets)", log="y"),
        ),
        Figure(
            "Mean length of each sample, with the 90% prediction interval.",
            plot(*schools, x=DAY, y="Length (mm)", zero=""),
        ),
        Table(
            "Percentage errors, with posterior predictive p-values.",
            indices.checks.rename_axis("Data").reset_index(),
            2,
        ),
    ]
    return Finding([check], text, exhibits)


def findings(fit: SeasonFit) -> Iterator[Finding]:
    days, found = fit.prepared.season.fished_days, fit.statistics
    yield Finding(
        [
            Check(
                "Length of the season",
                days >= SHORT_SEASON,
                f"{days} fished days",
                "Treat the stock left as an overestimate, and fit again after each day.",
            )
        ]
    )
    if "r_hat" in found:
        frame = pd.DataFrame(
            {"R-hat": found["r_hat"], "Effective sample size": found["effective_sample_size"]}
        )
        worst, fewest, longer = (
            frame["R-hat"].max(),
            frame["Effective sample size"].min(),
            "Raise 'draws' in stock.yml.",
        )
        checks = [
            Check("R-hat", worst <= R_HAT, f"{worst:.3f} at most", longer),
            Check("Effective sample size", fewest >= EFFECTIVE, f"{fewest:.0f} at least", longer),
            Check(
                "Divergences",
                found["divergences"] < DIVERGENT,
                percent(found["divergences"], 2),
                "The tails may be wrong: compare with the other methods.",
            ),
        ]
        table = Table(
            f"Convergence of {found['draws']:,} draws in four chains.",
            frame.rename(_LABELS).rename_axis("Quantity").reset_index(),
            {"R-hat": 3, "Effective sample size": 0},
        )
        yield Finding(checks, "### Convergence\n\n@1 shows how well the chains agree.", [table])
    if "numbers" in fit.outcome.draws:
        yield _posterior_checks(fit)
