# %% tags=["parameters"]
stock = "snow-crab"
year = 2020
assumptions = {}  # changes to stock.yml, such as {"cv_multiplier": 1.5}

# %%
import stockbook
from stockbook.models.jasam import exhibits as crab

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
advice = crab.Management(fit)
review = crab.Review(fit)
report.opening(advice.headline())

# %% [markdown]
# ## Summary

# %%
report.say(crab.status_verdict(fit), crab.mortality_verdict(fit), "Table 1 gives recent years.")
report.show("Table 1", advice.headline_table())
report.say(advice.msy_verdict(), "See Table 2, Table 3 and Table 4.")
report.show("Table 2", advice.reference_table())
report.show("Table 3", advice.status_table())
report.show("Table 4", advice.forecast.abc_table())
report.prose("summary")

# %% [markdown]
# ## 1. Data sets
#
# Table 1-1 lists the data. The survey is in Supplementary Table 2-1, and the catch of males by
# class in Supplementary Table 5-1.

# %%
report.show("Table 1-1", crab.data_sets(fit))
report.notices()

# %% [markdown]
# ## 2. Ecology

# %%
report.prose("ecology")
report.say("The model follows the 17 classes of Table 2-1.")
report.show("Table 2-1", crab.class_table(fit))

# %% [markdown]
# ## 3. Fishery

# %%
report.prose("fishery")
report.say(crab.fishery_verdict(fit), "See Table 3-1, Figure 3-1 and, by class, Figure 3-2.")
report.show("Table 3-1", crab.landings_table(fit))
report.show("Figure 3-1", crab.landings_figure(fit))
report.show("Figure 3-2", crab.catch_number_figure(fit))

# %% [markdown]
# ## 4. Stock status
#
# ### (1) Method
#
# The [JASAM model](../../methods/jasam.md) is fitted to the survey and the catch by class.

# %%
report.say(crab.method_verdict(fit))

# %% [markdown]
# ### (2) Abundance index
#
# Figure 4-1 shows the survey alone, raised by the trawl's mean catch efficiency.

# %%
report.show("Figure 4-1", crab.survey_figure(fit))

# %% [markdown]
# ### (3) Abundance and fishing pressure

# %%
report.say(crab.status_verdict(fit), "See Figure 4-3, Figure 4-4, Figure 4-5 and Table 4-1.")
report.show("Figure 4-3", crab.biomass_figure(fit))
report.show("Figure 4-4", crab.sex_figure(fit))
report.show("Figure 4-5", crab.ssb_figure(fit))
report.show("Table 4-1", crab.stock_table(fit))
report.say(
    crab.mortality_verdict(fit),
    """Figure 4-6 and Table 4-2 give M, Figure 4-7 and Figure 4-8 the fishing pressure, and
    Figure 4-9 recruitment.""",
)
report.show("Figure 4-6", crab.m_figure(fit))
report.show("Table 4-2", crab.m_table(fit))
report.show("Figure 4-7", crab.exploitation_figure(fit))
report.show("Figure 4-8", crab.f_figure(fit))
report.show("Figure 4-9", crab.recruitment_figure(fit))

# %% [markdown]
# ### (4) Yield and spawners per recruit
#
# Crabs too small to land are taken to meet the same F, and half of them to survive release.
# Table 4-3 and Figure 4-10 compare current F with the per-recruit reference points, and
# Figure 4-11 gives %SPR by year. A higher M raises %SPR at the same F.

# %%
report.show("Table 4-3", advice.per_recruit_table())
report.show("Figure 4-10", advice.per_recruit_figure())
report.show("Figure 4-11", advice.spr_figure())

# %% [markdown]
# ### (5) Stock and recruitment
#
# Recruits are crabs of one sex at instar 8, five years after the SSB that produced them. The curve
# is not part of the model: it is fitted afterwards, or named in stock.yml. Table 4-4 marks the one
# that the reference points and forecasts use, and Figure 4-12 draws it.

# %%
report.show("Table 4-4", advice.curve_table())
report.show("Figure 4-12", advice.curve_figure())

# %% [markdown]
# ### (6) Reference points
#
# MSY depends on M and on the terminal molt rate. Table 4-5 gives it for three periods, and Table 2
# has the reference points for the period that the advice assumes.

# %%
report.show("Table 4-5", crab.msy_table(advice))

# %% [markdown]
# ### (7) Level and trend

# %%
report.say(advice.msy_verdict(), "Table 3 gives the levels and the trend.")
report.show("Figure 4-13", advice.kobe_figure())
advice.forecast.present_yield(report, "4")

# %% [markdown]
# ## 5. Forecast
#
# The [forecast](../../methods/advice.md) starts from the last year's numbers, with the rates of
# Supplementary Table 2-3. Current F is the mean of the last three years.

# %%
report.say(advice.forecast.verdict(), "See Figure 5-1, Table 5-1 and Table 5-2.")
report.show("Figure 5-1", advice.forecast_figure())
report.show("Table 5-1", advice.forecast.forecast_table())
report.show("Table 5-2", advice.forecast.outcome_table())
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
#
# Supplementary Table 2-1 is the survey, and Supplementary Table 2-2 what the model expects of it,
# given the efficiency in Supplementary Figure 2-2. Supplementary Figure 2-3 draws both, and
# Supplementary Figure 2-4 their residuals.

# %%
report.show("Supplementary Table 2-1", crab.survey_table(fit))
report.show("Supplementary Table 2-2", crab.fitted_survey_table(fit))
report.show("Supplementary Figure 2-2", crab.efficiency_figure(fit))
report.show("Supplementary Figure 2-3", crab.fit_figure(fit, "Survey"))
report.show("Supplementary Figure 2-4", crab.residual_figure(fit, "Survey"))

# %%
report.say(
    crab.retrospective_verdict(review.retrospective),
    "See Supplementary Figure 2-5 and Supplementary Figure 2-6.",
)
report.show("Supplementary Figure 2-5", crab.retrospective_biomass(review.retrospective))
report.show("Supplementary Figure 2-6", crab.retrospective_m(review.retrospective))

# %% [markdown]
# Supplementary Figure 5-1 and Supplementary Figure 5-2 show the fit to the catch.

# %%
report.show("Supplementary Table 5-1", crab.male_catch_table(fit))
report.show("Supplementary Figure 5-1", crab.fit_figure(fit, "Catch"))
report.show("Supplementary Figure 5-2", crab.residual_figure(fit, "Catch"))

# %% [markdown]
# ## Parameters
#
# Supplementary Table 2-4 gives the estimated parameters, and Supplementary Table 2-3 those of the
# forecast. The terminal molt rate is in Supplementary Table 6-1 and Supplementary Figure 6-2.

# %%
report.show("Supplementary Table 2-3", advice.forecast_parameters())
report.show("Supplementary Table 2-4", crab.parameter_table(fit))
report.show("Supplementary Table 6-1", crab.molt_table(fit))
report.show("Supplementary Figure 6-2", crab.molt_figure(fit))

# %% [markdown]
# ## Model selection

# %%
crab.model_selection(report, fit)
crab.cv_sensitivity(report, fit)

# %% [markdown]
# ## Review

# %%
report.review(review.findings())

# %% [markdown]
# ## Provenance

# %%
report.provenance()
