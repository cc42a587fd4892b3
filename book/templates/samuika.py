# %% tags=["parameters"]
stock = "flying-squid-simulated"
year = 2018
assumptions = {}  # changes to stock.yml, such as {"m": 0.8}

# %% name="opening"
import numpy as np
import pandas as pd

import stockbook
from stockbook import Figure, Section, Table, Variable, charts, parts, sections, words
from stockbook.models.samuika import results
from stockbook.words import _, number, paragraph, percent, plain, stock_name

report = stockbook.open_report(stock, year, assumptions)
fit = report.fit
keys = fit.assumptions
stocks = list(fit.table("spawners"))


def curve_figure(model):
    """Return a fit's recruits against their parents, with a panel for each stock."""
    by_year, layers = results.by_year(model), []
    pairs = by_year.assign(spawners=by_year["spawners"].groupby("group").shift()).dropna(
        subset="spawners"
    )
    for (name, regime), curve in results.curves(model)["curve"].items():
        years = pairs.xs(name, level="group", drop_level=False)
        # Squared, to be densest near zero, where a curve bends most.
        grid = years["spawners"].max() * np.linspace(0, 1.03, 60) ** 2
        line = pd.DataFrame({"spawners": grid, "recruits": curve(grid), "group": name})
        label = _("Regime {name}", name=regime)
        layers.append(charts.lines(line, "recruits", "spawners", name=label))
        layers.append(
            charts.points(years[years["regime"] == regime], "recruits", "spawners", name=label)
        )
    x, y = _("Spawners the year before (billions)"), _("Recruits (billions)")
    chart = charts.plot(*layers, x=x, y=y, panel="group", zero="xy", own_x=True)
    if by_year["regime"].nunique() == 1:
        return Figure(_("Stock and recruitment."), chart)
    return Figure(_("Stock and recruitment, by regime."), chart)


# %% name="sheet"
report.add(sections.summary_sheet(fit, report.sheet_charts))
fit.require()

# %% [markdown]
# ## Summary

# %% name="summary"
report.add(sections.summary(*fit.assessments()))
report.prose("summary")

# %% [markdown]
# ## 1. Data and model

# %% name="data"
report.prose("ecology")
report.prose("fishery")
report.prose("data")

text = _(
    """The [SAMUIKA model](../../methods/samuika.md) is fitted to {count} catches and index values
    of the {stocks}, from {first} to {last}.""",
    count=fit.statistics["n_observations"],
    stocks=words.listed(plain(stock_name(name)) for name in stocks),
    first=fit.table("spawners").index[0],
    last=fit.year,
)
rows, observed = {}, fit.observations().dropna(subset="observed")
for (kind, label), years in observed.groupby(["kind", "label"], sort=False)["year"]:
    source = "catch" if kind == _("Catch") else "index"
    rows[f"{source}: {label}"] = kind, label, words.span((years.min(), years.max())), len(years)
columns = [_("Kind"), _("Series"), _("Years"), _("Values")]
table = parts.data_sets(fit, _("The series that are fitted."), columns, rows, stub=2)
report.add(Section(text, table), chapter="1")

# %% name="notices"
report.add(sections.notices(fit))


# %% name="model"
def sharing(parameter):
    held = keys.fixed.get(parameter, np.exp(keys.fixed.get(f"log_{parameter}", np.nan)))
    if np.isfinite(held):
        return _("Held at {value:g}", value=held)
    if keys.per_stock == parameter:
        return _("By stock and regime") if keys.per_regime == parameter else _("By stock")
    return _("By regime") if keys.per_regime == parameter else _("Common")


m = results.by_year(fit)["m"]
m = "–".join(dict.fromkeys(f"{one:.3g}" for one in (m.min(), m.max())))  # an equation may vary it
text = _(
    "The model estimates {count} parameters, and takes M to be {m} per season.",
    count=fit.statistics["n_parameters"],
    m=m,
)
data, fixed, random = _("Data"), _("Fixed effect"), _("Random effect")
rows = [
    ("I", _("Abundance index"), data, ""),
    ("C", _("Catch in weight"), data, ""),
    ("w", _("Body weight"), data, ""),
    ("M", _("Natural mortality"), _("Assumed"), m),
    ("a", _("Recruits per spawner at low density"), fixed, sharing("a")),
    ("b", _("Strength of density dependence"), fixed, sharing("b")),
    ("σ", _("SD of recruitment"), fixed, _("By stock and regime")),
    ("ρ", _("Correlation of recruitment"), fixed, _("Common")),
    ("τ", _("SD of the steps in log F"), fixed, _("Common")),
    ("ω", _("SD of the log catch"), fixed, _("Common")),
    ("q", _("Catchability"), fixed, _("By index")),
    ("φ", _("SD of the log index"), fixed, _("By index")),
    ("N", _("Recruits"), random, ""),
    ("F", _("Fishing mortality"), random, ""),
    ("S", _("Spawners"), _("Derived"), ""),
]
frame = pd.DataFrame(rows, columns=[_("Symbol"), _("Meaning"), _("Kind"), _("Constraint")])
report.add(
    Section(text, Table(_("The model's symbols, and how they are shared."), frame)), chapter="1"
)
report.prose("method")

# %% [markdown]
# ## 2. Model selection

# %% name="model_selection"
report.prose("model_selection")

ranked = results.ranking(fit)
counts = {one: int((ranked["status"] == one).sum()) for one in ("converged", "boundary", "failed")}
shifts = [
    words.with_commas(one.dropna()) or None
    for _rank, one in ranked[["shift1", "shift2"]].iterrows()
]
models = pd.DataFrame(
    {
        _("Rank"): ranked.index + 1,
        _("Regimes"): ranked["pattern"].map("→".join),
        _("Shifts"): shifts,
        _("Per regime"): ranked["per_regime"].replace("none", _("none")),
        _("Per stock"): ranked["per_stock"].replace("none", _("none")),
        "k": ranked["n_parameters"].astype("Int64"),
        "ln L": ranked["log_likelihood"],
        _("AICc"): ranked["aicc"],
        _("ΔAICc"): ranked["delta_aicc"],
        _("Status"): ranked["status"].map(words.status_word),
    }
)
usable = ranked[ranked["status"] != "failed"]
simple = usable[usable["pattern"].isin(["A", "AB"])].sort_values("aicc").drop_duplicates("pattern")
caption = _(
    """The best {count} models, and the best with one shift and with none. Each has k parameters and
    the log-likelihood ln L.""",
    count=10,
)
tables = [Table(caption, models.loc[sorted({*usable.index[:10], *simple.index})], decimals=2)]

fitted = _(
    """Of {count} candidates, {converged} converged, {boundary} ended at a boundary and {failed}
    failed.""",
    count=len(ranked),
    **counts,
)
sentences = [fitted, _("The model of this report is the best of them (@1).")]
if (gap := fit.statistics["aicc"] - ranked["aicc"].iloc[0]) >= 0.01:
    sentences[1] = _(
        "The model of this report has an AICc {gap} above the best (@1).", gap=number(gap, 2)
    )
elif gap <= -0.01:
    sentences[1] = _(
        "The model of this report has an AICc {gap} below the best (@1).", gap=number(-gap, 2)
    )
if len(reasons := ranked["reason"].dropna().head(5)):
    frame = models.loc[reasons.index].iloc[:, [1, 2, 3, 4, 8]].assign(**{_("Reason"): reasons})
    tables.append(
        Table(_("The best boundary fits, which rank beneath all converged ones."), frame, 2)
    )
    sentences.append(
        _("A boundary fit can gain by taking an SD to zero, so those are listed apart (@2).")
    )

if usable.empty:
    report.add(_("All {count} candidates failed.", count=len(ranked)))
else:
    report.add(Section(paragraph(*sentences), *tables), chapter="2")

# %% name="model_selection.held"
for parameter in results.held(fit):
    text = _(
        "Since {parameter} is held, models in which it differs by regime or stock are not tried.",
        parameter=parameter,
    )
    report.add(text)

# %% [markdown]
# ## 3. Abundance and fishing pressure

# %% name="abundance"
report.prose("status")

by_year, truth = results.by_year(fit), parts.truth(fit)
quantities = {  # the name, the title, and the level at MSY
    "catch": (_("Catch"), _("Catch (thousand t)"), "msy"),
    "recruits": (_("Recruits"), _("Recruits (billions)"), "nmsy"),
    "f": (_("F"), _("F (per season)"), "fmsy"),
    "spawners": (_("Spawners"), _("Spawners (billions)"), "smsy"),
}
for quantity, (label, title, at_msy) in quantities.items():
    estimates = Variable(title, fit.estimates[fit.estimates["quantity"] == quantity])
    caption = _("{quantity}, with 80% intervals.", quantity=estimates.heading)
    layers = [charts.lines(estimates.values, name=_("Estimate"))]
    if results.scale_is_known(fit):
        layers.append(charts.dashes(by_year[at_msy] / estimates.per, name=_("At MSY")))
    if quantity == "catch":
        caught = by_year.loc[by_year["observed"] > 0, "observed"] / estimates.per
        layers.append(charts.points(caught, name=_("Observed")))
        gaps = _("A year without a point has no recorded catch; the line there is a prediction.")
        caption = paragraph(caption, gaps)
    if quantity == "recruits":
        by_index = Variable(title, results.recruits_by_index(fit), estimates.unit).values
        layers.append(charts.points(by_index, name=_("Index / q"), about={"index": _("Index")}))
    if truth is not None and len(true := truth[truth["quantity"] == quantity]):
        true = true.assign(value=true["value"] / estimates.per)
        layers.append(charts.lines(true, "value", name=_("Simulated truth")))
    chart = charts.plot(*layers, y=estimates.heading, panel="group")

    sentences = []
    for name in stocks:
        named = _("{name} ({value})", name=label, value=name)
        recorded = results.recorded_catch(fit, name) if quantity == "catch" else None
        sentences.append(parts.series_in_words(fit, named, quantity, name, values=recorded))
    report.add(Section(paragraph(*sentences), Figure(caption, chart)), chapter="3")

# %% name="abundance.precision"
cv = (
    (fit.estimates["se"] / fit.estimates["bias_corrected"])
    .groupby(fit.estimates["quantity"])
    .mean()
)
sentences = [
    _(
        """The mean CV is {recruits} for recruits and {spawners} for spawners, relative to the
        bias-corrected estimates.""",
        recruits=number(cv["recruits"], 2),
        spawners=number(cv["spawners"], 2),
    )
]
if len(stocks) > 1:
    rho = number(results.recruitment_correlation(fit))
    sentences.append(_("Recruitment errors have a correlation of {rho} between stocks.", rho=rho))
report.add(paragraph(*sentences, parts.against_the_truth(fit)))

# %% name="abundance.tables"
headings = {
    "recruits": _("Recruits"),
    "spawners": _("Spawners"),
    "f": _("F"),
    "biomass": _("Biomass"),
}
for name in stocks:
    columns = {_("Regime"): results.by_year(fit).xs(name, level="group")["regime"]}
    columns |= {heading: fit.table(quantity)[name] for quantity, heading in headings.items()}
    columns[_("Recorded catch")] = results.recorded_catch(fit, name)
    if results.scale_is_known(fit):
        columns[_("F / Fmsy")] = fit.table("f_over_fmsy")[name]
        columns[_("S / Smsy")] = fit.table("s_over_smsy")[name]
    caption = _(
        "Estimates ({stock}). Numbers are billions; biomass and catch are thousand tonnes.",
        stock=name,
    )
    table = Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index())
    label = _("{name} ({value})", name=_("Biomass"), value=name)
    report.add(Section(parts.series_in_words(fit, label, "biomass", name), table), chapter="3")

# %% [markdown]
# ## 4. Recruitment and reference points

# %% name="regimes"
report.prose("recruitment")

by_year = results.by_year(fit)
regimes = by_year["regime"].groupby("year").first()
at_msy = by_year.groupby(["group", "regime"]).nth(-1).reset_index().set_index(["group", "regime"])
curves = results.curves(fit).join(at_msy)
sentences = [_("Every year is in one regime.")]
if len(earlier := regimes.index[regimes != regimes.iloc[-1]]):
    blanks = {"name": regimes.iloc[-1], "year": earlier[-1] + 1}
    sentences = [_("Recruitment has been in regime {name} since {year}.", **blanks)]
for name in stocks if results.scale_is_known(fit) else ():
    yields = [
        _("{msy} thousand t in regime {name}", msy=words.amount(msy, "thousand t"), name=regime)
        if msy > 0
        else _("lacking in regime {name}", name=regime)
        for regime, msy in curves.loc[name, "msy"].items()
    ]
    blanks = {"stock": plain(stock_name(name)), "yields": words.listed(yields)}
    sentences.append(_("The MSY of the {stock} is {yields}.", **blanks))
if not results.scale_is_known(fit):
    sentences.append(_("The data set no bound on the stocks' size or their MSY."))

caption = _("""The model's own reference points by regime, without noise. MSY is at the body weight
of the regime's last year.""")
periods = [
    _("Regime {name} covers {years}.", name=regime, years=words.spans(years.index))
    for regime, years in regimes.groupby(regimes)
]
table = parts.in_columns(
    paragraph(caption, _("a and b are for numbers in billions."), *periods),
    [_("Stock"), _("Regime")],
    Variable("a", curves["a"]),
    Variable("b", curves["b"]),
    Variable(_("Steepness"), curves["steepness"]),
    Variable(_("Fmsy"), curves["fmsy"], decimals=3),
    Variable(_("Smsy (billions)"), curves["smsy"]),
    Variable(_("Nmsy (billions)"), curves["nmsy"]),
    Variable(_("MSY (thousand t)"), curves["msy"], "thousand t", decimals=1),
)
report.add(Section(paragraph(*sentences), curve_figure(fit), table), chapter="4")

# %% name="kobe_by_regime"
report.prose("reference_points")
for name in stocks if results.scale_is_known(fit) else ():
    years = results.against_msy(fit).xs(name, level="group")
    kobe, title = (
        parts.kobe_section(years, _("Spawners"), "regime"),
        _("The {stock}.", stock=stock_name(name)),
    )
    kobe.text = paragraph(plain(title), kobe.text)
    for figure in kobe.exhibits:
        figure.caption = paragraph(title, figure.caption)
    report.add(kobe, chapter="4")

# %% [markdown]
# ## 5. Forecast and ABC
#
# The [forecast](../../methods/advice.md) assumes that the current regime lasts. It starts from the
# last year's spawners.

# %% name="forecast"
report.prose("forecast")
for assessment in fit.assessments():
    report.add(Section(heading=assessment.title))
    report.add(sections.reference_points(assessment), chapter="5")
    report.add(sections.forecast(assessment), chapter="5")
    report.add(sections.abc(assessment), chapter="5")
    report.add(sections.forecast_by_year(assessment), chapter="5")
    report.add(sections.outcome(assessment), chapter="5")
    report.add(sections.yield_curve(assessment), chapter="5")
    report.add(sections.harvest_rule(assessment), chapter="5")
    report.add(sections.risk(assessment), chapter="5")
    report.add(sections.uncertainty(assessment), chapter="5")
    report.add(sections.curve_checks(assessment), chapter="5")

# %% [markdown]
# ## 6. Do the regimes matter?

# %% name="without_regimes"
report.prose("regimes")

other = fit.once(results.without_regimes)
reason = plain(words.reason_in_words(other.reason, other))
if other.status == "failed":
    report.add(_("The model without regimes failed: {reason}.", reason=reason))
else:
    gap = other.statistics["aicc"] - fit.statistics["aicc"]
    worse = _(
        """A model without regimes, in which the stocks differ in the parameter a and nothing is
        held, is worse than this report's by {gap} in AICc (@1).""",
        gap=number(gap, 1),
    )
    better = _(
        """A model without regimes, in which the stocks differ in the parameter a and nothing is
        held, differs from this report's by {gap} in AICc, where lower is better (@1).""",
        gap=number(gap, 1),
    )
    sentences = [worse if gap > 0 else better]
    if reason:
        sentences.append(_("That fit is at a boundary: {reason}.", reason=reason))
    if results.scale_is_known(fit) and results.scale_is_known(other):
        ratio = number((other.table("recruits") / fit.table("recruits")).median(axis=None), 2)
        sentences.append(_("Its recruits are a median {ratio} times this report's.", ratio=ratio))

    rows = []
    for label, model in {_("This report"): fit, _("No regimes"): other}.items():
        row = {_("Model"): label, _("Status"): words.status_word(model.status)}
        row[_("Parameters")] = model.statistics["n_parameters"]
        row[_("Log-likelihood")] = model.statistics["log_likelihood"]
        row[_("AICc")] = model.statistics["aicc"]
        now = results.curves(model).xs(results.by_year(model)["regime"].iloc[-1], level="regime")
        rows.append(
            row | {_("Steepness, {stock}", stock=name): now["steepness"][name] for name in stocks}
        )
    table = Table(_("With and without regimes."), pd.DataFrame(rows), decimals=2)
    report.add(Section(paragraph(*sentences), table), chapter="6")

# %% name="without_regimes.figures"
other = fit.once(results.without_regimes)
models = {_("This report"): fit, _("No regimes"): other}
if other.status != "failed" and results.scale_is_known(other):
    estimates = parts.overlay(_("Estimates with and without regimes."), models, fit)
    kobe = parts.kobe_plot(results.against_msy(other), _("Spawners"), panel="group", group="regime")
    figures = list(filter(None, [curve_figure(other), kobe]))
    for figure in figures:
        figure.caption = paragraph(_("The model without regimes."), figure.caption)
    text = _("Its estimates (@2) lead to one curve for each stock (@3).")
    if kobe:
        text = _("""Its estimates (@2) lead to one curve for each stock (@3), and so to reference
        points that hold for every year (@4).""")
    report.add(Section(text, estimates, *figures, first=2), chapter="6")
elif other.status != "failed":
    relative = {label: results.relative_to_mean(model) for label, model in models.items()}
    caption = _("Estimates with and without regimes, each over its own mean.")
    text = _("""Its numbers and reference points then mean nothing, and only the courses of the
    estimates can be compared (@2).""")
    figure = parts.overlay(caption, relative, relative[_("This report")])
    report.add(Section(text, figure, first=2), chapter="6")

# %% [markdown]
# ### Parametric bootstrap
#
# New catches and indices are simulated about each model's own estimates, and it is fitted again.

# %% name="bootstrap"
other = fit.once(results.without_regimes)
for label, model in {_("This report's model"): fit, _("The model without regimes"): other}.items():
    if model.status == "failed":
        continue
    runs = parts.self_test(model, keys.bootstrap_runs)
    if (recruits := results.relative_errors(runs[runs["quantity"] == "recruits"])).empty:
        report.add(_("{model} failed in every refit.", model=label))
        continue
    sentences = [
        _(
            """{model} gives refits whose recruits are a median {ratio} times those that the data
            came from (@1).""",
            model=label,
            ratio=number(np.median(recruits["ratio"])),
        )
    ]
    if not results.scale_is_known(model):
        sentences.append(_("It cannot tell the stocks' size, so its refits stray."))
    # The median would hide the refits that lose a stock's size.
    lost = (recruits.groupby(["group", "run"])["ratio"].median() > 10).groupby("group").mean()
    for name, share in lost[lost >= 0.05].items() if results.scale_is_known(model) else ():
        far = _(
            "But {share} of the refits make the {stock} over {times} times too large.",
            share=percent(share),
            stock=plain(stock_name(name)),
            times=10,
        )
        sentences.append(far)
    panels = {(line.quantity, line.group): line.label for line in fit.headlines}
    report.add(
        Section(paragraph(*sentences), parts.self_test_figure(runs, panels, label)), chapter="6"
    )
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
# ## Parameters

# %% name="parameters"
report.prose("parameters")
report.add(sections.parameters(fit), chapter="7")

# %% [markdown]
# ## Bias-corrected estimates

# %% name="bias_correction"
report.prose("estimates")

labels = {"recruits": _("Recruits"), "spawners": _("Spawners"), "f": _("F")}
ratios = fit.estimates["bias_corrected"] / fit.estimates["estimate"]
changes = ratios.groupby(fit.estimates["quantity"]).median() - 1
text = _(
    """Bias correction changes the recruits by a median of {recruits}, the spawners by {spawners}
    and F by {f}. The advice uses the estimates without it.""",
    **{quantity: percent(changes[quantity], 1, signed=True) for quantity in labels},
)
columns = [
    Variable(words.with_commas([label, name]), fit.series(quantity, name)["bias_corrected"])
    for name in stocks
    for quantity, label in labels.items()
]
caption = _("Bias-corrected means, which the paper plots. Numbers are billions.")
report.add(Section(text, parts.in_columns(caption, _("Year"), *columns)), chapter="7")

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
