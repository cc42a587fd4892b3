# %% tags=["parameters"]
stock = "sand-lance-simulated"
year = 2021
assumptions = {}  # changes to stock.yml, such as {"first_fished_days": 10}

# %%
import stockbook
from stockbook.models.depletion import exhibits as lance

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
findings = list(lance.findings(fit))
report.summary_sheet(lance.sheet(fit), findings)
report.prose("summary", "## Summary")

# %% [markdown]
# ## 1. The stock left
#
# The season is analysed as it stands, so this report can be made again after each day's fishing.
# Of the [three methods](../../methods/depletion.md), DeLury's and Phiri's assume that no fish
# recruit during the season. Where fish do, both overestimate the stock left.

# %%
report.present("1", lance.methods_verdict(fit), lance.methods_table(fit))
report.present("1", lance.final_verdict(fit), lance.final_figure(fit))

# %% [markdown]
# ### How many more days?

# %%
lance.days_left(report, fit, "1")

# %% [markdown]
# ## 2. Data

# %%
report.present("2", lance.data_verdict(fit), lance.data_table(fit))
report.notices()
report.present("2", lance.depletion_verdict(fit), lance.depletion_figure(fit))

# %% [markdown]
# ## 3. The fitted season

# %%
lance.daily_series(report, fit)
lance.parameters(report, fit, "3")

# %% [markdown]
# ## 4. Across years

# %%
history = lance.History(fit)
history.abundance(report)
history.trends(report)
history.recruitment(report)

# %% [markdown]
# ### The environment

# %%
history.environment(report)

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
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
