# %% tags=["parameters"]
stock = "snow-crab"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"cv_multiplier": 1.5}

# %% name="opening"
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.jasam import results
from stockbook.words import _, amount, number, paragraph, percent, plain, span

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
assessment = fit.assessment()
keys = fit.assumptions


def by_group(quantity, names):
    """Return the rows of several groups' estimates, with each group's name in the column `name`."""
    return pd.concat(fit.series(quantity, group).assign(name=name) for group, name in names.items())


def by_class(caption, values, decimals):
    """Return a table from values by year, with a column for each class."""
    rows = Variable("", values.rename(columns=results.class_labels()), decimals=decimals)
    return parts.across_years(caption, [_("Sex and instar")], rows)


# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
fit.require()

# %% [markdown]
# ## Summary

# %% name="summary"
report.add(sections.summary(assessment))
report.add(sections.reference_points(assessment))
report.add(sections.status(assessment))
report.add(sections.abc(assessment))
report.prose("summary")

# %% [markdown]
# ## 1. Data sets

# %% name="data"
report.prose("data")

text = _(
    "The assessment rests on {count} observations of the survey and the catch in {years}.",
    count=number(fit.statistics["n_observations"], 0),
    years=span((fit.series("ssb").index[0], fit.year)),
)
contents = {
    "survey": (
        _("Survey"),
        _("Crabs in the bottom-trawl survey by class, before allowing for catch efficiency"),
    ),
    "catch": (_("Catch"), _("Catch in weight by fishable class")),
    "size": (_("Body size"), _("Mean carapace width and body weight by class")),
    "landings": (_("Landings"), _("Landings by prefecture; not fitted")),
    "landings_by_sex": (_("Landings"), _("Landings by sex, for exploitation rates; not fitted")),
}
rows = {
    name: (*about, span((given["year"].min(), given["year"].max())))
    for name, about in contents.items()
    if len(given := fit.inputs.tables.get(name, ()))
}
table = parts.data_sets(fit, _("Data sets."), [_("Data"), _("Description"), _("Years")], rows)
report.add(Section(text, table), chapter="1")

# %% name="notices"
if text := paragraph(*results.notices(fit)):
    report.add(Section(parts=[parts.Message("notice", _("Notices about the data"), text)]))

# %% [markdown]
# ## 2. Ecology

# %% name="classes"
report.prose("ecology")

classes = results.classes(fit)
frame = pd.DataFrame({_("Sex and instar"): results.class_labels()})
if (widths := fit.inputs.tables.get("classes")) is not None:
    frame[_("From (mm)")] = widths.set_index("class")["width_from"]
    frame[_("To (mm)")] = widths.set_index("class")["width_to"]
frame[_("Fishable")] = np.where(classes["fished"], _("yes"), _("no"))

text = _("The model follows 17 classes of sex, instar and maturity, of which 8 may be landed.")
caption = _("The classes, by carapace width. Mature crabs have had their terminal molt.")
report.add(Section(text, Table(caption, frame, decimals=0)), chapter="2")

# %% [markdown]
# ## 3. Fishery

# %% name="landings"
report.prose("fishery")

landings = results.landings(fit)  # the largest part is first
total, largest = landings.sum(axis=1, min_count=1), landings.columns[0]
known = total.dropna()
latest = _(
    "The catch was {tonnes} t in {year}, {standing}.",
    tonnes=amount(known.iloc[-1], "t", number(known.iloc[-1], 1)),
    year=known.index[-1],
    standing=words.standing(known),
)
most = _("The largest part of all recorded landings is that of {part}.", part=plain(largest))

share = (100 * landings[largest] / total).where(landings.notna().all(axis=1))
frame = landings.assign(**{_("Total"): total, _("Share of {part} (%)", part=largest): share})
caption = _("Catch in weight (t) by fishing year. A dash means that there is no record.")
table = Table(caption, frame.rename_axis(_("Year")).reset_index(), decimals=1)

catch = Variable(_("Catch (t)"), landings.rename_axis(columns="place").stack().dropna(), "t")
bars = charts.bars(catch.values.reset_index(name="catch"), "catch", by="place")
figure = Figure(_("Catch in weight."), charts.plot(bars, y=catch.heading))
report.add(Section(paragraph(latest, most), table, figure), chapter="3")

# %% name="catch_in_number"
by_year = results.by_class(fit, "catch_number").rename(columns=results.class_labels())
catch = Variable(_("Catch (thousand crabs)"), by_year, "thousand crabs")
text = _("No class has a recorded catch.")
if len(landed := catch.values[catch.values.sum(axis=1) > 0]):
    text = _(
        """The recorded catch of {year} was {thousands} thousand crabs, and its largest class was
        “{crabs}”.""",
        year=landed.index[-1],
        thousands=catch.amount(landed.iloc[-1].sum()),
        crabs=landed.iloc[-1].idxmax(),
    )

bars = charts.bars(catch.values.stack().dropna().reset_index(name="catch"), "catch", by="class")
caption = _("Catch in number by class: catch in weight over mean body weight.")
report.add(Section(text, Figure(caption, charts.plot(bars, y=catch.heading))), chapter="3")

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method
#
# The [JASAM model](../../methods/jasam.md) is fitted to the survey and the catch by class.

# %% name="method"
rates = [_("recruitment"), _("fishing mortality F")]
if keys.m_process != "constant":
    rates.append(_("natural mortality M"))
if keys.molt_varies:
    rates.append(_("the terminal molt rate"))
report.add(_("It lets {rates} change over time.", rates=words.listed(rates)))
report.prose("method")

# %% [markdown]
# ### (2) Abundance index

# %% name="survey"
report.prose("indices")

trawl = Variable(
    _("Swept-area biomass (t)"), results.swept_area(fit)[["biomass_total", "ssb"]], "t"
)
text = _("No year's survey gives the biomass of all the fishable classes.")
if (biomass := trawl.values["biomass_total"].dropna()).any():
    text = _(
        """The survey alone, raised by the trawl's mean catch efficiency, puts the fishable biomass
        of {year} at {tonnes} t, {standing}.""",
        year=biomass.index[-1],
        tonnes=trawl.amount(biomass.iloc[-1]),
        standing=words.standing(biomass),
    )

chart = charts.plot(
    charts.lines(trawl.values, "biomass_total", name=_("Fishable stock")),
    charts.points(trawl.values, "biomass_total", name=_("Fishable stock")),
    charts.lines(trawl.values, "ssb", name=_("SSB")),
    charts.points(trawl.values, "ssb", name=_("SSB")),
    y=trawl.heading,
)
report.add(
    Section(text, Figure(_("Standing stock in the bottom-trawl survey."), chart)), chapter="4"
)
report.add(parts.leading_index(fit))

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %% name="biomass"
report.prose("status")

biomass = Variable(_("Biomass (t)"), fit.series("biomass"))
survey = Variable(_("Biomass (t)"), results.swept_area(fit)["biomass_total"], "t")
chart = charts.plot(
    charts.lines(biomass.values, name=_("Model")),
    charts.points(survey.values, name=_("Survey")),
    y=biomass.heading,
)
text = parts.series_in_words(fit, _("Fishable biomass"), "biomass", interval=True)
figure = parts.with_bands(_("Fishable biomass."), fit, chart)
report.add(Section(text, figure), labels=["Figure 4-3"])  # the agency's 4-2 is from other data

# %% name="sexes"
share = fit.table("biomass")["male"] / fit.table("biomass")["total"]
text = _(
    "Males are {share} of the fishable biomass, and were {first_share} in {first_year}.",
    share=percent(share.iloc[-1]),
    first_share=percent(share.iloc[0]),
    first_year=share.index[0],
)
biomass = Variable(
    _("Biomass (t)"), by_group("biomass", {"male": _("Males"), "female": _("Females")})
)
chart = charts.plot(charts.lines(biomass.values, by="name"), y=biomass.heading)
report.add(Section(text, parts.with_bands(_("Fishable biomass by sex."), fit, chart)), chapter="4")

# %% name="ssb"
ssb = Variable(_("SSB (t)"), fit.series("ssb"))
survey = Variable(_("SSB (t)"), results.swept_area(fit)["ssb"], "t")
chart = charts.plot(
    charts.lines(ssb.values, name=_("Model")),
    charts.points(survey.values, name=_("Survey")),
    y=ssb.heading,
)
text = parts.series_in_words(fit, _("SSB after the season"), "ssb", interval=True)
figure = parts.with_bands(_("Spawning stock biomass after the season."), fit, chart)
report.add(Section(text, figure, later=["Table 4-1"]), chapter="4")

# %% name="ssb.table"
trawl, sexes = (
    results.swept_area(fit),
    {"male": _("male"), "female": _("female"), "total": _("total")},
)


def both(quantity):
    columns = {}
    for sex, label in sexes.items():
        columns[_("{sex}, trawl", sex=label)] = trawl[f"{quantity}_{sex}"]
        columns[_("{sex}, model", sex=label)] = fit.table(quantity)[sex]
    return pd.DataFrame(columns)


ssb = pd.DataFrame({_("trawl"): trawl["ssb"], _("model"): fit.table("ssb")["total"]})
rates = fit.table("exploitation_rate")[list(sexes)]
f = fit.table("f").rename(columns=results.fishing_labels())
f[_("total")] = -np.log1p(-rates["total"].where(rates["total"] < 1))
table = parts.across_years(
    _("""The fishable stock (males of 80 mm or more, and mature females) by the swept-area method
    (trawl) and by the model, with SSB after the season. Total F is −ln(1 − exploitation rate)."""),
    [_("Quantity"), _("Part")],
    Variable(_("Number (thousands)"), both("number"), decimals=0),
    Variable(_("Biomass (t)"), both("biomass"), "t", decimals=0),
    Variable(_("SSB (t)"), ssb, "t", decimals=0),
    Variable(
        _("Catch (t)"), results.landed(fit)[list(sexes)].rename(columns=sexes), "t", decimals=1
    ),
    Variable(_("F"), f, decimals=3),
    Variable(_("Exploitation (%)"), 100 * rates.rename(columns=sexes), decimals=1),
)
report.add(Section("", table), labels=["Table 4-1"])

# %% name="natural_mortality"
m, count = results.spawner_m(fit), keys.biology_years
course = _("Natural mortality of mature females is {m} in every year.", m=number(m.iloc[0]))
if keys.m_process != "constant":
    course = _(
        """Natural mortality of mature females is {first} in {first_year} and {last} in {year}, with
        a mean of {mean} for {years}.""",
        first=number(m.iloc[0]),
        first_year=m.index[0],
        last=number(m.iloc[-1]),
        year=fit.year,
        mean=number(m.tail(count).mean()),
        years=words.spans(m.tail(count).index),
    )
shells = _(
    """Every M in this report is that of new shells: from a year after the terminal molt, crabs die
    at {ratio} times it.""",
    ratio=number(results.old_shell_ratio(fit)),
)

by_year, groups = fit.table("m"), results.m_labels(fit)
chart = charts.plot(
    charts.lines(
        by_group("m", {group: name or _("M") for group, name in groups.items()}), by="name"
    ),
    charts.level(by_year.tail(count).mean().iloc[0], _("Current M")) if len(groups) == 1 else None,
    y=_("M (per year)"),
)
figure = parts.with_bands(_("Natural mortality."), fit, chart)

by_year.columns = [name or _("all") for name in groups.values()]
if keys.m_female:
    by_year[_("mature female")] = m
caption = _(
    "Natural mortality M (per year). Current is the mean of the last {count} years.", count=count
)
table = parts.across_years(caption, [_("Crabs")], Variable("", by_year, decimals=3))
table.frame[_("Current")] = by_year.tail(count).mean().to_numpy()
report.add(
    Section(paragraph(course, shells if keys.m_post_molt else ""), figure, table), chapter="4"
)

# %% name="fishing"
text = _("No year has a whole record of the catch, so there is no exploitation rate.")
if len(rate := fit.table("exploitation_rate")["total"].dropna()):
    latest = _(
        "The exploitation rate in {year} is {rate}.",
        year=rate.index[-1],
        rate=percent(rate.iloc[-1], 1),
    )
    highest = _(
        "The highest was {rate}, in {year}.", rate=percent(rate.max(), 1), year=rate.idxmax()
    )
    if rate.idxmax() == rate.index[-1]:
        highest = _("That is the highest in the series.")
    text = paragraph(latest, highest)

rates = by_group(
    "exploitation_rate", {"total": _("Total"), "male": _("Males"), "female": _("Females")}
)
rates[["estimate", "lower", "upper"]] *= 100
chart = charts.plot(charts.lines(rates, by="name"), y=_("Exploitation rate (%)"))
of_rates = parts.with_bands(_("Exploitation rate: catch over fishable biomass."), fit, chart)

groups = {
    "male_immature": _("Immature males"),
    "male_mature": _("Mature males"),
    "female": _("Females"),
}
chart = charts.plot(charts.lines(by_group("f", groups), by="name"), y=_("F (per year)"), log="y")
of_f = parts.with_bands(_("Fishing mortality, on a logarithmic axis."), fit, chart)
report.add(Section(text, of_rates, of_f), chapter="4")

# %% name="recruitment"
recruits, lag = fit.table("recruits")["total"], results.RECRUITMENT_LAG
latest = _(
    "Recruitment in {year} is {thousands} thousand crabs of each sex, {standing}.",
    year=fit.year,
    thousands=amount(recruits.iloc[-1], "thousand crabs"),
    standing=words.standing(recruits),
)
per_kg = (recruits / fit.table("ssb")["total"].shift(lag)).dropna().to_frame("estimate")
chart = charts.plot(
    charts.lines(fit.series("recruits").assign(quantity=_("Recruits (thousands)"))),
    charts.bars(per_kg.assign(quantity=_("Recruits per kg of SSB"))),
    y=None,
    panel="quantity",
)
caption = _("Recruits of one sex at instar 8, and per kg of the SSB {lag} years before.", lag=lag)
text = paragraph(latest, parts.strong_years_in_words(recruits))
report.add(Section(text, parts.with_bands(caption, fit, chart)), chapter="4")

# %% [markdown]
# ### (4) Yield and spawners per recruit
#
# Crabs too small to land are taken to meet the same F, and half of them to survive release. A
# higher M raises %SPR at the same F.

# %% name="per_recruit"
male, female = recruits = results.recruits(fit)
text = _(
    """Current F is {male} for males and {female} for females, against an F0.1 of {male_point} and
    {female_point}.""",
    male=number(male.current, 3),
    female=number(female.current, 3),
    male_point=number(male.rates()[_("F0.1")], 3),
    female_point=number(female.rates()[_("F0.1")], 3),
)
caption = _("""Per-recruit reference points at current M. The males' current F is the mean of their
two groups'.""")
table = parts.rates_table(caption, recruits, _("F (per year)"))
caption = _(
    "Yield and spawners per recruit at current M. The dashed line is the current F of females."
)
figure = parts.curves_figure(caption, recruits, _("F (per year)"), most=1.5)
report.add(Section(text, table, figure), chapter="4")

# %% name="spr"
spr = results.spr_by_year(fit)
text = _(
    """The fishing of {year} leaves {share} of the spawners that a recruit would give unfished. The
    lowest %SPR in the series is {lowest}, in {lowest_year}.""",
    year=spr.index[-1],
    share=percent(spr.iloc[-1], 1),
    lowest=percent(spr.min(), 1),
    lowest_year=spr.idxmin(),
)
chart = charts.plot(
    charts.lines(100 * spr), charts.points(100 * spr), y=_("Spawners per recruit (%SPR)")
)
report.add(Section(text, Figure(_("%SPR at each year's own F and M."), chart)), chapter="4")

# %% [markdown]
# ### (5) Stock and recruitment
#
# Recruits are crabs of one sex at instar 8, five years after the SSB that produced them. The curve
# is not part of the model: it is fitted afterwards, or adopted.

# %% name="stock_recruit"
report.prose("recruitment")
curve = sections.stock_recruit(assessment)
curve.exhibits[:0] = sections.curves(assessment).exhibits
report.add(curve, chapter="4")

# %% [markdown]
# ### (6) Reference points

# %% name="msy_by_period"
report.prose("reference_points")

periods = results.msy_by_period(fit)
sentences = [_("MSY depends on M and on the terminal molt rate.")]
for years, msy in zip(periods["years"], periods["msy"], strict=True):
    if np.isnan(msy):
        sentences.append(_("With the rates of {years} there is none.", years=years))
    else:
        sentences.append(
            _("With the rates of {years} it is {msy} t.", years=years, msy=amount(msy))
        )

dash = _("A dash means that the stock declines unfished.")
if assessment.recruitment.is_unbounded:
    dash = _("A dash means that the curve does not level off.")
caption = paragraph(_("MSY under three periods' conditions."), dash)
columns = [
    Variable(_("Years"), periods["years"]),
    Variable(_("M"), periods["m"]),
    Variable(_("MSY (t)"), periods["msy"], "t"),
    Variable(_("SSBmsy (t)"), periods["ssb"], "t"),
]
paper = parts.published(fit, "published/paper_msy", keys=["period"], values=["m", "msy", "ssb"])
if paper is not None:
    paper = paper.set_index("period").reindex(periods.index)
    columns += [
        Variable(_("Paper's M"), paper["m"]),
        Variable(words.with_unit(_("Paper's MSY"), _("t")), paper["msy"], "t"),
        Variable(words.with_unit(_("Paper's SSBmsy"), _("t")), paper["ssb"], "t"),
    ]
    caption = paragraph(caption, _("The paper's (its Table 5) are from data to 2018."))
table = parts.in_columns(caption, _("M and molting of"), *columns)
table.frame.iloc[:, 0] = [_(name) for name in periods.index]
report.add(Section(paragraph(*sentences), table), labels=["Table 4-5"])

# %% [markdown]
# ### (7) Level and trend

# %% name="kobe"
report.add(sections.kobe(assessment), chapter="4")
report.add(sections.yield_curve(assessment), chapter="4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the rates of
# Supplementary Table 2-3.

# %% name="forecast"
report.prose("forecast")
report.add(sections.forecast(assessment), chapter="5")
report.add(sections.forecast_by_year(assessment), chapter="5")
report.add(sections.outcome(assessment), chapter="5")
report.add(sections.harvest_rule(assessment), chapter="5")
report.add(sections.risk(assessment), chapter="5")
report.add(sections.uncertainty(assessment), chapter="5")

# %% [markdown]
# ## 6. Summary of the assessment

# %% name="conclusion"
report.add(sections.conclusion(assessment))
report.prose("conclusion")

# %% [markdown]
# ## 7. Additional comments

# %% name="persistence"
highest, m = results.highest_spawner_m(fit), results.spawner_m(fit).tail(keys.biology_years).mean()
if np.isnan(highest):
    report.add(_("No M between 0.01 and 3 marks the edge of persistence at current F."))
else:
    edge = _("At current F the stock persists only while M is at most **{m}**.", m=number(highest))
    if m > highest:
        report.add(paragraph(edge, _("Current M, {m}, is above that.", m=number(m))))
    else:
        report.add(paragraph(edge, _("Current M, {m}, is below that.", m=number(m))))
report.prose("comments")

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
# ## Comparison with the agency

# %% name="agency"
titles = {"biomass": _("Biomass (t)"), "ssb": _("SSB (t)"), "m": _("M (per year)")}
official = parts.published(fit, "published/series", keys=["year"], values=list(titles))
if official is not None:
    ours = pd.DataFrame({name: fit.table(name)["total"] for name in ("biomass", "ssb")})
    ours["m"] = results.spawner_m(fit)
    report.add(other_years := parts.other_years(fit, official))
    report.add(parts.series_compared(fit, ours, official.set_index("year"), titles), chapter="A")
    if not other_years:
        report.add(parts.forecasts_compared(fit), chapter="A")
report.prose("gaps")

# %% [markdown]
# ## Fit to the data

# %% name="catch_efficiency"
report.prose("fit_to_data")

widths = np.arange(20.0, 122, 2)
curve = pd.DataFrame({"width": widths, "efficiency": results.mean_efficiency(widths)})
small, legal = results.mean_efficiency(np.array([35.0, 80.0]))
text = _(
    """In a mean year the trawl catches {small} of the 35 mm crabs in its path, and {legal} of the
    80 mm ones.""",
    small=percent(small),
    legal=percent(legal),
)
chart = charts.plot(
    charts.lines(curve, "efficiency", "width"),
    x=_("Carapace width (mm)"),
    y=_("Catch efficiency (proportion)"),
)
figure = Figure(_("Mean catch efficiency of the survey trawl (Hattori et al. 2014)."), chart)
report.add(Section(text, figure), labels=["Supplementary Figure 2-2"])

# %% name="survey_fit"
rows = fit.observations()
rows = rows[rows["kind"] == _("Survey")]
misses = rows["residual"].abs()
text = _(
    """Half of the survey numbers are within a factor of {factor} of the fitted ones. By that
    measure the fit is worst for “{crabs}”.""",
    factor=number(np.exp(misses.median()), 2),
    crabs=misses.groupby(rows["label"]).median().idxmax(),
)

caption = _("Crabs in the survey (thousands), before allowing for catch efficiency.")
observed = by_class(caption, results.by_class(fit, "survey"), decimals=0)
caption = _(
    "Crabs that the model expects in the survey (thousands), at each year's catch efficiency."
)
expected = by_class(caption, results.by_class(fit, "expected_survey"), decimals=0)

chart = charts.plot(
    charts.lines(rows, name=_("Model")),
    charts.points(rows, "observed", name=_("Observed")),
    y=_("Crabs (thousands)"),
    panel="label",
)
fitted = parts.with_bands(_("Survey by class: observed and fitted."), fit, chart)
points = charts.points(rows, "residual")
chart = charts.plot(points, charts.level(0), y=_("Residual (log)"), panel="label", shared=True)
residuals = Figure(_("Survey by class: the log of observed over fitted."), chart)
report.add(Section(text, observed, expected, fitted, residuals), chapter="Supplementary 2")

# %% name="retrospective"
report.add(sections.retrospective(fit, "biomass", "m"), chapter="Supplementary 2")

# %% name="catch_fit"
rows = fit.observations()
catch = Variable(_("Catch (t)"), rows[rows["kind"] == _("Catch")])
text = _("No class has a recorded catch.")
if len(misses := catch.values["residual"].abs().dropna()):
    text = _(
        """Half of the catches by class are within a factor of {factor} of the fitted ones. By that
        measure the fit is worst for “{crabs}”.""",
        factor=number(np.exp(misses.median()), 2),
        crabs=misses.groupby(catch.values["label"]).median().idxmax(),
    )

males = results.classes(fit).query("fished and not female").index
table = by_class(
    _("Catch of fishable males by class (t)."), results.by_class(fit, "catch")[males], 2
)

chart = charts.plot(
    charts.lines(catch.values, name=_("Model")),
    charts.points(catch.values, "observed", name=_("Observed")),
    y=catch.heading,
    panel="label",
    log="y",
)
fitted = parts.with_bands(_("Catch by class: observed and fitted."), fit, chart)
points = charts.points(catch.values, "residual")
chart = charts.plot(points, charts.level(0), y=_("Residual (log)"), panel="label", shared=True)
residuals = Figure(_("Catch by class: the log of observed over fitted."), chart)
report.add(Section(text, table, fitted, residuals), chapter="Supplementary 5")

# %% [markdown]
# ## Parameters

# %% name="forecast_biology"
report.prose("parameters")

classes = results.classes(fit).rename(index=results.class_labels())
spawners = classes[classes["mature"] & classes["female"]].iloc[0]
rates = _(
    "The forecast gives mature females an M of {m} and a current F of {f}.",
    m=number(spawners["m"], 3),
    f=number(spawners["f"], 3),
)
years = _("Current F is the mean of {years}.", years=span(results.current_years(fit)))

old_shells = (results.old_shell_ratio(fit) * classes["m"]).where(classes["mature"])
spawning = (classes["mature"] & classes["female"]).map({True: _("yes"), False: _("no")})
table = parts.in_columns(
    _("Parameters of the forecast."),
    _("Sex and instar"),
    Variable(_("M"), classes["m"], decimals=3),
    *([Variable(_("M of old shells"), old_shells)] if keys.m_post_molt else []),
    Variable(_("Spawning"), spawning),
    Variable(_("Weight (g)"), classes["weight"].where(classes["fished"]), decimals=0),
    Variable(_("Current F"), classes["f"].where(classes["fished"]), decimals=3),
)
report.add(Section(paragraph(rates, years), table), chapter="Supplementary 2")

# %% name="parameters"
report.add(sections.parameters(fit), chapter="Supplementary 2")

# %% name="molt"
rates = fit.table("terminal_molt")
instars = [int(group.removeprefix("instar_")) for group in rates]
names = {f"instar_{instar}": _("Instar {instar}", instar=instar) for instar in instars}
text = _(
    """In {year}, the chance that a male's next molt is its last is {young} at instar {first} and
    {old} at instar {last}.""",
    year=fit.year,
    first=instars[0],
    last=instars[-1],
    young=percent(rates.iloc[-1, 0]),
    old=percent(rates.iloc[-1, -1]),
)
table = parts.across_years(
    _("The chance that a male's next molt is its terminal one."),
    [_("Before the molt")],
    Variable("", rates.rename(columns=names), decimals=2),
)
lines = charts.lines(by_group("terminal_molt", names), by="name")
chart = charts.plot(lines, y=_("Terminal molt rate (proportion)"))
figure = parts.with_bands(_("Terminal molt rate of males."), fit, chart)
labels = ["Supplementary Table 6-1", "Supplementary Figure 6-2"]
report.add(Section(text, table, figure), labels=labels)

# %% [markdown]
# ## Model selection

# %% name="model_selection"
report.prose("model_selection")

# These cells are empty until `stockbook select STOCK` has run.
if search := results.search(fit):
    report.add(Section(parts=search.warnings))
    counts = {"fitted": number(sum(search.counts.values()), 0), **search.counts}
    tried = _(
        """A stepwise search fitted {fitted} of the 15,360 candidates: {converged} converged,
        {boundary} ended at a boundary and {failed} failed.""",
        **counts,
    )
    if search.is_exhaustive:
        tried = _(
            """The full grid fitted {fitted} of the 15,360 candidates: {converged} converged,
            {boundary} ended at a boundary and {failed} failed.""",
            **counts,
        )
    winner = search.best.loc[search.best["aic"].idxmin()]
    blanks = {"aic": number(winner["aic"], 1), "kind": plain(winner["m_process"])}
    sentences = [tried, _("The lowest AIC is {aic} (kind of M: {kind}).", **blanks)]
    if np.isfinite(search.own_aic):
        aic = number(search.own_aic, 1)
        sentences.append(_("With the same start for M, this report's model has {aic}.", aic=aic))
    sentences.append(_("The search does not change this report's model."))

    headings = {
        "m_process": _("Kind of M"),
        "criterion": _("Best by"),
        "m_groups": _("Instars that share an M"),
        "options": _("Options"),
        "aic": _("AIC"),
        "bic": _("BIC"),
        "status": _("Status"),
    }
    frame = search.best.assign(status=search.best["status"].map(words.status_word))
    caption = _("""The best model of each kind of M by each criterion. ρ1, ρ2 and ρ3 are the
    correlations between the fishing groups' steps in F.""")
    table = Table(caption, frame[list(headings)].rename(columns=headings), decimals=1, stub=2)
    report.add(Section(paragraph(*sentences), table), chapter="M")

# %% name="model_selection.bias"
if search := results.search(fit):
    rough = _("""The criteria do not count the first states of the random walks as parameters, so
    they compare kinds and groups of M only roughly; weigh them against the two biases.""")
    models = search.best.drop(columns=["criterion", "value"]).drop_duplicates()
    failures = _(
        """Of the best models' {peels} peels, {failed} failed: a model that loses its peels is
        unstable, and its biases rest on few fits.""",
        peels=models["peels"].sum(),
        failed=models["failed_peels"].sum(),
    )
    sentences = [rough, failures]
    if "held_peels" in models and (held := models["held_peels"].sum()):
        second_try = _(
            """Another {held} could be fitted only with the SDs of M's walks held at the full fit's
            values, which may understate their bias.""",
            held=held,
        )
        sentences.append(second_try)

    which = {_("Kind of M"): search.best["m_process"], _("Best by"): search.best["criterion"]}
    frame = pd.DataFrame(which | results.biases(search.best))
    caption = _("""The best models' retrospective bias of biomass and of its two-year forecast, from
    seven peels. Failed peels do not count.""")
    report.add(Section(paragraph(*sentences), Table(caption, frame, 1, stub=2)), chapter="M")

# %% name="model_selection.priors"
if (search := results.search(fit)) and (priors := search.priors) is not None:
    sentences = [
        _("""The search gives each walk of M a proper start: its first log M is normal about the log
        of 0.35 with an SD of 1, and a second-order walk's first step has an SD of 0.2. A wider
        prior costs each walk more, and so favours fewer groups of instars.""")
    ]
    others = priors[["aic_halved", "aic_doubled"]].astype(float)
    if len(behind := (others.iloc[0] - others.min()).dropna()) < 2:
        sentences.append(_("With those SDs halved or doubled, the best model can fail to fit."))
    if behind.any():
        gap = number(behind.max(), 1)
        sentences.append(
            _("With those SDs changed, another model leads by up to {gap} in AIC.", gap=gap)
        )
    elif len(behind) == 2:
        sentences.append(_("The best model stays the best with those SDs halved or doubled."))

    frame = priors[["m_process", "m_groups"]].set_axis(
        [_("Kind of M"), _("Instars that share an M")], axis=1
    )
    starts = {
        "aic": _("As searched"),
        "aic_halved": _("SDs halved"),
        "aic_doubled": _("SDs doubled"),
        "aic_flat": _("Flat start"),
    }
    for column, heading in starts.items():
        frame[heading] = priors[column] - priors[column].min()
    caption = _("""How the ranking depends on the start of M: AIC above the lowest in its column,
    for the leading kinds of M and numbers of groups, each by its best candidate. A dash is a fit
    that failed.""")
    report.add(Section(paragraph(*sentences), Table(caption, frame, 1, stub=2)), chapter="M")

# %% name="model_selection.paper"
paper = parts.published(
    fit,
    "published/paper_selection",
    keys=["m_process", "criterion"],
    text=["m_groups", "options"],
    values=["value", "rho_past", "rho_future"],
)
if results.search(fit) and paper is not None:
    both = results.beside_the_paper(fit, paper)
    text = _("No search of these data to 2018 is saved, to set beside the paper's.")
    if len(both) > len(paper):
        text = _(
            """On the paper's years, our search groups the instars as the paper does for {same} of
            its {all} winners. Its data and likelihood differ from the paper's, so compare the
            models and not their criteria.""",
            same=both.duplicated(["m_process", "criterion", "m_groups"]).sum(),
            all=len(paper),
        )
    headings = {
        "m_process": _("Kind of M"),
        "criterion": _("Best by"),
        "source": _("Source"),
        "m_groups": _("Instars that share an M"),
        "options": _("Options"),
        "value": _("AIC or BIC"),
        "rho_past": _("Past bias (%)"),
        "rho_future": _("Forecast bias (%)"),
    }
    frame = both[list(headings)].rename(columns=headings)
    caption = _("The best models from data to 2018. The paper's are from its Table 3.")
    report.add(Section(text, Table(caption, frame, 1, stub=4, banded=True)), chapter="M")

# %% name="cv_sensitivity"
factor = 1.5  # as in the paper's test
wider = fit.refit(cv_multiplier=factor * keys.cv_multiplier)
if wider.status == "failed":
    text = _("With survey CVs {factor:g} times as wide, the fit fails.", factor=factor)
else:
    text = _(
        """With survey CVs {factor:g} times as wide, as in the paper's test, the biomass of {year}
        is {wider} t in place of {tonnes} t.""",
        factor=factor,
        year=fit.year,
        wider=amount(wider.last("biomass"), "t"),
        tonnes=amount(fit.last("biomass"), "t"),
    )

rows = []
for name, one in {_("As assumed"): fit, _("CVs times {factor:g}", factor=factor): wider}.items():
    rows.append({_("Survey CVs"): name, _("Status"): words.status_word(one.status)})
    if one.status != "failed":
        biomass = Variable(_("Biomass (t)"), one.last("biomass"), "t")
        rows[-1] |= {biomass.heading: biomass.values, _("M"): results.spawner_m(one).iloc[-1]}
        rows[-1] |= results.biases(results.retrospective_scores(one))
caption = _(
    "Sensitivity to the survey's CVs: estimates for {year}, and biases from seven peels.",
    year=fit.year,
)
report.add(Section(text, Table(caption, pd.DataFrame(rows))), chapter="M")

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
