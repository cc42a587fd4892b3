"""Jupyter Book's process starts early, and must never outlast its build."""

import shutil

import pytest
from helpers import replace_in
from site_checks import run
from small_book import published

from stockbook import FitError
from stockbook.publish.assembler import Assembler, standing_by


def test_it_ends_with_a_build_that_does_not_use_it():
    with pytest.raises(KeyboardInterrupt), standing_by() as assembler:
        assert assembler.process.poll() is None
        raise KeyboardInterrupt
    assert assembler.process.poll() is not None


def test_it_ends_in_silence_if_its_build_is_killed():
    process = Assembler().process
    assert process.communicate("", timeout=120) == ("", None) and process.returncode == 0


def test_a_japanese_path_reaches_it_whole(tmp_path):
    missing = tmp_path / "資源 評価"
    with standing_by() as assembler, pytest.raises(FitError, match="資源 評価"):
        assembler.build([str(missing)])


@pytest.mark.slow
def test_a_japanese_folder_builds_under_a_western_code_page(book, tmp_path):
    moved = shutil.copytree(book, tmp_path / "資源")
    shutil.rmtree(moved / "data/two")
    (moved / "data/one").rename(moved / "data/シャコ")
    result = run("build", cwd=moved, PYTHONIOENCODING="cp1252")
    assert result.returncode == 0, result.stderr
    assert [path.name for path in moved.glob("_build/pdf/*")] == ["シャコ-2003.pdf"]


@pytest.mark.slow
def test_a_disk_that_fills_under_it_gives_a_sentence(cli, book):
    (book / "full.py").write_text(
        "import errno\n"
        "def setup(app):\n"
        "    raise OSError(errno.ENOSPC, 'No space left on device', 'doctrees/index.doctree')\n"
    )
    replace_in(book / "_config.yml", "sphinx:\n", "sphinx:\n  local_extensions: {full: .}\n")
    before, result = published(book), cli("build")
    assert result.code == 3 and published(book) == before
    assert result.err.endswith(
        "The disk is full, so the site could not be written. Earlier results are unchanged.\n"
    )
