# %% tags=["parameters"]
stock = "index-rule-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"beta": 0.9}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
report.prose("summary", "## Summary")
fit.require()

# %% [markdown]
# ## 1. Catch and index

# %%
report.prose("fishery")
report.add(sections.own(fit, "catch"), chapter="1")
report.add(sections.own(fit, "index"), chapter="1")
report.add(sections.notices(fit))

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("level").tail(), caption="The level of the index.")
# rows = fit.estimates.query("quantity == 'catch'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="The catch.")

# %% [markdown]
# ## 2. The rule and the ABC
#
# [The rule](../../methods/index-rule.md) raises or cuts the recent catch by the level of the index.

# %%
report.add(sections.own(fit, "rule"), chapter="2")

# %% [markdown]
# ## 3. The rule in past years

# %%
report.add(sections.own(fit, "past_years"), chapter="3")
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
# ## Review

# %%
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %%
report.add(sections.provenance(fit), chapter="P")
