"""Ordinary files that could be misread: each is read, refused, or has its omission named."""

import io
from datetime import date

import openpyxl
import pytest
from helpers import ROOT

from stockbook.inputs import InputError, read_table, values
from stockbook.models.depletion import data as depletion
from stockbook.models.jasam import data as jasam
from stockbook.models.samuika import data as samuika
from stockbook.runtime.cache import digest

FAULTS = ROOT / "tests/faults"
CRAB, SQUID, LANCE = ({t.name: t for t in model.TABLES} for model in (jasam, samuika, depletion))
LANDINGS = "year,prefecture,tonnes\n2019,福島,13.5\n2019,茨城,2\n2020,福島,0.7\n2020,茨城,41\n"
ACROSS = "prefecture,2019,2020\n福島,13.5,0.7\n茨城,2,41\n"
IN_KG = "2019,福島,13500\n2019,茨城,2000\n2020,福島,700\n2020,茨城,41000\n"


@pytest.fixture
def read(tmp_path):
    def read(content, table=CRAB["landings"]):
        path = tmp_path / "t.csv"
        if isinstance(content, openpyxl.Workbook):
            path = tmp_path / "t.xlsx"
            content.save(path)
        else:
            path.write_bytes(content.encode())
        return read_table(path, table)

    return read


def workbook(text, *merges):
    book = openpyxl.Workbook()
    for line in io.StringIO(text):
        book.active.append([cell or None for cell in line.rstrip("\n").split(",")])
    for merge in merges:
        book.active.merge_cells(merge)
    return book


@pytest.mark.parametrize("heading", ["R2*", "2020*", "R2(暫定)", "2020 1)", "令和2年※", "R2¹"])
def test_a_marked_year_is_read_and_named(read, heading):
    frame = read(ACROSS.replace("2020", heading))
    assert digest(frame) == digest(read(LANDINGS))
    assert f"row 1: column '{heading}' is read as the year 2020" in frame.attrs["converted"][0]


def test_an_era_named_once_covers_the_years_that_follow():
    frame = read_table(FAULTS / "catch-era-years.csv", SQUID["catch"])
    assert list(frame["year"]) == list(range(2012, 2018)) * 2
    assert list(frame["thousand_tonnes"][:6]) == [110, 105, 98, 80, 71, 66]


@pytest.mark.parametrize("heading", ["R2?", "今年", "latest", "20", "2020(予測)", "R21)", "2O2O"])
def test_numbers_under_no_year_are_refused(read, heading):
    with pytest.raises(InputError, match=r"row 1: column '.*' is not a year"):
        read(ACROSS.replace("2020", heading))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("2018,福島,5\n" + LANDINGS, "row 1: this row of numbers is above the header"),
        (LANDINGS + "# 2021,福島,5\n", "row 6: this comment holds numbers"),
        (LANDINGS.replace("\n", ",7\n").replace("s,7", "s,boats"), "column 'boats' is ignored"),
        ("県,2019,2020,合　計\n福島,13.5,0.7,14.2\n茨城,2,41,43\n", "column '合 計' is ignored"),
        ("年,福島,茨城,計\n2019,13.5,2,15.5\n2020,0.7,41,41.7\n", "column '計' is ignored"),
    ],
)
def test_what_is_left_out_is_named(read, content, named):
    frame = read(content)
    assert digest(frame) == digest(read(LANDINGS))
    (sentence,) = frame.attrs["left_out"]
    assert "t.csv" in sentence and named in sentence


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_other_sheets_are_named(read, state):
    book = workbook(LANDINGS)
    book.create_sheet("old").append([2018, 5, "=1+1"])
    book["old"].sheet_state = state
    assert "sheet 'old' is ignored" in read(book).attrs["left_out"][0]


def with_third_label(name, amounts):
    rows = [f"{2016 + i},福島,{10.5 + i}\n{2016 + i},茨城,{2 * i + 1}\n" for i in range(4)]
    rows += [f"{2016 + i},{name},{amount}\n" for i, amount in enumerate(amounts)]
    return "year,prefecture,tonnes\n" + "".join(rows)


@pytest.mark.parametrize("name", ["合　計", "Grand Total", "全体", "計(t)", "【合計】"])
def test_a_total_is_known_by_its_label(read, name):
    with pytest.raises(InputError, match="row 10: .*counted twice"):
        read(with_third_label(name, [1]))


def test_a_total_is_known_by_its_values(read):
    with pytest.raises(InputError, match="row 10: prefecture '東北' is the sum"):
        read(with_third_label("東北", [11.5, 14.5, 17.5, 20.5]))
    with pytest.raises(InputError, match="'東北' is the sum"):
        read("年,福島,茨城,東北\n2018,10.2,1.3,11.6\n2019,20,3,23\n2020,7,7.5,14.5\n")


def test_one_year_that_adds_up_is_only_a_doubt(read):
    assert "equals the sum" in read(with_third_label("東北", [11.5])).attrs["warnings"][0]
    assert read(with_third_label("宮城", [11.5, 3, 4, 5])).attrs["warnings"] == []


def test_equal_series_are_not_totals(read):
    rows = "".join(f"{year},123.4,123.4,0\n" for year in range(2010, 2020))
    assert read("year,a,b,c\n" + rows).attrs["warnings"] == []


@pytest.mark.parametrize(
    "content",
    [
        "年,県,漁獲量（kg）\n" + IN_KG,
        "year,prefecture,catch [kg]\n" + IN_KG,
        "year,prefecture,catch_kg\n" + IN_KG,
        "表1 漁獲量（単位：kg）\n年度,県,漁 獲 量\n" + IN_KG,
        "Landings in kilograms\nyear,prefecture,catch\n" + IN_KG,
        "漁獲量 kg\n年,県,漁獲量\n" + IN_KG,
        '"単位：1,000トン"\n県,R1,R2\n福島,0.0135,0.0007\n茨城,0.002,0.041\n',
        "年,県,漁獲量\n,,(kg)\n" + IN_KG,
        "年,県,漁獲量\n" + IN_KG + "単位：kg\n※令和2年は暫定値\n",
        "年,県,漁獲量,単位\n" + IN_KG.replace("\n", ",kg\n"),
        "（千トン）\n,R1,R2\n福島,0.0135,0.0007\n茨城,0.002,0.041\n",
        "漁期年,福島(kg),茨城(トン)\n2019/20,13500,2\n2020/21,700,41\n",
    ],
)
def test_units_are_converted_and_named(read, content):
    frame = read(content)
    assert digest(frame) == digest(read(LANDINGS))
    assert any("is converted from" in sentence for sentence in frame.attrs["converted"])


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("年,県,漁獲量(尾)\n", "not a unit of mass"),
        ("年,県,漁獲量(俵)\n", "unknown"),
        ("（単位：俵）\n年,県,漁獲量\n", "unknown"),
        ("漁獲量（十トン）\n年,県,漁獲量\n", "unknown"),
        ("漁獲量（千尾）\n年,県,漁獲量\n", "does not fit"),
        ("year,prefecture,tonnes (kg)\n", "give one unit"),
        ("単位：kg\nyear,prefecture,tonnes\n", "give one unit"),
    ],
)
def test_a_unit_that_cannot_be_right_is_refused(read, head, message):
    with pytest.raises(InputError, match=message):
        read(head + IN_KG)


def test_units_of_other_tables(read):
    assert read("年,区分,尾数(百万尾)\n2020,m8,0.166\n", CRAB["survey"])["number"][0] == 166
    assert read("day,sample,length_cm\n1,a,3.3\n", LANCE["lengths"])["length"][0] == 33
    assert read("year,stock,tonnes (t)\n2020,a,195800\n", SQUID["catch"]).iloc[0, 2] == 195.8
    daily = read("単位：kg\n日付,努力量,漁獲量,平均体重(g)\nH.9.3.6,5,80,0.1\n", LANCE["catch"])
    assert list(daily.iloc[0]) == [date(1997, 3, 6), 5, 80, 0.1, 3]


def test_a_catch_without_a_unit_is_not_silently_in_thousands(read):
    frame = read("年,系群,漁獲量\n2020,秋季,66000\n", SQUID["catch"])
    assert "gives no unit" in frame.attrs["warnings"][0]


def test_a_catch_in_any_unit_keeps_to_one(read):
    with pytest.raises(InputError, match="both 't' and 'kg'"):
        read("day,effort,catch,unit\n1,1,2,t\n2,1,2000,kg\n", LANCE["catch"])


def test_a_depth_in_a_title_is_not_the_unit_of_the_catch(read):
    frame = read("Landings by depth in metres\n" + LANDINGS)
    assert digest(frame) == digest(read(LANDINGS))
    assert "not applied" in frame.attrs["warnings"][0]


def test_a_row_of_means_is_not_a_prefecture(read):
    with pytest.raises(InputError, match="row 4: .*remove the means"):
        read(ACROSS + "平均,7.75,20.85\n")


def test_ordinary_words_in_a_title_are_not_units(read):
    assert read("Survey, crabs\nyear,class,number\n2020,m8,5\n", CRAB["survey"])["number"][0] == 5
    size = read("Males (M)\nyear,class,width,weight\n2020,m8,35,17\n", CRAB["size"])
    assert size["width"][0] == 35


def test_sexes_in_japanese(read):
    frame = read("年,雄,メス\n2020,5,6\n", CRAB["landings_by_sex"])
    assert list(frame["sex"]) == ["male", "female"]


@pytest.mark.parametrize(
    "text", ["1997年漁期", "H.9", "平成9年度", "1997/98", "1997/1998", "H9(1997)", "H9/10"]
)
def test_years(text):
    assert values.year(text) == 1997


@pytest.mark.parametrize("text", ["1997/99", "H9(1998)", "1997-2001"])
def test_years_that_disagree(text):
    with pytest.raises(ValueError, match="not a year"):
        values.year(text)


@pytest.mark.parametrize("mark", ["…", "...", "─", "━", "・・・"])
def test_missing_marks(read, mark):
    assert list(read(LANDINGS.replace("0.7", mark))["tonnes"].isna()) == [False, False, True, False]


def test_japanese_date_formats(read):
    frame = read_table(FAULTS / "catch-japanese-dates.xlsx", LANCE["catch"])
    assert frame["date"][0] == date(2020, 3, 6)
    book = workbook("date,effort,catch\n,1,2\n")
    book.active["A2"] = 43896
    book.active["A2"].number_format = '[$-411]ggge"年"m"月"d"日"'
    assert read(book, LANCE["catch"])["date"][0] == date(2020, 3, 6)


def test_a_merged_label_covers_its_rows(read):
    frame = read_table(FAULTS / "environment-merged.xlsx", LANCE["environment"])
    assert list(frame["month"]) == [7, 7, 8, 8]
    two_rows = workbook("年,漁獲量(t),\n,福島,茨城\n2019,13.5,2\n2020,0.7,41\n", "A1:A2", "B1:C1")
    assert digest(read(two_rows)) == digest(read(LANDINGS))


@pytest.mark.parametrize(("text", "merge"), [(LANDINGS, "C2:C3"), (ACROSS, "B3:C3")])
def test_a_merged_number_is_refused(read, text, merge):
    with pytest.raises(InputError, match="row 3: .* is merged"):
        read(workbook(text, merge))


@pytest.mark.parametrize(
    ("stock", "tables"),
    [("snow-crab", CRAB), ("flying-squid-simulated", SQUID), ("sand-lance-simulated", LANCE)],
)
def test_the_examples_raise_no_alarm(stock, tables):
    paths = {name: ROOT / "data" / stock / f"{name}.csv" for name in tables}
    frames = [read_table(path, tables[name]) for name, path in paths.items() if path.exists()]
    assert frames
    for frame in frames:
        assert frame.attrs["warnings"] + frame.attrs["left_out"] + frame.attrs["converted"] == []
