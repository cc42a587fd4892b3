"""Saved fits, compiled code and the provenance all follow the code that ran."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from aged_stocks import exact_stock
from helpers import ROOT
from scipy.interpolate import CubicSpline

import stockbook
from stockbook.advice import curves, forecast, reference_points
from stockbook.advice import rule as rules
from stockbook.models.age_structured import MODEL
from stockbook.models.age_structured.sam import equations
from stockbook.models.age_structured.vpa import tuning
from stockbook.models.age_structured.vpa.recursion import Recursion
from stockbook.runtime import parallel
from stockbook.runtime.live_code import UNKNOWN, live_code
from stockbook.stocks.model import model_named, model_names

EXAMPLE = ROOT / "data/age-structured-simulated"


def times(factor, function):
    return lambda *arguments: factor * function(*arguments)


@pytest.mark.slow
def test_every_models_code_is_known_and_is_the_same_in_any_process():
    stockbook.load(EXAMPLE).fit().advice()
    here = [live_code(model_named(name)) for name in model_names()]
    program = """
from stockbook.runtime.live_code import live_code
from stockbook.stocks.model import model_named, model_names
print(*reversed([live_code(model_named(name)) for name in reversed(model_names())]))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == here
    assert not [code for code in here if code.startswith(UNKNOWN)]


@pytest.mark.parametrize(
    "replace",
    [
        lambda patch: patch.setattr(equations, "next_log_numbers", lambda n, z: n - z),
        lambda patch: patch.setattr(tuning, "HIGHEST_F", 3.0),
        lambda patch: patch.setattr(Recursion, "run", times(1, Recursion.run)),
        lambda patch: patch.setitem(curves.SHAPES, "ricker", curves.SHAPES["beverton-holt"]),
        lambda patch: patch.setattr(forecast.Outlook.at_current_f, "__defaults__", (2.0,)),
        lambda patch: patch.setattr(rules.harvest_rule, "__code__", (lambda: 0).__code__),
    ],
    ids=["function", "constant", "method", "entry", "default", "reloaded"],
)
def test_any_replacement_changes_the_hash_until_it_is_undone(monkeypatch, replace):
    before = live_code(MODEL)
    with monkeypatch.context() as patch:
        replace(patch)
        assert before != live_code(MODEL) == live_code(MODEL)
    assert live_code(MODEL) == before


def test_a_value_that_a_replacement_uses_is_part_of_it(monkeypatch):
    rule, factors = rules.harvest_rule, np.ones(2000)
    table = pd.Series(factors.copy())
    monkeypatch.setattr(rules, "harvest_rule", lambda *a: factors[1000] * table[1000] * rule(*a))
    codes = [live_code(MODEL)]
    for values in (factors, table):
        values[1000] = 0.5
        codes.append(live_code(MODEL))
    assert len(set(codes)) == 3 and codes[-1] == live_code(MODEL)


@pytest.mark.parametrize(
    "rule", [CubicSpline([0, 1], [0, 1]), np.poly1d([1, 2]), lambda *a: np.loadtxt("rule.txt")]
)
def test_a_replacement_that_cannot_be_read_is_never_taken_for_known_code(monkeypatch, rule):
    monkeypatch.setattr(rules, "harvest_rule", rule)
    assert live_code(MODEL).startswith(UNKNOWN)


def test_a_replaced_equation_of_the_advice_is_not_answered_from_the_cache(tmp_path, monkeypatch):
    fit = exact_stock(tmp_path / "exact", forecast_runs=100, stock_recruit="hockey-stick").fit()
    before, steady = fit.advice(), reference_points._steady

    def doubled(*arguments):
        return [year._replace(catch=2 * year.catch) for year in steady(*arguments)]

    with monkeypatch.context() as patch:
        patch.setattr(reference_points, "_steady", doubled)
        during = fit.advice()
        assert fit.summary["hashes"] == before.summary["hashes"] != during.summary["hashes"]
    assert during.stocks["total"]["msy"] == pytest.approx(2 * before.stocks["total"]["msy"])
    assert fit.advice().summary == before.summary


@pytest.mark.slow
def test_a_replaced_equation_is_used_at_once_and_reaches_no_other_fit():
    """The true fit is made first, so that its result and its machine code are both at hand."""
    program = f"""
import sys, stockbook
from stockbook.models.age_structured.sam import equations

def say():
    fit = stockbook.load({str(EXAMPLE)!r}).fit(method="sam")
    print(fit.last("ssb"), fit.summary["hashes"]["code"])

say()
if sys.argv[1] == "replace":
    true = equations.next_log_numbers
    equations.next_log_numbers = lambda log_number, z: true(log_number, z + 0.2)
    say()
    equations.next_log_numbers = true
    say()
"""

    def fits(mode, **environment):
        command = [sys.executable, "-c", program, mode]
        said = subprocess.check_output(command, text=True, env=os.environ | environment)
        return [(float(ssb), code) for ssb, code in map(str.split, said.splitlines())]

    true, replaced, restored = fits("replace")
    assert replaced[0] > 1.1 * true[0] and replaced[1] != true[1]
    assert [restored] == [true] == fits("leave", STOCKBOOK_NO_SAVED_FITS="1")


def test_a_worker_refuses_a_task_whose_code_was_replaced_only_here(monkeypatch):
    task = forecast.usual_betas
    with monkeypatch.context() as patch:
        patch.setattr(forecast, "BETAS", (0.5,))
        asked = parallel._Code.of(task)
        parallel._unpickle_and_work(parallel._pack(task), parallel._pack(0.8), asked)
    with pytest.raises(stockbook.InputError, match="replaced in this Python"):
        parallel._unpickle_and_work(parallel._pack(task), parallel._pack(0.8), asked)
