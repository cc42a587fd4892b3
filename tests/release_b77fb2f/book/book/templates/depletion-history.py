# %% tags=["parameters"]
stock = "sand-lance"
year = 2015
assumptions = {}  # changes to stock.yml, such as {"reference_point": 10}

# %%
import stockbook
from stockbook.models.depletion import exhibits as lance

report = stockbook.open_report(stock, year, assumptions)
history = lance.History(report.fit)
findings = history.findings()
report.summary_sheet(history.sheet(), findings)
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock across years
#
# Each year's abundance is a published estimate of the
# [integrated model](../../methods/depletion.md). Rates and ratios that are worked out here
# from the published medians have no intervals.

# %%
history.abundance(report)
history.trends(report)
history.recruitment(report)

# %% [markdown]
# ### The environment

# %%
history.environment(report)

# %% [markdown]
# ## 2. How well do the methods work?

# %%
lance.simulation_study(report, report.fit)

# %% [markdown]
# ## Review

# %%
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
