"""Saved results, and the hashes that they are kept under."""

import logging
import shutil

from stockbook.runtime import cache, hashes
from stockbook.runtime.storage import write_files


def test_a_windows_checkout_and_a_wheel_have_the_same_code(tmp_path, monkeypatch):
    def code():
        return hashes.source_hash.__wrapped__("**/*.py")

    here, package = code(), shutil.copytree(hashes.PACKAGE, tmp_path / "package")
    monkeypatch.setattr(hashes, "PACKAGE", package)
    for path in package.rglob("*.py"):
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    write_files({package / "starter/book/a.py": "1", package / ".ipynb_checkpoints/a.py": "1"})
    assert code() == here
    write_files({package / "models/a.py": "1"})
    assert code() != here


def test_a_corrupt_cache_entry_is_reported_and_computed_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("STOCKBOOK_CACHE", str(tmp_path))
    values = iter(range(5))

    def get(key):
        return cache.cached("test", (), key, lambda: next(values))

    assert [get("a"), get("a")] == [0, 0]
    [entry] = (tmp_path / "results").iterdir()
    entry.write_bytes(entry.read_bytes()[:-2] + b"\x07.")
    with caplog.at_level(logging.WARNING):
        assert [get("a"), get("a"), get("b")] == [1, 1, 2]
    assert caplog.text.count("was corrupt") == 1
