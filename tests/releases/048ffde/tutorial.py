# %% [markdown]
# # Tutorial: change the report
#
# This page changes an assumption, a table, a figure and an equation of the snow crab assessment,
# and then keeps them. Its code runs when the book is built. [The reference](../api.md) has every
# name that it uses.
#
# ## An assumption
#
# Would the result change if the survey were less precise than we assume? Open the stock and fit it.
# Any key under `assumptions` in its stock.yml can be changed by name.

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
# Everything is worked out again, and the report begins with your result beside the stock's own.
# Nothing in the book changes. That notebook already has a `report` and its `fit`. Here we make
# them:

# %%
report = stockbook.open_report("snow-crab")
fit = report.fit

# %% [markdown]
# ## A table
#
# `report.add` takes any DataFrame, and numbers it. `fit.table` gives one estimate by year and
# group.

# %%
report.add(fit.table("biomass").tail(3), caption="Fishable biomass (t) by sex.")

# %% [markdown]
# ## A figure
#
# It takes any Altair chart too, and draws it without the internet. So it does a plot from pandas'
# `.plot()`, Markdown, and `Path("map.png")` for a picture in the stock's folder. Whatever else a
# cell prints or displays also reaches the site, the PDF and the Word file, without a number.

# %%
import altair as alt

rows = fit.series("ssb").reset_index()
bars = alt.Chart(rows).mark_bar().encode(x="year:O", y=alt.Y("estimate", title="SSB (t)"))
report.add(bars, caption="SSB by year.")

# %% [markdown]
# The report's own sections are values. Change one before you add it:

# %%
from stockbook import sections

section = sections.series(fit, "ssb")
figure = section.exhibits[0]
figure.chart = figure.chart.properties(height=120)
figure.caption = "SSB, drawn lower."
report.add(section)

# %% [markdown]
# ## An equation
#
# [The reference](../api.md) lists those that each model lets you replace. A harvest rule gives the
# multiple of Fmsy, for an array of spawners: so write `np.where` for `if`. This one cuts F below
# the target, and not only below the limit. The crab has reference points only with the natural
# mortality of its early years.

# %%
import numpy as np


def my_rule(spawners, points, beta):
    return beta * np.interp(spawners, [points.ban, points.target], [0, 1])


early = {"future_m_years": [1997, 1999]}
usual, mine = crab.fit(**early), crab.fit(**early, equations={"harvest_rule": my_rule})
stockbook.compare({"Usual rule": usual, "My rule": mine})[0]

# %% [markdown]
# In the report's notebook, put that `import` and `def` at the top of the first cell, and at the end
# of that cell write `"equations": {"harvest_rule": my_rule},`.
#
# ## Keep them
#
# The notebook's last cell prints the lines of stock.yml that keep your assumptions.
#
# 1. Save the `import` and the `def` as `data/snow-crab/rules.py`.
# 2. Name the change as a scenario in `data/snow-crab/stock.yml`, beside any that it has. Every
#    report then compares it with the base, and prints the rule. Under `assumptions`, it would be
#    the base.
#
#    ```yaml
#    scenarios:
#      My rule:
#        future_m_years: [1997, 1999]
#        equations: {harvest_rule: "rules.py:my_rule"}
#    ```
#
# 3. For your tables and figures, copy the model's template from `book/templates/` (the crab's is
#    `jasam.py`) to `data/snow-crab/template.py`, and paste their cells into the copy. A line `# %%`
#    starts a cell. Or save the notebook itself as `data/snow-crab/template.ipynb`, after setting
#    `assumptions = {}` in its first cell and deleting its last.
# 4. Run `stockbook build`.
#
# Prose in `data/snow-crab/text/`, such as `summary.md`, also goes into that stock's reports. In its
# stock.yml, `wording` replaces any sentence, and `language: ja` gives the report in Japanese.
# Builds and upgrades never write to any of these files.
