# %% [markdown]
# # Tutorial: change the report
#
# Each report is a notebook. This page changes an assumption, a figure, a sentence and an equation
# of the snow crab's, and then keeps them. [The reference](../api.md) has every name that it uses.
#
# ## Open it
#
# In the book's folder, run `stockbook open snow-crab`. JupyterLab starts on a working copy, and
# nothing that you do there changes the book.
#
# The first cell lists every assumption. The rest is the report. Above each result is a grey line:
# click it to see the code that made that result. Press Shift+Enter to run one cell again.
#
# The second cell makes a `report` and its `fit`, which all the others use. Here we make them too:

# %%
import altair as alt

import stockbook
from stockbook import Figure, Section, Variable, charts, sections
from stockbook.words import _, amount

report = stockbook.open_report("snow-crab")
fit = report.fit
fit.status

# %% [markdown]
# ## An assumption
#
# Would the result change if the survey were less precise than we assume? In the first cell, change
# `"cv_multiplier": 1.0` to `1.5`. Then choose **Run**, and **Run All Cells**. The report now begins
# with your result beside the stock's own. If a cell fails, the last cell shows the error.
#
# To try one more change without running everything, use `refit`. It keeps the notebook's other
# changes. `compare` sets fits side by side.

# %%
wider = fit.refit(cv_multiplier=1.5)
table, figure = stockbook.compare({"Base": fit, "Wider CVs": wider})
table

# %% [markdown]
# ## A figure
#
# Every chart is an [Altair](https://altair-viz.github.io/) chart. In the cell of the SSB, put any
# of these lines before `report.add`. They set the colour, the range, and a line at the mean.

# %%
ssb = sections.own(fit, "ssb")  # the standard cell, unchanged
figure = ssb.exhibits[0]

figure.chart = figure.chart.encode(color=alt.value("red"))
figure.chart = figure.chart.encode(y=alt.Y(scale=alt.Scale(domain=[0, 800])))
figure.chart += charts.level(figure.chart.data["estimate"].mean(), "Mean")

report.add(figure)

# %% [markdown]
# The crab's cell calls its figure `figure`. Where a cell has only a shared section, such as
# `ssb = sections.series(fit, "ssb")`, first write `figure = ssb.exhibits[0]`.
#
# A report may show another unit than the fit's, such as thousand t for t. `figure.chart.data` and
# `report.series("ssb")` are in the unit of the chart. `fit.series("ssb")` is in that of the fit.
#
# ## A sentence, and a cell of your own
#
# To reword a sentence, edit it in its cell. Keep each number as a `{blank}`, so that it is right
# next year too. In a Japanese report the cell has the English sentence: write yours in Japanese.
#
# A cell of your own has the same form as the others. A `Variable` puts the numbers and their
# heading in the report's unit together.

# %%
females = Variable("Females (t)", fit.series("biomass", "female"))
text = _(
    "Females were {tonnes} of the fishable biomass in {year}.",
    tonnes=amount(fit.last("biomass", "female"), "t"),
    year=fit.year,
)
bars = alt.Chart(females.values.reset_index()).mark_bar().encode(x="year:Q", y="estimate:Q")
chart = charts.plot(bars, y=females.heading)
report.add(Section(text, Figure("The biomass of females.", chart)), chapter="4")

# %% [markdown]
# `report.add` also takes a DataFrame, any Altair chart, a plot from pandas' `.plot()`, Markdown,
# and `Path("map.png")` for a picture in the stock's folder.

# %%
report.add(fit.table("biomass").tail(3), caption="Fishable biomass (t) by sex.")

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


usual = fit.refit(future_m_years=[1997, 1999])
mine = usual.refit(equations={"harvest_rule": my_rule})
stockbook.compare({"Usual rule": usual, "My rule": mine})[0]

# %% [markdown]
# For the whole report, put that `import` and `def` at the top of the first cell, and at the end of
# that cell write `"equations": {"harvest_rule": my_rule},`.
#
# ## Send a result to a colleague
#
# | For | Write |
# |---|---|
# | A picture | `figure.save("ssb.png")`, or `.svg` or `.pdf` |
# | A table for Excel | `table.to_csv("scenarios.csv")` |
# | The whole working copy | Save it, and run `stockbook pdf snow-crab` |
#
# ## Keep them
#
# **Your cells.** Save the notebook, and run `stockbook keep snow-crab`. The cells that you changed,
# added or deleted go into `data/snow-crab/template.py`. All the others stay the standard ones, so
# later corrections still reach your report. Then run `stockbook build`.
#
# **Your assumptions.** These change the advice, so they belong in stock.yml. The notebook's last
# cell prints the lines to put there. As a scenario, every report compares them with the base:
#
# ```yaml
# scenarios:
#   My rule:
#     future_m_years: [1997, 1999]
#     equations: {harvest_rule: "rules.py:my_rule"}
# ```
#
# Save the `import` and the `def` as `data/snow-crab/rules.py`.
#
# **Your own paragraphs** need no notebook. Write them in `data/snow-crab/text/`, in a file such as
# `status.md`, and cite a result by its name: `The SSB fell to {{ssb}} from {{ssb 2007}}.`
