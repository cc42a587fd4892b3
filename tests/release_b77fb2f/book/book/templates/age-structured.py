# %% tags=["parameters"]
stock = "age-structured-simulated"
year = 2024
assumptions = {}  # changes to stock.yml, such as {"method": "sam"}

# %%
import stockbook
from stockbook.models.age_structured import exhibits as ages
from stockbook.report.parameters import parameter_table

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
review = ages.Review(fit)
findings = list(review.findings())
report.summary_sheet(ages.sheet(fit), findings)
fit.require()
advice = ages.Management(fit)

# %% [markdown]
# ## Summary

# %%
report.tell(ages.status_verdict(fit), {"Table 1": advice.headline_table()})
report.prose("summary")

# %% [markdown]
# ## 1. Data sets

# %%
report.tell(ages.data_verdict(fit), {"Table 1-1": ages.data_sets(fit)})
report.notices()

# %% [markdown]
# ## 2. Ecology

# %%
report.prose("ecology")
report.say(ages.biology_verdict(advice))

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.tell(
    ages.fishery_verdict(fit),
    {"Figure 3-1": ages.catch_figure(fit), "Figure 3-2": ages.catch_at_age_figure(fit)},
)
report.tell(ages.exploitation_verdict(fit), {"Table 3-1": ages.stock_table(fit)})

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
report.present("4", ages.index_fit_verdict(fit), ages.index_figure(fit))

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
for quantity in ("biomass", "ssb", "recruits", "fbar"):
    report.present("4", ages.series_verdict(fit, quantity), ages.series_figure(fit, quantity))
report.present("4", ages.f_at_age_verdict(fit), ages.f_at_age_figure(fit))
report.say(ages.truth_verdict(fit))

# %% [markdown]
# ### (4) Yield and spawners per recruit

# %%
report.present(
    "4", ages.per_recruit_verdict(advice), advice.per_recruit_table(), advice.per_recruit_figure()
)

# %% [markdown]
# ### (5) Stock and recruitment

# %%
if not advice.why_no_forecast:
    report.present("4", ages.recruitment_verdict(advice), advice.curve_figure())
else:
    report.say(advice.why_no_forecast)

# %% [markdown]
# ### (6) Reference points, level and trend

# %%
report.say(advice.msy_verdict())
report.present("4", ages.kobe_verdict(advice), advice.kobe_figure())
advice.forecast.present_yield(report, "4")

# %% [markdown]
# ## 5. Forecast

# %%
if not advice.why_no_forecast:
    report.say(
        """The [forecast](../../methods/advice.md) starts from the last year's numbers, with the
        current F and biology (Supplementary Table 2-3)."""
    )
    report.tell(advice.forecast.verdict(), {"Figure 5-1": advice.forecast_figure()})
    if advice.points:
        advice.forecast.present_rule(report, "5")
    else:
        report.tell(ages.mean_catch_verdict(advice), {"Table 5-2": advice.forecast.means_table()})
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

# %% [markdown]
# ## Other assumptions

# %%
report.scenarios()

# %% [markdown]
# ## Estimates by age

# %%
report.tell(ages.at_age_verdict(advice), {"Supplementary Table 2-1": ages.at_age_table(advice)})
report.tell(ages.index_verdict(fit), {"Supplementary Table 2-2": ages.index_table(fit)})
report.tell(ages.current_verdict(advice), {"Supplementary Table 2-3": ages.biology_table(advice)})
report.tell(ages.catch_fit_verdict(fit), {"Supplementary Figure 2-1": ages.catch_fit_figure(fit)})

# %% [markdown]
# ## Parameters

# %%
if len(fit.parameters):
    report.tell(ages.parameter_verdict(fit), {"Supplementary Table 2-4": parameter_table(fit)})

# %% [markdown]
# ## Reference points and ABC

# %%
if not advice.why_no_forecast:
    report.tell(ages.curve_verdict(advice), {"Supplementary Table 3-1": advice.curve_table()})
    report.tell(ages.points_verdict(advice), {"Supplementary Table 3-2": advice.reference_table()})
report.tell(ages.level_verdict(advice), {"Supplementary Table 3-3": advice.status_table()})
if not advice.why_no_forecast:
    forecast = advice.forecast
    report.tell(ages.abc_verdict(advice), {"Supplementary Table 3-4": forecast.abc_table()})
    report.tell(ages.outcome_verdict(advice), {"Supplementary Table 3-5": forecast.outcome_table()})

# %% [markdown]
# ## Estimates of each assessment

# %%
report.tell(ages.history_verdict(fit), {"Supplementary Table 6-1": ages.earlier_assessments(fit)})

# %% [markdown]
# ## Review

# %%
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
