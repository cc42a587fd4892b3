# %% tags=["parameters"]
stock = "production-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"priors": {"r": [0.3, 0.5]}}

# %% name="opening"
import altair as alt
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.production import results
from stockbook.words import _, amount, number, percent, with_unit

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
assessment = fit.assessment()


def index_title(name):
    return _("Index") if name == "index" else words.labelled(_("Index"), name)


# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
fit.require()

# %% [markdown]
# ## Summary

# %% name="summary"
report.add(sections.summary(assessment))
report.prose("summary")

# %% [markdown]
# ## 1. Catch and index

# %% name="data"
report.prose("ecology")
report.prose("fishery")
report.prose("data")

catch = Variable(_("Catch (t)"), assessment.catch.values, "t")
text = _(
    "The catch was {tonnes} t in {year}, {standing}.",
    tonnes=catch.amount(catch.values.iloc[-1]),
    year=catch.values.index[-1],
    standing=words.standing(catch.values),
)
chart = charts.plot(charts.bars(catch.values), y=catch.heading)
report.add(Section(text, Figure(_("The catch."), chart)), chapter="1")

# %% name="sources"
if fit.inputs.settings.data_sources:
    catch, indices = results.observed(fit)
    series = {"catch": (_("Catch"), catch)}
    series |= {f"index: {name}": (index_title(name), indices[name]) for name in indices}
    rows = {
        name: (title, words.spans(values.dropna().index))
        for name, (title, values) in series.items()
    }
    table = parts.data_sets(fit, _("Data sets."), [_("Data set"), _("Years")], rows)
    report.add(Section("", table), chapter="1")

# %% name="notices"
report.add(sections.notices(fit))

# %% [markdown]
# ## 2. The model
#
# The estimates come from a [surplus production model](../../methods/production.md).

# %% name="fit_to_data"
report.prose("method")

rows = fit.observations()
is_catch = rows["unit"] == "t"
catch, indices = Variable(_("Catch (t)"), rows[is_catch]), rows[~is_catch]
text = _(
    "The fitted values miss the catch by a median of {catch}, and the index by {index}.",
    catch=parts.median_miss(catch.values),
    index=parts.median_miss(indices),
)
panels = [
    catch.values.assign(panel=catch.heading),
    indices.assign(panel=indices["label"].map(index_title)),
]
chart = parts.observed_and_fitted(pd.concat(panels), y=None)
figure = parts.with_bands(_("The data, and the model's fit to them."), fit, chart)
report.add(Section(text, figure), chapter="2")

# %% name="priors"
priors = results.priors(fit)
table = parts.in_columns(
    _("""The priors and the estimates. The SDs and errors are of logarithms. The pull is the share
    of a change in the prior's median that the last biomass or K follows, whichever is greater."""),
    _("Quantity"),
    Variable(_("Median of the prior"), priors["median"]),
    Variable(_("Its SD"), priors["sd"]),
    Variable(_("Estimate"), priors["estimate"]),
    Variable(_("Standard error"), priors["se"].where(priors["se"] > 0)),
    Variable(_("Pull on the size (%)"), 100 * priors["pull"], decimals=0),
)
figure = None
if len(estimated := priors[priors["se"] > 0]):
    curves = pd.concat(results.densities(row).assign(of=name) for name, row in estimated.iterrows())
    chart = charts.plot(
        charts.lines(curves, "prior", "value", name=_("Prior")),
        charts.lines(curves, "estimate", "value", name=_("Estimate")),
        x=_("Value of the parameter"),
        y=_("Relative density"),
        panel="of",
        log="x",
        own_x=True,
    )
    figure = Figure(_("Each prior, beside the normal approximation of its estimate."), chart)

if priors.empty:
    report.add(_("The fit has no priors."))
else:
    text = results.size_by_priors(fit) or _("The data, more than the priors, set the stock's size.")
    report.add(Section(words.plain(text), table, figure), chapter="2")

# %% name="production"
points, curve = assessment.estimated_points, results.production_curve(fit)
capacity = curve["biomass"].max()
text = _(
    """MSY is {msy}, at a biomass of {bmsy}. That is {share} of the carrying capacity, {k}. The
    biomass that produces 60% of MSY is {limit}, and 10% is produced at {ban}.""",
    msy=amount(points.msy, "t"),
    bmsy=amount(points.target, "t"),
    share=percent(points.target / capacity),
    k=amount(capacity, "t"),
    limit=amount(points.limit, "t"),
    ban=amount(points.ban, "t"),
)

rows = []
for name, label in {"bmsy": _("Bmsy"), "fmsy": _("Fmsy"), "msy": _("MSY")}.items():
    series = fit.series(name)
    point = Variable(with_unit(label, _(series["unit"].iloc[0])), series)
    last = point.values.iloc[-1]
    rows.append((point.heading, number(last["estimate"]), words.interval(last)))
frame = pd.DataFrame(rows, columns=[_("Item"), _("Estimate"), _("95% interval")])
table = Table(_("The reference points at MSY, which allow for process error."), frame)

biomass = fit.series("biomass")["estimate"]
surplus = biomass.diff().shift(-1) + fit.series("catch")["estimate"]
years = pd.DataFrame({"biomass": biomass, "surplus": surplus}).dropna()
x = Variable(_("Biomass (t)"), points.target, "t")
y = Variable(with_unit(_("Surplus production"), _("t")), points.msy, "t")
per = pd.Series({"biomass": x.per, "surplus": y.per})  # to the units that the report shows
chart = charts.plot(
    charts.lines(curve / per, "surplus", "biomass", name=_("Fitted curve")),
    charts.points(years / per, "surplus", "biomass", name=_("Estimates")),
    charts.level(x.values, _("Bmsy"), axis="x"),
    x=x.heading,
    y=y.heading,
    zero="xy",
)
caption = _("The production curve. Each point is a year's change in biomass plus its catch.")
report.add(Section(text, table, Figure(caption, chart)), chapter="2")

# %% [markdown]
# ## 3. Stock status

# %% name="biomass"
report.prose("status")
biomass = sections.series(fit, "biomass")
report.add(biomass, chapter="3")

# %% name="ratios"
report.add(sections.series(fit, "b_over_bmsy"), chapter="3")
report.add(sections.series(fit, "f_over_fmsy"), chapter="3")

# %% name="truth"
report.add(parts.against_the_truth(fit))

# %% name="kobe"
report.add(sections.kobe(assessment), chapter="3")
if assessment.index_rule:
    report.add(_("The ABC does not use Bmsy or Fmsy: its target is that of the index rule."))

# %% name="yearly_change"
change = Variable(with_unit(_("Change"), _("t")), results.changes_in_biomass(fit), "t")
sizes = change.values.abs().mean()
text = _(
    """In a mean year, production moves the biomass by {production}, the catch by {catch}, and
    process error by {process}.""",
    production=change.amount(sizes["production"]),
    catch=change.amount(sizes["catch"]),
    process=change.amount(sizes["process"]),
)
names = {"production": _("Surplus production"), "catch": _("Catch"), "process": _("Process error")}
rows = change.values.rename(columns=names).reset_index()
rows = rows.melt("year", var_name="part", value_name="change")
chart = charts.plot(
    alt.Chart(rows).mark_bar(opacity=0.85).encode(x="year:Q", y="change:Q", color="part:N"),
    charts.lines(change.values.sum(axis=1), name=_("Change")),
    y=change.heading,
)
figure = Figure(_("Each year's change in biomass, and its three parts."), chart)
report.add(Section(text, figure), chapter="3")

# %% [markdown]
# ## 4. The rule and the ABC

# %% name="advice"
report.prose("forecast")
if assessment.index_rule:
    report.add(_("The estimated biomass is the index of [the rule](../../methods/index-rule.md)."))
    report.add(sections.index_rule(assessment), chapter="4")
else:
    report.add(sections.forecast(assessment), chapter="4")
    report.add(sections.abc(assessment), chapter="4")
    report.add(sections.harvest_rule(assessment), chapter="4")
    report.add(sections.risk(assessment), chapter="4")
    report.add(sections.uncertainty(assessment), chapter="4")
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
# ## Estimates by year, and parameters

# %% name="by_year"
report.prose("estimates")

catch, indices = results.observed(fit)
columns = [Variable(_("Catch (t)"), catch, "t", whole=True)]
columns += [Variable(index_title(name), indices[name], whole=True) for name in indices]
for line in fit.headlines:
    estimates = fit.series(line.quantity)["estimate"]
    columns.append(
        Variable(fit.heading(line), estimates, fit.unit_of(line.quantity, line.group), whole=True)
    )
columns.append(Variable(_("F"), fit.series("f")["estimate"]))

text = _("The biomass is that at the start of each year, and F is the year's mean.")
table = parts.in_columns(_("The data and the estimates by year."), _("Year"), *columns)
report.add(Section(text, table), chapter="Supplementary 2")

# %% name="parameters"
report.add(sections.parameters(fit), chapter="Supplementary 2")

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
