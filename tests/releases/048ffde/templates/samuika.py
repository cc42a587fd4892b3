# %% tags=["parameters"]
stock = "flying-squid-simulated"
year = 2018
assumptions = {}  # changes to stock.yml, such as {"m": 0.8}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
fit.require()

# %% [markdown]
# ## Summary

# %%
report.add(sections.summary(*fit.assessments()))
report.prose("summary")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("recruits").tail(), caption="Recruits by stock.")
# rows = fit.estimates.query("quantity == 'f'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="F by stock.")

# %% [markdown]
# ## 1. Data and model

# %%
report.prose("ecology")
report.add(sections.own(fit, "data"), chapter="1")
report.add(sections.notices(fit))
report.add(sections.own(fit, "model"), chapter="1")

# %% [markdown]
# ## 2. Model selection

# %%
report.add(sections.own(fit, "model_selection"), chapter="2")

# %% [markdown]
# ## 3. Abundance and fishing pressure

# %%
report.add(sections.own(fit, "abundance"), chapter="3")

# %% [markdown]
# ## 4. Recruitment and reference points

# %%
report.add(sections.own(fit, "regimes"), chapter="4")
report.add(sections.own(fit, "kobe_by_regime"), chapter="4")

# %% [markdown]
# ## 5. Forecast and ABC
#
# The [forecast](../../methods/advice.md) assumes that the current regime lasts. It starts from the
# last year's spawners.

# %%
for assessment in fit.assessments():
    report.add(stockbook.Section(heading=assessment.title))
    report.add(sections.reference_points(assessment), chapter="5")
    report.add(sections.forecast(assessment), chapter="5")
    report.add(sections.abc(assessment), chapter="5")
    report.add(sections.forecast_by_year(assessment), chapter="5")
    report.add(sections.outcome(assessment), chapter="5")
    report.add(sections.yield_curve(assessment), chapter="5")
    report.add(sections.harvest_rule(assessment), chapter="5")
    report.add(sections.risk(assessment), chapter="5")
    report.add(sections.uncertainty(assessment), chapter="5")
    report.add(sections.curve_checks(assessment), chapter="5")

# %% [markdown]
# ## 6. Do the regimes matter?

# %%
report.add(sections.own(fit, "without_regimes"), chapter="6")

# %% [markdown]
# ### Parametric bootstrap
#
# New catches and indices are simulated about each model's own estimates, and it is fitted again.

# %%
report.add(sections.own(fit, "bootstrap"), chapter="6")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %%
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## Parameters

# %%
report.add(sections.parameters(fit), chapter="7")

# %% [markdown]
# ## Bias-corrected estimates

# %%
report.add(sections.own(fit, "bias_correction"), chapter="7")

# %% [markdown]
# ## Review

# %%
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %%
report.add(sections.provenance(fit), chapter="P")
