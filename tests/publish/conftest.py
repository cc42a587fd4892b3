"""A small book that is built once, and copied for each test."""

import shutil

import pytest
from site_checks import run
from small_book import small_book


@pytest.fixture(scope="session")
def first_build(tmp_path_factory):
    book = small_book(tmp_path_factory.mktemp("small"))
    result = run("build", cwd=book)
    assert result.returncode == 0, result.stderr
    return book


@pytest.fixture
def book(first_build, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(first_build, tmp_path / "book"))
    return tmp_path / "book"
