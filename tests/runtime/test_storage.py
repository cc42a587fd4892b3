"""Writes that change every file or none."""

import errno
import os
from pathlib import Path

import pytest
from helpers import ROOT
from open_files import contents, refusal

from stockbook.runtime.storage import write_files


@pytest.mark.parametrize("name", ["first", "stale", "last"])
def test_an_open_file_leaves_every_file_as_it_was(tmp_path, hold_open, name):
    write_files({tmp_path / one: f"old {one}" for one in ("first", "stale", "last")})
    before = contents(tmp_path)
    hold_open(tmp_path / name)
    changes = {"first": "new", "added": "new", "stale": None, "last": "new"}
    files = {tmp_path / one: content for one, content in changes.items()}
    assert refusal(write_files, files) == tmp_path / name
    assert contents(tmp_path) == before


def test_none_removes_a_file_if_it_is_there(tmp_path):
    write_files({tmp_path / "a": "old", tmp_path / "b": "old"})
    write_files({tmp_path / "a": "new", tmp_path / "b": None, tmp_path / "c/d": None})
    assert list(tmp_path.iterdir()) == [tmp_path / "a"]
    assert (tmp_path / "a").read_text() == "new"


def test_fit_names_the_file_to_close(cli, tmp_path, hold_open):
    out = tmp_path / "out"
    write_files({out / "summary.json": "old", out / "estimates.csv": "old"})
    before = contents(out)
    hold_open(out / "estimates.csv")
    result = cli("fit", ROOT / "data/mantis-shrimp", "--out", out)
    assert result.code == 2 and "estimates.csv" in result.err and "close it" in result.err
    assert contents(out) == before


def test_a_full_disk_leaves_every_old_file(tmp_path, monkeypatch):
    write_files({tmp_path / "a": "old", tmp_path / "b": "old"})
    write_bytes = Path.write_bytes

    def fill_up(path, content):
        write_bytes(path, content[:1])
        if ".b." in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(OSError, match="No space left"):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}
