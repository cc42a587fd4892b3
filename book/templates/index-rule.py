# %% tags=["parameters"]
stock = "snow-crab-index"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"beta": 0.9}

# %%
import stockbook
from stockbook.models.index_rule import exhibits as rule

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.opening(rule.headline(fit))
report.prose("summary")
fit.require()

# %% [markdown]
# ## 1. Catch and index

# %%
report.prose("fishery")
report.present("1", rule.catch_verdict(fit) + " See @1.", rule.catch_figure(fit))
report.present("1", rule.index_verdict(fit) + " See @1.", rule.index_figure(fit))
report.notices()

# %% [markdown]
# ## 2. The rule and the ABC
#
# [The rule](../../methods/index-rule.md) raises or cuts the recent catch by the level of the index
# (Figure 2-1, Table 2-1). It knows nothing of the stock's size, only of its place in its own past.

# %%
report.show("Figure 2-1", rule.rule_figure(fit))
report.show("Table 2-1", rule.abc_table(fit))

# %% [markdown]
# ## 3. The rule in past years

# %%
text = rule.past_verdict(fit) + " See @1 and @2."
report.present("3", text, rule.past_figure(fit), rule.series_table(fit))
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
