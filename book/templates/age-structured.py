# %% tags=["parameters"]
stock = "age-structured-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"method": "sam"}

# %% name="opening"
import altair as alt
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.age_structured import results
from stockbook.words import _, amount, listed, number, paragraph, percent, plain

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
assessment = fit.assessment()
keys = fit.assumptions
is_vpa = keys.method == "vpa"
fish = fit.unit_of("recruits")  # the unit of numbers
headings = {
    "catch": _("Catch (t)"),
    "biomass": _("Biomass (t)"),
    "ssb": _("SSB (t)"),
    "recruits": _("Recruits ({unit})", unit=_(fish)),
    "number": _("Number ({unit})", unit=_(fish)),
    "catch_number": _("Caught ({unit})", unit=_(fish)),
    "weight": _("Weight ({unit})", unit=keys.weight_unit),
    "fbar": _("Mean F (per year)"),
}
units = dict.fromkeys(["catch", "biomass", "ssb"], "t")
units |= dict.fromkeys(["recruits", "number", "catch_number"], fish)


def shown(name, values):
    """Return values of the quantity `name` under its heading, in the unit that the report shows."""
    return Variable(headings[name], values, units.get(name, ""), whole=True)


def with_total(by_age):
    return by_age.assign(**{_("Total"): by_age.sum(axis=1, min_count=1)})


# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
fit.require()

# %% [markdown]
# ## Summary

# %% name="summary"
report.add(sections.summary(assessment))
report.add(sections.reference_points(assessment))
report.add(sections.abc(assessment))
report.prose("summary")

# %% [markdown]
# ## 1. Data sets

# %% name="data"
report.prose("data")

years, ages = results.fished_years(fit), results.ages(fit)
extent = _(
    "The catch at age runs from {first} to {last}, for ages {youngest} to {oldest}+.",
    first=years[0],
    last=years[-1],
    youngest=ages[0],
    oldest=ages[-1],
)
indices = _("No abundance index is used.")
if count := len({one["index"] for one in results.indices(fit)}):
    indices = words.ngettext(
        "The assessment also uses {count} abundance index.",
        "The assessment also uses {count} abundance indices.",
        count,
    )

titles = {
    "catch": _("Catch in number"),
    "weight": _("Body weight in the stock"),
    "catch_weight": _("Body weight in the catch"),
    "maturity": _("Share that is mature"),
    "mortality": _("Natural mortality"),
    "spawning": _("Shares of F and M before spawning"),
    "releases": _("Hatchery fish among the recruits"),
    "catch_by_fishery": _("Catch by fishery"),
}
rows = {
    name: (titles.get(name) or _("Index {name}", name=name.removeprefix("index: ")), *spans)
    for name, spans in results.extents(fit).items()
}
table = parts.data_sets(fit, _("Data sets."), [_("Data set"), _("Years"), _("Ages")], rows)
report.add(Section(paragraph(extent, indices), table), chapter="1")

# %% name="notices"
report.add(sections.notices(fit))

# %% [markdown]
# ## 2. Ecology

# %% name="biology"
report.prose("ecology")

biology = results.future_biology(fit)[0]
maturity = _("Fewer than half of the fish are mature at every age.")
if len(mature := results.ages(fit)[biology["maturity"] >= 0.5]):
    maturity = _(
        "The youngest age at which at least half of the fish are mature is {age}.", age=mature[0]
    )
lowest, highest = number(biology["m"].min()), number(biology["m"].max())
if lowest == highest:
    mortality = _(
        "Natural mortality (M) is taken to be {m} per year at every age (Supplementary Table 2-3).",
        m=lowest,
    )
else:
    mortality = _(
        """Natural mortality (M) is taken to be {lowest} to {highest} per year, by age
        (Supplementary Table 2-3).""",
        lowest=lowest,
        highest=highest,
    )
report.add(paragraph(maturity, mortality))

# %% [markdown]
# ## 3. Fishery

# %% name="catch"
report.prose("fishery")

years, sentences = results.fished_years(fit), []
if len(landed := results.landed(fit)):
    latest = _(
        "The catch was {tonnes} t in {year}, {standing}.",
        tonnes=amount(landed.iloc[-1], "t"),
        year=landed.index[-1],
        standing=words.standing(landed),
    )
    sentences.append(latest)
if (recent := results.by_age(fit, "catch_number").loc[years[-3:]].sum()).any():
    commonest = _(
        "{age} made up {share} of the fish caught in the last three years.",
        age=recent.idxmax(),
        share=percent(recent.max() / recent.sum()),
    )
    sentences.append(commonest)
else:
    sentences.append(_("Nothing was caught in the last three years."))

figures = []
captions = {"catch": _("Catch in weight, by age."), "catch_number": _("Catch in number, by age.")}
for name, caption in captions.items():
    catch = shown(name, results.by_age(fit, name).loc[years].stack().dropna())
    bars = charts.bars(catch.values.reset_index(name=name), name, by="age")
    figures.append(Figure(caption, charts.plot(bars, y=catch.heading)))
report.add(Section(paragraph(*sentences), *figures), chapter="3")

# %% name="stock"
years, youngest = results.fished_years(fit), results.ages(fit)[0]
totals = pd.DataFrame({name: fit.table(name)["total"] for name in ("biomass", "ssb", "recruits")})
totals.insert(0, "catch", fit.table("catch")["total"].loc[years])
rates = fit.table("exploitation_rate")["total"].loc[years]
text = _(
    "The catch of {year} was {rate} of the biomass, against a mean of {mean} since {first}.",
    year=years[-1],
    rate=percent(rates.iloc[-1]),
    mean=percent(rates.mean()),
    first=years[0],
)

parents_kg = 1000 * totals["ssb"].shift(youngest)
caption = _("The catch and the stock by year. Recruits are of age {age}.", age=youngest)
table = parts.in_columns(
    paragraph(caption, "" if is_vpa else _("The catch is the model's.")),
    _("Year"),
    *(shown(name, totals[name]) for name in totals),
    Variable(_("Exploitation rate (%)"), 100 * rates, decimals=1),
    Variable(
        _("Recruits per spawner (fish per kg)"), totals["recruits"] * keys.number_unit / parents_kg
    ),
)
report.add(Section(text, table), chapter="3")

# %% name="by_fishery"
if len(tonnes := results.catch_by_fishery(fit)):
    total, last = tonnes.sum(axis=1), tonnes.index[-1]
    text = _(
        "In {year}, {fishery} took the largest share of the catch, {share}.",
        year=last,
        fishery=words.quoted(plain(tonnes.loc[last].idxmax())),
        share=percent(tonnes.loc[last].max() / total[last]),
    )
    gaps = (total / results.landed(fit) - 1).abs()
    if (gaps > 0.1).any():
        apart = _(
            "The total is over 10% from the weight of the catch at age in {years}.",
            years=words.spans(gaps.index[gaps > 0.1]),
        )
        text = paragraph(text, apart)

    catch = shown("catch", tonnes.stack().dropna())
    bars = charts.bars(catch.values.reset_index(name="catch"), "catch", by="fishery")
    figure = Figure(_("Catch by fishery."), charts.plot(bars, y=catch.heading))
    catch = Variable(_("Catch by fishery (t)"), with_total(tonnes), "t", whole=True)
    columns = (Variable(name, one, decimals=catch.decimals) for name, one in catch.values.items())
    table = parts.in_columns(catch.heading, _("Year"), *columns)
    report.add(Section(text, figure, table), chapter="3")

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method

# %% name="method"
report.prose("method")

if is_vpa:
    tuning, count = results.tuning(fit), keys.terminal_years
    equation = {"pope": _("Pope's"), "baranov": _("Baranov's")}[keys.catch_equation]
    method = _(
        "This assessment is a cohort analysis (VPA), by {equation} catch equation.",
        equation=_("the stock's own") if fit.inputs.equations.get("catch") else equation,
    )
    rules = {
        "mean": _(
            "In the last year, each age has its mean F of the {count} years before.", count=count
        ),
        "selectivity": _(
            """The last year has the mean selectivity of the {count} years before, and its level of
            F is tuned to the indices.""",
            count=count,
        ),
        "free": _("In the last year, the F of each age but the oldest is tuned to the indices."),
        "given": _("The last year's F is that of an accepted assessment, and is not tuned here."),
    }
    sentences = [method, rules[tuning["rule"]]]
    for age, count in tuning["untuned_ages"].items():
        sentences.append(
            _("Age {age} then takes its mean F of the {count} years before.", age=age, count=count)
        )
    if keys.oldest_f_ratio != 1:
        ratio = f"{keys.oldest_f_ratio:g}"
        sentences.append(
            _("The oldest age has {ratio} times the F of the one before.", ratio=ratio)
        )
else:
    sentences = [
        _("""This assessment is by the state-space model SAM. Numbers and F at age are random
        effects, and both the catches and the indices have errors.""")
    ]
    if period := keys.catch_scaling:
        scaled = _(
            """From {first} to {last} the model estimates how far the true catch differs from the
            reported one.""",
            first=period[0],
            last=period[1],
        )
        sentences.append(scaled)
report.add(paragraph(*sentences))

# %% name="method.tuning"
sentences, figure = [], None
is_tuned = is_vpa and (tuning := results.tuning(fit))["is_tuned"]
weights = {one["index"]: one["weight"] for one in results.indices(fit)}
if is_tuned and len(set(weights.values())) > 1:
    each = words.with_commas(
        words.labelled(plain(name), f"{one:g}") for name, one in weights.items()
    )
    sentences.append(_("The indices have these weights: {weights}.", weights=each))

if is_tuned and keys.ridge:
    ridge = f"{tuning['ridge']:g}"
    if keys.ridge_is_on_change:
        held = _(
            """A ridge of λ = {ridge} holds each age's last F near its mean of the {count} years
            before.""",
            ridge=ridge,
            count=keys.terminal_years,
        )
    elif fit.inputs.equations.get("penalty"):
        held = _("A ridge of λ = {ridge} has the stock's own penalty.", ridge=ridge)
    else:
        held = _("A ridge of λ = {ridge} holds the tuned F down.", ridge=ridge)
    sentences.append(held)
    if keys.ridge_weights:
        each = words.with_commas(f"{weight:g}" for weight in keys.ridge_weights)
        sentences.append(_("Its weights by age are {weights}.", weights=each))

if is_tuned and keys.ridge == "auto":
    [criterion] = [line.label for line in fit.headlines if line.quantity == keys.ridge_criterion]
    sentences.append(_("That λ gives {quantity} its least Mohn's rho.", quantity=criterion))
    chart = charts.plot(
        charts.points(100 * tuning["rho_by_ridge"], name=_("Mohn's rho")),
        charts.level(0),
        charts.level(tuning["ridge"], _("Chosen"), axis="x"),
        x="λ",
        y=_("Mohn's rho of {quantity} (%)", quantity=criterion),
    )
    caption = _("Mohn's rho against the ridge's λ. A λ whose fit or peels fail has no point.")
    figure = Figure(caption, chart)
report.add(Section(paragraph(*sentences), figure), chapter="4")

# %% name="method.intervals"
sentences = []
if is_vpa and fit.series("ssb")["lower"].isna().all():
    sentences.append(_("There is no bootstrap, and so there are no intervals."))
elif is_vpa and keys.bootstrap == "residuals":
    bootstrap = _(
        """Intervals come from {runs} bootstraps of the index residuals. They take the catches, M
        and the rule for the last year as exact, so they are too narrow, and vanish in earlier
        years.""",
        runs=fit.statistics["bootstrap_runs"],
    )
    sentences.append(bootstrap)
elif is_vpa:
    bootstrap = _(
        """Intervals come from {runs} bootstraps of the indices and of the catch at age, whose
        logarithm has an SD of {sd}. They take M as exact.""",
        runs=fit.statistics["bootstrap_runs"],
        sd=number(fit.statistics["catch_sd"], 2),
    )
    sentences.append(bootstrap)
    if keys.catch_sd is None:
        sentences.append(_("That SD is estimated from how F varies between ages and years."))
    if (tuning := results.tuning(fit))["ridge"] or not tuning["is_tuned"]:
        one_sided = _("""In each run the indices alone set how hard the last year was fished, so the
        estimate may lie at one end of its interval.""")
        sentences.append(one_sided)
report.add(paragraph(*sentences))

# %% name="method.data"
sentences, oldest = [], results.ages(fit)[-1]
if ahead := [one["index"] for one in results.indices(fit) if fit.year + 1 in one["values"]]:
    runs_ahead = _(
        "Index {names} runs ahead, and is fitted in {year} to the fish that survive into it.",
        year=fit.year + 1,
        names=listed(map(plain, dict.fromkeys(ahead))),
    )
    sentences.append(runs_ahead)
if oldest < fit.inputs.tables["catch"]["age"].max():
    sentences.append(_("The tables' ages from {age} are pooled.", age=oldest))
ages = results.ages_of_mean_f(fit)
sentences.append(_("Mean F is that of ages {first} to {last}.", first=ages[0], last=ages[-1]))
report.add(paragraph(*sentences))

# %% [markdown] name="methods_link"
# [The methods](../../methods/age-structured.md) give the equations.

# %% [markdown]
# ### (2) Abundance indices

# %% name="index_fit"
report.prose("indices")

if indices := results.indices(fit):
    rows = results.observations(fit).dropna(subset="index")
    misses = [
        _("{error} for {quantity}", error=parts.median_miss(of_one), quantity=plain(name))
        for name, of_one in rows.groupby("index", sort=False)
    ]
    text = _(
        """The observed indices (Supplementary Table 2-2) differ from the fitted ones by a median of
        {misses}.""",
        misses=listed(misses),
    )

    rows["panel"] = list(map(words.labelled, rows["index"], rows["label"]))
    left_out = pd.concat(
        {one["panel"]: one["left_out"] for one in indices}, names=["panel", "year"]
    )
    more = [charts.points(left_out, name=_("Not fitted"))] if len(left_out) else []
    chart = parts.observed_and_fitted(rows, _("Index (in its own unit)"), *more)
    figure = Figure(_("The indices, observed and fitted."), chart)
    report.add(Section(text, figure), chapter="4")
    report.add(parts.leading_index(fit))
else:
    report.add(_("With no abundance index, the latest estimates rest on the catches alone."))

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %% name="biomass"
report.prose("status")
biomass = sections.series(fit, "biomass")
report.add(biomass, chapter="4")

# %% name="ssb"
ssb = sections.series(fit, "ssb")
report.add(ssb, chapter="4")

# %% name="recruits"
recruits = sections.series(fit, "recruits")
report.add(recruits, chapter="4")

# %% name="fbar"
fbar = sections.series(fit, "fbar")
report.add(fbar, chapter="4")

# %% name="f_at_age"
f = results.by_age(fit, "f")
recent = f.loc[results.fished_years(fit)[-3:]].mean()
text = _(
    "{ages} had the highest F over the last three years with a catch, a mean of {f} per year.",
    ages=listed(recent.index[np.isclose(recent, recent.max())]),
    f=number(recent.max()),
)
rows = f.stack().reset_index(name="f")
if f.shape[1] <= 8:  # as many as there are colours
    chart = charts.plot(charts.lines(rows, "f", by="age"), y=_("F (per year)"))
else:
    chart = charts.plot(charts.lines(rows, "f"), y=_("F (per year)"), panel="age", shared=True)
report.add(Section(text, Figure(_("Fishing mortality by age."), chart)), chapter="4")

# %% name="truth"
report.add(parts.against_the_truth(fit))

# %% [markdown]
# ### (4) Yield and spawners per recruit

# %% name="per_recruit"
recruit = results.recruit(fit)
rates = recruit.rates()  # each as a multiple of the selectivity
sentences = [
    _(
        "Current F leaves {share} of the spawners per recruit that there would be without fishing.",
        share=percent(recruit.spr(recruit.current)),
    )
]
if np.isfinite(f_max := rates[_("Fmax")]):
    against_f_max = _(
        "It is {ratio} times Fmax, the F that gives the most yield per recruit.",
        ratio=number(recruit.current / f_max, 2),
    )
    sentences.append(against_f_max)

caption = _("Rates of fishing, at current selectivity. A dash marks one that does not exist.")
table = parts.rates_table(caption, [recruit], headings["fbar"])
most = 1.5 * min(np.nanmax(list(rates.values())), 5 * recruit.current)
figure = parts.curves_figure(
    _("Yield and spawners per recruit."), [recruit], headings["fbar"], most
)
report.add(Section(paragraph(*sentences), table, figure), chapter="4")

# %% [markdown]
# ### (5) Stock and recruitment

# %% name="stock_recruit"
report.prose("recruitment")
report.add(sections.stock_recruit(assessment), chapter="4")

# %% [markdown]
# ### (6) Reference points, level and trend

# %% name="kobe"
report.prose("reference_points")
report.add(sections.kobe(assessment), chapter="4")
report.add(sections.yield_curve(assessment), chapter="4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the
# current F and biology (Supplementary Table 2-3).

# %% name="forecast"
report.prose("forecast")
report.add(sections.forecast(assessment), chapter="5")
report.add(sections.harvest_rule(assessment), chapter="5")
if not assessment.points:
    report.add(sections.forecast_by_year(assessment), chapter="5")
report.add(sections.risk(assessment), chapter="5")
report.add(sections.uncertainty(assessment), chapter="5")

# %% [markdown]
# ## 6. Summary of the assessment

# %% name="conclusion"
report.add(sections.conclusion(assessment))
report.prose("conclusion")
report.prose("comments", "## 7. Additional comments")

# %% [markdown]
# ## Comparison with the agency

# %% name="agency"
report.prose("gaps")

optional = ["ssb", "biomass", "recruits", "spr", "f_over_fmsy"]
official = parts.published(fit, "published/series", keys=["year"], optional=optional)
if official is not None and (other_years := parts.other_years(fit, official)):
    report.add(other_years)
elif official is not None:
    theirs, sentences = official.set_index("year").loc[fit.year], []
    pairs = [
        shown(name, pd.Series([fit.last(name), theirs[name]]))
        for name in optional[:3]
        if name in theirs
    ]
    last = assessment.by_year.iloc[-1]
    rates = {"spr": (_("%SPR"), 100 * last["spr"]), "f_over_fmsy": (_("F / Fmsy"), last["f"])}
    pairs += [
        Variable(label, (ours, theirs[name]))
        for name, (label, ours) in rates.items()
        if name in theirs
    ]
    rows = [
        (_("{quantity} in {year}", quantity=one.heading, year=fit.year), *one.values)
        for one in pairs
    ]

    our_f, their_f = results.by_age(fit, "f").iloc[-1], parts.official_f(fit)
    for age in our_f.index if list(their_f.index) == list(results.ages(fit)) else ():
        label = _("F in {year}: {age}", year=fit.year, age=age)
        rows.append((label, our_f[age], their_f.iloc[our_f.index.get_loc(age)]))

    if np.isfinite(their_abc := parts.official_abc(fit)):
        heading = _("ABC for {year} (t)", year=assessment.abc.year)
        abc = Variable(heading, pd.Series([assessment.abc.value, their_abc]), "t")
        rows.insert(0, (abc.heading, *abc.values))
        blanks = {"ours": abc.amount(abc.values[0]), "theirs": abc.amount(abc.values[1])}
        sentences.append(_("Our ABC is {ours} t, and the official one is {theirs} t.", **blanks))
    if "ssb" in theirs:
        blanks = {
            "year": fit.year,
            "ours": amount(fit.last("ssb")),
            "theirs": amount(theirs["ssb"]),
        }
        sentences.append(
            _("Our SSB in {year} is {ours} t, and the official one is {theirs} t.", **blanks)
        )

    rows = [(*row, percent(row[1] / row[2] - 1, 1, signed=True)) for row in rows if row[2]]
    frame = pd.DataFrame(rows, columns=[_("Item"), _("Ours"), _("Agency"), _("Gap")])
    table = Table(_("The chief figures, ours and the official ones."), frame)
    report.add(Section(paragraph(*sentences), table), chapter="A")

# %% name="agency.series"
names = ["ssb", "biomass", "recruits"]
optional = [*names, "spr", "f_over_fmsy"]
official = parts.published(fit, "published/series", keys=["year"], optional=optional)
if official is not None:
    titles = {name: headings[name] for name in names if name in official}
    ours = pd.DataFrame({name: fit.table(name)["total"] for name in titles})
    report.add(parts.series_compared(fit, ours, official.set_index("year"), titles), chapter="A")
    if not parts.other_years(fit, official):
        report.add(parts.forecasts_compared(fit), chapter="A")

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
# ## The advice in a closed loop

# %% name="closed_loop"
report.prose("closed_loop")

# This chapter is empty until `stockbook evaluate STOCK` has run.
if loop := results.saved_loop(fit)[0]:
    base, years = loop.measures.loc["base"], words.span(loop.years)
    text = _(
        """The rule was run {runs} times to {year}. In the base world, the row “Assessed each year”
        has the stock sampled and assessed anew each year. Its chance of being above the target in
        {year} is {assessed}, and that of ever being below the limit is {below}. The chance of the
        target is {known} if each assessment is exact (“Known state”), and {forecast} if F also
        follows the true SSB at once (“As forecast”) (@1, @2, @3).""",
        runs=number(loop.record["runs"], 0),
        year=loop.years[1],
        assessed=words.chance(base["above_target"]["assessment"]),
        known=words.chance(base["above_target"]["known-state"]),
        forecast=words.chance(base["above_target"]["forecast"]),
        below=words.chance(base["ever_below_limit"]["assessment"]),
    )

    rows, shares = loop.in_words, 100 * loop.in_words
    catch = Variable(words.with_unit(_("Mean catch"), _("t")), rows["mean_catch"], "t")
    caption = _(
        """Each procedure in each world, in {years}. A world is judged by its own reference points.
        The catch is the true one, with any that goes unreported. The error is the median of the
        estimated over the true SSB, less one.""",
        years=years,
    )
    if np.isfinite(error := loop.chance_error):
        caption = paragraph(
            caption, _("A chance has a standard error of {most} at most.", most=percent(error))
        )
    table = parts.in_columns(
        caption,
        [_("World"), _("Procedure")],
        Variable(
            _("Above the target in {year} (%)", year=loop.years[1]),
            shares["above_target"],
            decimals=0,
        ),
        Variable(_("Ever below the limit (%)"), shares["ever_below_limit"], decimals=0),
        catch,
        Variable(_("Variation of the catch (%)"), shares["catch_variation"], decimals=0),
        Variable(_("Error in SSB (%)"), shares["ssb_error"], decimals=0),
        Variable(_("Failed refits (%)"), shares["failed_fits"], decimals=1),
    )
    table.banded = True
    report.add(Section(text, table, later=["Figure L-1", "Figure L-2"]), chapter="L")

# %% name="closed_loop.risk"
if loop := results.saved_loop(fit)[0]:
    catch = Variable(words.with_unit(_("Mean catch"), _("t")), loop.in_words["mean_catch"], "t")
    rows = pd.DataFrame({"risk": 100 * loop.in_words["ever_below_limit"], "catch": catch.values})
    points = (
        alt.Chart(rows.reset_index())
        .mark_point(size=90, filled=True, opacity=0.85)
        .encode(x="risk:Q", y="catch:Q", color="procedure:N", shape="procedure:N")
    )
    panel = "world" if len(rows.index.unique("world")) > 1 else None
    chart = charts.plot(
        points, x=_("Risk (%)"), y=catch.heading, panel=panel, zero="x", shared=True, height=160
    )
    caption = _(
        """Catch against risk in {years}. The risk is the chance of ever being below the limit.
        Higher, and further left, is better.""",
        years=words.span(loop.years),
    )
    report.add(Section("", Figure(caption, chart)), labels=["Figure L-1"])

# %% name="closed_loop.ssb"
if loop := results.saved_loop(fit)[0]:
    target = Variable(words.with_unit(_("SSB"), _("t")), loop.record["targets"]["base"], "t")
    layers = []
    for procedure, name in loop.procedures.items():
        ssb = loop.course(procedure, "ssb")[["mean", "lower", "upper"]] / target.per
        layers.append(charts.lines(ssb, "mean", name=name, interval=procedure == "assessment"))
    chart = charts.plot(*layers, charts.level(target.values, _("Target")), y=target.heading)
    caption = _("""The mean true SSB in the base world. The band holds 80% of the runs in which the
    stock is assessed each year.""")
    report.add(Section("", Figure(caption, chart)), labels=["Figure L-2"])

# %% name="closed_loop.by_year"
if loop := results.saved_loop(fit)[0]:
    judged = min(assessment.forecast.judged_year, loop.years[1])
    text = _(
        "In the row {row}, the chance of being above the target in {year} is {chance}.",
        row=plain(loop.row_name("base", "assessment")),
        year=judged,
        chance=words.chance(loop.course("assessment", "above_target")["mean"][judged]),
    )
    table = parts.across_years(
        _("The chances (%) in each year, in the base world."),
        [_("Level"), _("Procedure")],
        Variable(_("Above the target"), 100 * loop.by_year("above_target"), decimals=0),
        Variable(_("Below the limit"), 100 * loop.by_year("below_limit"), decimals=0),
        banded=True,
        focus=judged,
    )
    report.add(Section(text, table), chapter="L")

# %% name="closed_loop.three_risks"
loop = results.saved_loop(fit)[0]
if loop and "collapsed" not in loop.measures:
    report.add(_("An earlier release ran this loop, in which the true F had no ceiling."))
elif loop:
    row, name = loop.measures.loc["base", "assessment"], loop.row_name("base", "assessment")
    text = _(
        "In the row {row}, the stock collapses in {collapsed} of the runs.",
        row=plain(name),
        collapsed=percent(row["collapsed"], 1),
    )
    held = _("The true F has no ceiling.")
    if ceiling := loop.record["ceiling"]:
        held = _(
            """F is at its ceiling in {share} of that row's years. The ceiling is a mean F of {f} in
            the base world: {record} times the highest on record, and {fmsy} times Fmsy.""",
            share=percent(row["at_ceiling"], 1),
            f=number(ceiling["f"], 2),
            record=number(ceiling["over_record"], 1),
            fmsy=number(ceiling["over_fmsy"], 1),
        )
    caption = _(
        """The three risks of ICES, in {years}. Risk 1 is the mean of the yearly chances of being
        below the limit, and risk 3 is the largest of them. Risk 2 is the chance of ever being below
        it. A stock has collapsed if its SSB is ever under {share} of the target.""",
        years=words.span(loop.years),
        share=percent(loop.record["collapse"]),
    )
    titles = {
        "mean_below_limit": _("Risk 1 (%)"),
        "ever_below_limit": _("Risk 2 (%)"),
        "most_below_limit": _("Risk 3 (%)"),
        "collapsed": _("Collapsed (%)"),
        "at_ceiling": _("Years with F at its ceiling (%)"),
    }
    columns = (Variable(titles[one], 100 * loop.in_words[one], decimals=1) for one in titles)
    table = parts.in_columns(caption, [_("World"), _("Procedure")], *columns)
    table.banded = True
    report.add(Section(paragraph(text, held), table), chapter="L")

# %% name="closed_loop.cautions"
loop, warnings = results.saved_loop(fit)
if loop:
    assessed, sentences = loop.measures.xs("assessment", level="procedure"), []
    if len(others := assessed["above_target"].drop("base")):
        worst = _(
            """With the stock's own procedure in the other worlds, the chance of the target is
            lowest for {row}, at {chance}.""",
            row=plain(loop.row_name(others.idxmin(), "assessment")),
            chance=words.chance(others.min()),
        )
        sentences.append(worst)
    if (failed := loop.measures["failed_fits"].max()) >= 0.01:
        failures = _(
            """The refits fail most often for {row}: {share} of them. Each keeps the last ABC, so
            that row partly describes a catch that no longer follows the stock.""",
            row=plain(loop.row_name(*loop.measures["failed_fits"].idxmax())),
            share=percent(failed),
        )
        sentences.append(failures)
    if "bycatch" in loop.record:
        closure = _(
            """Bycatch and surveys go on in a closure, so F is never below {share} of Fmsy under a
            procedure that sets an ABC.""",
            share=percent(loop.record["bycatch"]),
        )
        sentences.append(closure)
    if fit.inputs.equations.get("future_weight"):
        weights = _("""The weights from the equation future_weight hold for the true SSB and catch
        alone. The indices and the assessments have the usual ones, which adds to the error in
        SSB.""")
        sentences.append(weights)
    sentences.append(_("[The methods](../../methods/closed-loop.md) give the steps and limits."))
    report.add(paragraph(*sentences))
    if loop.keys:
        report.add(Section(_("It was run with these settings."), parts=[parts.Listing(loop.keys)]))
report.add(Section(parts=warnings))

# %% [markdown]
# ## Estimates by age

# %% name="at_age"
report.prose("estimates")

biomass = results.by_age(fit, "biomass").iloc[-1]
text = _(
    "{age} holds the largest share of the biomass in {year}, {share}.",
    age=biomass.idxmax(),
    year=fit.year,
    share=percent(biomass.max() / biomass.sum()),
)
table = parts.across_years(
    _("The reported catch, and the estimates at the start of each year, by age."),
    [_("Quantity"), _("Age")],
    shown("catch_number", with_total(results.by_age(fit, "catch_number"))),
    shown("catch", with_total(results.by_age(fit, "catch"))),
    Variable(_("F"), results.by_age(fit, "f"), decimals=3),
    Variable(_("F"), 100 * assessment.by_year["spr"].to_frame(_("%SPR")), decimals=1),
    Variable(_("F"), assessment.by_year["f"].to_frame(_("F / Fmsy")), decimals=2),
    shown("number", with_total(results.by_age(fit, "number"))),
    shown("biomass", with_total(results.by_age(fit, "biomass"))),
    shown("weight", results.by_age(fit, "weight")),
    banded=True,
)
report.add(Section(text, table), labels=["Supplementary Table 2-1"])

# %% name="indices"
if indices := results.indices(fit):
    rows = []
    for one in indices:
        sees = _("{quantity}, in {unit}", quantity=one["sees"], unit=_(one["unit"]))
        values = {(one["index"], sees, number(one["q"]), number(one["b"], 2)): one["values"]}
        if len(one["left_out"]):
            values[one["index"], _("Not fitted"), "", ""] = one["left_out"]
        rows.append(Variable("", pd.DataFrame(values)))
    caption = _("""The indices as they are fitted. Each is q times the abundance that it sees, to
    the power b.""")
    table = parts.across_years(caption, [_("Index"), _("Sees"), "q", "b"], *rows)

    years = results.observations(fit).dropna(subset=["index", "observed"])["year"]
    text = _(
        "The indices give {count} values in all, from {first} to {last}.",
        count=len(years),
        first=years.min(),
        last=years.max(),
    )
    report.add(Section(text, table), labels=["Supplementary Table 2-2"])


# %% name="forecast_biology"
def latest(count):
    return words.spans(results.fished_years(fit)[-count:])


by_year = results.future_biology(fit)
sentences = [_("Current F is the mean of {years}.", years=latest(keys.current_f_years))]
if count := keys.selectivity_years:
    sentences.append(
        _("It is given the pattern of {years}, at the same %SPR.", years=latest(count))
    )
years = latest(keys.biology_years)
sentences.append(_("Body weight, maturity and M are the means of {years}.", years=years))
if later := list(by_year)[1:]:
    years = listed(later)
    sentences.append(
        _("Other values hold from {years}, and the reference points have the last.", years=years)
    )

now, points = by_year[0], assessment.points
columns = [
    Variable(_("Selectivity"), now["selectivity"], decimals=2),
    Variable(_("Fmsy"), pd.Series(points.f if points else np.nan, now.index), decimals=3),
    Variable(_("Current F"), now["f"], decimals=3),
]
biology = {
    "weight": (headings["weight"], None),
    "catch_weight": (_("Weight in the catch"), None),
    "m": (_("M"), 3),
    "maturity": (_("Maturity"), 2),
}
for name, (title, decimals) in biology.items():
    for since, values in by_year.items():
        if name in values and not (
            name == "catch_weight" and values[name].equals(values.get("weight"))
        ):
            heading = _("{quantity}, from {year}", quantity=title, year=since) if since else title
            columns.append(Variable(heading, values[name], decimals=decimals))
table = parts.in_columns(_("Parameters of the forecast."), _("Age"), *columns)
report.add(Section(paragraph(*sentences), table), labels=["Supplementary Table 2-3"])

# %% name="catch_fit"
if not is_vpa:  # a VPA takes the catch as exact
    rows = results.observations(fit)
    catch = shown("catch_number", rows[rows["index"].isna()])
    text = _(
        "The reported catches at age differ from the fitted ones by a median of {miss}.",
        miss=parts.median_miss(catch.values),
    )
    chart = parts.observed_and_fitted(
        catch.values.rename(columns={"label": "panel"}), catch.heading
    )
    figure = Figure(_("The catch by age, observed and fitted."), chart)
    report.add(Section(text, figure), chapter="Supplementary 2")

# %% [markdown]
# ## Parameters

# %% name="parameters"
report.prose("parameters")
report.add(sections.parameters(fit), chapter="Supplementary 2")

# %% [markdown]
# ## Reference points and ABC

# %% name="points"
report.prose("abc")
report.add(sections.curves(assessment), labels=["Supplementary Table 3-1"])
report.add(sections.reference_points(assessment), labels=["Supplementary Table 3-2"])
report.add(sections.status(assessment), labels=["Supplementary Table 3-3"])
report.add(sections.abc(assessment), labels=["Supplementary Table 3-4"])
report.add(sections.outcome(assessment), labels=["Supplementary Table 3-5"])

# %% name="forecast_at_age"
if forecast := assessment.forecast:
    ages, tables = list(results.age_labels(fit).values()), []
    captions = {
        "rule": _("Mean forecasts by age, under the rule."),
        "current_f": _("Mean forecasts by age, at current F."),
    }
    for scenario, means in forecast.by_age.items():
        means = means.loc[: forecast.shown_until]
        by_age = {name: means[name].unstack().set_axis(ages, axis=1) for name in means}
        biomass = with_total(by_age["biomass"])
        biomass[_("SSB")] = forecast.scenarios[scenario]["size"]
        table = parts.across_years(
            captions[scenario],
            [_("Quantity"), _("Age")],
            Variable(_("F"), by_age["f"], decimals=3),
            shown("number", with_total(by_age["number"])),
            shown("biomass", biomass),
            shown("catch_number", with_total(by_age["catch_number"])),
            shown("catch", with_total(by_age["catch"])),
            banded=True,
            focus=forecast.judged_year,
        )
        tables.append(table)

    text = _("Nothing is caught in {year}.", year=forecast.abc_year)
    if (catch := next(iter(forecast.by_age.values()))["catch"][forecast.abc_year]).any():
        text = _(
            "{age} gives the largest share of the catch that is forecast for {year}, {share}.",
            age=ages[catch.argmax()],
            year=forecast.abc_year,
            share=percent(catch.max() / catch.sum()),
        )
    labels = ["Supplementary Table 3-6", "Supplementary Table 3-7"]
    report.add(Section(text, *tables), labels=labels)

# %% [markdown]
# ## Estimates of each assessment

# %% name="earlier_assessments"
report.prose("earlier_assessments")

years = sorted({*fit.inputs.settings.years, fit.year})
estimates = pd.concat({one: parts.estimates_of(fit, one) for one in years}, names=["assessment"])
estimates = estimates.reset_index().query(f"group == 'total' and year >= {years[0] - 4}")

text = _("This book's record of the stock's estimates starts with this assessment.")
now = fit.table("ssb")["total"]
own_years = estimates.query("quantity == 'ssb' and year == assessment")
if len(then := own_years[own_years["year"].isin(now.index[:-1])]):
    text = _(
        "The assessment of {year} put that year's SSB at {then} t, and this one at {now} t.",
        year=then["year"].iloc[-1],
        then=amount(then["estimate"].iloc[-1], "t"),
        now=amount(now[then["year"].iloc[-1]], "t"),
    )

blocks = []
for name in ("recruits", "ssb", "biomass"):
    for unit, rows in estimates[estimates["quantity"] == name].groupby("unit", sort=False):
        heading = _("Recruits ({unit})", unit=_(unit)) if name == "recruits" else headings[name]
        values = rows.pivot(index="year", columns="assessment", values="estimate")
        blocks.append(Variable(heading, values.rename(columns=str), unit, whole=True))
caption = _("Recruits, SSB and biomass as each assessment in this book gave them.")
table = parts.across_years(caption, [_("Quantity"), _("Assessment")], *blocks, banded=True)
report.add(Section(text, table), chapter="Supplementary 6")

# %% [markdown]
# ## Checks of the stock-recruit curve

# %% name="curve_checks"
report.prose("curve_checks")
report.add(sections.curve_checks(assessment), chapter="B")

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
