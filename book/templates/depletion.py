# %% tags=["parameters"]
stock = "sand-lance-simulated"
year = 2021
assumptions = {}  # changes to stock.yml, such as {"first_fished_days": 10}

# %%
import stockbook
from stockbook.models.depletion import exhibits as lance

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.opening(lance.headline(fit))

# %% [markdown]
# ## 1. The stock left
#
# The season is analysed as it stands, so this report can be made again after each day's fishing.
# An oku is 100 million fish. Table 1-1 compares the [three methods](../../methods/depletion.md).
# DeLury's and Phiri's assume that no fish recruit during the season; where they do, both
# overestimate the stock left.

# %%
report.prose("summary")
report.show("Table 1-1", lance.methods_table(fit))
if figure := lance.final_figure(fit):
    report.present("1", "@1 gives the probability for any other reference point.", figure)

# %% [markdown]
# ### How many more days?

# %%
lance.days_left(report, fit, "1")

# %% [markdown]
# ## 2. Data
#
# Table 2-1 describes the season.

# %%
report.show("Table 2-1", lance.data_table(fit))
report.notices()
if figure := lance.depletion_figure(fit):
    report.present("2", "@1 shows whether the catch rate fell as fish were removed.", figure)

# %% [markdown]
# ## 3. Day by day

# %%
lance.daily_series(report, fit)
if len(fit.parameters):
    report.say("Table 3-2 gives the parameters.")
    report.parameters("Table 3-2")

# %% [markdown]
# ## 4. Across years

# %%
history = lance.History(fit)
history.abundance(report)
history.trends(report)
history.recruitment(report)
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
report.review(lance.findings(fit))

# %% [markdown]
# ## Provenance

# %%
report.provenance()
