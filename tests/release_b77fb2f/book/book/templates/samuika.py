# %% tags=["parameters"]
stock = "flying-squid-simulated"
year = 2018
assumptions = {}  # changes to stock.yml, such as {"m": 0.8}

# %%
import stockbook
from stockbook.models.samuika import exhibits as squid
from stockbook.report.parameters import parameter_table

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
findings = squid.findings(fit)
report.summary_sheet(squid.sheet(fit), findings)
fit.require()

# %% [markdown]
# ## Summary

# %%
for name in fit.data.stocks:
    report.say(squid.status_verdict(fit, name))
report.tell(squid.abc_verdict(fit), {"Table 1": squid.summary_table(fit)})
report.prose("summary")

# %% [markdown]
# ## 1. Data and model

# %%
report.prose("ecology")
report.tell(squid.data_verdict(fit), {"Table 1-1": squid.data_table(fit)})
report.notices()
report.tell(squid.model_verdict(fit), {"Table 1-2": squid.symbols_table(fit)})

# %% [markdown]
# ## 2. Model selection

# %%
squid.model_selection(report, fit)

# %% [markdown]
# ## 3. Abundance and fishing pressure

# %%
for quantity in ("catch", "recruits", "f", "spawners"):
    report.present("3", squid.series_verdict(fit, quantity), squid.series_figure(fit, quantity))
report.say(squid.precision_verdict(fit), squid.truth_verdict(fit))
for name in fit.data.stocks:
    estimates = squid.estimates_table(fit, name, corrected=False)
    report.present("3", squid.stock_verdict(fit, name), estimates)

# %% [markdown]
# ## 4. Recruitment and reference points

# %%
report.present("4", squid.regime_verdict(fit), squid.curve_figure(fit), squid.regime_table(fit))
for name in fit.data.stocks:
    report.present("4", squid.kobe_verdict(fit, name), squid.kobe_figure(fit, name))

# %% [markdown]
# ## 5. Forecast and ABC
#
# The [forecast](../../methods/advice.md) assumes that the current regime lasts. It starts from the
# last year's spawners.

# %%
squid.forecasts(report, fit)

# %% [markdown]
# ## 6. Do the regimes matter?

# %%
squid.no_regime_comparison(report, fit)

# %% [markdown]
# ### Parametric bootstrap
#
# New catches and indices are simulated about each model's own estimates, and it is fitted again.

# %%
squid.bootstrap(report, fit)

# %% [markdown]
# ## Changes from the last assessment

# %%
report.changes()

# %% [markdown]
# ## Other assumptions

# %%
report.scenarios(squid.advice_figures)

# %% [markdown]
# ## Parameters

# %%
report.tell(squid.parameter_verdict(fit), {"Table 7-1": parameter_table(fit)})

# %% [markdown]
# ## Bias-corrected estimates

# %%
report.tell(squid.correction_verdict(fit), {"Table 7-2": squid.corrected_table(fit)})

# %% [markdown]
# ## Review

# %%
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
