"""A stock's own equations: each reaches its fit and its advice, and no other."""

import re

import jax.numpy as jnp
import numpy as np
import pytest
import yaml
from aged_stocks import edit_table, exact_stock, with_noise
from helpers import ROOT, copy_stock, edit_settings

import stockbook
from stockbook import InputError, sections
from stockbook.diagnostics.bridging import bridge
from stockbook.stocks.vintages import read_inputs

CURVE = {"form": "beverton-holt", "a": 6000, "b": 20, "sd": 0.3}
QUICK = {"msy_statistic": "deterministic", "forecast_runs": 100}
RULES = """import numpy as np

SHARE = 0.5


def my_rule(spawners, points, beta):
    return np.full_like(spawners, SHARE)
"""


def abc(fit, stock="total"):
    return fit.assessment(stock).abc.value


def baranov(f, m):
    return f / (f + m) * (1 - (jnp if "jax" in type(f).__module__ else np).exp(-f - m))


def pope(f, m):
    return jnp.exp(-m / 2) * (1 - jnp.exp(-f))


def beverton_holt(spawners, a, b):
    return a * spawners / (1 + spawners / b)


@pytest.fixture
def stock(tmp_path):
    points = {"target": 5, "limit": 1e-6, "ban": 0}
    made = exact_stock(tmp_path / "stock", adopted_curve=CURVE, adopted_points=points, **QUICK)
    (made.folder / "rules.py").write_text(RULES, "utf-8-sig")
    return stockbook.load(made.folder)


def test_a_rule_from_python_or_a_file_equals_the_usual_one_at_that_beta(stock):
    before, half = abc(stock.fit()), abc(stock.fit(beta=0.5))
    constant = {"harvest_rule": lambda spawners, points, beta: 0.5}
    assert abc(stock.fit(equations=constant)) == pytest.approx(half) != before
    assert abc(stock.fit(equations={"harvest_rule": "rules.py:my_rule"})) == pytest.approx(half)
    assert abc(stock.fit()) == before and "equations" not in stock.fit().summary["assumptions"]


@pytest.mark.parametrize("at_top", [True, False])
def test_stock_yml_names_one_and_an_edit_to_its_file_counts(stock, at_top):
    half, quarter, usual = (stock.fit(beta=beta) for beta in (0.5, 0.25, 0.8))
    own = {"equations": {"harvest_rule": "rules.py:my_rule"}}
    edit_settings(
        stock.path, **own if at_top else {"assumptions": stock.settings.assumptions | own}
    )
    first = stock.fit()
    (stock.path / "rules.py").write_text(RULES.replace("0.5", "0.25"))
    second = stock.fit()
    assert (abc(first), abc(second)) == pytest.approx((abc(half), abc(quarter)))
    assert len({one.summary["hashes"]["code"] for one in (usual, first, second)}) == 3
    assert abc(stock.fit(equations={"harvest_rule": None})) == abc(usual)


def test_a_constant_that_a_function_reads_is_part_of_the_key(stock):
    factor = [1.0]

    def heavier(m, year):
        return factor[0] * m

    first = stock.fit(equations={"mortality": heavier}).last("ssb")
    factor[0] = 1.5
    assert stock.fit(equations={"mortality": heavier}).last("ssb") == pytest.approx(
        stock.fit(m=0.45).last("ssb")
    )
    assert first == stock.fit().last("ssb")


def test_a_closed_year_keeps_its_own_copy_and_an_edit_beside_it_is_named(stock):
    edit_settings(stock.path, equations={"harvest_rule": "rules.py:my_rule"})
    before = abc(stock.fit())
    assert stock.path / "2020/rules.py" in stock.close(2020)
    (stock.path / "rules.py").write_text(RULES.replace("0.5", "0.1"))
    assert abc(stock.fit()) == before and "changes to rules.py" in stock.fit().warnings[0]
    (stock.path / "2020/rules.py").write_text(RULES.replace("0.5", "0.1"))
    assert "ABC (t) was" in stock.fit().warnings[-1]


def test_the_steps_from_last_year_have_its_own_equations(stock):
    (stock.path / "rules.py").write_text("def heavier(m, year):\n    return 1.5 * m")
    edit_settings(stock.path, years=[2019, 2020], equations={"mortality": "rules.py:heavier"})
    steps = bridge(read_inputs(stock.path, 2019), stock.fit()).steps
    assert steps[0].fit.last("ssb") == pytest.approx(stock.fit(2019).last("ssb"))
    assert steps[2].fit.last("ssb") == pytest.approx(stock.fit().last("ssb"))


def test_check_reads_the_file_and_never_runs_it(stock, cli):
    (stock.path / "rules.py").write_text(RULES + f"open({str(stock.path / 'ran')!r}, 'w')\n")
    own = {"mortality": "rules.py:my_rule"}
    edit_settings(
        stock.path,
        equations=own,
        scenarios={"Mine": {"equations": {"harvest_rule": "rules.py:my_rule"}}},
    )
    assert cli("check", stock.path).code == 0 and not (stock.path / "ran").exists()


@pytest.mark.parametrize(
    ("own", "text", "said"),
    [
        (
            {"harvest_rul": "rules.py:my_rule"},
            RULES,
            r"stock.yml, line \d+: .*did you mean 'harvest_rule'",
        ),
        (
            {"harvest_rule": "rules.py:myrule"},
            RULES,
            "has no function 'myrule'; did you mean 'my_rule'",
        ),
        ({"harvest_rule": "rule.py:my_rule"}, RULES, "has no file rule.py"),
        ({"harvest_rule": "../stock/rules.py:my_rule"}, RULES, "has no file"),
        ({"harvest_rule": "my_rule"}, RULES, "as in rules.py:my_rule"),
        (
            {"harvest_rule": "rules.py:my_rule"},
            RULES.replace("beta):", "beta)"),
            "rules.py, line 6: expected ':'",
        ),
    ],
)
def test_check_finds_a_slip_in_naming_one(stock, own, text, said):
    (stock.path / "rules.py").write_text(text)
    edit_settings(stock.path, equations=own)
    assert re.search(said, stock.check()[0])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "SHARE)",
            "points.targt)",
            "line 7: the equation 'harvest_rule', rules.py:my_rule, raised AttributeError",
        ),
        (
            "like(spawners,",
            "like(spawners[:3],",
            r"line 6: .* the shape \(3,\), where \(100,\) is needed",
        ),
        ("= 0.5", "= np.nan", "line 6: .* returned NaN"),
        ("= 0.5", "= -1", "line 6: .* returned -1, where a number from zero up"),
        ("return ", "", "line 6: .* returned None"),
        (", beta", "", "line 6: .* TypeError"),
        ("SHARE)", "min(spawners, 1))", "line 7: .* use np.where for `if`"),
        ("= 0.5", "= 1 / 0", "line 3: .* ZeroDivisionError"),
    ],
)
def test_one_that_fails_is_named_with_its_line(stock, cli, tmp_path, old, new, said):
    (stock.path / "rules.py").write_text(RULES.replace(old, new))
    edit_settings(stock.path, equations={"harvest_rule": "rules.py:my_rule"})
    result = cli("advise", stock.path, "--out", tmp_path / "out")
    assert result.code == 2 and re.search("rules.py, " + said, result.err)
    assert "Traceback" not in result.err and not (tmp_path / "out").exists()


def test_the_vpa_and_its_forecast_take_the_same_catch_equation(stock):
    own, named = (
        stock.fit(equations={"catch": baranov}, catch_equation="pope"),
        stock.fit(catch_equation="baranov"),
    )
    assert (own.last("ssb"), abc(own)) == pytest.approx((named.last("ssb"), abc(named)))
    assert abc(own) != pytest.approx(abc(stock.fit(catch_equation="pope")), rel=1e-4)


def test_an_index_equation_undoes_a_creep_in_catchability(stock):
    truth = stock.fit().last("ssb")
    edit_table(
        stock.path,
        "index",
        lambda rows: rows.assign(value=rows["value"] * 1.05 ** (rows["year"] - 2000)),
    )
    creep = {"index": lambda number, year, name: number * 1.05 ** (year - 2000)}
    assert stock.fit(equations=creep).last("ssb") == pytest.approx(truth, rel=1e-4)
    assert stock.fit().last("ssb") > 1.1 * truth


def test_a_penalty_of_nothing_is_no_ridge_and_an_unused_one_is_a_warning(stock):
    edit_table(stock.path, "index", with_noise(0.2, 1))
    none, keys = {"penalty": lambda f: 0 * f}, {"bootstrap_runs": 0}
    free = stock.fit(**keys).last("ssb")
    assert stock.fit(ridge=0.9, equations=none, **keys).last("ssb") == pytest.approx(free, rel=1e-4)
    assert stock.fit(ridge=0.9, **keys).last("ssb") != pytest.approx(free, rel=1e-2)
    assert (
        "'equations.penalty' is not used with ridge: 0"
        in stock.fit(equations=none, **keys).warnings[0]
    )


def test_an_own_curve_is_fitted_as_the_named_one_is(stock):
    keys = {"adopted_curve": None, "adopted_points": None}
    own = stock.fit(equations={"recruitment": beverton_holt}, **keys).assessment()
    named = stock.fit(stock_recruit="beverton-holt", **keys).assessment()
    assert (own.points.msy, own.abc.value) == pytest.approx(
        (named.points.msy, named.abc.value), rel=1e-4
    )
    assert list(sections.curves(own).exhibits[0].frame["Form"]) == ["The stock's own"]
    with pytest.raises(InputError, match="must have the form"):
        stock.fit(equations={"recruitment": lambda spawners, a, b: a * spawners / (b + spawners)})


def test_future_biology_holds_from_its_year_and_sets_the_reference_points(stock):
    def heavier(biology, year):
        return {"catch_weight": biology["catch_weight"] * (2 if year >= 2023 else 1)}

    usual, own = (
        stock.fit().assessment(),
        stock.fit(equations={"future_biology": heavier}).assessment(),
    )
    ratio = own.forecast.scenarios["rule"]["catch"] / usual.forecast.scenarios["rule"]["catch"]
    assert list(ratio[:4]) == pytest.approx([1, 1, 2, 2]) and own.points.msy == pytest.approx(
        2 * usual.points.msy
    )
    with pytest.raises(InputError, match="any of: m, weight"):
        stock.fit(equations={"future_biology": lambda biology, year: {"wieght": 1}}).assessment()


def test_the_lines_to_keep_give_the_notebooks_rule_as_the_base_or_a_scenario(stock):
    names = {}
    exec(RULES, names)
    changes = {"equations": {"harvest_rule": names["my_rule"]}, "m": 0.4}
    lines, wanted = stockbook.lines_to_keep(stock.path, None, changes), abc(stock.fit(**changes))
    assert abc(stock.fit(**yaml.safe_load(lines)["assumptions"])) == wanted
    edit_settings(
        stock.path, **yaml.safe_load(lines[lines.index("# scenarios") :].replace("# ", ""))
    )
    section = sections.scenarios(stock.fit())
    assert (
        section.exhibits[0].frame["ABC (t)"][1] == wanted
        and "SHARE = 0.5" in section.parts[1].parts[0].text
    )


def test_the_index_rule_takes_its_own_rule():
    stock = stockbook.load(ROOT / "tests/reference/snow-crab-index")
    fit = stock.fit(equations={"harvest_rule": lambda level, points, beta: level / points.target})
    assert abc(fit) == pytest.approx(fit.last("level") / 0.8 * fit.data.recent_catch.mean())


def test_the_shrimp_takes_its_own_recruitment_mortality_and_catch():
    stock = stockbook.load(ROOT / "data/mantis-shrimp")
    usual = stock.fit()

    def unfished(natural, fishing):
        return natural ** (fishing.shape[1] / 12)

    halved = stock.fit(equations={"recruitment": lambda larvae, alive: larvae * alive / 2})
    assert halved.matrix[:2] == pytest.approx(usual.matrix[:2] / 2) and halved.matrix[
        2:
    ] == pytest.approx(usual.matrix[2:])
    alive = stock.fit(equations={"mortality": unfished, "catch": lambda natural, landing: 0.5})
    assert alive.matrix[2:].sum(axis=0) == pytest.approx(usual.rates.natural[0])
    large, _pope, landed = sections.own(alive, "landings").exhibits[0].frame["Value"][:3]
    assert landed == pytest.approx(large / 2)
    with pytest.raises(InputError, match="returned NaN"):
        stock.fit(equations={"recruitment": lambda larvae, alive: larvae * np.nan})


@pytest.mark.slow
@pytest.mark.usefixtures("quick_compiling")
def test_sam_with_the_usual_equations_written_out_differs_only_in_q():
    stock = stockbook.load(ROOT / "data/age-structured-simulated")
    own = {
        "catch": baranov,
        "index": lambda number, year, name: number * (2 if name == "cpue" else 1),
    }
    usual, fit = stock.fit(method="sam"), stock.fit(method="sam", equations=own)
    assert fit.last("ssb") == pytest.approx(usual.last("ssb"), rel=1e-4)
    assert usual.parameter("log_q[cpue]") - fit.parameter("log_q[cpue]") == pytest.approx(
        np.log(2), abs=1e-4
    )
    with pytest.raises(InputError, match=r"line \d+: .*'index'.* use jax.numpy"):
        stock.fit(method="sam", equations={"index": lambda number, year, name: np.sqrt(number)})
    with pytest.raises(InputError, match="'catch'.* returned NaN"):
        stock.fit(method="sam", equations={"catch": lambda f, m: jnp.log(-f)})


@pytest.mark.slow
@pytest.mark.usefixtures("quick_compiling")
def test_the_squid_with_own_equations_equals_it_with_those_keys(simulated_squid):
    own = {"catch": pope, "recruitment": beverton_holt, "mortality": lambda m, year: 0.7}
    own["index"] = lambda number, year, name: 3 * number
    named = simulated_squid.fit(
        catch_equation="pope", m=0.7, stock_recruit="beverton-holt", **QUICK
    )
    fit = simulated_squid.fit(equations=own, stock_recruit="beverton-holt", **QUICK)
    assert fit.statistics["log_likelihood"] == pytest.approx(
        named.statistics["log_likelihood"], abs=1e-4
    )
    assert abc(fit, "winter") == pytest.approx(abc(named, "winter"), rel=1e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("quick_compiling")
def test_the_crab_with_its_equations_written_out_is_the_same_fit(crab, crab_fit):
    own = {
        "catch": lambda f, m: jnp.exp(-m / 6) * (1 - jnp.exp(-f)),
        "mortality": lambda m, year: 2 * m,
        "index": lambda number, year, name: number,
    }
    fit = crab.fit(equations=own)
    assert fit.last("biomass") == pytest.approx(crab_fit.last("biomass"), rel=1e-3)
    assert fit.last("m") == pytest.approx(crab_fit.last("m"), rel=1e-3)


@pytest.mark.slow
def test_a_season_takes_its_own_index_and_refuses_one_of_another_method(tmp_path):
    stock = stockbook.load(copy_stock("sand-lance-simulated", tmp_path / "lance"))
    own = {"index": lambda q, stock: 2 * q * stock}
    usual, fit = stock.fit(method="delury"), stock.fit(method="delury", equations=own)
    q = [one.parameters.set_index("parameter")["estimate"]["q"] for one in (usual, fit)]
    assert q[0] / q[1] == pytest.approx(2, rel=0.03)
    assert fit.last("initial_abundance") == pytest.approx(usual.last("initial_abundance"), rel=0.03)
    with pytest.raises(InputError, match="'index', which is not used with method: integrated"):
        stock.fit(equations=own)
    with pytest.raises(InputError, match="'selectivity'.* returned NaN"):
        stock.fit(equations={"selectivity": lambda length, half, width: np.nan * length})
