import os
from types import SimpleNamespace

import pytest
from helpers import ROOT

# The tests keep a cache of their own, which has to be set before JAX is imported.
os.environ["STOCKBOOK_CACHE"] = str(ROOT / "_build/test-cache")

import stockbook
from stockbook.cli import main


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
