# %% tags=["parameters"]
stock = "mantis-shrimp"
year = 2003
assumptions = {}  # changes to stock.yml, such as {"natural_survival": [0.708, 0.472, 0.236]}

# %%
import stockbook
from stockbook.models.stage_matrix import exhibits as shrimp

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
findings = shrimp.findings(fit)
report.summary_sheet(shrimp.sheet(fit), findings, shrimp.data_label(fit))

# %% [markdown]
# ## Summary of the options
#
# Large shrimp, of 10 cm or more, die when they are landed. Small ones are thrown back, and some
# die of that. The stock declines while its growth rate λ is under 1.

# %%
report.tell(
    shrimp.headline(fit),
    {"Table 1": shrimp.cut_table(fit), "Figure 1": shrimp.contour_figure(fit)},
)
report.prose("summary")

# %% [markdown]
# ## 1. Parameters
#
# The [model](../../methods/stage-matrix.md) is not fitted to a time series: it is built from rates.

# %%
report.present("1", shrimp.survival_verdict(fit), shrimp.parameter_table(fit))
report.present("1", shrimp.growth_verdict(fit), shrimp.growth_figure(fit))
shrimp.calibration(report, fit)

# %% [markdown]
# ## 2. The matrix

# %%
report.present(
    "2", shrimp.matrix_verdict(fit), shrimp.life_cycle_figure(fit), shrimp.matrix_table(fit)
)
report.present("2", shrimp.structure_verdict(fit), shrimp.structure_table(fit))
report.present("2", shrimp.recruits_verdict(fit), shrimp.recruits_table(fit))

# %% [markdown]
# ## 3. Elasticities

# %%
report.present(
    "3", shrimp.elasticity_verdict(fit), shrimp.elasticity_figure(fit), shrimp.elasticity_table(fit)
)

# %% [markdown]
# ## 4. Population size and landings

# %%
report.present("4", shrimp.landings_verdict(fit), shrimp.landings_table(fit))

# %% [markdown]
# The two figures for a year's landings can differ, because Pope's approximation takes the whole
# catch at mid-year. That is rough at a high fishing mortality.

# %% [markdown]
# ## 5. The supplement's scenarios

# %%
report.present("5", shrimp.scenario_verdict(fit), *shrimp.scenario_exhibits(fit))
report.present("5", shrimp.seasonal_verdict(fit), shrimp.seasonal_contour_figure(fit))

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
report.review(findings)

# %% [markdown]
# ## Provenance

# %%
report.provenance()
