# %% tags=["parameters"]
stock = "sand-lance"
year = 2015
assumptions = {}  # changes to stock.yml, such as {"reference_point": 10}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock across years
#
# Each year's abundance is a published estimate of the
# [integrated model](../../methods/depletion.md). Rates and ratios that are worked out here
# from the published medians have no intervals.

# %%
report.add(sections.own(fit, "abundance"), chapter="Y")
report.add(sections.own(fit, "trends"), chapter="Y")
report.add(sections.own(fit, "recruitment"), chapter="Y")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("final_abundance").tail(), caption="The stock left.")
# rows = fit.estimates.query("quantity == 'initial_abundance'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="Initial abundance.")

# %% [markdown]
# ### The environment

# %%
report.add(sections.own(fit, "environment"), chapter="Y")

# %% [markdown]
# ## 2. How well do the methods work?

# %%
report.add(sections.own(fit, "simulation_study"), chapter="S")

# %% [markdown]
# ## Review

# %%
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %%
report.add(sections.provenance(fit), chapter="P")
