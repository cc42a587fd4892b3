# %% tags=["parameters"]
stock = "mantis-shrimp"
year = 2003
assumptions = {}  # changes to stock.yml, such as {"natural_survival": [0.708, 0.472, 0.236]}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))

# %% [markdown]
# ## Summary of the options
#
# Large shrimp, of 10 cm or more, die when they are landed. Small ones are thrown back, and some
# die of that. The stock declines while its growth rate λ is under 1.

# %%
report.add(sections.own(fit, "options"))
report.prose("summary")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("recruit_share").tail(), caption="Recruits by spawner.")
# rows = fit.estimates.query("quantity == 'stable_share'")
# chart = alt.Chart(rows).mark_point().encode(x="group", y="estimate", color="group")
# report.add(chart, caption="The stable structure.")

# %% [markdown]
# ## 1. Parameters
#
# The [model](../../methods/stage-matrix.md) is not fitted to a time series: it is built from rates.

# %%
report.add(sections.own(fit, "rates"), chapter="1")
report.add(sections.own(fit, "growth"), chapter="1")
report.add(sections.own(fit, "calibration"), chapter="1")

# %% [markdown]
# ## 2. The matrix

# %%
report.add(sections.own(fit, "matrix"), chapter="2")
report.add(sections.own(fit, "structure"), chapter="2")
report.add(sections.own(fit, "recruits"), chapter="2")

# %% [markdown]
# ## 3. Elasticities

# %%
report.add(sections.own(fit, "elasticities"), chapter="3")

# %% [markdown]
# ## 4. Population size and landings

# %%
report.add(sections.own(fit, "landings"), chapter="4")

# %% [markdown]
# The two figures for a year's landings can differ, because Pope's approximation takes the whole
# catch at mid-year. That is rough at a high fishing mortality.

# %% [markdown]
# ## 5. The supplement's scenarios

# %%
report.add(sections.own(fit, "published_scenarios"), chapter="5")
report.add(sections.own(fit, "seasonal_discards"), chapter="5")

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
