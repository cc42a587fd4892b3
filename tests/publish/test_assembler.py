"""Jupyter Book's process starts early, and must never outlast its build."""

import pytest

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
