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

from stockbook.runtime import cache
from stockbook.runtime.compiled import Compiled
from stockbook.runtime.process import PROCESS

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


def test_other_options_and_shapes_are_compiled_again(entries):
    assert anew(Line(2), Pair(1.0, 2.0)) == 7
    assert anew(Line(3), Pair(1.0, 2.0)) == 10
    assert list(anew(Line(2), Pair(np.ones(2), 2.0))) == [7, 7]


def test_code_that_a_users_python_compiles_is_kept_only_under_its_program(entries, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(PROCESS, "is_ours", False)
        patch.setattr(cache, "_in_memory", {})
        patch.setattr(Line, "at", lambda self, x: jnp.sin(x))
        assert anew(Line(2), Pair(1.0, 2.0)) == pytest.approx(np.sin(3)) and not entries()
        cache._in_memory.clear()
        patch.setattr(jax.stages.Lowered, "compile", None)
        assert anew(Line(2), Pair(1.0, 2.0)) == pytest.approx(np.sin(3))
    assert anew(Line(2), Pair(1.0, 2.0)) == 7


def test_an_entry_cut_short_is_replaced(entries):
    anew(Line(2), Pair(1.0, 2.0))
    [entry] = entries()
    whole = entry.read_bytes()
    entry.write_bytes(whole[: len(whole) // 2])
    assert anew(Line(2), Pair(1.0, 2.0)) == 7
    assert entry.stat().st_size > 0.9 * len(whole)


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
        assert said.split() == ["4", "2.0"] and len(list(tmp_path.glob("programs/*"))) == 1


@pytest.mark.slow
@pytest.mark.parametrize("stock", ["flying-squid-simulated", "mantis-shrimp"])
def test_a_new_process_fits_without_tracing(stock):
    """The shrimp's eigenvalues need LAPACK, which loading alone does not start."""
    program = f"""
import sys, jax, stockbook
from stockbook.runtime import process
process.start()
if sys.argv[1] == "again":
    jax.stages.Lowered.as_text = jax.stages.Lowered.compile = None
print(stockbook.load("data/{stock}").fit().estimates["estimate"].sum())
"""
    env = os.environ | {"STOCKBOOK_NO_SAVED_FITS": "1"}
    first, again = (
        subprocess.check_output([sys.executable, "-c", program, run], env=env, cwd=ROOT)
        for run in ("first", "again")
    )
    assert first == again
