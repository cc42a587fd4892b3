"""Keys that the chosen method ignores are accepted, and named."""

import re

import pytest
from aged_stocks import exact_stock
from helpers import ROOT, copy_stock, edit_settings

from stockbook.publish.assumptions_cell import assumptions_lines
from stockbook.stocks.vintages import read_inputs, read_scenario

FIXED = {"fixed": {"log_sd_catch": -2}}
CURVE = {"form": "ricker", "a": 1, "b": 1, "sd": 0}
AGE = "age-structured-simulated"


def named(inputs):
    return re.findall(r"'([\w.]+)' [^.]*?is not used with", " ".join(inputs.warnings))


@pytest.mark.parametrize(
    ("stock", "changes", "keys"),
    [
        (AGE, FIXED, ["fixed"]),
        (AGE, {"indices": {"survey": {"q_groups": [0, 2]}}}, ["indices.survey.q_groups"]),
        (AGE, {"method": "sam", "ridge": 0.5, "bootstrap_runs": 0}, ["ridge", "bootstrap_runs"]),
        (AGE, {"method": "sam"} | FIXED, []),
        (AGE, {"adopted_curve": CURVE, "stock_recruit": "ricker"}, ["adopted_curve"]),
        (AGE, {"f_proxy": 30, "stock_recruit": "ricker"}, ["stock_recruit"]),
        ("snow-crab", {"m_process": "constant", "m_start": "proper"}, ["m_start"]),
        ("snow-crab", {"stock_recruit": "ricker"}, []),  # the base uses the adopted curve
        ("flying-squid-simulated", {"f_proxy": 30, "msy_statistic": "mean"}, ["msy_statistic"]),
        ("sand-lance", {"draws": 200}, ["draws"]),
        ("sand-lance-simulated", {"method": "delury", "ban_date": "2021-04-01"}, ["ban_date"]),
        ("mantis-shrimp", {"female_share": 0.4}, ["female_share"]),
    ],
)
def test_each_model_names_what_it_ignores(stock, changes, keys):
    assert named(read_inputs(ROOT / "data" / stock).assuming(changes, "--set")) == keys


@pytest.mark.parametrize("stock", [AGE, "snow-crab", "sand-lance", "mantis-shrimp"])
def test_a_working_copy_passes_every_key_and_gets_no_warning(stock):
    inputs, cell = read_inputs(ROOT / "data" / stock), {}
    exec(assumptions_lines(inputs), cell)
    assert not inputs.assuming(cell["assumptions"], "the cell").warnings


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [({"method": "sam"}, []), ({"method": "sam", "fixed": {}}, ["fixed"]), ({"m": 1}, ["fixed"])],
)
def test_a_key_is_used_if_a_scenario_uses_its_value(tmp_path, scenario, keys):
    exact_stock(tmp_path, **FIXED)
    edit_settings(tmp_path, scenarios={"Other": scenario})
    base = read_inputs(tmp_path)
    assert named(base) == keys
    assert "bootstrap_runs" not in named(read_scenario(base, "Other"))


def test_a_written_default_and_a_scenarios_own_key_are_named(tmp_path):
    assumptions = {"method": "sam", "m": 0.4, "catch_equation": "pope"}
    scenarios = {"Ridge": {"ridge": 0.5}}
    stock = copy_stock(AGE, tmp_path / "stock", assumptions=assumptions, scenarios=scenarios)
    doubts = read_inputs(stock).warnings
    assert re.fullmatch(r"stock.yml, line \d+: 'catch_equation' .* with method: sam.", doubts[0])
    assert "'ridge' of the scenario 'Ridge' is not used with method: sam" in doubts[1]


@pytest.mark.parametrize("command", ["check", "fit", "advise"])
def test_each_command_accepts_the_key_and_names_it(cli, tmp_path, command):
    stock = exact_stock(tmp_path / "stock", f_proxy=30, forecast_runs=100, **FIXED)
    result = cli(command, stock.folder, *([] if command == "check" else ["--out", tmp_path]))
    assert result.code == 0 and "'fixed' is not used with method: vpa" in result.out
