# %% tags=["parameters"]
stock = "sand-lance"
year = 2015
assumptions = {}  # changes to stock.yml, such as {"reference_point": 10}

# %%
import stockbook
from stockbook.models.depletion import exhibits as lance

report = stockbook.open_report(stock, year, assumptions)
history = lance.History(report.fit)
report.opening(history.headline())

# %% [markdown]
# ## 1. The stock across years
#
# Each year's abundance is a published estimate of the
# [integrated model](../../methods/depletion.md). An oku is 100 million fish. Rates and ratios here
# are worked out from the published medians, and so have no intervals.

# %%
report.prose("summary")
history.abundance(report)
history.trends(report)
history.recruitment(report)

# %% [markdown]
# ## 2. The environment

# %%
history.environment(report)

# %% [markdown]
# ## 3. How well do the methods work?

# %%
lance.simulation_study(report, report.fit)

# %% [markdown]
# ## Review

# %%
report.review(history.findings())

# %% [markdown]
# ## Provenance

# %%
report.provenance()
