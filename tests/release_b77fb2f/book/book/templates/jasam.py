# %% tags=["parameters"]
stock = "snow-crab"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"cv_multiplier": 1.5}

# %%
import stockbook
from stockbook.models.jasam import exhibits as crab

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
review = crab.Review(fit)
findings = crab.findings(review)
report.summary_sheet(crab.sheet(fit), findings)
fit.require()
advice = crab.Management(fit)

# %% [markdown]
# ## Summary

# %%
report.tell(crab.status_verdict(fit), {"Table 1": advice.headline_table()})
report.tell(
    advice.msy_verdict(), {"Table 2": advice.reference_table(), "Table 3": advice.status_table()}
)
report.tell(advice.catch_verdict(), {"Table 4": advice.forecast.abc_table()})
report.prose("summary")

# %% [markdown]
# ## 1. Data sets

# %%
report.tell(crab.data_verdict(fit), {"Table 1-1": crab.data_sets(fit)})
crab.show_notices(report, fit)

# %% [markdown]
# ## 2. Ecology

# %%
report.prose("ecology")
report.tell(
    "The model follows 17 classes of sex, instar and maturity, of which 8 may be landed.",
    {"Table 2-1": crab.class_table(fit)},
)

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.tell(
    crab.fishery_verdict(fit),
    {"Table 3-1": crab.landings_table(fit), "Figure 3-1": crab.landings_figure(fit)},
)
report.tell(crab.catch_number_verdict(fit), {"Figure 3-2": crab.catch_number_figure(fit)})

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method

# %%
report.say(
    "The [JASAM model](../../methods/jasam.md) is fitted to the survey and the catch by class.",
    crab.method_verdict(fit),
)

# %% [markdown]
# ### (2) Abundance index

# %%
report.tell(crab.survey_verdict(fit), {"Figure 4-1": crab.survey_figure(fit)})

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
report.tell(crab.biomass_verdict(fit), {"Figure 4-3": crab.biomass_figure(fit)})
report.tell(crab.sex_verdict(fit), {"Figure 4-4": crab.sex_figure(fit)})
report.tell(
    crab.ssb_verdict(fit), {"Figure 4-5": crab.ssb_figure(fit), "Table 4-1": crab.stock_table(fit)}
)
report.tell(
    crab.natural_mortality_verdict(fit),
    {"Figure 4-6": crab.m_figure(fit), "Table 4-2": crab.m_table(fit)},
)
report.tell(
    crab.exploitation_verdict(fit),
    {"Figure 4-7": crab.exploitation_figure(fit), "Figure 4-8": crab.f_figure(fit)},
)
report.tell(crab.recruitment_verdict(fit), {"Figure 4-9": crab.recruitment_figure(fit)})

# %% [markdown]
# ### (4) Yield and spawners per recruit
#
# Crabs too small to land are taken to meet the same F, and half of them to survive release. A
# higher M raises %SPR at the same F.

# %%
report.tell(
    advice.per_recruit_verdict(),
    {"Table 4-3": advice.per_recruit_table(), "Figure 4-10": advice.per_recruit_figure()},
)
report.tell(advice.spr_verdict(), {"Figure 4-11": advice.spr_figure()})

# %% [markdown]
# ### (5) Stock and recruitment
#
# Recruits are crabs of one sex at instar 8, five years after the SSB that produced them. The curve
# is not part of the model: it is fitted afterwards, or named in stock.yml.

# %%
report.tell(
    advice.curve_verdict(),
    {"Table 4-4": advice.curve_table(), "Figure 4-12": advice.curve_figure()},
)

# %% [markdown]
# ### (6) Reference points

# %%
report.tell(crab.msy_period_verdict(advice), {"Table 4-5": crab.msy_table(advice)})

# %% [markdown]
# ### (7) Level and trend

# %%
report.tell(advice.level_verdict(), {"Figure 4-13": advice.kobe_figure()})
advice.forecast.present_yield(report, "4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the rates of
# Supplementary Table 2-3. Current F is the mean of the last three years.

# %%
report.tell(
    advice.forecast.verdict(),
    {
        "Figure 5-1": advice.forecast_figure(),
        "Table 5-1": advice.forecast.forecast_table(),
        "Table 5-2": advice.forecast.outcome_table(),
    },
)
advice.forecast.present_rule(report, "5")
advice.forecast.present_target(report, "5")
advice.forecast.present_uncertainty(report, "5")

# %% [markdown]
# ## 6. Summary of the assessment

# %%
report.say(advice.headline(), crab.retrospective_verdict(review.retrospective))

# %% [markdown]
# ## 7. Additional comments

# %%
report.say(advice.persistence_verdict())
report.prose("comments")

# %% [markdown]
# ## Changes from the last assessment

# %%
report.changes()

# %% [markdown]
# ## Other assumptions

# %%
report.scenarios()

# %% [markdown]
# ## Comparison with the agency

# %%
crab.compare_with_agency(report, advice)
report.prose("gaps")

# %% [markdown]
# ## Fit to the data

# %%
report.tell(crab.efficiency_verdict(), {"Supplementary Figure 2-2": crab.efficiency_figure(fit)})
report.tell(
    crab.fit_verdict(fit, "Survey"),
    {
        "Supplementary Table 2-1": crab.survey_table(fit),
        "Supplementary Table 2-2": crab.fitted_survey_table(fit),
        "Supplementary Figure 2-3": crab.fit_figure(fit, "Survey"),
        "Supplementary Figure 2-4": crab.residual_figure(fit, "Survey"),
    },
)

# %%
report.tell(
    crab.retrospective_verdict(review.retrospective),
    {
        "Supplementary Figure 2-5": crab.retrospective_biomass(review.retrospective),
        "Supplementary Figure 2-6": crab.retrospective_m(review.retrospective),
    },
)

# %%
report.tell(
    crab.fit_verdict(fit, "Catch"),
    {
        "Supplementary Table 5-1": crab.male_catch_table(fit),
        "Supplementary Figure 5-1": crab.fit_figure(fit, "Catch"),
        "Supplementary Figure 5-2": crab.residual_figure(fit, "Catch"),
    },
)

# %% [markdown]
# ## Parameters

# %%
report.tell(
    advice.forecast_rates_verdict(), {"Supplementary Table 2-3": advice.forecast_parameters()}
)
report.tell(crab.parameter_verdict(fit), {"Supplementary Table 2-4": crab.parameter_table(fit)})
report.tell(
    crab.molt_verdict(fit),
    {
        "Supplementary Table 6-1": crab.molt_table(fit),
        "Supplementary Figure 6-2": crab.molt_figure(fit),
    },
)

# %% [markdown]
# ## Model selection

# %%
crab.model_selection(report, fit)
crab.cv_sensitivity(report, fit)

# %% [markdown]
# ## Review

# %%
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
