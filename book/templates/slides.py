# The short version of a report, which `stockbook build --pptx` writes for the stakeholders'
# meeting. These cells run after the opening cell of the stock's own report, which gives them
# `report`, so the slides always have the report's assumptions.

# %% name="opening"
import pandas as pd

from stockbook import Figure, Variable, charts, parts, sections, words
from stockbook.models.age_structured import results
from stockbook.words import _, number, paragraph

fit = report.fit
stocks = fit.assessments() if fit.inputs.model.assess else []
sheet = sections.summary_sheet(fit)


def title(text, stock):
    """Return a slide's title, with the stock's name if the report has several."""
    return text if len(stocks) == 1 else words.labelled(stock.title, text)


def levels(stock, axis="y"):
    """Return the lines of the target and the limit, for a chart of the stock's size."""
    named = {_("Reference point"): stock.reference_level}
    if stock.points:
        named = {_("Target"): stock.points.target, _("Limit"): stock.points.limit}
    elif (target := stock.management_target) and target.quantity == stock.size.quantity:
        named = {_("Target"): target.level}
    shown = {name: stock.size.shown(level).values for name, level in named.items() if level}
    return [charts.level(level, name, axis=axis) for name, level in shown.items() if level > 0]


# %% name="stock"
figures = []
for stock in stocks:
    if (catch := stock.catch) and len(catch.rows) > 1:
        chart = charts.plot(charts.bars(catch.shown().values), y=catch.shown().heading)
        last = _(
            "The catch of {year} was {catch}.",
            year=catch.values.index[-1],
            catch=catch.amount(catch.last),
        )
        figures.append(Figure(title(last, stock), chart))
heading = _("{stock}, {year}", stock=fit.inputs.settings.name, year=fit.year)
report.slide(heading, report.data_in_words(sheet), *figures)

# %% name="state"
for stock in stocks:
    figures = []
    if (size := stock.size) and len(size.rows) > 1:
        lines = charts.lines(size.shown().values, name=size.label)
        chart = charts.plot(lines, *levels(stock), y=size.shown().heading)
        captions = [_("SSB is the weight of the spawners.")] if size.quantity == "ssb" else []
        if stock.points:
            captions.append(_("The target is the aim, and below the limit fishing is cut hard."))
        figures.append(Figure(paragraph(*captions), chart))
    if stock.recruitment:
        recruits = report.series("recruits", stock.stock)
        heading = words.with_unit(_("Recruits"), _(recruits["unit"].iloc[0]))
        chart = charts.plot(charts.lines(recruits), y=heading)
        figures.append(Figure(_("Recruits are the young that join the stock each year."), chart))
    if not stock.index_rule and (kobe := sections.kobe(stock).exhibits):
        caption = _("Each dot is a year. Right is a larger stock, and up is harder fishing.")
        figures.append(Figure(paragraph(caption, _("Green is the aim.")), kobe[0].chart))
    text = parts.state_in_words(stock)
    report.slide(title(_("State of the stock"), stock), text, *figures or sheet.charts[:3])

# %% name="rule"
for stock in stocks:
    forecast, text = stock.forecast, paragraph(parts.abc_in_words(stock), parts.abc_range(stock))
    if stock.index_rule and (pictures := sections.index_rule(stock).exhibits):
        caption = _("""The rule raises or cuts the recent catch by the level of the index. A level
        of 50% is the mean of the past. The dot is this year.""")
        figure = Figure(caption, pictures[0].chart)
        report.slide(title(_("The rule, and the ABC"), stock), text, stock.measure.text, figure)
    elif forecast and forecast.rule is not None:
        sizes = stock.size.shown(forecast.rule["size"])
        curve = pd.DataFrame({"size": sizes.values, "f": forecast.rule["f"]})
        now = stock.size.shown(stock.size.last).values
        if now > curve["size"].max() and "harvest_rule" not in fit.assumptions.equations:
            curve.loc[len(curve)] = 1.05 * now, curve["f"].iloc[-1]  # the usual rule stays level
        latest = _("The stock in {year}", year=stock.size.values.index[-1])
        chart = charts.plot(
            charts.lines(curve, "f", "size", name=_("Rule")),
            *levels(stock, "x"),
            charts.level(now, latest, axis="x", color="black"),
            x=sizes.heading,
            y=_("Fishing pressure (F / Fmsy)"),
            zero="xy",
        )
        caption = paragraph(
            _(
                "The rule for {year} sets how hard to fish from the size of the stock.",
                year=forecast.abc_year,
            ),
            "" if stock.f_proxy else _("A pressure of 1 gives the largest catch in the long run."),
        )
        figure, quotas = Figure(caption, chart), forecast.quotas.in_words()
        report.slide(title(_("The rule, and the ABC"), stock), text, quotas, figure)
if not any(stock.forecast or stock.index_rule for stock in stocks):
    report.slide(_("Advice"), sheet.advice)

# %% name="ahead"
for stock in (one for one in stocks if one.forecast):
    forecast, size, catch = stock.forecast, stock.size, stock.catch
    soon, later, scenarios = forecast.abc_year, forecast.judged_year, forecast.scenarios
    chosen = {_("Current F"): "current_f"}
    chosen |= {_("Rule"): "rule"} if stock.points else {_("No fishing"): "no_fishing"}
    layers = [charts.lines(size.shown(size.values.tail(10)).values, name=_("Past"))]
    for name, key in chosen.items():
        rows = parts.size_by_year(scenarios[key]).loc[: forecast.shown_until]
        layers.append(charts.lines(size.shown(rows).values, name=name))
    chart = charts.plot(*layers, *levels(stock), y=size.shown().heading)
    caption = _("Each line is the mean of many possible futures.")
    if forecast.has_fit_error:
        caption = paragraph(caption, _("Its band holds 8 in 10 of them."))

    # A β under 0.5 is seldom on the table, and the report has them all.
    cases = {
        f"β = {beta:g}": one
        for beta, one in forecast.by_beta.items()
        if beta >= 0.5 or one.equals(scenarios["rule"])
    }
    cases |= {name: scenarios[key] for name, key in chosen.items() if key != "rule"}
    columns = []
    for year in (soon, later):
        heading = _("Catch in {year} ({unit})", year=year, unit=_(catch.unit))
        values = pd.Series({name: one["catch"][year] for name, one in cases.items()})
        columns.append(Variable(heading, values, catch.unit))
    aim = "above_target" if stock.points else "meets_management_target"
    if aim in scenarios["current_f"]:
        values = pd.Series({name: parts.chance_of(one, aim)[later] for name, one in cases.items()})
        heading = _("Above the target in {year} (%)", year=later)
        columns.append(Variable(heading, 100 * values, decimals=0))
    notes = [_("“Current F” goes on fishing as hard as now.")]
    if stock.points:
        notes = [_("β is the share of Fmsy that the rule allows."), *notes]
        notes.append(_("The rule has β = {beta}.", beta=parts.beta_in_words(forecast.beta)))
    elif aim in scenarios["current_f"]:
        notes.append(_("The target is the management target."))
    if len(columns) > 2:
        notes.append(parts.basis_of_chances(forecast))
    table = parts.in_columns(paragraph(*notes), _("Fishing"), *columns)
    text = paragraph("" if stock.points else parts.abc_in_words(stock), parts.ten_years_on(stock))
    report.slide(title(_("What lies ahead"), stock), text, Figure(caption, chart), table)

# %% name="choices"
if fit.inputs.settings.model == "age-structured" and (loop := results.saved_loop(fit)[0]):
    measures = loop.measures.drop(["forecast", "known-state"], level="procedure")
    measures = measures.rename({"assessment": _("The present rule")}, level="procedure")
    text = _(
        """Each choice was tried {runs} times on a computer, over {years}. The variation is how
        much the catch changes from year to year, and the risk is the chance that the stock ever
        falls below the limit.""",
        runs=number(loop.record["runs"], 0),
        years=words.span(loop.years),
    )
    base = measures.loc["base"]
    worst = measures["ever_below_limit"].groupby("procedure").max()
    for first in range(0, len(base), 7):  # as many as a slide holds
        rows = base.iloc[first : first + 7]
        shares = {
            _("Variation of the catch (%)"): rows["catch_variation"],
            _("Above the target in {year} (%)", year=loop.years[1]): rows["above_target"],
            _("Risk (%)"): rows["ever_below_limit"],
        }
        notes = [_("The present rule is the report's row “Assessed each year”.")]
        if len(measures) > len(base):
            shares[_("Risk in the worst world (%)")] = worst[rows.index]
            notes.append(_("A world is a case in which things do not go as assumed."))
        if (failed := rows["failed_fits"]).max() >= 0.01:
            notes.append(
                _(
                    "Under {procedure}, {share} of the assessments fail and keep the last ABC.",
                    procedure=words.quoted(failed.idxmax()),
                    share=words.percent(failed.max()),
                )
            )
        table = parts.in_columns(
            paragraph(*notes),
            _("Choice"),
            Variable(words.with_unit(_("Mean catch"), _("t")), rows["mean_catch"], "t"),
            *(Variable(heading, 100 * one, decimals=0) for heading, one in shares.items()),
        )
        report.slide(_("The choices"), text, table)

# %% name="doubt"
paragraphs = []
if doubts := report.doubts(sheet):
    paragraphs.append(paragraph(_("Main doubt:"), doubts[0]))
paragraphs += report.warnings + doubts[1:3]
if len(doubts) > 3:
    others = words.ngettext(
        "The report gives {count} more doubt.",
        "The report gives {count} more doubts.",
        len(doubts) - 3,
    )
    paragraphs.append(others)
report.slide(_("How sure it is"), *paragraphs or [_("The report's checks found no doubt.")])
