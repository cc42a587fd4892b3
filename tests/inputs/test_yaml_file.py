"""stock.yml is read as a person would read it."""

import pytest

from stockbook.inputs import Assumptions, InputError, yaml_file


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("030", 30),
        ("０３０", 30),
        ("08", 8),
        ("0o17", "0o17"),
        ("1e3", 1000.0),
        ("1_000", 1000),
        ("1:30", "1:30"),
        ("0x1F", "0x1F"),
        ("'030'", "030"),
        ("[1991,2015]", [1991, 2015]),
    ],
)
def test_numbers_are_in_base_ten(written, value):
    assert yaml_file.parse(f"key: {{Mie: {written}}}", "stock.yml")[0] == {"key": {"Mie": value}}


@pytest.mark.parametrize("written", ["{Mie: 1,000}", "{Mie: 0,5, Aichi: 2}", "[1,000]"])
def test_a_comma_within_a_number_is_refused(written):
    with pytest.raises(InputError, match="line 1: .* without a comma"):
        yaml_file.parse(f"key: {written}", "stock.yml")


def test_a_name_cut_by_a_comment_is_warned_of():
    (warning,) = yaml_file.parse("seed: 1\nname: Pacific stock #2\n", "stock.yml").warnings
    assert "stock.yml, line 2" in warning and "'#2'" in warning and "quote" in warning


@pytest.mark.parametrize("text", ["name: Crab # checked", "name: 'No #2'", "m: 0.6 #2019"])
def test_ordinary_comments_raise_no_alarm(text):
    assert yaml_file.parse(text, "stock.yml").warnings == []


def test_a_line_that_asks_for_an_old_yaml_changes_no_number():
    assert yaml_file.parse("%YAML 1.1\n---\nkey: 030", "stock.yml").content == {"key": 30}


def test_yes_and_no_still_set_a_switch():
    class Keys(Assumptions):
        a: bool
        b: bool

    keys = Keys(**yaml_file.parse("{a: yes, b: off}", "stock.yml").content)
    assert keys.a is True and keys.b is False


@pytest.mark.parametrize(
    "text", ["1e3", "08", "true", "North: Q3", "a, b", "#2", "福島", "...", ""]
)
@pytest.mark.parametrize("one_line", [False, True])
def test_text_that_is_written_is_read_back_as_text(text, one_line):
    for content in (text, {text: [text, 1e-7]}):
        assert yaml_file.parse(yaml_file.written(content, one_line=one_line), "").content == content
