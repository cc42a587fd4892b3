import os
from types import SimpleNamespace

import pytest
from helpers import ROOT
from open_files import hold_open  # noqa: F401  (a fixture)
from quick_build import trust_the_short_templates, without_kernels, without_publishing

# The tests keep a cache of their own, which has to be set before JAX is imported.
os.environ["STOCKBOOK_CACHE"] = str(ROOT / "_build/test-cache")
os.environ["JUPYTER_DATA_DIR"] = str(ROOT / "_build/test-jupyter")  # for notebooks' signatures

# Most compiled code runs only once here. This takes a third off compiling, for a slower run.
os.environ.setdefault("XLA_FLAGS", "--xla_backend_optimization_level=1")

# They start hundreds of Python processes, each of which would compile the package afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import stockbook
from stockbook.cli import main
from stockbook.runtime import process
from stockbook.runtime.languages import ENGLISH, speak

process.start()  # so that the tests share their fits and compiled code, as commands do
trust_the_short_templates()

NEED_NO_MODEL = ("publish", "inputs", "runtime", "inference", "report")


def _turn(item):
    """One core builds the whole book, which compiles every model. The other waits for none of
    that, and the tests that need those models come later, with the longest first."""
    if item.path.name == "test_whole_book.py":
        return 0
    if item.path.parent.name in NEED_NO_MODEL:
        return 1
    return 2 if item.path.name == "test_releases.py" else 3


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=_turn)


@pytest.fixture(autouse=True)
def as_a_new_process():
    """Opening a Japanese report sets the language of the whole process, and running an equation
    of a stock's own keeps it from writing to the cache."""
    yield
    process.PROCESS.has_users_code = False
    speak(ENGLISH)


@pytest.fixture
def no_kernels(monkeypatch):
    without_kernels(monkeypatch)


@pytest.fixture
def unpublished(monkeypatch):
    without_publishing(monkeypatch)


@pytest.fixture
def quick_compiling(monkeypatch):
    """For a model that no other test has, and that runs briefly: a third of the compiling."""
    from jax.stages import Lowered

    usual, rough = Lowered.compile, {"xla_backend_optimization_level": 0}
    monkeypatch.setattr(
        Lowered, "compile", lambda self, options=None: usual(self, (options or {}) | rough)
    )


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run


@pytest.fixture(scope="session")
def crab():
    return stockbook.load(ROOT / "data/snow-crab")


@pytest.fixture(scope="session")
def crab_fit(crab):
    return crab.fit(2020)


@pytest.fixture(scope="session")
def simulated_squid():
    return stockbook.load(ROOT / "data/flying-squid-simulated")
