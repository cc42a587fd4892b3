"""The mantis shrimp example, and its fit."""

import pytest
from helpers import ROOT

import stockbook


@pytest.fixture(scope="session")
def shrimp():
    return stockbook.load(ROOT / "data/mantis-shrimp")


@pytest.fixture(scope="session")
def fit(shrimp):
    return shrimp.fit()
