# %% tags=["parameters"]
stock = "age-structured-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"method": "sam"}

# %%
import stockbook
from stockbook import sections

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.add(sections.summary_sheet(fit))
fit.require()
assessment = fit.assessment()

# %% [markdown]
# ## Summary

# %%
report.add(sections.summary(assessment))
report.prose("summary")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("number").tail(), caption="Numbers at age.")
# rows = fit.estimates.query("quantity == 'f'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="F at age.")

# %% [markdown]
# ## 1. Data sets

# %%
report.add(sections.own(fit, "data"), chapter="1")
report.add(sections.notices(fit))

# %% [markdown]
# ## 2. Ecology

# %%
report.prose("ecology")
report.add(sections.own(fit, "biology"))

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.add(sections.own(fit, "catch"), chapter="3")
report.add(sections.own(fit, "stock"), chapter="3")

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method

# %%
report.add(sections.own(fit, "method"), chapter="4")
report.add("[The methods](../../methods/age-structured.md) give the equations.")

# %% [markdown]
# ### (2) Abundance indices

# %%
report.add(sections.own(fit, "index_fit"), chapter="4")

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
for quantity in ("biomass", "ssb", "recruits", "fbar"):
    report.add(sections.series(fit, quantity), chapter="4")
report.add(sections.own(fit, "f_at_age"), chapter="4")
report.add(sections.own(fit, "truth"))

# %% [markdown]
# ### (4) Yield and spawners per recruit

# %%
report.add(sections.own(fit, "per_recruit"), chapter="4")

# %% [markdown]
# ### (5) Stock and recruitment

# %%
report.add(sections.stock_recruit(assessment), chapter="4")

# %% [markdown]
# ### (6) Reference points, level and trend

# %%
report.add(sections.kobe(assessment), chapter="4")
report.add(sections.yield_curve(assessment), chapter="4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the
# current F and biology (Supplementary Table 2-3).

# %%
report.add(sections.forecast(assessment), chapter="5")
report.add(sections.harvest_rule(assessment), chapter="5")
if not assessment.points:
    report.add(sections.forecast_by_year(assessment), chapter="5")
report.add(sections.risk(assessment), chapter="5")
report.add(sections.uncertainty(assessment), chapter="5")

# %% [markdown]
# ## 6. Summary of the assessment

# %%
report.add(sections.conclusion(assessment))
report.prose("comments", "## 7. Additional comments")

# %% [markdown]
# ## Comparison with the agency

# %%
report.add(sections.own(fit, "agency"), chapter="A")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %%
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## The advice in a closed loop

# %%
report.add(sections.own(fit, "closed_loop"), chapter="L")

# %% [markdown]
# ## Estimates by age

# %%
report.add(sections.own(fit, "at_age"), labels=["Supplementary Table 2-1"])
report.add(sections.own(fit, "indices"), labels=["Supplementary Table 2-2"])
report.add(sections.own(fit, "forecast_biology"), labels=["Supplementary Table 2-3"])
report.add(sections.own(fit, "catch_fit"), chapter="Supplementary 2")

# %% [markdown]
# ## Parameters

# %%
report.add(sections.parameters(fit), chapter="Supplementary 2")

# %% [markdown]
# ## Reference points and ABC

# %%
report.add(sections.curves(assessment), labels=["Supplementary Table 3-1"])
report.add(sections.reference_points(assessment), labels=["Supplementary Table 3-2"])
report.add(sections.status(assessment), labels=["Supplementary Table 3-3"])
report.add(sections.abc(assessment), labels=["Supplementary Table 3-4"])
report.add(sections.outcome(assessment), labels=["Supplementary Table 3-5"])
report.add(
    sections.own(fit, "forecast_at_age"),
    labels=["Supplementary Table 3-6", "Supplementary Table 3-7"],
)

# %% [markdown]
# ## Estimates of each assessment

# %%
report.add(sections.own(fit, "earlier_assessments"), chapter="Supplementary 6")

# %% [markdown]
# ## Checks of the stock-recruit curve

# %%
report.add(sections.curve_checks(assessment), chapter="B")

# %% [markdown]
# ## Review

# %%
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %%
report.add(sections.provenance(fit), chapter="P")
