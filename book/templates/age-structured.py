# %% tags=["parameters"]
stock = "age-structured-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"method": "sam"}

# %%
import stockbook
from stockbook.models.age_structured import exhibits as ages

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
advice = ages.Management(fit)
review = ages.Review(fit)
report.opening(advice.headline())

# %% [markdown]
# ## Summary

# %%
report.say(ages.status_verdict(fit), advice.msy_verdict(), "Table 1 gives recent years.")
report.show("Table 1", advice.headline_table())
report.prose("summary")

# %% [markdown]
# ## 1. Data sets
#
# Table 1-1 lists the data. The catch and the body weights are in Supplementary Table 2-1.

# %%
report.show("Table 1-1", ages.data_sets(fit))
report.notices()

# %% [markdown]
# ## 2. Ecology
#
# Supplementary Table 2-3 gives the current body weight, maturity and natural mortality at each age.

# %%
report.prose("ecology")

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.say(ages.fishery_verdict(fit), "See Figure 3-1, Figure 3-2 and Table 3-1.")
report.show("Figure 3-1", ages.catch_figure(fit))
report.show("Figure 3-2", ages.catch_at_age_figure(fit))
report.show("Table 3-1", ages.stock_table(fit))

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method

# %%
report.say(
    ages.method_verdict(fit), "[The methods](../../methods/age-structured.md) give the equations."
)

# %% [markdown]
# ### (2) Abundance indices

# %%
if fit.indices:
    text = "@1 shows how the estimates fit the indices of Supplementary Table 2-2."
    report.present("4", text, ages.index_figure(fit))
else:
    report.say("The stock has no index.")

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
report.say(ages.status_verdict(fit), ages.truth_verdict(fit))
report.present(
    "4",
    "@1 gives biomass, @2 SSB and @3 the recruits. @4 and @5 give the fishing pressure.",
    ages.series_figure(fit, "biomass"),
    ages.series_figure(fit, "ssb"),
    ages.series_figure(fit, "recruits"),
    ages.series_figure(fit, "fbar"),
    ages.f_at_age_figure(fit),
)

# %% [markdown]
# ### (4) Yield and spawners per recruit

# %%
report.present(
    "4",
    "@1 and @2 set current F, the mean of the last three years, against other rates of fishing.",
    advice.per_recruit_table(),
    advice.per_recruit_figure(),
)

# %% [markdown]
# ### (5) Stock and recruitment

# %%
if not advice.why_no_forecast:
    text = """The curve is fitted to the estimates afterwards, or named in stock.yml.
    Supplementary Table 3-1 marks the one that the advice uses, and @1 draws it."""
    report.present("4", text, advice.curve_figure())
else:
    report.say(advice.why_no_forecast)

# %% [markdown]
# ### (6) Reference points, level and trend

# %%
report.say(advice.msy_verdict(), "Supplementary Table 3-3 gives the levels and the trend.")
if kobe := advice.kobe_figure():
    report.present("4", "@1 sets each year against the reference points.", kobe)
advice.forecast.present_yield(report, "4")

# %% [markdown]
# ## 5. Forecast

# %%
if not advice.why_no_forecast:
    report.say(
        """The [forecast](../../methods/advice.md) starts from the last year's numbers, with the
        rates of Supplementary Table 2-3.""",
        advice.forecast.verdict(),
        "See Figure 5-1.",
    )
    report.show("Figure 5-1", advice.forecast_figure())
    if advice.points:
        advice.forecast.present_rule(report, "5")
    else:
        report.say("Table 5-2 gives the means.")
        report.show("Table 5-2", advice.forecast.means_table())
    advice.forecast.present_target(report, "5")
    advice.forecast.present_uncertainty(report, "5")
else:
    report.say("There is no forecast.", advice.why_no_forecast)

# %% [markdown]
# ## 6. Summary of the assessment

# %%
report.say(advice.headline(), review.retrospective_verdict())
report.prose("comments", "## 7. Additional comments")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.changes()
report.say("Supplementary Table 6-1 gives each assessment's estimates.")
report.show("Supplementary Table 6-1", ages.earlier_assessments(fit))

# %% [markdown]
# ## Other assumptions

# %%
report.scenarios()

# %% [markdown]
# ## Estimates by age

# %%
report.show("Supplementary Table 2-1", ages.at_age_table(advice))
report.show("Supplementary Table 2-2", ages.index_table(fit))
report.show("Supplementary Table 2-3", ages.biology_table(advice))
if catch_fit := ages.catch_fit_figure(fit):
    report.say("Supplementary Figure 2-1 shows how the model fits the catch.")
    report.show("Supplementary Figure 2-1", catch_fit)

# %% [markdown]
# ## Reference points and ABC

# %%
if not advice.why_no_forecast:
    report.say(
        """Supplementary Table 3-2 has the reference points, Supplementary Table 3-4 the ABC, and
        Supplementary Table 3-5 the outcome of each β."""
    )
    report.show("Supplementary Table 3-1", advice.curve_table())
    report.show("Supplementary Table 3-2", advice.reference_table())
report.show("Supplementary Table 3-3", advice.status_table())
if not advice.why_no_forecast:
    report.show("Supplementary Table 3-4", advice.forecast.abc_table())
    report.show("Supplementary Table 3-5", advice.forecast.outcome_table())

# %%
if len(fit.parameters):
    report.say("## Parameters\n\nSupplementary Table 2-4 gives the estimated parameters.")
    if fit.assumptions.method == "vpa":
        report.say("Only the tuned F has a standard error, which is the bootstrap's.")
    report.parameters("Supplementary Table 2-4")

# %% [markdown]
# ## Review

# %%
report.review(review.findings())

# %% [markdown]
# ## Provenance

# %%
report.provenance()
