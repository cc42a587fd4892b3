"""Downloads from a stock's own list of addresses, from a server on this machine."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
import yaml
from helpers import ROOT, copy_stock, edit_settings, outside

import stockbook

SQUID = ROOT / "data/flying-squid-simulated"
TABLES = ["catch.csv", "index.csv", "weight.csv"]


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start(folder):
        server = ThreadingHTTPServer(
            ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def listed(serve, tmp_path):
    """A stock with no tables yet, whose list has one entry changed as it is told."""

    def make(**last):
        address, files = serve(SQUID), []
        for name in TABLES:
            checksum = hashlib.sha256((SQUID / name).read_bytes()).hexdigest()
            files.append({"url": f"{address}/{name}", "sha256": checksum})
        files[-1] |= {key: value.format(address=address) for key, value in last.items()}
        (tmp_path / "sources.yml").write_text(yaml.safe_dump({"files": files}))
        edit_settings(tmp_path, name="Squid", model="samuika", years=[2018], fetch="sources.yml")
        return tmp_path

    return make


def test_any_stock_fetches_its_tables_and_keeps_one_that_was_edited(cli, listed):
    stock = listed()
    assert "stockbook fetch" in cli("check", stock).err
    assert cli("fetch", stock).code == 0 and cli("check", stock).code == 0
    assert all((stock / name).read_bytes() == (SQUID / name).read_bytes() for name in TABLES)
    (stock / "catch.csv").write_text("edited")
    assert "has been edited" in cli("fetch", stock).err
    assert (stock / "catch.csv").read_text() == "edited"


@pytest.mark.parametrize(
    ("last", "said"),
    [
        ({"sha256": "a" * 64}, "wrong SHA-256"),
        ({"sha256": "abc"}, "64 digits"),
        ({"url": "{address}/absent.csv"}, "the download failed"),
        ({"url": "file:///weight.csv"}, "must start with https://"),
        ({"name": "../weight.csv"}, "no name for a data file"),
        ({"name": "template.py"}, "no name for a data file"),
        ({"name": "catch.csv"}, "listed twice"),
    ],
)
def test_one_bad_entry_stops_them_all(cli, listed, last, said):
    stock = listed(**last)
    result = cli("fetch", stock)
    assert result.code == 2 and said in result.err and not list(stock.glob("*.csv"))


@pytest.mark.parametrize(
    ("name", "source", "rows"),
    [("tiger-puffer", "tiger-puffer", 112), ("north-sea-cod", "sam/nscod", 312)],
)
def test_an_examples_files_are_converted(cli, serve, tmp_path, monkeypatch, name, source, rows):
    monkeypatch.setenv("STOCKBOOK_FETCH_URL", serve(outside(source)))
    stock = copy_stock(name, tmp_path / name)
    settings = (stock / "stock.yml").read_bytes()
    assert cli("fetch", stock).code == 0 and stockbook.load(stock).check() == []
    assert (
        len(pd.read_csv(stock / "catch.csv")) == rows
        and (stock / "stock.yml").read_bytes() == settings
    )
