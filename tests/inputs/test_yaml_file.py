"""stock.yml is read as a person would read it."""

import pytest

from stockbook.inputs import InputError, yaml_file


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("030", 30),
        ("０３０", 30),
        ("08", 8),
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
    (warning,) = yaml_file.cut_by_comments("seed: 1\nname: Pacific stock #2\n", "stock.yml")
    assert "stock.yml, line 2" in warning and "'#2'" in warning and "quote" in warning


@pytest.mark.parametrize("text", ["name: Crab # checked", "name: 'No #2'", "m: 0.6 #2019", "a: ["])
def test_ordinary_comments_raise_no_alarm(text):
    assert yaml_file.cut_by_comments(text, "stock.yml") == []
