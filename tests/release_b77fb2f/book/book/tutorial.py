# %% [markdown]
# # Tutorial: try another assumption
#
# Would the snow crab assessment change if the survey were less precise than we assume? This page
# answers that in three ways. Its code runs when the book is built.
#
# ## In Python
#
# Open the stock and fit it. Any key under `assumptions` in its stock.yml can be changed by name.

# %%
import stockbook

crab = stockbook.load("snow-crab")
base = crab.fit()
wider = crab.fit(cv_multiplier=1.5)
wider.status

# %% [markdown]
# Check the status first: `converged`, `boundary` or `failed`. The estimates are a pandas table.

# %%
wider.series("biomass").tail(3).round(1)

# %% [markdown]
# `compare` sets fits side by side. The first is the base.

# %%
table, figure = stockbook.compare({"Base": base, "Wider CVs": wider})
table

# %%
figure

# %% [markdown]
# ## In the whole report
#
# 1. In the book's folder, run `stockbook open snow-crab`. JupyterLab starts on a copy of
#    the report.
# 2. The first cell lists every assumption. Change `"cv_multiplier": 1.0` to `1.5`.
# 3. Choose **Run**, then **Run All Cells**.
#
# Every table, chart and sentence is worked out again, and the section "Other assumptions" compares
# your fit with the base. Nothing in the book changes. The last cell prints the lines of stock.yml
# that would make the change the stock's own.
#
# ## In every build
#
# To keep the comparison, name it in the stock's stock.yml, and run `stockbook build`:
#
# ```yaml
# scenarios:
#   Wider survey CVs: {cv_multiplier: 1.5}
# ```
#
# ## Your own words and layout
#
# Prose in `data/snow-crab/text/`, such as `summary.md`, goes into that stock's reports. In its
# stock.yml, `wording` replaces any sentence, and `language: ja` gives the report in Japanese. To
# change more, copy the model's template to `data/snow-crab/template.py` and edit the copy. Builds
# and upgrades never write to any of these.
