"""The numbers of each template's own cells, against the stock's tables and the fit's estimates.

A cell that only adds shared sections is tested with those. The last test finds any other that has
no test here.
"""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cell, copy_stock, drawn_rows
from pytest import approx
from standard_templates import EXAMPLES, text_of

import stockbook
from stockbook.runtime.templates import code_cells
from stockbook.runtime.words import number

pytestmark = pytest.mark.slow
CHECKS = {}


def of(template, *names):
    """Mark a function of the fit, and of the section that each of these cells adds."""

    def register(check):
        CHECKS[template, names] = check
        return check

    return register


def table(template, name):
    return pd.read_csv(ROOT / "data" / EXAMPLES[template] / f"{name}.csv")


def frame(section, place=0):
    tables = [one for one in section.exhibits if isinstance(one, stockbook.Table)]
    return tables[place].frame.set_index(list(tables[place].frame.columns[: tables[place].stub]))


def drawn(section, place=0):
    return drawn_rows([one for one in section.exhibits if isinstance(one, stockbook.Figure)][place])


def says(section, *numbers):
    missing = [
        one for one in numbers if (one if isinstance(one, str) else number(one)) not in section.text
    ]
    assert not missing, section.text


def same(found, expected, **tolerance):
    assert len(expected) and list(found) == approx(list(expected), nan_ok=True, **tolerance)


def total(fit, quantity, group="total"):
    return fit.series(quantity, group)["estimate"]


# Surplus production


@of("production", "data", "fit_to_data", "by_year")
def _(fit, data, fitted, by_year):
    catch, index = table("production", "catch")["tonnes"], table("production", "index")["value"]
    same(drawn(data)["estimate"], catch)
    says(data, catch.iloc[-1])
    same(
        drawn(fitted).query("series == 'Observed' and panel == 'Index'")["observed"].dropna(), index
    )
    says(
        fitted,
        f"catch by a median of {np.median(np.abs(catch / total(fit, 'catch').to_numpy() - 1)):.0%}",
    )
    same(frame(by_year)["Catch (t)"].dropna(), catch)
    same(frame(by_year)["Biomass (t)"].dropna(), total(fit, "biomass"))


@of("production", "priors", "production", "yearly_change")
def _(fit, priors, production, change):
    k, biomass = fit.curve[0], total(fit, "biomass")
    assert frame(priors).filter(like="capacity", axis=0)["Estimate"].item() == approx(k)
    assert drawn(priors)["estimate"].max() == approx(1, abs=1e-6)
    says(production, fit.last("msy"), fit.last("bmsy"), k)
    curve = drawn(production).query("series == 'Fitted curve'")
    assert curve["surplus"].max() == approx(fit.last("msy"), rel=0.05)  # less the process error
    assert curve["surplus"].iloc[-1] == approx(0, abs=1e-6)
    parts = drawn(change).dropna(subset="part")
    same(parts.groupby("year")["change"].sum(), biomass.diff().dropna())


# The index rule


@of("index-rule", "catch", "index", "past_years")
def _(fit, of_catch, of_index, past):
    catch = table("index-rule", "catch").set_index("year")["tonnes"]
    index = table("index-rule", "index").set_index("year")["value"]
    says(of_catch, catch.iloc[-1], catch.tail(5).mean())
    same(drawn(of_catch)["estimate"], [*catch, fit.applied.abc])
    target = drawn(of_index).query("series == 'Target'")["level"].item()
    assert target == approx(index.mean() + 0.8416212 * index.std())  # the normal's 80% point
    says(of_index, index.iloc[-1], target)
    abcs = frame(past)["The rule's ABC (t)"]
    assert abcs[2026] == fit.applied.abc and abcs.index.is_monotonic_increasing
    says(past, f"in {(catch > abcs.reindex(catch.index)).sum()} of")


@of("index-rule", "sources")
@of("production", "sources")
def _(fit, none):
    assert not none.exhibits


@pytest.mark.parametrize("template", ["index-rule", "production"])
def test_a_stock_with_sources_has_a_table_of_them(tmp_path, template):
    folder = copy_stock(EXAMPLES[template], tmp_path / "stock", data_sources={"index": "Logbooks"})
    years = table(template, "index")["year"]
    row = frame(cell(stockbook.load(folder).fit(), "sources")).iloc[-1]
    assert list(row) == [f"{years.min()}–{years.max()}", "Logbooks"]


# By age


def by_age(name, column):
    return table("age-structured", name).pivot(index="year", columns="age", values=column)


@of("age-structured", "data", "biology", "catch", "stock", "at_age")
def _(fit, data, biology, of_catch, stock, at_age):
    caught, weight = by_age("catch", "number"), table("age-structured", "weight")["weight"]
    tonnes = caught * weight
    says(data, f"from {caught.index[0]} to 2024, for ages 0 to {caught.columns[-1]}+")
    assert frame(data).loc["Catch in number", "Years"] == f"{caught.index[0]}–2024"
    says(biology, "0.400 per year at every age")
    says(
        of_catch,
        tonnes.loc[2024].sum(),
        f"{caught.tail(3).sum().max() / caught.tail(3).sum().sum():.0%}",
    )
    same(drawn(of_catch).groupby("year")["catch"].sum(), tonnes.sum(axis=1))
    same(drawn(of_catch, 1)["catch_number"], caught.stack())
    same(frame(stock)["Exploitation rate (%)"], 100 * tonnes.sum(axis=1) / total(fit, "biomass"))
    same(frame(stock).iloc[:, -1], total(fit, "recruits") / total(fit, "ssb"))
    same(frame(at_age).loc["Biomass (t)", "Total"], total(fit, "biomass"))
    same(frame(at_age).loc["Weight (kg)"].iloc[:, -1], weight)
    same(frame(at_age).loc["F", "Age 1"], total(fit, "f", "age_1"))


@of("age-structured", "method", "index_fit", "indices", "f_at_age", "per_recruit", "catch_fit")
def _(fit, method, index_fit, indices, f, per_recruit, catch_fit):
    says(
        method,
        "VPA",
        f"{fit.statistics['bootstrap_runs']} bootstraps",
        number(fit.statistics["catch_sd"], 2),
    )
    values = table("age-structured", "index")["value"].dropna()
    same(sorted(drawn(index_fit)["observed"].dropna()), sorted(values))
    same(sorted(frame(indices).stack().dropna()), sorted(values))
    says(indices, f"{len(values)} values")
    same(drawn(f)["f"], fit.table("f").stack())
    rates = frame(per_recruit)
    assert rates.loc["Current F"].iloc[0] == approx(total(fit, "fbar").tail(3).mean())
    assert rates.loc["F30%SPR", "%SPR"] == approx(30)
    says(per_recruit, f"{rates.loc['Current F', '%SPR']:.0f}%")
    assert not catch_fit.exhibits
    fitted = drawn(cell(fit.refit(method="sam"), "catch_fit"))["observed"].dropna()
    same(fitted, by_age("catch", "number").stack())


@of("age-structured", "forecast_biology", "forecast_at_age", "earlier_assessments", "closed_loop")
def _(fit, biology, forecast, earlier, loop):
    same(frame(biology)["Current F"], fit.table("f").tail(3).mean())
    same(frame(biology)["Weight (kg)"], table("age-structured", "weight")["weight"])
    assert frame(forecast).loc[("Catch (t)", "Total"), 2026] == approx(fit.assessment().abc.value)
    same(frame(earlier).loc["SSB (t)", "2024"], total(fit, "ssb").tail(5))
    saved = table("age-structured", "evaluation/2024/performance").set_index("measure")["estimate"]
    same(frame(loop)["Mean catch (t)"], saved["mean_catch"])
    same(drawn(loop)["risk"], 100 * saved["ever_below_limit"])
    assert drawn(loop, 1)["level"].max() == approx(fit.assessment().points.target)
    course = table("age-structured", "evaluation/2024/trajectories")
    course = course.query("world == 'base' and procedure == 'assessment'").set_index("quantity")
    below = 100 * course.loc["below_limit"].set_index("year")["mean"].loc[2026:]
    same(frame(loop, 1).loc["Below the limit", "Assessed each year"].loc[2026:], below)
    risks = frame(loop, 2).loc["Base", "Assessed each year"]
    same(risks[["Risk 1 (%)", "Risk 3 (%)"]], [below.mean(), below.max()], rel=1e-4)
    same(frame(loop, 2)["Collapsed (%)"], 100 * saved["collapsed"])


@of("age-structured", "agency")
def _(fit, none):
    """test_workbook.py has a stock with the agency's results."""
    assert not none.text


# Snow crab


@of("jasam", "data", "notices", "classes", "landings", "catch_in_number", "method")
def _(fit, data, notices, classes, landings, in_number, method):
    says(data, f"{fit.statistics['n_observations']} observations", "1997–2020")
    says(notices, "“") if fit.notices else None
    assert list(frame(classes)["Fishable"]).count("yes") == 8 and len(frame(classes)) == 17
    same(
        frame(landings)["Total"].dropna(),
        table("jasam", "landings").dropna().groupby("year")["tonnes"].sum(),
    )
    catch = (
        table("jasam", "catch")
        .merge(table("jasam", "size"), on=["year", "class"])
        .query("year == 2010")
    )
    thousands = drawn(in_number).query("year == 2010")["catch"].sum()
    assert thousands == approx((1000 * catch["tonnes"] / catch["weight"]).sum())
    says(method, "natural mortality M")


@of("jasam", "survey", "biomass", "sexes", "ssb", "natural_mortality", "fishing", "recruitment")
def _(fit, survey, biomass, sexes, ssb, m, fishing, recruits):
    trawl = drawn(survey).dropna(subset="biomass_total").drop_duplicates("year")["biomass_total"]
    says(survey, trawl.iloc[-1])
    same(drawn(biomass).query("series == 'Survey'")["estimate"].dropna(), trawl)
    same(drawn(biomass).query("series == 'Model'")["estimate"], total(fit, "biomass"))
    says(sexes, f"{fit.last('biomass', 'male') / fit.last('biomass'):.0%}")
    same(drawn(ssb).query("series == 'Model'")["upper"], fit.series("ssb")["upper"])
    same(frame(ssb).loc["Biomass (t)", "female, model"], total(fit, "biomass", "female"))
    same(1 - np.exp(-frame(ssb).loc["F", "total"]), total(fit, "exploitation_rate"))
    assert frame(m)["Current"].item() == approx(total(fit, "m").tail(3).mean())
    same(drawn(fishing).query("name == 'Total'")["estimate"], 100 * total(fit, "exploitation_rate"))
    same(drawn(fishing, 1).query("name == 'Females'")["estimate"], total(fit, "f", "female"))
    assert drawn(recruits)["estimate"].iloc[-1] == approx(
        fit.last("recruits") / total(fit, "ssb")[2015]
    )


@of(
    "jasam",
    "per_recruit",
    "spr",
    "msy_by_period",
    "persistence",
    "agency",
    "forecast_biology",
    "molt",
)
def _(fit, per_recruit, spr, msy, persistence, agency, biology, molt):
    f, m = total(fit, "f", "female").tail(3).mean(), total(fit, "m")
    assert frame(per_recruit, 0).loc[("female", "Current F"), "F (per year)"] == approx(f)
    assert drawn(spr)["estimate"].between(0, 100).all()
    says(spr, f"{drawn(spr)['estimate'].min():.1f}%")
    same(frame(msy)["M"], [m.head(3).mean(), m.mean(), m.tail(3).mean()])
    same(frame(msy)["Paper's M"], table("jasam", "published/paper_msy")["m"])
    says(persistence, f"Current M, {number(m.tail(3).mean())}, is above")
    official = table("jasam", "published/series").set_index("year")["ssb"]
    same(frame(agency).loc["SSB (t)", "gap (%)"], 100 * (total(fit, "ssb") / official - 1))
    says(biology, f"an M of {m.tail(3).mean():.3f} and a current F of {f:.3f}")
    same(frame(molt).loc["Instar 10"], total(fit, "terminal_molt", "instar_10"))


@of("jasam", "catch_efficiency", "survey_fit", "catch_fit", "model_selection", "cv_sensitivity")
def _(fit, efficiency, survey, catch, selection, sensitivity):
    curve = drawn(efficiency).set_index("width")["efficiency"]
    assert curve.is_monotonic_increasing
    says(efficiency, f"{curve[80]:.0%} of the 80 mm")
    observed = table("jasam", "survey").iloc[:, -1]
    assert frame(survey).sum().sum() == approx(observed.sum())
    residuals = np.log(frame(survey).replace(0, np.nan) / frame(survey, 1)).stack().dropna()
    same(sorted(drawn(survey, 1)["residual"].dropna()), sorted(residuals), abs=1e-9)
    males = table("jasam", "catch").query("`class`.str.startswith('m')")["tonnes"]
    assert frame(catch).sum().sum() == approx(males.sum())
    best = table("jasam", "selection/2020/best")
    same(frame(selection)["AIC"], best["aic"])
    same(frame(selection, 1)["Past bias (%)"], 100 * best["rho_past"])
    assert frame(selection, 2).min().eq(0).all() and len(frame(selection, 3)) == 12
    wider = stockbook.load(fit.inputs.folder.path).fit(cv_multiplier=1.5)
    same(frame(sensitivity)["Biomass (t)"], [fit.last("biomass"), wider.last("biomass")])


# Flying squid


@of("samuika", "data", "model", "model_selection", "abundance", "bias_correction")
def _(fit, data, model, selection, abundance, corrected):
    assert frame(data)["Values"].sum() == fit.statistics["n_observations"]
    says(model, f"{fit.statistics['n_parameters']} parameters", "M to be 0.6")
    best = frame(selection)
    same(best["ΔAICc"], best["AICc"] - best["AICc"].iloc[0])
    assert best["AICc"].iloc[0] <= fit.statistics["aicc"] + 0.01
    rows = drawn(abundance, 3).query("group == 'winter'")
    same(rows.query("series == 'Estimate'")["estimate"], total(fit, "spawners", "winter"))
    at_msy = total(fit, "spawners", "winter") / total(fit, "s_over_smsy", "winter")
    same(rows.query("series == 'At MSY'")["estimate"], at_msy)
    same(frame(abundance, 1)["Biomass"], total(fit, "biomass", "winter"))
    same(frame(corrected)["Spawners, winter"], fit.series("spawners", "winter")["bias_corrected"])


@of("samuika", "regimes", "kobe_by_regime", "without_regimes", "bootstrap")
def _(fit, regimes, kobe, without, bootstrap):
    row = frame(regimes).loc["winter", "A"]
    assert row["Nmsy (billions)"] == approx(
        row["a"] * row["Smsy (billions)"] / (1 + row["b"] * row["Smsy (billions)"])
    )
    pairs = drawn(regimes).dropna(subset="year").query("group == 'winter'").sort_values("year")
    same(pairs["spawners"], total(fit, "spawners", "winter")[:-1])
    same(pairs["recruits"], total(fit, "recruits", "winter")[1:])
    years = drawn(kobe, 1).dropna(subset="regime").sort_values("year")
    same(years["f"], total(fit, "f_over_fmsy", "winter"), rel=1e-4)
    aicc = frame(without)["AICc"]
    assert aicc["This report"] == fit.statistics["aicc"]
    says(without, number(aicc["No regimes"] - aicc["This report"], 1))
    assert float(re.search(r"a median ([\d.]+) times", bootstrap.text)[1]) == approx(1, abs=0.2)


# Sand lance


@of("depletion", "methods", "stock_left", "days_left", "data", "depletion", "parameters")
def _(fit, methods, left, days_left, data, depletion, parameters):
    says(methods, f"{number(fit.last('final_abundance'))} oku by the Integrated")
    assert frame(methods).iloc[1, 0].startswith(number(fit.last("final_abundance")))
    says(left, "90%", np.quantile(fit.outcome.draws["final"], 0.1))
    assert frame(days_left).iloc[0, 0] == approx(fit.last("final_abundance"))
    dates = table("depletion", "catch").query("date.str.startswith('2021')")["date"]
    assert frame(data).loc["Fished days", "Value"] == str(dates.nunique())
    days = drawn(depletion).dropna(subset="cpue")
    slope, intercept = np.polyfit(days["before"], days["cpue"], 1)
    line = drawn(depletion).dropna(subset="line")
    same(line["line"], intercept + slope * line["before"])
    says(parameters, fit.parameters.set_index("parameter")["estimate"]["length_50"])


@of("depletion", "daily", "review")
def _(fit, daily, review):
    first_day = np.median(fit.outcome.draws["numbers"][:, 0].sum(axis=1))
    assert drawn(daily)["estimate"].iloc[0] == approx(first_day)
    caught = frame(daily).loc["Catch in the season (oku)", "Median"]
    assert caught == approx(fit.last("initial_abundance") - fit.last("final_abundance"), rel=0.02)
    assert drawn(daily, 1).query("of == 'Catch (oku)'")["estimate"].sum() == approx(
        caught, rel=0.02
    )
    says(daily, caught, drawn(daily, 2)["estimate"].max(), drawn(daily, 3)["estimate"].iloc[0])
    same(frame(review, 1)["R-hat"], fit.statistics["r_hat"].values())
    says(review, f"{frame(review, 2)['RMSPE (%)'].iloc[:-1].max():.1f}%")
    catch = table("depletion", "catch").query("date.str.startswith('2021')")["catch"]
    assert drawn(review)["observed"].sum() == approx(catch.sum())


@of("depletion-history", "abundance", "trends", "recruitment", "environment", "simulation_study")
def _(fit, abundance, trends, recruitment, environment, study):
    initial, final = total(fit, "initial_abundance"), total(fit, "final_abundance")
    same(frame(abundance)["Next initial / final"], initial.shift(-1) / final)
    says(abundance, initial.min(), initial.max(), f"in {(final > 20).sum()} of {len(final)} years")
    same(frame(trends).loc["Final abundance"][:3], [final.min(), final.median(), final.max()])
    pairs = drawn(recruitment).query("series == 'Each year'")
    same(pairs["young"], initial[1:])
    same(drawn(recruitment, 1)["estimate"].dropna(), initial[1:] / 300)
    assert not environment.exhibits  # test_environment.py has a stock with such data
    saved = table("depletion-history", "study/summary").set_index(
        ["quantity", "method", "scenario"]
    )
    ours = saved.loc["final_abundance", "integrated", "vii"]
    assert frame(study, 1).loc[("final", "Integrated", "ours"), "vii"] == ours["ratio"]
    assert frame(study, 2).loc[("final", "Integrated", "ours"), "vii"] == approx(
        100 * ours["coverage"]
    )


# Mantis shrimp


@of("stage-matrix", "options", "rates", "growth", "calibration", "matrix", "structure", "recruits")
def _(fit, options, rates, growth, calibration, matrix, structure, recruits):
    both = frame(options).loc["Both together"]
    after = fit.refit(discard_survival=both.iloc[1], landing_survival=both.iloc[2])
    assert after.last("growth_rate") == approx(1)
    on_the_line = drawn(options).query("rate == 'λ = 1'").iloc[10]
    after = fit.refit(
        discard_survival=on_the_line["discard"], landing_survival=on_the_line["landing"]
    )
    assert after.last("growth_rate") == approx(1)
    says(rates, "36.9% of the small", "10.4% of the large")
    assert list(frame(rates).loc["Survival from landing, EL"][:2]) == ["0.104", "published"]
    says(growth, f"{drawn(growth).set_index('months')['estimate'][12]:.0f}% of shrimp")
    same(frame(calibration)["Model"][:3], frame(calibration)["Published"][:3])
    entries = frame(matrix).fillna(0).to_numpy()
    assert max(np.linalg.eigvals(entries).real) == approx(fit.last("growth_rate"))
    assert drawn(matrix)["entry"].nunique() == np.count_nonzero(
        entries - np.diag(entries.diagonal())
    )
    shares = frame(structure)["Stable share (%)"].to_numpy()
    same(entries @ shares, fit.last("growth_rate") * shares)
    assert frame(recruits).loc["Summer", "Both (%)"] == approx(98)


@of("stage-matrix", "elasticities", "landings", "published_scenarios", "seasonal_discards")
def _(fit, elasticities, landings, scenarios, seasonal):
    assert frame(elasticities).sum().sum() == approx(1)
    rise = (
        fit.refit(landing_survival=0.104 * 1.0001).last("growth_rate") / fit.last("growth_rate") - 1
    )
    assert drawn(elasticities).set_index("rate")["elasticity"]["Landing survival"] == approx(
        1e4 * rise, rel=1e-3
    )
    millions = frame(landings)["Value"]
    assert millions["Large shrimp"] == approx(10.5, abs=0.05)
    assert millions.iloc[-1] == approx(millions.iloc[2] * fit.last("growth_rate") ** 10)
    assert frame(scenarios)["λ"].iloc[0] == approx(fit.last("growth_rate"))
    same(drawn(scenarios)["rate"].dropna(), frame(scenarios)["λ"])
    says(seasonal, f"λ is {fit.assumptions.calibration_targets.seasonal_growth_rate:.3f}")


@pytest.mark.parametrize(("template", "names"), CHECKS, ids=lambda one: str(one)[:24])
def test_the_cells_numbers(template, names):
    fit = stockbook.load(ROOT / "data" / EXAMPLES[template]).fit()
    CHECKS[template, names](fit, *(cell(fit, name) for name in names))


@pytest.mark.parametrize("template", EXAMPLES)
def test_each_cell_with_words_of_its_own_has_a_test(template):
    own = {
        name.partition(".")[0]
        for name, code in code_cells(text_of(template)).items()
        if re.search(r"Section\((?!heading)|_\(\"[^\"]*\{|paragraph\(", code)
    }
    tested = {name for (of_template, names) in CHECKS for name in names if of_template == template}
    # Each model's folder tests its sheet, and any cell whose table the example lacks.
    assert own - tested - {"opening", "sheet", "by_fishery"} == set()
