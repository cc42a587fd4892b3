# %% tags=["parameters"]
stock = "snow-crab"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"cv_multiplier": 1.5}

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
report.add(sections.reference_points(assessment))
report.add(sections.status(assessment))
report.add(sections.abc(assessment))
report.prose("summary")

# %%
# To add a table and a figure of your own, remove the # from the lines below. Any DataFrame or
# Altair chart will do, in any cell. A picture is report.add(Path("map.png"), caption="...").

# import altair as alt
# report.add(fit.table("biomass").tail(), caption="Biomass by sex.")
# rows = fit.estimates.query("quantity == 'f'")
# chart = alt.Chart(rows).mark_point().encode(x="year:O", y="estimate", color="group")
# report.add(chart, caption="F by fishing group.")

# %% [markdown]
# ## 1. Data sets

# %%
report.add(sections.own(fit, "data"), chapter="1")
report.add(sections.own(fit, "notices"))

# %% [markdown]
# ## 2. Ecology

# %%
report.prose("ecology")
report.add(sections.own(fit, "classes"), chapter="2")

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.add(sections.own(fit, "landings"), chapter="3")
report.add(sections.own(fit, "catch_in_number"), chapter="3")

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method

# %%
report.add(
    "The [JASAM model](../../methods/jasam.md) is fitted to the survey and the catch by class."
)
report.add(sections.own(fit, "method"))

# %% [markdown]
# ### (2) Abundance index

# %%
report.add(sections.own(fit, "survey"), chapter="4")

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
# The agency's Figure 4-2 is not made from these data.
report.add(sections.own(fit, "biomass"), labels=["Figure 4-3"])
report.add(sections.own(fit, "sexes"), chapter="4")
report.add(sections.own(fit, "ssb"), chapter="4")
report.add(sections.own(fit, "natural_mortality"), chapter="4")
report.add(sections.own(fit, "fishing"), chapter="4")
report.add(sections.own(fit, "recruitment"), chapter="4")

# %% [markdown]
# ### (4) Yield and spawners per recruit
#
# Crabs too small to land are taken to meet the same F, and half of them to survive release. A
# higher M raises %SPR at the same F.

# %%
report.add(sections.own(fit, "per_recruit"), chapter="4")
report.add(sections.own(fit, "spr"), chapter="4")

# %% [markdown]
# ### (5) Stock and recruitment
#
# Recruits are crabs of one sex at instar 8, five years after the SSB that produced them. The curve
# is not part of the model: it is fitted afterwards, or named in stock.yml.

# %%
report.add(sections.curves(assessment), chapter="4")
report.add(sections.stock_recruit(assessment), chapter="4")

# %% [markdown]
# ### (6) Reference points

# %%
report.add(sections.own(fit, "msy_by_period"), labels=["Table 4-5"])

# %% [markdown]
# ### (7) Level and trend

# %%
report.add(sections.kobe(assessment), chapter="4")
report.add(sections.yield_curve(assessment), chapter="4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the rates of
# Supplementary Table 2-3.

# %%
report.add(sections.forecast(assessment), chapter="5")
report.add(sections.forecast_by_year(assessment), chapter="5")
report.add(sections.outcome(assessment), chapter="5")
report.add(sections.harvest_rule(assessment), chapter="5")
report.add(sections.risk(assessment), chapter="5")
report.add(sections.uncertainty(assessment), chapter="5")

# %% [markdown]
# ## 6. Summary of the assessment

# %%
report.add(sections.conclusion(assessment))

# %% [markdown]
# ## 7. Additional comments

# %%
report.add(sections.own(fit, "persistence"))
report.prose("comments")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %%
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## Comparison with the agency

# %%
report.add(sections.own(fit, "agency"), chapter="A")
report.prose("gaps")

# %% [markdown]
# ## Fit to the data

# %%
report.add(sections.own(fit, "catch_efficiency"), labels=["Supplementary Figure 2-2"])
report.add(sections.own(fit, "survey_fit"), chapter="Supplementary 2")
report.add(sections.retrospective(fit, "biomass", "m"), chapter="Supplementary 2")
report.add(sections.own(fit, "catch_fit"), chapter="Supplementary 5")

# %% [markdown]
# ## Parameters

# %%
report.add(sections.own(fit, "forecast_biology"), chapter="Supplementary 2")
report.add(sections.parameters(fit), chapter="Supplementary 2")
report.add(
    sections.own(fit, "molt"), labels=["Supplementary Table 6-1", "Supplementary Figure 6-2"]
)

# %% [markdown]
# ## Model selection

# %%
report.add(sections.own(fit, "model_selection"), chapter="M")
report.add(sections.own(fit, "cv_sensitivity"), chapter="M")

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
