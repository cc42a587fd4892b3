"""Where the tests' data are, and how a test makes a stock of its own."""

import os
import shutil
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
# Other people's GPL data, which the project may not carry.
OUTSIDE = Path(os.environ.get("STOCKBOOK_OUTSIDE_DATA", ROOT.parent / "shared/outside"))
SPICT_PRIORS = {"r": None, "k": None, "n": [2, 2], "first_depletion": [0.8, 10]}
SPICT_PRIORS |= {"index_to_process": [1, 2], "catch_to_f": [1, 2]}


def outside(name):
    if not (OUTSIDE / name).exists():
        pytest.skip(f"needs the third-party data '{name}': set STOCKBOOK_OUTSIDE_DATA")
    return OUTSIDE / name


def stock_folder(name):
    """That of an example, or of a stock that only the tests have."""
    only_ours = ROOT / "tests/reference" / name
    return only_ours if (only_ours / "stock.yml").is_file() else ROOT / "data" / name


def copy_stock(source, target, **settings):
    """A stock's folder, with some keys of its stock.yml replaced."""
    source = stock_folder(source)
    fetched = (
        ["*.csv"] if "fetch" in yaml.safe_load((source / "stock.yml").read_text("utf-8")) else []
    )
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(*fetched))
    if settings:
        edit_settings(target, **settings)
    return target


def edit_settings(folder, **settings):
    path = folder / "stock.yml"
    content = yaml.safe_load(path.read_text("utf-8")) if path.exists() else {}
    path.write_text(yaml.safe_dump(content | settings, allow_unicode=True), "utf-8")


def replace_in(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def cell(fit, name):
    """What a cell of the standard template adds, as one section: all its words and exhibits."""
    from stockbook import Section, sections

    def flat(section):
        yield section
        for part in section.parts:
            yield from flat(part) if isinstance(part, Section) else [Section(part.text)]

    found = list(flat(sections.own(fit, name)))
    text = " ".join(one.text for one in found if one.text).replace("\\", "")
    return Section(text, *(exhibit for one in found for exhibit in one.exhibits))


def drawn_rows(figure):
    """The rows that a figure's layers draw, in one table."""
    import pandas as pd

    return pd.concat(map(pd.DataFrame, figure.spec["datasets"].values()), ignore_index=True)
