# %% tags=["parameters"]
stock = "mantis-shrimp"
year = 2003
assumptions = {}  # changes to stock.yml, such as {"natural_survival": [0.708, 0.472, 0.236]}

# %%
import stockbook
from stockbook.models.stage_matrix import exhibits as shrimp

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
report.opening(shrimp.headline(fit), shrimp.data_label(fit))

# %% [markdown]
# ## Summary for managers
#
# Large shrimp, of 10 cm or more, die when they are landed. Small ones are thrown back, and some
# die of that. The stock stops declining when its growth rate λ reaches 1. Table 1 says how far
# each mortality must fall for that, and Figure 1 shows every combination that would do.

# %%
report.show("Table 1", shrimp.cut_table(fit))
report.show("Figure 1", shrimp.contour_figure(fit))
report.prose("summary")

# %% [markdown]
# ## 1. Parameters
#
# The [model](../../methods/stage-matrix.md) is not fitted to a time series: it is built from rates.

# %%
report.present(
    "1",
    "@1 gives each rate with its source, and @2 the growth curve.",
    shrimp.parameter_table(fit),
    shrimp.growth_figure(fit),
)
shrimp.calibration(report, fit)

# %% [markdown]
# ## 2. The matrix
#
# Figure 2-1 draws the life cycle and Table 2-1 its matrix. In the long run the population takes
# the structure of Table 2-2, and its recruits come from the spawners of Table 2-3.

# %%
report.show("Figure 2-1", shrimp.life_cycle_figure(fit))
report.show("Table 2-1", shrimp.matrix_table(fit))
report.show("Table 2-2", shrimp.structure_table(fit))
report.show("Table 2-3", shrimp.recruits_table(fit))

# %% [markdown]
# ## 3. Elasticities

# %%
report.say(shrimp.elasticity_verdict(fit), "See Figure 3-1 and, by entry, Table 3-1.")
report.show("Figure 3-1", shrimp.elasticity_figure(fit))
report.show("Table 3-1", shrimp.elasticity_table(fit))

# %% [markdown]
# ## 4. Population size and landings
#
# Table 4-1 scales the model to numbers of shrimp. Its two landings differ because Pope's
# approximation takes the whole catch at mid-year, which is rough at a high fishing mortality.

# %%
report.show("Table 4-1", shrimp.landings_table(fit))

# %% [markdown]
# ## 5. The supplement's scenarios
#
# Each row of Table 5-1 and Figure 5-1 changes one part of the model. Only the seasonal discard
# survival has data behind it, and Figure 5-2 gives its contours.

# %%
table, figure = shrimp.scenario_exhibits(fit)
report.show("Table 5-1", table)
report.show("Figure 5-1", figure)
report.show("Figure 5-2", shrimp.seasonal_contour_figure(fit))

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
report.review(shrimp.findings(fit))

# %% [markdown]
# ## Provenance

# %%
report.provenance()
