# %% tags=["parameters"]
stock = "sand-lance"
year = 2015
assumptions = {}  # changes to stock.yml, such as {"reference_point": 10}

# %% name="opening"
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, charts, parts, sections, words
from stockbook.models.depletion import results
from stockbook.words import _, listed, number, paragraph, percent, plain

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
keys = fit.assumptions
seasons = results.across_years(fit)
medians, unit = seasons.medians, _(seasons.unit)


def saved_study():
    """Return the simulation study that `stockbook study` has saved with the stock, or None."""
    values = ["seasons", "estimated", "unconverged", "ratio", "ratio_se", "coverage", "coverage_se"]
    names = ["quantity", "method", "scenario"]
    return parts.published(fit, "study/summary", keys=names, values=values, optional=["unbounded"])


# %% name="sheet.charts"
initial = charts.points(fit.series("initial_abundance"))
report.sheet_charts["initial"] = charts.plot(initial, y=_("Stock at the start ({unit})", unit=unit))

# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock across years
#
# Each year's abundance is a published estimate of the
# [integrated model](../../methods/depletion.md). Rates and ratios that are worked out here
# from the published medians have no intervals.

# %% name="abundance"
report.prose("ecology")
report.prose("fishery")
report.prose("status")

if medians.empty:
    report.add(_("No season has a usable fit."))
else:
    initial, final = seasons.series("initial_abundance"), seasons.series("final_abundance")
    left = number(final["estimate"].iloc[-1])
    sentences = [
        _(
            "The stock left in {year} was {stock} {unit}.",
            year=final.index[-1],
            stock=left,
            unit=unit,
        )
    ]
    if (point := keys.reference_point) and len(final) > 1:
        record = _(
            """It was over the reference point of {point} in {above} of {count} years, and in
            {surely} by the lower limit of its 90% interval.""",
            count=len(final),
            point=words.plain_digits(point),
            above=(final["estimate"] > point).sum(),
            surely=(final["lower"] > point).sum(),
        )
        sentences.append(record)
    rate = percent(medians["exploitation_rate"].median(), 1)
    sentences.append(_("The median exploitation rate is {rate} (@1).", rate=rate))

    columns = {
        _("Initial"): initial["estimate"],
        _("Initial, 5%"): initial["lower"],
        _("Initial, 95%"): initial["upper"],
        _("Final"): final["estimate"],
        _("Final, 5%"): final["lower"],
        _("Final, 95%"): final["upper"],
        _("Share caught"): medians["exploitation_rate"],
        _("Next initial / final"): seasons.efficiency,
        _("Relative efficiency"): seasons.relative_efficiency,
    }
    caption = _(
        """Abundance ({unit}) by year. The share caught is the exploitation rate. The next year's
        initial stock over this year's final one is the reproductive efficiency; relative efficiency
        is that initial stock over the expected {expected} oku.""",
        unit=unit,
        expected=words.plain_digits(keys.expected_initial),
    )
    table = Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index())
    report.add(Section(paragraph(*sentences), table), chapter="Y")

# %% name="abundance.figure"
if len(medians) >= results.FEWEST_YEARS:
    text = _(
        "The seasons began with between {least} and {most} {unit} (@2).",
        least=number(medians["initial_abundance"].min()),
        most=number(medians["initial_abundance"].max()),
        unit=unit,
    )
    chart = charts.plot(
        charts.points(seasons.series("initial_abundance"), name=results.label("initial_abundance")),
        charts.points(seasons.series("final_abundance"), name=results.label("final_abundance")),
        charts.level(keys.reference_point, _("Reference point")) if keys.reference_point else None,
        y=_("Abundance ({unit})", unit=unit),
        log="y",
        height=280,
    )
    figure = Figure(_("Abundance with 90% intervals, on a logarithmic axis."), chart)
    report.add(Section(text, figure, first=2), chapter="Y")

# %% name="abundance.cautions"
sentences, methods = [], {one.year: one.statistics["method"] for one in seasons.fits}
if len(set(methods.values())) > 1:
    each = listed(
        _("{method} in {year}", method=results.label(one), year=when)
        for when, one in methods.items()
    )
    sentences.append(
        _("**The years are not comparable**, since the method is {methods}.", methods=each)
    )
if years := listed(one.year for one in seasons.fits if one.assumptions.first_fished_days):
    sentences.append(
        _("**Only the first days of {years} are used**: that stock is not final.", years=years)
    )
if seasons.failed:
    sentences.append(_("There is no usable fit for {years}.", years=listed(seasons.failed)))
if len(medians) < (count := results.FEWEST_YEARS):
    sentences.append(_("Trends and stock-recruit curves need {count} seasons.", count=count))
report.add(paragraph(*sentences) if len(medians) else "")

# %% name="trends"
series = medians.filter(results.TITLES).dropna(axis=1, thresh=results.FEWEST_YEARS)
if not series.empty:
    p_values = series.apply(lambda values: results.runs_test(values.dropna().to_numpy()))
    verdict = _("The runs test finds no long-term trend (@1, @2).")
    if names := listed(map(results.label, p_values.index[p_values < 0.05])):
        verdict = _("The runs test finds a trend in: {names} (@1, @2).", names=names)
    caveats = _("""It counts only the runs above and below the median, so it misses a fall in the
    last few years. The condition factor is sensitive to the rounding of the length-weight
    intercept.""")

    columns = {_("Least"): series.min(), _("Median"): series.median(), _("Most"): series.max()}
    frame = (
        pd.DataFrame(columns | {_("p"): p_values})
        .rename(results.label)
        .reset_index(names=_("Quantity"))
    )
    table = Table(_("Exact lower-tail runs tests about the median."), frame, {_("p"): 3})

    others = series.drop(columns=["initial_abundance", "final_abundance"])
    others = others.rename(columns={"exploitation_rate": _("Exploitation rate (proportion)")})
    rows = (
        others.rename(columns=results.label).melt(var_name="quantity", ignore_index=False).dropna()
    )
    chart = charts.plot(charts.lines(rows, "value"), y=None, panel="quantity", zero="")
    figure = Figure(_("The other estimates by year."), chart)
    report.add(
        Section(paragraph(verdict, caveats), table, figure, heading=_("Trends")), chapter="Y"
    )

# %% name="recruitment"
if len(pairs := seasons.pairs) >= results.FEWEST_YEARS:
    rickers, holt, line = results.curves(pairs)
    curves = {_("Ricker, optimum {rank}", rank=rank): one for rank, one in enumerate(rickers, 1)}
    curves = {_("Ricker"): rickers[0]} if len(rickers) == 1 else curves
    curves |= {_("Beverton-Holt"): holt} if holt else {_("Proportional"): line} if line else {}

    errors = [((one(pairs["adults"]) - pairs["young"]) ** 2).mean() for one in curves.values()]
    text = _("No curve fits better than the plain mean, so none supports a reference point (@1).")
    if (share := 1 - min(errors, default=np.inf) / pairs["young"].var(ddof=0)) >= 0.01:
        text = _("The best curve explains {share} of the variance (@1).", share=percent(share))

    grid = pd.DataFrame({"adults": np.geomspace(pairs["adults"].min(), pairs["adults"].max(), 80)})
    chart = charts.plot(
        *(
            charts.lines(grid.assign(young=curve(grid["adults"])), "young", "adults", name=name)
            for name, curve in curves.items()
        ),
        charts.level(pairs["young"].mean(), _("Mean")),
        charts.points(pairs, "young", "adults", name=_("Each year")),
        x=_("Final abundance ({unit})", unit=unit),
        y=_("Next initial abundance ({unit})", unit=unit),
        log="x",
    )
    caption = _(
        "Each year's final stock and the next year's initial one, with least-squares curves."
    )
    report.add(
        Section(text, Figure(caption, chart), heading=_("Stock and recruitment")), chapter="Y"
    )

# %% name="recruitment.curves"
if len(seasons.pairs) >= results.FEWEST_YEARS:
    rickers, holt, line = results.curves(seasons.pairs)
    peaks = [
        _(
            "{young} {unit} from a final stock of {adults}",
            young=number(one(one.b), 1),
            unit=unit,
            adults=number(one.b, 1),
        )
        for one in rickers
    ]
    of_ricker = _("The Ricker curve has no peak within reach.")
    if len(peaks) == 1:
        of_ricker = _("The Ricker curve peaks at {peak}.", peak=peaks[0])
    while len(peaks) > 1:
        peaks[:2] = [_("{peak}, or at {another}", peak=peaks[0], another=peaks[1])]
        of_ricker = _(
            """The Ricker curve peaks at {peaks}: least squares has several optima, and the first
            fits best.""",
            peaks=peaks[0],
        )

    if holt:
        ceiling = number(holt.a * holt.b)
        of_holt = _(
            "The Beverton-Holt curve levels off at {young} {unit}.", young=ceiling, unit=unit
        )
    elif line:
        of_holt = _("""The Beverton-Holt curve does not level off: the next stock is in proportion
        to the adults left.""")
    else:
        of_holt = _("""The Beverton-Holt curve shows no relationship, since its half-saturation runs
        to a limit.""")
    report.add(paragraph(of_ricker, of_holt))

# %% name="recruitment.efficiency"
if len(seasons.pairs) >= results.FEWEST_YEARS and len(
    relative := seasons.relative_efficiency.dropna()
):
    text = _("Relative reproductive efficiency was over 1 in no year (@2).")
    if years := listed(relative.index[relative > 1]):
        text = _("Relative reproductive efficiency was over 1 in {years} (@2).", years=years)
    chart = charts.plot(
        charts.bars(relative), charts.level(1), y=_("Next initial stock / expected (ratio)")
    )
    figure = Figure(_("Relative reproductive efficiency."), chart)
    report.add(Section(text, figure, first=2), chapter="Y")

# %% [markdown]
# ### The environment

# %% name="environment"
if found := results.environment(fit):
    series, tests = found
    least_p = tests[["same_p", "next_p"]].min(axis=1)
    text = _("""No series is significantly correlated with the initial stock of the same year or of
    the next.""")
    if least_p.isna().all():
        text = _("No series varies over enough years to be compared with the stock.")
    elif related := words.with_semicolons(map(plain, least_p.index[least_p < 0.05])):
        correlated = _(
            """The initial stock of the same year or of the next is correlated (p < 0.05) with:
            {series}.""",
            series=related,
        )
        text = paragraph(_("Among many tests, some are significant by chance."), correlated)

    frame = tests.reset_index()
    same, later = (
        (_("Years"), _("ρ, same year"), _("p")),
        (_("Years, next"), _("ρ, next year"), _("p, next")),
    )
    frame.columns = [_("Series"), _("Trend p"), *same, *later]
    caption = _("""Runs tests of the environment, and Spearman's correlations with the initial
    stock. The next year's has the ranks of relative reproductive efficiency.""")
    table = Table(caption, frame, decimals=3)

    closest = series[least_p.sort_values().index[:12]].rename_axis("year")
    rows = closest.melt(var_name="variable", ignore_index=False).dropna()
    rows = rows.join(
        pd.DataFrame({"initial": medians["initial_abundance"], "next": seasons.next_initial})
    )
    chart = charts.plot(
        charts.points(
            rows.dropna(subset="initial"), "initial", "value", name=_("Initial abundance")
        ),
        charts.points(
            rows.dropna(subset="next"), "next", "value", name=_("Next initial abundance")
        ),
        x=_("The panel's series (unit as entered)"),
        y=_("Abundance ({unit})", unit=unit),
        panel="variable",
        own_x=True,
        height=130,
    )
    figure = Figure(_("The initial stock against the series that go with it most closely."), chart)
    report.add(Section(text, table, figure), chapter="Y")

# %% [markdown]
# ## 2. How well do the methods work?

# %% name="simulation_study"
report.prose("method")

if (study := saved_study()) is not None:
    if command := results.stale_study(fit):
        why = _(
            "The simulator, the sampler's settings or the seed have changed. Run: {command}",
            command=command,
        )
        report.add(Section(parts=[parts.Message("warning", _("The study is out of date"), why)]))

    final = study[study["quantity"] == "final_abundance"]
    typical = final[final["scenario"] == "vii"].set_index("method").rename(results.label)

    def by_method(values):
        return words.with_commas(
            _("{method} {value}", method=name, value=one) for name, one in values.items()
        )

    text = _(
        """These results are from **simulated seasons** with a known truth, in eight scenarios (@1).
        In the typical one, vii, the median estimate of the stock left over its truth is: {ratios}
        (@2). The 90% interval holds the truth in this share of its seasons: {shares} (@3).""",
        ratios=by_method(typical["ratio"].map(number)),
        shares=by_method(typical["coverage"].map(percent)),
    )

    design = results.scenarios()
    rows = [
        [_("Recruitment in the season"), *np.where(design["few_recruits"], _("small"), _("large"))],
        [_("Gear efficiency"), *np.where(design["steady"], _("steady"), _("varies"))],
        [_("Season"), *np.where(design["long"], _("long"), _("short"))],
    ]
    for method, group in final.groupby("method", sort=False):
        name, counts = results.label(method), group.set_index("scenario").reindex(design.index)
        labels = {
            "seasons": _("{method}: seasons", method=name),
            "estimated": _("{method}: with an estimate", method=name),
            "unconverged": _("{method}: not converged", method=name),
            "unbounded": _("{method}: stock not bounded", method=name),
        }
        for column in counts.filter(labels).dropna(axis=1, how="all"):
            rows.append([labels[column], *(number(count, 0) for count in counts[column])])
    frame = pd.DataFrame(rows, columns=[_("Scenario"), *design.index])
    table = Table(_("The simulated scenarios, and the seasons fitted in each."), frame)
    report.add(Section(text, table, later=["Table S-2", "Table S-3"]), chapter="S")

# %% name="simulation_study.tables"
if (study := saved_study()) is not None:
    names, scenarios = ["quantity", "method", "scenario"], list(results.scenarios().index)
    both = study.sort_values("quantity", ascending=False, kind="stable").set_index(names)
    paper = parts.published(fit, "published/paper_study", keys=names, values=["ratio", "coverage"])
    if paper is not None:
        both = both.join(paper.set_index(names).add_suffix("_paper"))

    def by_scenario(measure, scale):
        sources = {"": _("ours"), "_se": _("Monte Carlo error"), "_paper": _("paper")}
        abundances = {"initial_abundance": _("initial"), "final_abundance": _("final")}
        rows = []
        for (quantity, method), group in both.groupby(level=names[:2], sort=False):
            group = group.droplevel(names[:2]).reindex(scenarios)
            for suffix in (one for one in sources if measure + one in group):
                values = scale * group[measure + suffix]
                rows.append([abundances[quantity], results.label(method), sources[suffix], *values])
        return pd.DataFrame(rows, columns=[_("Abundance"), _("Method"), _("Source"), *scenarios])

    caption = _("Simulated seasons: median of estimate over truth, beside the paper's Table 4.")
    ratios = Table(caption, by_scenario("ratio", 1), decimals=2, stub=3)
    caption = _("Simulated seasons: percentage of 90% intervals that hold the truth.")
    coverage = Table(caption, by_scenario("coverage", 100), decimals=0, stub=3)
    report.add(Section("", ratios, coverage), labels=["Table S-2", "Table S-3"])

# %% name="simulation_study.limits"
if (study := saved_study()) is not None:
    if len(rows := study.query("quantity == 'final_abundance' and method == 'integrated'")):
        worst = rows.loc[rows["coverage"].idxmin()]
        text = _(
            """The integrated model does worst in scenario {scenario}, where its estimate of the
            stock left is a median {ratio} times the truth, and its interval holds the truth in
            {share} of seasons.""",
            scenario=plain(worst["scenario"]),
            ratio=number(worst["ratio"]),
            share=percent(worst["coverage"]),
        )
        report.add(text)
    if not results.stale_study(fit):
        text = _("""Every method is sampled exactly as in an assessment. A report gives no number
        where the chains have not converged or the data do not bound the stock; here such seasons
        are counted and kept, so that leaving them out cannot flatter a method. A season with too
        few days or with rising CPUE gives DeLury and Phiri no estimate. Unlike the paper, we never
        let the stock be less than the catch. That raises their smallest estimates, and lowers
        Phiri's coverage. DeLury's intervals are those of least squares, cut at zero.""")
        report.add(text)
report.prose("comments", "## Additional comments")

# %% [markdown]
# ## Review

# %% name="review"
report.prose("review")
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %% name="provenance"
report.prose("provenance")
report.add(sections.provenance(fit), chapter="P")
