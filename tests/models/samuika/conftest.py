"""The real squid stock, and one fit of the simulated one for many tests to share."""

import pytest
from helpers import copy_stock, outside

import stockbook


@pytest.fixture(scope="session")
def squid(tmp_path_factory):
    folder = copy_stock("flying-squid", tmp_path_factory.mktemp("real") / "squid")
    stockbook.fetch(folder, outside("messir"))
    return stockbook.load(folder)


@pytest.fixture(scope="session")
def simulated_squid_fit(simulated_squid):
    return simulated_squid.fit()
