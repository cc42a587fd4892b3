"""Machine code that is kept on disk must be used again, and never for other equations."""

import os
import subprocess
import sys
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from helpers import ROOT

from stockbook.inference.laplace import evaluate
from stockbook.inference.mcmc import _round
from stockbook.inference.uncertainty import _expand
from stockbook.models.depletion.conventional import Conventional
from stockbook.models.depletion.integrated import Integrated
from stockbook.models.jasam import observations, processes
from stockbook.models.jasam.likelihood import Jasam
from stockbook.models.stage_matrix.long_run import elasticities
from stockbook.runtime.compiled import Compiled
from stockbook.runtime.fingerprint import Opaque, fingerprint

OFFSET = 1.0


@dataclass(frozen=True)
class Line:
    slope: float

    def at(self, x):
        return self.slope * x + OFFSET


class Pair(NamedTuple):
    a: float
    b: float

    def joined(self):
        return self.a + self.b


def on_line(line, pair):
    return line.at(pair.joined())


@pytest.fixture
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("STOCKBOOK_CACHE", str(tmp_path))
    return lambda: sorted(tmp_path.glob("compiled/*"))


def anew(*arguments):
    """As a new process would, with nothing in memory."""
    function = Compiled(lambda line, pair: on_line(line, pair), static=1)
    return function(*arguments)


def test_kept_code_is_run_without_tracing(entries, monkeypatch):
    assert anew(Line(2), Pair(1.0, 2.0)) == 7
    monkeypatch.setattr(jax, "jit", lambda *arguments, **options: None)
    assert anew(Line(2), Pair(2.0, 2.0)) == 9
    assert len(entries()) == 1


def test_any_change_to_the_equations_is_compiled_again(entries, monkeypatch):
    assert anew(Line(2), Pair(1.0, 2.0)) == 7
    assert anew(Line(3), Pair(1.0, 2.0)) == 10
    assert list(anew(Line(2), Pair(np.ones(2), 2.0))) == [7, 7]
    monkeypatch.setitem(globals(), "OFFSET", 5.0)
    assert anew(Line(2), Pair(1.0, 2.0)) == 11
    monkeypatch.setattr(Pair, "joined", lambda self: self.a - self.b)
    assert anew(Line(2), Pair(1.0, 2.0)) == 3
    monkeypatch.setattr(Line, "at", lambda self, x: jnp.sin(x))
    assert anew(Line(2), Pair(1.0, 2.0)) == pytest.approx(np.sin(-1))
    monkeypatch.setattr(Line, "at", lambda self, x: jnp.cos(x))
    assert anew(Line(2), Pair(1.0, 2.0)) == pytest.approx(np.cos(-1))


def test_an_entry_cut_short_is_replaced(entries):
    anew(Line(2), Pair(1.0, 2.0))
    [entry] = entries()
    whole = entry.read_bytes()
    entry.write_bytes(whole[: len(whole) // 2])
    assert anew(Line(2), Pair(1.0, 2.0)) == 7
    assert entry.stat().st_size > 0.9 * len(whole)


def test_code_that_reaches_something_unreadable_is_not_kept(entries, monkeypatch):
    class Settings:
        def __radd__(self, x):
            return x + 4

    monkeypatch.setitem(globals(), "OFFSET", Settings())
    with pytest.raises(Opaque):
        fingerprint(Line)
    assert anew(Line(2), Pair(1.0, 2.0)) == 10
    assert not entries()


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (processes, "old_shell_m", lambda m, phi: m),
        (observations, "NODES", observations.NODES * 2),
        (observations, "log_ndtr", jax.nn.log_sigmoid),  # within a function with its own slope
    ],
)
def test_an_equation_replaced_in_a_notebook_changes_the_fingerprint(
    monkeypatch, module, name, value
):
    before = fingerprint(Jasam())
    monkeypatch.setattr(module, name, value)
    assert fingerprint(Jasam()) != before


def test_the_models_code_can_all_be_kept():
    roots = evaluate, _expand, _round, elasticities, Integrated, Conventional
    assert len({fingerprint(root) for root in roots}) == len(roots)


@pytest.mark.slow
def test_kept_code_runs_where_the_user_has_asked_for_several_devices(tmp_path):
    program = """
import numpyro
numpyro.set_host_device_count(4)
import jax, jax.numpy as jnp
from stockbook.runtime.compiled import Compiled
print(len(jax.devices()), Compiled(lambda x: 2 * x, static=0)(jnp.ones(())))
"""
    env = os.environ | {"STOCKBOOK_CACHE": str(tmp_path)}
    for _process in range(2):
        said = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
        assert said.split() == ["4", "2.0"] and len(list(tmp_path.glob("compiled/*"))) == 1


@pytest.mark.slow
@pytest.mark.parametrize("stock", ["flying-squid-simulated", "mantis-shrimp"])
def test_a_new_process_fits_without_compiling(stock):
    """The shrimp's eigenvalues need LAPACK, which loading alone does not start."""
    program = f"""
import sys, jax, stockbook
if sys.argv[1] == "again":
    jax.stages.Lowered.compile = None
print(stockbook.load("data/{stock}").fit().estimates["estimate"].sum())
"""
    env = os.environ | {"STOCKBOOK_NO_SAVED_FITS": "1"}
    first, again = (
        subprocess.check_output([sys.executable, "-c", program, run], env=env, cwd=ROOT)
        for run in ("first", "again")
    )
    assert first == again
