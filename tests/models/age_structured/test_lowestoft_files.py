"""One Lowestoft file at a time: its commas, its comments and its count of rows."""

import pytest

from stockbook.importers.lowestoft import read_matrix, read_surveys
from stockbook.importers.lowestoft_lines import Lines
from stockbook.inputs import InputError

HEADER = "Title\n1 2\n2001 2002\n1 2\n1\n"
TABLE = HEADER + "1 2\n3 4\n"
SURVEYS = (
    "Title\n102\nA\n2001 2002\n1 1 0.5 0.75\n1 1\n1 5\n2 12\nB\n2002 2002\n1 1 0 0\n1 1\n1 7\n"
)


@pytest.fixture
def lines(tmp_path):
    def opened(text):
        (path := tmp_path / "file.dat").write_text(text, "utf-8")
        return Lines(path)

    return opened


@pytest.mark.parametrize(
    ("rows", "numbers"),
    [
        ("0,5 1,234\n2 30,25", [0.5, 1.234, 2, 30.25]),
        ("0,5\t1,234\t9,9\n2\t30,25\t9,9", [0.5, 1.234, 2, 30.25]),
        ("0,5;1,234;\n2; 30,25;", [0.5, 1.234, 2, 30.25]),
        (",5 ,25\n2 3,5e1", [0.5, 0.25, 2, 35]),
        ('"0,5","1,234"\n2,"30,25"', [0.5, 1.234, 2, 30.25]),
        ("1,234.5 1,234\n2 3.125", [1234.5, 1234, 2, 3.125]),
        ("1.234,5 1,234\n2 3", [1234.5, 1.234, 2, 3]),
        ("１．５　２\n3 4", [1.5, 2, 3, 4]),
        ("1,234\n2,30", [1, 234, 2, 30]),
        ("1.5, 2.5, 9.5,,\n3.5 ,4.5, 9.5 # new, 2", [1.5, 2.5, 3.5, 4.5]),
        ("1 234 567\n2 345 678", [1, 234, 2, 345]),
    ],
)
def test_a_comma_is_read_where_the_file_leaves_no_doubt(lines, rows, numbers):
    assert read_matrix(lines(HEADER + rows), "x")["x"].tolist() == numbers


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("1,234 567\n2 3", "line 6: '1,234' may be 1234 or 1.234"),
        ("0.25 1,043\n2 3", "line 6: '1,043' may be 1043 or 1.043"),
        ("0,25 3\n2 1.043", "line 7: '1.043' may be 1.043 or 1043"),
        ("0,5,1,25\n2,3", "line 6: there are 4 values where 2 are needed"),
        ("1.5,2.5\n1,234.5,3.5", "line 7: there are 3 values where 2 are needed"),
        ("1 234,5\t3\n1 567,5\t4", "line 6: there are 3 values where 2 are needed"),
        ("1 2\n1 234 5", "line 7: there are 3 values where 2 are needed"),
        ("1 2\n3 4,5x", "line 7: '4,5x' is not a number"),
        ("1 2\n3 4,5,6", "line 7: '4,5,6' is not a number"),
        ("1 2\n3 4\n# new\n5 6 # late", "line 9: there are more rows than the years 2001 to 2002"),
        ("1 2\n3 4\nNA 6", "line 8: there are more rows"),
        ("#DIV/0! 2\n3 4", "line 6: '#DIV/0!' is not a number"),
        ("- -\n3 4\n5 6", "line 6: '-' is not a number"),
        ("1 2\n# 3 4", "the file ends here, before the row of 2002"),
    ],
)
def test_a_row_in_doubt_is_refused_by_its_line(lines, rows, said):
    with pytest.raises(InputError, match=said):
        read_matrix(lines(HEADER + rows), "x")


def test_one_value_for_all_ages_is_never_split(lines):
    text = "M\n1 2\n2001 2002\n1 2\n3\n0,3\n"
    assert read_matrix(lines(text), "x")["x"].tolist() == [0.3, 0.3]
    with pytest.raises(InputError, match="may have split a number"):
        read_matrix(lines(text.replace(" ", ",")), "x")


def test_a_layout_of_one_row_may_only_repeat_it(lines):
    text = "M\n1 2\n2001 2002\n1 2\n2\n1 2\n"
    assert read_matrix(lines(text + "1 2"), "x")["x"].tolist() == [1, 2]
    with pytest.raises(InputError, match="line 7: layout 2 has one row for all years"):
        read_matrix(lines(text + "1 3"), "x")


def contents(file, text):
    if text == TABLE:
        return read_matrix(file, "x").drop(columns="row").to_numpy().tolist()
    return [(one.name, one.time, one.rows["value"].tolist()) for one in read_surveys(file)]


@pytest.mark.parametrize("text", [TABLE, SURVEYS], ids=["table", "surveys"])
def test_a_comment_anywhere_changes_nothing_and_is_named(lines, text):
    clean, rows = contents(lines(text), text), text.split("\n")
    for i in range(1, len(rows)):
        for change in (["# 2001 2002, 1,5", rows[i]], [f"{rows[i]} # was 1,5"]):
            file = lines("\n".join([*rows[:i], *change, *rows[i + 1 :]]))
            assert contents(file, text) == clean
            assert file.account() == [f"file.dat: the text on line {i + 1} is ignored."]


@pytest.mark.parametrize("text", [TABLE, SURVEYS], ids=["table", "surveys"])
@pytest.mark.parametrize("words", ["Revised in May", "2020 revision by the working group", "改訂"])
def test_free_text_on_line_2_or_at_the_end_is_named(lines, text, words):
    title, codes, rest = text.split("\n", 2)
    for parts in ([title, words, rest], [title, words, codes, rest], [text, words]):
        file = lines("\n".join(parts))
        assert contents(file, text) == contents(lines(text), text)
        assert "the text on line" in file.account()[0]


def test_a_season_may_have_decimal_commas(lines):
    file = lines(SURVEYS.replace(".", ","))
    assert contents(file, SURVEYS) == [("A", 0.625, [5, 6]), ("B", 0, [7])]
    with pytest.raises(InputError, match="line 5: there are 6 values where 4 are needed"):
        read_surveys(lines(SURVEYS.replace(".", ",").replace(" ", ",")))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("2 12\n", "2 12\n1 9\n", "line 9: there are more rows than the years 2001 to 2002"),
        ("2 12\n", "2 12\n1 9 # new\n", "line 9: there are more rows"),
        ("1 7\n", "1 7\n# new\n1 8\n", "line 15: there are more rows than the years 2002 to 2002"),
        ("B\n2002 2002", "B\n02 02", "line 10: 2 and 2 cannot be the first and last years"),
        ("2 12\n", "", "line 8: 'B' is not a number, in the row of 'A' for 2002"),
    ],
)
def test_an_index_has_just_the_rows_of_its_years(lines, old, new, said):
    with pytest.raises(InputError, match=said):
        read_surveys(lines(SURVEYS.replace(old, new)))
