"""Fetching the authors' data, from a server that the test runs."""

import hashlib
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from helpers import copy_stock

import stockbook
from stockbook.models.samuika import messir
from stockbook.runtime.storage import write_files


@contextmanager
def serving(folder, monkeypatch):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("STOCKBOOK_FETCH_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield
        server.shutdown()


@pytest.mark.parametrize("fault", ["altered", "missing"])
def test_download_is_checked_and_a_bad_one_changes_nothing(cli, tmp_path, monkeypatch, fault):
    """The served files are made up, in the authors' layout."""
    served, folder = tmp_path / "served", copy_stock("flying-squid", tmp_path / "squid")
    served.mkdir()
    both = (
        b'"Stock_ID","Year","Catch_biomass","Weight","Index"\n0,2000,5,250,NA\n1,2000,NA,300,2.5\n'
    )
    for name, content in zip(
        messir.SHA256, (both, both, b"Index_ID,Stock_ID,Year,Index\n2,1,2000,7\n"), strict=True
    ):
        (served / name).write_bytes(content)
        monkeypatch.setitem(messir.SHA256, name, hashlib.sha256(content).hexdigest())
    with serving(served, monkeypatch):
        assert "stockbook fetch" in cli("check", folder).err
        assert cli("fetch", folder).code == 0
        assert (
            folder / "2018/catch.csv"
        ).read_text() == "year,stock,thousand_tonnes\n2000,autumn,5\n"
        assert (
            folder / "index.csv"
        ).read_text() == "year,stock,index,value\n2000,winter,index 3,7\n"

        (folder / "2018/catch.csv").unlink()
        before = {path: path.read_bytes() for path in folder.rglob("*.*")}
        last = served / messir.INDEX_2019
        last.write_bytes(last.read_bytes()[:-3]) if fault == "altered" else last.unlink()
        result = cli("fetch", folder)
    assert (
        result.code == 2 and ("checksum" if fault == "altered" else "download failed") in result.err
    )
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_fetch_accepts_the_line_endings_of_git_for_windows(tmp_path, monkeypatch):
    table = b"Index_ID,Stock_ID,Year,Catch_biomass,Weight,Index\n0,0,2000,5,250,2.5\n"
    for name in list(messir.SHA256):
        monkeypatch.setitem(messir.SHA256, name, hashlib.sha256(table).hexdigest())
        write_files({tmp_path / "clone" / name: table.replace(b"\n", b"\r\n")})
    folder = copy_stock("flying-squid", tmp_path / "squid")
    stockbook.fetch(folder, tmp_path / "clone")
    catch = folder / "catch.csv"
    assert catch.read_bytes() == b"year,stock,thousand_tonnes\n2000,autumn,5\n"
    catch.write_bytes(catch.read_bytes().replace(b"\n", b"\r\n"))
    stockbook.fetch(folder, tmp_path / "clone")  # the user's own Git has not edited it
    write_files({tmp_path / "clone" / messir.BOTH_2018: table.replace(b"250", b"251")})
    with pytest.raises(stockbook.InputError, match="checksum"):
        stockbook.fetch(folder, tmp_path / "clone")
