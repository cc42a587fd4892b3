# %% tags=["parameters"]
stock = "snow-crab-index"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"beta": 0.9}

# %%
import stockbook
from stockbook.models.index_rule import exhibits as rule

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.summary_sheet(rule.sheet(fit))
report.prose("summary", "## Summary")
fit.require()

# %% [markdown]
# ## 1. Catch and index

# %%
report.prose("fishery")
report.present("1", rule.catch_verdict(fit), rule.catch_figure(fit))
report.present("1", rule.index_verdict(fit), rule.index_figure(fit))
report.notices()

# %% [markdown]
# ## 2. The rule and the ABC
#
# [The rule](../../methods/index-rule.md) raises or cuts the recent catch by the level of the index.

# %%
report.present("2", rule.abc_verdict(fit), rule.rule_figure(fit), rule.abc_table(fit))

# %% [markdown]
# ## 3. The rule in past years

# %%
report.present("3", rule.past_verdict(fit), rule.past_figure(fit), rule.series_table(fit))
report.prose("comments")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.changes()

# %% [markdown]
# ## Other assumptions

# %%
report.scenarios()

# %% [markdown]
# ## Review

# %%
report.review()

# %% [markdown]
# ## Provenance

# %%
report.provenance()
