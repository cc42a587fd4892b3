# %% tags=["parameters"]
stock = "mantis-shrimp"
year = 2003
assumptions = {}  # changes to stock.yml, such as {"natural_survival": [0.708, 0.472, 0.236]}

# %% name="opening"
import altair as alt
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.stage_matrix import results
from stockbook.words import _, number, paragraph, percent

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
keys, rates = fit.assumptions, fit.rates


def stage_table(caption, matrix):
    """Return a matrix of stages by stages. The columns have only numbers, to fit a page."""
    stages = dict(enumerate(results.stages(fit)["label"], start=1))
    rows = [_("({number}) {stage}", number=n, stage=label) for n, label in stages.items()]
    frame = pd.DataFrame(matrix, rows, [f"({n})" for n in stages]).replace(0, np.nan)
    caption = paragraph(caption, _("Columns are this year's stage; a dash is zero."))
    return Table(caption, frame.reset_index(names=_("Next year's stage")), decimals=3)


def contour_chart(curves, now, **layout):
    """Return contours of λ, with a point for the rates in force."""
    now = now.assign(name=_("Now"))
    return charts.plot(
        charts.lines(curves, "landing", "discard", by="rate", in_order=True),
        charts.points(now, "landing", "discard", color=charts.GREY),
        charts.labels(now, "name", "landing", "discard"),
        x=_("Survival from discarding (share a year)"),
        y=_("Survival from landing (share a year)"),
        zero="xy",
        **layout,
    )


# %% name="sheet.growth"
if not results.is_in_doubt(fit):
    years = pd.Index(range(results.YEARS_AHEAD + 1), name="ahead")
    course = pd.Series(100 * fit.last("growth_rate") ** years, years)
    report.sheet_charts["forecast"] = charts.plot(
        charts.lines(course), charts.level(100), x=_("Years ahead"), y=_("Stock (% of the start)")
    )

    cuts, layers = pd.Index(range(0, 101, 5), name="cut"), []
    for lever, name in {
        "both": _("Both"),
        "discards": _("Discards"),
        "landings": _("Landings"),
    }.items():
        growth = pd.Series(
            [results.rate_of(results.cut(fit, lever, cut / 100)) for cut in cuts], cuts
        )
        # A wider mesh's multipliers would take a deep cut beyond what no fishing gives.
        layers.append(
            charts.lines(growth.where(growth <= results.unfished_rate(fit) + 1e-9), name=name)
        )
    report.sheet_charts["cuts"] = charts.plot(
        *layers,
        charts.level(1),
        x=_("Cut in mortality (%)"),
        y=_("Growth rate (per year)"),
        zero="",
    )

# %% name="sheet.deaths_and_births"
if (
    not results.is_in_doubt(fit) and not keys.size_dependent_escape
):  # which gives each stage its own mortalities
    stages = results.stages(fit)
    deaths = {
        _("Natural"): -np.log(stages["natural"]) @ stages["share"],
        _("Discarding, small shrimp"): -np.log(results.yearly_discard_survival(rates)),
        _("Landing, large shrimp"): -np.log(rates.landing),
    }
    bars = charts.bars(pd.Series(deaths).rename_axis("cause"), by="cause")
    report.sheet_charts["deaths"] = charts.plot(
        bars, x=_("Cause of death"), y=_("Mortality (per year)")
    )

if not results.is_in_doubt(fit):
    spawners = {
        "spring_small": _("Spring, small"),
        "spring_large": _("Spring, large"),
        "summer_small": _("Summer, small"),
        "summer_large": _("Summer, large"),
    }
    shares = 100 * fit.table("recruit_share").iloc[-1][list(spawners)].rename(spawners)
    report.sheet_charts["births"] = charts.plot(
        charts.bars(shares.rename_axis("spawners"), by="spawners"),
        x=_("Season, and size of parent"),
        y=_("Share of the young (%)"),
    )

# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))

# %% [markdown]
# ## Summary of the options
#
# Large shrimp, of 10 cm or more, die when they are landed. Small ones are thrown back, and some
# die of that. The stock declines while its growth rate λ is under 1.

# %% name="options"
text = paragraph(parts.state_in_words(fit.assessment()), fit.assessment().measure.text)

levers = {
    "discards": _("Discard mortality alone"),
    "landings": _("Landing mortality alone"),
    "both": _("Both together"),
}
rows = []
for lever, name in levers.items():
    cut = results.cut_needed(fit, lever)
    after = results.cut(fit, lever, cut)
    survivals = (after.discard, after.landing) if np.isfinite(cut) else (np.nan, np.nan)
    rows.append((name, 100 * cut, *survivals, results.rate_of(results.cut(fit, lever, 1.0))))
needed, then = _("Needed for λ = 1 (%)"), [_("Discard survival then"), _("Landing survival then")]
frame = pd.DataFrame(rows, columns=[_("Cut in"), needed, *then, _("λ if cut to nothing")])
caption = _("""The cut in the mortality coefficient that stops the decline. A dash means that no cut
is enough.""")
if frame.iloc[-1, -1] > (unfished := results.unfished_rate(fit)) + 1e-9:
    too_high = _(
        """With the wider mesh, a deep cut gives more than no fishing at all (λ = {unfished}), which
        cannot be. Do not advise on any λ above that.""",
        unfished=number(unfished, 3),
    )
    caption = paragraph(caption, too_high)
table = Table(caption, frame, decimals=dict.fromkeys(frame.columns, 3) | {needed: 1})

curves = results.contours(rates, "discard", [1, 0.8, 1.2], tied=True)
now = pd.DataFrame({"discard": [rates.discard], "landing": rates.landing})
caption = _("Contours of λ. The stock declines below and to the left of λ = 1.")
report.add(Section(text, table, Figure(caption, contour_chart(curves, now, height=280))))
report.prose("summary")

# %% [markdown]
# ## 1. Parameters
#
# The [model](../../methods/stage-matrix.md) is not fitted to a time series: it is built from rates.

# %% name="rates"
report.prose("ecology")
report.prose("data")

text = _(
    """Natural deaths aside, {small} of the small shrimp survive a year of being caught and thrown
    back, and {large} of the large ones escape being landed.""",
    small=percent(results.yearly_discard_survival(rates), 1),
    large=percent(rates.landing, 1),
)
if keys.size_dependent_escape:
    text = paragraph(text, _("The wider mesh then raises both."))
report.add(Section(text, later=["Table 1-1"]))


# %% name="rates.table"
def row(label, values, remark, usual, *names):
    """Return a row, whose source is `usual` unless stock.yml changes any of the keys `names`."""
    shown = [number(value) for value in np.ravel(values)]
    is_entered = any(getattr(keys, name) != getattr(type(keys)(), name) for name in names)
    joined = words.with_semicolons if "," in "".join(shown) else words.with_commas
    value = shown[0] if len(set(shown)) == 1 else joined(shown)
    return label, value, _("entered") if is_entered else usual, remark


def by_a2(survival):
    return _("The rounded figures of A2 give {survival}", survival=number(survival))


published, derived, illustrative = _("published"), _("derived"), _("illustrative")
a2, clutch = results.derived_fishing_survivals(), results.clutch_sizes()
m = _("M = {mortality}", mortality=row("", -np.log(rates.natural), "", "")[1])
discards = [rates.discard, rates.summer_discard]
rows = [
    row(_("Natural survival, SA"), rates.natural, m, published, "natural_survival"),
    row(
        _("Survival from discarding, ED"),
        discards,
        by_a2(a2.discard),
        published,
        "discard_survival",
        "summer_discard_survival",
    ),
    row(
        _("Survival from landing, EL"),
        rates.landing,
        by_a2(a2.landing),
        published,
        "landing_survival",
    ),
]
small = results.stages(fit).query("size == 'small'")["label"]
for name, stage in {"g0": _("Spring, age 0, by summer"), **small}.items():
    label, share = (
        _("Share that grows large ({stage})", stage=stage),
        results.growth_shares(keys.growth_curve)[name],
    )
    rows.append(row(label, share, _("From the growth curve"), derived, "growth_curve"))
label = _("Clutch of a small and a large female")
rows.append(row(label, [clutch.small, clutch.large], _("Means over 7-10 and 10-14 cm"), derived))
source = _("calibrated") if fit.calibrated else _("entered")
for label, fecundity in results.fecundities(fit).items():
    rows.append(row(label, fecundity, _("Eggs times larval survival"), source))
larval = keys.larval_survival or results.ILLUSTRATIVE_LARVAL_SURVIVAL
label, remark = _("Larval survival, spring and summer"), _("For egg counts and two scenarios")
rows.append(row(label, [larval.spring, larval.summer], remark, illustrative, "larval_survival"))
se = keys.growth_curve_se or results.ILLUSTRATIVE_CURVE_SE
label, errors = _("Errors of the growth curve"), [se.asymptote, se.depth, se.base]
rows.append(row(label, errors, _("For one scenario"), illustrative, "growth_curve_se"))

frame = pd.DataFrame(rows, columns=[_("Parameter"), _("Value"), _("Source"), _("Remark")])
caption = _("""Parameters. Derived ones are computed from published formulas; illustrative ones are
our own round numbers.""")
report.add(Section("", Table(caption, frame)), labels=["Table 1-1"])

# %% name="growth"
months = pd.Index(range(6, 49), name="months")
large = pd.Series(results.share_large(keys.growth_curve, months.to_numpy()), months)
text = _(
    "By the growth curve, {at_one} of shrimp are large at one year of age, and {at_two} at two.",
    at_one=percent(large[12]),
    at_two=percent(large[24]),
)
chart = charts.plot(
    charts.lines(100 * large), x=_("Age (months)"), y=_("Share that is large (%)"), height=160
)
report.add(
    Section(text, Figure(_("The share that has reached 10 cm, by age."), chart)), chapter="1"
)

# %% name="calibration"
if fit.calibrated:
    found = results.calibration(fit)
    text = _(
        """The four fecundities are in the main paper, which we do not have. They are
        **calibrated**, each time this report is made, to three targets (@1), with the spring ratio
        of small to large taken from the clutch sizes. Two further published results are not used,
        and so test the calibration. The targets are printed to two decimals: across that rounding,
        **λ runs from {least} to {most}**. That range leaves out the error of the published rates
        themselves.""",
        least=number(found["least"].iloc[-1], 3),
        most=number(found["most"].iloc[-1], 3),
    )
    is_usual = keys.calibration_targets == type(keys)().calibration_targets
    target = _("target") if is_usual else _("target, as entered")
    roles = {
        _("Share of recruits from summer"): target,
        _("Share of recruits from small spawners"): target,
        _("λ with seasonal discard survival"): target,
        _("λ if survival falls with age"): _("test"),
        _("λ if survival rises with age"): _("test"),
        _("λ of this report"): _("result"),
    }
    found.index = list(roles)
    table = parts.in_columns(
        _("""The calibration, with the least and most of each result across the rounding of the
        targets."""),
        _("Quantity"),
        Variable(_("Role"), pd.Series(roles)),
        Variable(_("Published"), found["published"], decimals=2),
        Variable(_("Model"), found["model"], decimals=3),
        Variable(_("Least"), found["least"], decimals=3),
        Variable(_("Most"), found["most"], decimals=3),
    )
    report.add(Section(text, table), chapter="1")

# %% [markdown]
# ## 2. The matrix

# %% name="matrix"
report.prose("method")

surviving = fit.matrix[results.stages(fit)["age"] > 0].sum(axis=0)
text = _(
    """Shrimp are counted on 1 January, in ten stages by season of birth, age and size. Between
    {least} and {most} of a stage live to the next count.""",
    least=percent(surviving.min(), 1),
    most=percent(surviving.max(), 1),
)
table = stage_table(_("The projection matrix."), fit.matrix)
report.add(Section(text, table, later=["Figure 2-1"]), chapter="2")

# %% name="matrix.life_cycle"
stages = results.stages(fit).reset_index()
height = np.select([stages["age"] == 0, stages["size"] == "large"], [1.2, 2.0], 0.7)
stages["x"], stages["y"] = (
    2.0 * stages["age"],
    np.where(stages["born"] == "spring", height, -height),
)
stages["name"] = stages["label"]
for place in np.flatnonzero(fit.matrix.diagonal()):  # what a stage passes to itself has no arrow
    blanks = {"stage": stages["label"][place], "entry": number(fit.matrix[place, place], 2)}
    spawns, keeps = _("{stage} (spawns {entry})", **blanks), _("{stage} (keeps {entry})", **blanks)
    stages.loc[place, "name"] = keeps if stages["age"][place] else spawns

pixels, arrows = np.array([120, 65]), []  # in a unit across, and in a unit up
for to, source in np.argwhere(fit.matrix * (1 - np.eye(len(stages))) > 0):
    start, end = stages.loc[[source, to], ["x", "y"]].to_numpy() * pixels
    across, up = heading = (end - start) / np.hypot(*(end - start))
    aside = 3 * np.array([up, -across])  # so that two opposite arrows do not overlap
    kind = 0 if stages["age"][to] else 2 if stages["born"][to] == "spring" else 1
    tail, head = start + 14 * heading + aside, end - (40 if kind else 16) * heading + aside
    blanks = {"source": stages["label"][source], "target": stages["label"][to]}
    label = _("{source} to {target}: {entry}", entry=number(fit.matrix[to, source]), **blanks)
    arrows.append(
        (kind, *tail / pixels, *head / pixels, np.degrees(np.arctan2(across, up)) % 360, label)
    )
arrows = pd.DataFrame(sorted(arrows), columns=["process", "x", "y", "x2", "y2", "angle", "entry"])
arrows["process"] = np.array([_("Survival"), _("Summer spawning"), _("Spring spawning")])[
    arrows["process"]
]

bare = {"axis": None, "scale": alt.Scale(zero=False, nice=False, padding=40)}
base = alt.Chart(arrows).encode(color="process:N", tooltip=alt.Tooltip("entry:N", title=_("Value")))
heads = base.mark_point(shape="triangle", size=45, filled=True, opacity=1)
beside = stages.assign(x=stages["x"].replace(0, -0.4), y=stages["y"] - 0.42 * (stages["y"] < 0))
chart = charts.plot(
    base.mark_rule().encode(x="x:Q", y="y:Q", x2="x2", y2="y2"),
    heads.encode(x="x2:Q", y="y2:Q", angle=alt.Angle("angle:Q", scale=None)),
    charts.points(stages, "y", "x", about={"name": _("Stage")}, color=charts.GREY),
    charts.labels(beside, "name", "y", "x"),
    x="",
    y="",
    height=310,
).encode(x=alt.X(**bare), y=alt.Y(**bare))
chart.description = _("""Life cycle: spring-born stages above and summer-born below, ageing from
left to right, with arrows for survival and spawning.""")
caption = _("""The life cycle. Spring-born shrimp are above and summer-born below. A number in
brackets is what a stage passes on to itself.""")
report.add(Section("", Figure(caption, chart)), labels=["Figure 2-1"])

# %% name="structure"
stages = results.stages(fit).set_index("label")
text = _(
    "In the long run {young} of the shrimp are of age 0, and {large} are large.",
    young=percent(stages.loc[stages["age"] == 0, "share"].sum(), 1),
    large=percent(stages.loc[stages["size"] == "large", "share"].sum(), 1),
)
table = parts.in_columns(
    _("The stable structure, and reproductive values, which average 1 over it."),
    _("Stage"),
    Variable(_("Stable share (%)"), 100 * stages["share"]),
    Variable(_("Reproductive value"), stages["value"]),
)
report.add(Section(text, table), chapter="2")

# %% name="recruits"
shares = fit.table("recruit_share").iloc[-1]
small = pd.Series({_("Spring"): shares["spring_small"], _("Summer"): shares["summer_small"]})
large = pd.Series({_("Spring"): shares["spring_large"], _("Summer"): shares["summer_large"]})
text = _(
    "Summer spawning gives {summer} of the recruits, and small spawners give {small}.",
    summer=percent((small + large).iloc[1]),
    small=percent(small.sum()),
)
targets = _("At the published rates, their sums are calibration targets.") if fit.calibrated else ""
table = parts.in_columns(
    paragraph(_("Recruits by season and by size of spawner."), targets),
    _("Spawning"),
    Variable(_("Small (%)"), 100 * small, decimals=1),
    Variable(_("Large (%)"), 100 * large, decimals=1),
    Variable(_("Both (%)"), 100 * (small + large), decimals=1),
)
report.add(Section(text, table), chapter="2")

# %% [markdown]
# ## 3. Elasticities

# %% name="elasticities"
report.prose("elasticities")

by_rate, by_entry = results.elasticities(fit)
text = _(
    "λ responds most to “{rate}”: 1% more of it raises λ by {rise}.",
    rate=by_rate.idxmax(),
    rise=percent(by_rate.max() / 100, 2),
)
bars = charts.bars(by_rate.rename_axis("rate").reset_index(name="elasticity"), "rate", "elasticity")
chart = charts.plot(
    bars, x=_("Elasticity (% rise in λ for 1% more)"), y=_("Rate in the model"), zero="x"
)
figure = Figure(_("Elasticity of λ to each rate."), chart)
table = stage_table(_("Elasticity of λ to each entry of the matrix."), by_entry)
report.add(Section(text, figure, table), chapter="3")

# %% [markdown]
# ## 4. Population size and landings

# %% name="landings"
report.prose("fishery")

millions = results.numbers(fit)
text = _(
    """With {large} million large shrimp, the whole population is {whole} million, and the catch
    equation gives landings of {landed} million a year.""",
    **millions[["large", "whole", "landed"]].map(number),
)
sources = _("Assumed; the supplement's number is for 2003"), _("Equation S6, inverted")
if keys.landings:
    sources = _("From the landings, by Pope's approximation (S6)"), _("As entered")
later = millions["landed"] * fit.last("growth_rate") ** 10
rows = [
    (_("Large shrimp"), millions["large"], sources[0]),
    (_("Landings behind that number"), millions["by_pope"], sources[1]),
    (_("Landings by the catch equation"), millions["landed"], _("Equation S3")),
    (_("Whole population"), millions["whole"], _("At the stable structure")),
    (_("Landings ten years on"), later, _("Equation S3, at the growth rate λ")),
]
table = parts.facts(_("Population size and landings, in millions of shrimp."), rows)
report.add(Section(text, table), chapter="4")

# %% [markdown] name="two_landings"
# The two figures for a year's landings can differ, because Pope's approximation takes the whole
# catch at mid-year. That is rough at a high fishing mortality.

# %% [markdown]
# ## 5. The supplement's scenarios

# %% name="published_scenarios"
report.prose("published_scenarios")

outcomes = results.outcomes(fit)
holding = outcomes.index[1:][outcomes["rate"].iloc[1:] >= 1]
if holding.empty:
    found = _("The stock declines in every scenario (@1, @2).")
elif len(holding) == len(outcomes) - 1:
    found = _("The stock declines in none of the scenarios (@1, @2).")
else:
    names = words.with_semicolons(holding)
    found = _("The stock declines in all but these scenarios: {names} (@1, @2).", names=names)
if warning := results.mesh_warning(fit):
    warning = paragraph(warning, _("Do not advise on it."))
text = paragraph(_("Each scenario changes one part of the model."), found, warning)

own = _("calibrated values") if fit.calibrated else _("entered values")
outcomes["basis"] = np.where(outcomes["illustrative"], _("illustrative values"), own)
caption = _("""The supplement's scenarios (its Figure S3). Recruits and eggs are per individual at
the stable structure.""")
table = parts.in_columns(
    paragraph(caption, warning),
    _("Scenario"),
    Variable("λ", outcomes["rate"], decimals=3),
    Variable(_("Recruits"), outcomes["recruits"]),
    Variable(_("From summer (%)"), 100 * outcomes["from_summer"], decimals=1),
    Variable(_("From small (%)"), 100 * outcomes["from_small"], decimals=1),
    Variable(_("Eggs") if keys.larval_survival else _("Eggs (illustrative)"), outcomes["eggs"]),
    Variable(_("Rests on"), outcomes["basis"]),
)
chart = charts.plot(
    charts.bars(outcomes.rename_axis("scenario"), "scenario", "rate", by="basis"),
    charts.level(1, axis="x"),
    x=_("Growth rate λ (per year)"),
    y=_("Scenario"),
    zero="x",
)
caption = _("Growth rate by scenario. The stock grows to the right of the dashed line.")
report.add(Section(text, table, Figure(caption, chart)), chapter="5")

# %% name="seasonal_discards"
seasonal = results.seasonal(rates)
text = _(
    """Of these scenarios, only the seasonal discard survival has data behind it. In it, discards
    die more often in July and August, and λ is {rate}.""",
    rate=number(results.rate_of(seasonal), 3),
)
seasons = {
    "summer_discard": _("Discards in July and August"),
    "discard": _("Discards in other months"),
}
levels = [1, results.rate_of(seasonal)]
curves = pd.concat(
    results.contours(seasonal, one, levels).assign(season=seasons[one]) for one in seasons
)
now = pd.DataFrame(
    {"season": seasons.values(), "discard": [seasonal.summer_discard, seasonal.discard]}
)
chart = contour_chart(
    curves, now.assign(landing=seasonal.landing), panel="season", shared=True, height=220
)
caption = _(
    "The same contours when discard survival differs by season (the supplement's Figure S5)."
)
report.add(Section(text, Figure(caption, chart)), chapter="5")
report.prose("comments", "## Additional comments")

# %% [markdown]
# ## Changes from the last assessment

# %% name="changes"
report.prose("changes")
report.add(sections.changes(fit), chapter="C")

# %% [markdown]
# ## Other assumptions

# %% name="scenarios"
report.prose("scenarios")
report.add(sections.scenarios(fit), chapter="S")

# %% [markdown]
# ## Review

# %% name="review"
report.prose("review")
report.add(sections.review(fit), chapter="R")

# %% [markdown]
# ## Provenance

# %% name="provenance"
report.prose("provenance")
report.add(sections.provenance(fit), chapter="P")
