# %% tags=["parameters"]
stock = "index-rule-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"beta": 0.9}

# %% name="opening"
import pandas as pd

import stockbook
from stockbook import Figure, Section, Variable, charts, parts, sections, words
from stockbook.models.index_rule import results
from stockbook.words import _, number, percent

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
assessment = fit.assessment()
keys = fit.assumptions

# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
report.prose("summary", "## Summary")
fit.require()

# %% [markdown]
# ## 1. Catch and index

# %% name="catch"
report.prose("fishery")
report.prose("data")

catch, recent = Variable(_("Catch (t)"), assessment.catch.values, "t"), results.recent_catch(fit)
blanks = {
    "year": catch.values.index[-1],
    "tonnes": catch.amount(catch.values.iloc[-1]),
    "standing": words.standing(catch.values),
    "mean": words.amount(recent.mean(), "t"),
}
if len(recent) == 5:
    text = _(
        """The catch of {year} was {tonnes} t, {standing}. The mean of the last five years is {mean}
        t.""",
        **blanks,
    )
else:
    text = _(
        "The catch of {year} was {tonnes} t, {standing}. The recent catch is {mean} t.", **blanks
    )

abc = pd.Series({assessment.abc.year: assessment.abc.value / catch.per})
chart = charts.plot(
    charts.bars(catch.values, name=_("Catch")), charts.bars(abc, name=_("ABC")), y=catch.heading
)
report.add(Section(text, Figure(_("The catch, and the ABC."), chart)), chapter="1")

# %% name="index"
index, points = assessment.size.values, assessment.points
blanks = {
    "value": number(index.tail(keys.index_years).mean()),
    "level": percent(fit.last("level")),
    "target": number(points.target),
    "limit": number(points.limit),
}
if keys.index_years > 1:
    text = _(
        """The mean of the last {count} values is {value}, which is a level of {level}. The target
        level is an index of {target}, and the limit one of {limit}.""",
        count=keys.index_years,
        **blanks,
    )
else:
    text = _(
        """The index of {year} was {value}, which is a level of {level}. The target level is an
        index of {target}, and the limit one of {limit}.""",
        year=index.index[-1],
        **blanks,
    )

chart = charts.plot(
    charts.lines(index, name=_("Index")),
    charts.points(index, name=_("Index")),
    charts.level(points.target, _("Target")),
    charts.level(points.limit, _("Limit")) if keys.limit else None,
    charts.level(points.ban, _("Ban")) if keys.ban else None,
    y=_("Abundance index (its own unit)"),
)
figure = Figure(_("The index, with the values that the rule's levels stand for."), chart)
report.add(Section(text, figure), chapter="1")

# %% name="sources"
if fit.inputs.settings.data_sources:
    rows = {
        "catch": (_("Catch"), words.spans(assessment.catch.values.index)),
        "index": (_("Index"), words.spans(assessment.size.values.index)),
    }
    table = parts.data_sets(fit, _("Data sets."), [_("Data set"), _("Years")], rows)
    report.add(Section("", table), chapter="1")

# %% name="notices"
report.add(sections.notices(fit))

# %% [markdown]
# ## 2. The rule and the ABC
#
# [The rule](../../methods/index-rule.md) raises or cuts the recent catch by the level of the index.

# %% name="rule"
report.prose("method")
report.add(sections.index_rule(assessment), chapter="2")

# %% [markdown]
# ## 3. The rule in past years

# %% name="past_years"
report.prose("status")

catch = Variable(_("Catch (t)"), assessment.catch.values, "t")
abcs = Variable(_("The rule's ABC (t)"), results.past_abcs(fit), "t")
if (gaps := (assessment.catch.values - results.past_abcs(fit)).dropna()).empty:
    text = _("The series is too short to set the rule against any past catch.")
else:
    text = words.ngettext(
        "The catch was above what this rule would have allowed in {above} of {count} past year.",
        "The catch was above what this rule would have allowed in {above} of {count} past years.",
        len(gaps),
        above=int((gaps > 0).sum()),
    )

allowed = results.past_abcs(fit) / catch.per
chart = charts.plot(
    charts.bars(catch.values, name=_("Catch")),
    charts.lines(allowed, name=_("The rule's ABC")),
    charts.points(allowed, name=_("The rule's ABC")),
    y=catch.heading,
)
caption = _("""What the rule would have given from the data up to two years before. Had it been
followed, the later catches and indices would have differed.""")
figure = Figure(caption, chart)

caption = _("""The data. Each level is against the whole series, and each ABC is from the data up to
two years before.""")
if keys.level_until:
    caption = _("The data. Each ABC is from the data up to two years before.")
levels = Variable(_("Level (%)"), 100 * fit.series("level")["estimate"], decimals=0)
index = Variable(_("Index"), assessment.size.values)
table = parts.in_columns(caption, _("Year"), catch, index, levels, abcs)
report.add(Section(text, figure, table), chapter="3")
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
# ## Review

# %% name="review"
report.prose("review")
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %% name="provenance"
report.prose("provenance")
report.add(sections.provenance(fit), chapter="P")
