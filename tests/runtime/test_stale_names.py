"""After an error, a notebook refuses what an earlier run left behind, and nothing else."""

import re

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from stockbook.runtime.stale_names import StaleNames

CELLS = [
    "LIMIT = 2",
    "def rule(x):\n    return min(x, LIMIT)",
    "assumptions = {'beta': 0.7}\nassumptions['rule'] = rule",
    "fit = assumptions['beta'] * assumptions['rule'](5)",
    "for year in range(2):\n    mine = fit + year",
    "other = 1",
]


@pytest.fixture
def run():
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    for cell in CELLS[:4]:  # as before a report is opened
        shell.run_cell(cell, store_history=True)
    StaleNames(shell)
    for cell in CELLS[4:]:
        shell.run_cell(cell, store_history=True)
    yield lambda cell: shell.run_cell(cell, store_history=True)
    InteractiveShell.clear_instance()


@pytest.mark.parametrize(
    "slip",
    [
        "assumptions = {'beta': 0.5 'm': 1}",
        "assumptions = {'beta': O.5}",
        "assumptions = {'beta': half}",
        "assumptions['beta'] = half",
        "def rule(x)\n    return 1",
        "LIMIT = 3 +",
    ],
)
def test_all_that_was_made_from_a_failed_cell_is_refused_until_it_is_mended(run, slip):
    error = run(slip)
    for cell in ("print(fit)", "mine", "[fit * x for x in range(2)]", CELLS[3]):
        refusal = str(run(cell).error_in_exec)
        assert (
            "Not run" in refusal
            and type(error.error_before_exec or error.error_in_exec).__name__ in refusal
        )
    assert run("other + 1").result == 2
    assert all(run(cell).success for cell in CELLS) and run("mine").result == 2.4


def test_an_error_in_a_later_cell_leaves_the_fit_in_use(run):
    run("mine = fit / 0")
    assert not run("mine").success and run("fit").result == 1.4


def test_a_module_that_a_failed_cell_imported_stays_in_use(run):
    run("import math\nroot = math.sqrt(-1)")
    assert run("math.sqrt(4)").result == 2


@pytest.mark.parametrize("keys", ['"m": 0.3,\n"m": 0.4', '"beta": {2025: 1,\n"2025": 0.8}'])
def test_a_repeated_key_of_the_assumptions_is_refused_until_it_is_mended(run, keys):
    opening = "import stockbook\nstockbook.open_report('no-such-stock', 2024, assumptions)"
    run(f"assumptions = {{\n{keys}}}")
    assert re.search(r"line 3: '(m|2025)' repeats line 2", str(run(opening).error_in_exec))
    run('assumptions = {"m": 0.3}')
    assert "repeats" not in str(run(opening).error_in_exec)
