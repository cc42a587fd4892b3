# %% tags=["parameters"]
stock = "production-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"priors": {"r": [0.3, 0.5]}}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
fit.require()
assessment = fit.assessment()

# %% [markdown]
# ## Summary

# %%
report.add(sections.summary(assessment))
report.prose("summary")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("biomass").tail(), caption="The biomass.")
# rows = fit.estimates.query("quantity == 'f'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="F.")

# %% [markdown]
# ## 1. Catch and index

# %%
report.prose("ecology")
report.prose("fishery")
report.add(sections.own(fit, "data"), chapter="1")
report.add(sections.notices(fit))

# %% [markdown]
# ## 2. The model
#
# The estimates come from a [surplus production model](../../methods/production.md).

# %%
report.add(sections.own(fit, "fit_to_data"), chapter="2")
report.add(sections.own(fit, "priors"), chapter="2")
report.add(sections.own(fit, "production"), chapter="2")

# %% [markdown]
# ## 3. Stock status

# %%
for quantity in ("biomass", "b_over_bmsy", "f_over_fmsy"):
    report.add(sections.series(fit, quantity), chapter="3")
report.add(sections.own(fit, "truth"))
report.add(sections.kobe(assessment), chapter="3")
report.add(sections.own(fit, "yearly_change"), chapter="3")

# %% [markdown]
# ## 4. The rule and the ABC

# %%
if assessment.index_rule:
    report.add("The estimated biomass is the index of [the rule](../../methods/index-rule.md).")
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

# %%
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %%
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## Estimates by year, and parameters

# %%
report.add(sections.own(fit, "by_year"), chapter="Supplementary 2")
report.add(sections.parameters(fit), chapter="Supplementary 2")

# %% [markdown]
# ## Review

# %%
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %%
report.add(sections.provenance(fit), chapter="P")
