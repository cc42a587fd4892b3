# %% tags=["parameters"]
stock = "sand-lance-simulated"
year = 2021
assumptions = {}  # changes to stock.yml, such as {"first_fished_days": 10}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock left
#
# The season is analysed as it stands, so this report can be made again after each day's fishing.
# Of the [three methods](../../methods/depletion.md), DeLury's and Phiri's assume that no fish
# recruit during the season. Where fish do, both overestimate the stock left.

# %%
report.add(sections.own(fit, "methods"), chapter="1")
report.add(sections.own(fit, "stock_left"), chapter="1")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("final_abundance").tail(), caption="The stock left.")
# rows = fit.estimates.query("quantity == 'initial_abundance'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="Initial abundance.")

# %% [markdown]
# ### How many more days?

# %%
report.add(sections.own(fit, "days_left"), chapter="1")

# %% [markdown]
# ## 2. Data

# %%
report.add(sections.own(fit, "data"), chapter="2")
report.add(sections.notices(fit))
report.add(sections.own(fit, "depletion"), chapter="2")

# %% [markdown]
# ## 3. The fitted season

# %%
report.add(sections.own(fit, "daily"), chapter="3")
report.add(sections.own(fit, "parameters"), chapter="3")

# %% [markdown]
# ## 4. Across years

# %%
report.add(sections.own(fit, "abundance"), chapter="Y")
report.add(sections.own(fit, "trends"), chapter="Y")
report.add(sections.own(fit, "recruitment"), chapter="Y")

# %% [markdown]
# ### The environment

# %%
report.add(sections.own(fit, "environment"), chapter="Y")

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
