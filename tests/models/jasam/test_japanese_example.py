"""The Japanese snow crab is the English one in other words, and must not drift from it."""

import yaml
from helpers import ROOT

ENGLISH, JAPANESE = ROOT / "data/snow-crab", ROOT / "data/snow-crab-ja"


def tables(stock):
    paths = [*stock.rglob("*.csv"), *stock.rglob("*.json")]
    return {path.relative_to(stock): path.read_bytes() for path in paths}


def settings_without_words(stock):
    settings = yaml.safe_load((stock / "stock.yml").read_text("utf-8"))
    for key in ("name", "data_note", "language"):
        settings.pop(key, None)
    return settings | {"scenarios": list(settings["scenarios"].values())}


def test_the_tables_and_the_saved_search_are_identical():
    english, japanese = tables(ENGLISH), tables(JAPANESE)
    assert english.keys() == japanese.keys() and len(english) > 10
    assert [name for name in english if english[name] != japanese[name]] == []


def test_the_years_assumptions_and_scenarios_are_identical():
    assert settings_without_words(JAPANESE) == settings_without_words(ENGLISH)


def test_each_piece_of_prose_has_its_translation():
    translations = {path.name for path in JAPANESE.glob("text/*")}
    assert translations == {f"{path.stem}.ja.md" for path in ENGLISH.glob("text/*")}
