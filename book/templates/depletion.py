# %% tags=["parameters"]
stock = "sand-lance-simulated"
year = 2021
assumptions = {}  # changes to stock.yml, such as {"first_fished_days": 10}

# %% name="opening"
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.depletion import results
from stockbook.words import _, number, paragraph, percent, plain

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
keys = fit.assumptions
season = results.season(fit)
unit, day = _(season["unit"]), _("Day of the season")
reference = (
    charts.level(keys.reference_point, _("Reference point")) if keys.reference_point else None
)


def days_chart(future):
    """Return the chance of being under the reference point, to ten days after the last."""
    chances = 100 * future.by_day.loc[: future.days_left + 10, "below"]
    return charts.plot(
        charts.lines(chances, name=_("Chance")),
        charts.points(chances, name=_("Chance")),
        charts.level(100 * keys.accepted_risk, _("Accepted risk")),
        x=_("Further days fished"),
        y=_("Chance below the reference point (%)"),
    )


def with_medians(caption, chart):
    return Figure(paragraph(caption, _("Medians and 90% intervals.")), chart)


# %% name="sheet.charts"
is_usable = season["has_catch"] and not results.unusable(fit)
if is_usable:
    left = charts.lines(results.stock_by_day(fit), name=_("Stock left"))
    title = _("Stock left ({unit})", unit=unit)
    report.sheet_charts["stock"] = charts.plot(left, reference, x=day, y=title)
if season["has_catch"]:
    fishing = results.fishing(fit)
    title = _("Daily catch ({unit})", unit=unit)
    report.sheet_charts["catch"] = charts.plot(charts.bars(fishing, "catch", "day"), x=day, y=title)
    rates = charts.points(fishing["catch"] / fishing["effort"])
    title = _("Catch rate ({unit} per unit of effort)", unit=unit)
    report.sheet_charts["catch rate"] = charts.plot(rates, x=day, y=title)
if is_usable and (future := results.projection(fit)):
    report.sheet_charts["days left"] = days_chart(future)

# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock left
#
# The season is analysed as it stands, so this report can be made again after each day's fishing.
# Of the [three methods](../../methods/depletion.md), DeLury's and Phiri's assume that no fish
# recruit during the season. Where fish do, both overestimate the stock left.

# %% name="methods"
report.prose("status")

quantities = ["initial_abundance", "final_abundance", "exploitation_rate", "recruitment_rate"]
columns, estimates = {}, []
for method, one in results.by_each_method(fit).items():
    name = results.label(method)
    column = columns[_("{method} (this report)", method=name) if one is fit else name] = {}
    column["status"] = _("converged, with warnings") if one.warnings else _("converged")
    column["status"] = (
        one.reason.replace("final_abundance", _("the stock left")) or column["status"]
    )
    if one.status == "failed":
        continue
    for quantity in filter(one.has, quantities):
        row = one.series(quantity).iloc[0]
        column[quantity] = _(
            "{value} ({interval})", value=number(row["estimate"]), interval=words.interval(row)
        )
    if (below := one.statistics.get("probability_below_reference_point")) is not None:
        column["below"] = words.chance(below)
    left = number(one.last("final_abundance"))
    estimates.append(_("{stock} {unit} by the {method} model", stock=left, unit=unit, method=name))
if (truth := parts.truth(fit)) is not None:
    values = truth[truth["year"] == fit.year].set_index("quantity")["value"]
    columns[_("Simulated truth")] = values.map(number).to_dict()

text = _("No method gives a usable estimate for this season.")
if season["method"] == "integrated" and not season["is_bounded"]:
    left_out = _("""DeLury's and Phiri's models are left out, since any bound that they found would
    rest on their assuming that no fish recruit.""")
    text = paragraph(results.unusable(fit), left_out)
elif estimates:
    left = _("The stock left is {estimates}.", estimates=words.listed(estimates))
    text = paragraph(results.unusable(fit), left)

rows = {quantity: results.label(quantity) for quantity in quantities}
rows |= {"below": _("Below the reference point"), "status": _("Status")}
frame = pd.DataFrame(columns, list(rows)).rename(rows).reset_index(names=_("Quantity"))
caption = _("Estimates by each method, with 90% intervals. Abundance is in {unit}.", unit=unit)
report.add(Section(text, Table(caption, frame)), chapter="1")

# %% name="stock_left"
if (draws := season["left"]) is not None:
    text = results.unusable(fit) or _(
        "With a probability of {sure}, at least {stock} {unit} are left.",
        sure=f"{100 * (1 - keys.accepted_risk):g}%",
        stock=number(np.quantile(draws, keys.accepted_risk)),
        unit=unit,
    )
    shares, point = np.linspace(0.005, 0.995, 100), keys.reference_point
    curve = pd.DataFrame({"left": np.quantile(draws, shares), "probability": 100 * shares})
    chart = charts.plot(
        charts.lines(curve, "probability", "left", name=_("Probability")),
        charts.level(point, _("Reference point"), axis="x") if point else None,
        x=_("Stock left ({unit})", unit=unit),
        y=_("Probability that less is left (%)"),
        log="x",
    )
    figure = Figure(_("The probability that the stock left is below each level."), chart)
    report.add(Section(text, figure), chapter="1")

# %% [markdown]
# ### How many more days?

# %% name="days_left"
report.prose("forecast")

if future := results.projection(fit):
    assumed = _(
        """The projection gives each further day an effort of {effort}, and sets them {apart} days
        apart, as in the last five fished days (@1, @2). Fit the season again after each day: an
        answer given early rests on few data.""",
        effort=number(future.pace.effort.sum()),
        apart=number(future.pace.days_apart, 1),
    )
    text = paragraph(f"**{plain(results.days_verdict(fit))}**", assumed)
    caption = _("The chance that the stock is under the reference point after each further day.")
    by_day = future.by_day.loc[: future.days_left + 10]
    table = parts.in_columns(
        _("The stock after each further day at recent effort."),
        _("Further days fished"),
        Variable(_("Stock left ({unit})", unit=unit), by_day["estimate"]),
        Variable("5%", by_day["lower"]),
        Variable("95%", by_day["upper"]),
        Variable(_("Under the reference point"), by_day["below"].map(words.chance)),
    )
    report.add(Section(text, Figure(caption, days_chart(future)), table), chapter="1")
else:
    report.add(plain(results.no_last_day(fit)))

# %% [markdown]
# ## 2. Data

# %% name="data"
report.prose("ecology")
report.prose("fishery")
report.prose("data")

text = _("Nothing was caught this season.")
if season["has_catch"]:
    text = words.ngettext(
        "The landings come to {catch} {unit}, from {count} fished day.",
        "The landings come to {catch} {unit}, from {count} fished days.",
        season["fished_days"],
        catch=number(results.fishing(fit)["catch"].sum()),
        unit=unit,
    )
if season["has_daily_series"]:
    differs = _("The integrated model estimates the number caught itself, so its total can differ.")
    text = paragraph(text, differs)

rows = {
    "opening": (_("First fished day"), str(season["opening"] or "–")),
    "days": (_("Days from first to last"), str(season["days"])),
    "fished days": (_("Fished days"), str(season["fished_days"])),
}
for fleet, total in season["landings"].groupby("fleet")["catch"].sum().items():
    rows[f"catch: {fleet}"] = _("Catch, {fleet}", fleet=fleet), number(total)
rows["lengths"] = _("Length samples"), str(len(season["counts"]))
rows["fish"] = _("Fish measured"), number(season["counts"].sum(), 0)
caption = _("The season's data. Catches are in the units in which they were recorded.")
report.add(Section(text, parts.data_sets(fit, caption, [_("Item"), _("Value")], rows)), chapter="2")

# %% name="notices"
report.add(sections.notices(fit))

# %% name="depletion"
if season["has_catch"]:
    days, p_value = results.depletion(fit)
    line = None
    if p_value is None:
        text = _("There are too few days to say whether the catch rate (CPUE) fell.")
    else:
        line = charts.dashes(days.iloc[[0, -1]], "line", "before", name=_("Least squares"))
        text = _("The catch rate (CPUE) did not clearly fall as fish were removed.")
        if p_value < 0.05:
            text = _("The catch rate (CPUE) fell clearly as fish were removed.")
    chart = charts.plot(
        charts.points(days, "cpue", "before", name=_("Fished days")),
        line,
        x=_("Catch before that day ({unit})", unit=unit),
        y=_("CPUE ({unit} per unit of effort)", unit=unit),
        zero="xy",
    )
    figure = Figure(_("CPUE against cumulative catch: the plot behind DeLury's model."), chart)
    report.add(Section(text, figure), chapter="2")

# %% [markdown]
# ## 3. The fitted season

# %% name="daily"
report.prose("method")

if season["has_daily_series"]:
    totals = results.totals(fit)["estimate"]
    text = results.unusable(fit) or _(
        """The stock fell from {initial} to {final} oku (@1). During the season {recruits} oku grew
        into the nets' reach, and {catch} oku were caught (@2, @3).""",
        initial=number(fit.last("initial_abundance")),
        final=number(fit.last("final_abundance")),
        recruits=number(totals["recruits"]),
        catch=number(totals["catch"]),
    )
    chart = charts.plot(
        charts.lines(results.daily(fit, "stock"), name=_("Whole stock")),
        charts.lines(results.daily(fit, "target"), name=_("Open to the nets")),
        reference,
        x=day,
        y=_("Abundance (oku)"),
    )
    abundance = with_medians(_("Abundance before each day's fishing."), chart)

    fished = results.fishing(fit).index
    chart = charts.plot(
        charts.bars(results.daily(fit, "recruits").assign(of=_("Recruits (oku)"))),
        charts.bars(results.daily(fit, "catch").loc[fished].assign(of=_("Catch (oku)"))),
        charts.points(results.daily(fit, "cpue").loc[fished].assign(of=_("CPUE (oku per vessel)"))),
        x=day,
        y=None,
        panel="of",
        height=150,
    )
    flows = with_medians(_("Recruits, catch and CPUE by day."), chart)
    report.add(Section(text, abundance, flows, later=["Table 3-1"]), chapter="3")

# %% name="daily.totals"
if season["has_daily_series"]:
    labels = {
        "recruits": _("Recruits in the season (oku)"),
        "most_recruits": _("Most recruits in a day (oku)"),
        "day_of_most_recruits": _("Day of most recruits"),
        "day_mostly_recruited": _("Day when 95% had recruited"),
        "catch": _("Catch in the season (oku)"),
        "largest_catch": _("Largest catch in a day (oku)"),
        "first_length": _("Mean length on the first day (mm)"),
        "last_length": _("Mean length on the last day (mm)"),
        "fastest_change": _("Fastest change in mean length (mm a day)"),
        "day_of_fastest_change": _("Day of the fastest change"),
        "stock_at_ban": _("Stock when the partial ban began (oku)"),
        "catch_during_ban": _("Catch during the partial ban (oku)"),
        "condition_factor": _("Condition factor at 75 mm"),
    }
    totals = results.totals(fit)
    frame = totals.rename(labels).reset_index()
    frame.columns = [_("Index"), _("Median"), _("5%"), _("95%")]
    decimals = [0 if name.startswith("day_") else None for name in totals.index]
    table = Table(_("Indices of the season. Day 1 is the first fished day."), frame, decimals)
    report.add(Section("", table), labels=["Table 3-1"])

# %% name="daily.efficiency"
if season["has_daily_series"]:
    rows = results.by_landing(fit, "efficiency")
    text = _(
        "The gear efficiency of a landing ran from {least} to {most}.",
        least=number(rows["estimate"].min()),
        most=number(rows["estimate"].max()),
    )
    points = charts.points(rows, x="day", by="fleet")
    chart = charts.plot(points, x=day, y=_("Gear efficiency (F per vessel)"), log="y")
    figure = with_medians(_("Gear efficiency by fleet."), chart)
    report.add(Section("" if results.unusable(fit) else text, figure), chapter="3")

# %% name="daily.length"
if season["has_daily_series"]:
    length = results.daily(fit, "length")
    text = _(
        """The stock's mean length went from {first} to {last} mm (@1). Growth before recruitment is
        complete is a device of the model, and no estimate of real growth.""",
        first=number(length["estimate"].iloc[0]),
        last=number(length["estimate"].iloc[-1]),
    )
    chart = charts.plot(
        charts.lines(length, name=_("In the stock")),
        charts.lines(results.daily(fit, "caught_length"), name=_("In the catch")),
        x=day,
        y=_("Length (mm)"),
    )
    figure = with_medians(_("Mean body length."), chart)
    report.add(Section("" if results.unusable(fit) else text, figure), chapter="3")

# %% name="parameters"
if len(values := fit.parameters.set_index("parameter")["estimate"]):
    if fit.estimates.empty:
        text = _("Only the length-weight curve could be fitted.")
    elif fit.status == "failed":
        text = results.unusable(fit)
    elif "length_50" in values:
        length = number(values["length_50"])
        text = _("The nets keep half of the fish that are {length} mm long.", length=length)
    else:
        text = _("The gear efficiency is {q} for each unit of effort.", q=number(values["q"]))
    report.add(Section(text, parts.parameter_table(fit)), chapter="3")

# %% [markdown]
# ## 4. Across years

# %% name="across_years"
report.prose("years")
# These are cells of the report of published years, depletion-history.py.
report.add(sections.own(fit, "abundance"), chapter="Y")
report.add(sections.own(fit, "trends"), chapter="Y")
report.add(sections.own(fit, "recruitment"), chapter="Y")

# %% [markdown]
# ### The environment

# %% name="against_the_environment"
report.add(sections.own(fit, "environment"), chapter="Y")
report.prose("comments", "## Additional comments")

# %% [markdown]
# ## Changes from the last assessment

# %% name="changes"
report.prose("changes")
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %% name="scenarios"
report.prose("scenarios")
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## Review

# %% name="review"
report.prose("review")
report.add(sections.review(fit, with_cells=False), chapter="R")

# %% name="review.convergence"
if "r_hat" in fit.statistics:
    r_hats = pd.Series(fit.statistics["r_hat"]).rename(results.label)
    sizes = pd.Series(fit.statistics["effective_sample_size"]).rename(results.label)
    table = parts.in_columns(
        _("Convergence of {draws} draws in four chains.", draws=number(fit.statistics["draws"], 0)),
        _("Quantity"),
        Variable(_("R-hat"), r_hats, decimals=3),
        Variable(_("Effective sample size"), sizes, decimals=0),
    )
    text = _("The four chains do not fully agree on the stock's size.")
    if r_hats.max() <= results.R_HAT:
        text = _("The four chains agree on the initial stock and the stock left.")
    report.add(Section(text, table, heading=_("Convergence")), chapter="R")

# %% name="review.fit_to_data"
if season["has_daily_series"]:
    errors, (predicted, samples) = fit.once(results.errors), results.lengths(fit)
    ends = predicted.loc[samples.index]
    text = _(
        """The root mean square error of the catches is {error} in the fleet that fits worst (@1,
        @3). Each landing has a gear efficiency of its own, so a close fit to them proves little.
        The 90% intervals for a new school hold the mean lengths of {share} of the samples (@2).""",
        error=percent(errors["rmspe"].iloc[:-1].max() / 100, 1),
        share=percent(samples.between(ends["lower"], ends["upper"]).mean()),
    )

    buckets = results.by_landing(fit, "buckets")
    chart = charts.plot(
        charts.points(buckets, x="day", name=_("Predicted")),
        charts.points(buckets, "observed", "day", name=_("Observed")),
        x=day,
        y=_("Catch (buckets)"),
        panel="fleet",
        log="y",
    )
    of_catch = Figure(_("Catch by fleet, with 90% prediction intervals."), chart)
    chart = charts.plot(
        charts.lines(predicted, name=_("A new school")),
        charts.points(samples, name=_("Samples")),
        x=day,
        y=_("Length (mm)"),
        zero="",
    )
    of_length = Figure(_("Mean length of each sample, with the 90% prediction interval."), chart)

    headings = {
        "mpe": _("MPE (%)"),
        "mpe_p": _("p of MPE"),
        "rmspe": _("RMSPE (%)"),
        "rmspe_p": _("p of RMSPE"),
    }
    caption = _("""Mean (MPE) and root mean square (RMSPE) percentage errors, with posterior
    predictive p-values.""")
    table = Table(caption, errors.rename(columns=headings).reset_index(names=_("Data")), decimals=2)
    report.add(Section(text, of_catch, of_length, table, heading=_("Fit to the data")), chapter="R")

# %% [markdown]
# ## Provenance

# %% name="provenance"
report.prose("provenance")
report.add(sections.provenance(fit), chapter="P")
