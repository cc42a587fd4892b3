"""What a build keeps when something goes wrong."""

import errno
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from helpers import edit_settings, replace_in
from quick_build import TEMPLATE
from site_checks import COMMAND, article, words
from small_book import published

pytestmark = pytest.mark.slow


@pytest.mark.usefixtures("no_kernels")
def test_one_stocks_failure_does_not_stop_the_others(cli, book):
    (book / "data/one/template.py").write_text(TEMPLATE + "1 / 0\n")
    before = published(book)
    result = cli("build")
    assert (
        result.code == 3 and "one:2003 failed" in result.err and "ZeroDivisionError" in result.err
    )
    assert published(book) == before

    edit_settings(book / "data/two", name="Renamed")
    assert cli("build").code == 3
    assert "Renamed" in words(article(book, "reports/two/2003"))
    assert "Out of date" in words(article(book, "reports/one/2003"))
    assert "last run of 2003 failed" in words(article(book, "index"))


@pytest.mark.usefixtures("no_kernels")
def test_bad_input_exits_2_and_keeps_the_book(cli, book):
    edit_settings(book / "data/one", assumptions={"natural_survival": 2})
    before, result = published(book), cli("build")
    assert result.code == 2 and "natural_survival" in result.err
    assert published(book) == before


def test_a_killed_build_leaves_the_book_whole_and_two_at_once_take_turns(book):
    edit_settings(book / "data/one", name="Renamed")
    before, command = published(book), [*COMMAND, "build"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as killed:
        while not (book / "_build/.new/_build/html").exists():
            assert killed.poll() is None
            time.sleep(0.02)
        os.killpg(killed.pid, signal.SIGKILL)
    assert published(book) == before

    both = [
        subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        for _ in range(2)
    ]
    said = "".join(process.communicate()[1] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert said.count("waiting for it to end") == said.count("Assembling") == 1
    assert "Renamed" in words(article(book, "index"))


def test_a_full_disk_says_so_and_keeps_the_book(cli, book, monkeypatch):
    replace_in(book / "book/references.md", "# References", "# Sources")
    before, write_bytes = published(book), Path.write_bytes

    def fill_up(path, content):
        if "two-2003.pdf" in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    result = cli("build")
    assert result.code == 3 and "No space left on device" in result.err
    assert published(book) == before


@pytest.mark.usefixtures("no_kernels", "unpublished")
def test_a_corrupt_report_is_run_again(cli, book):
    (book / "book/reports/one/2003.ipynb").write_text("{")
    result = cli("build")
    assert result.code == 0 and "corrupt" in result.err and "Running one:2003\n" in result.err
