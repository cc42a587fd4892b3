# %% tags=["parameters"]
stock = "flying-squid-simulated"
year = 2018
assumptions = {}  # changes to stock.yml, such as {"m": 0.8}

# %%
import stockbook
from stockbook.models.samuika import exhibits as squid

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.opening(squid.headline(fit))

# %% [markdown]
# ## Summary

# %%
for name in fit.data.stocks:
    report.say(squid.status_verdict(fit, name))
report.say("Table 1 gives the status and the advice.")
report.show("Table 1", squid.summary_table(fit))
report.prose("summary")

# %% [markdown]
# ## 1. Data and model
#
# The [SAMUIKA model](../../methods/samuika.md) fits the stocks together to the series of Table 1-1,
# so that they can share the parameters of Table 1-2.

# %%
report.prose("ecology")
report.show("Table 1-1", squid.data_table(fit))
report.notices()
report.show("Table 1-2", squid.symbols_table(fit))

# %% [markdown]
# ## 2. Model selection

# %%
squid.model_selection(report, fit)

# %% [markdown]
# ## 3. Abundance and fishing pressure

# %%
report.say(
    """Figure 3-1 and Figure 3-2 show the fit to the catches and indices, and Figure 3-3 and
    Figure 3-4 the fishing pressure and spawners.""",
    squid.precision_verdict(fit),
    squid.truth_verdict(fit),
)
report.show("Figure 3-1", squid.series_figure(fit, "catch"))
report.show("Figure 3-2", squid.series_figure(fit, "recruits"))
report.show("Figure 3-3", squid.series_figure(fit, "f"))
report.show("Figure 3-4", squid.series_figure(fit, "spawners"))
for name in fit.data.stocks:
    report.present("3", "@1 has one stock's estimates by year.", squid.estimates_table(fit, name))

# %% [markdown]
# ## 4. Recruitment and reference points
#
# Figure 4-1 gives the curve in each regime, and Table 4-1 the reference points that follow.

# %%
report.show("Figure 4-1", squid.curve_figure(fit))
report.show("Table 4-1", squid.regime_table(fit))
if kobe := squid.kobe_figure(fit):
    report.say("Figure 4-2 sets each year against the reference points of its own regime.")
    report.show("Figure 4-2", kobe)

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
#
# Table 7-1 gives the fixed effects on the scale on which they are estimated.

# %%
report.parameters("Table 7-1")

# %% [markdown]
# ## Review

# %%
report.review(squid.Review(fit).findings())

# %% [markdown]
# ## Provenance

# %%
report.provenance()
