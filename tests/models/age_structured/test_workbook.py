"""The agency's workbook, made up here in its layout from a stock whose truth is known."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from aged_stocks import WEIGHT, YEARS, M, exact_stock
from helpers import ROOT, edit_settings

import stockbook
from stockbook import sections
from stockbook.models.age_structured.quantities import at_age

AGES = ["1歳", "2歳", "3歳", "4歳", "5歳以上"]
MATURE_AT_2 = np.where(YEARS < 2010, 0.25, 0.5)


def block(title, values, **others):
    rows = [[age, *column] for age, column in zip(AGES, values.T.tolist(), strict=True)]
    rows += [[name, *row.tolist()] for name, row in others.items()]
    return [[title], ["年齢＼年", *YEARS.tolist()], *rows, []]


def sheets_of(stock):
    number, biomass = stock.number / 1000, stock.number * WEIGHT / 1000
    ssb = biomass[:, 2:].sum(axis=1) + MATURE_AT_2 * biomass[:, 1]
    index = [
        [int(year), 2 * n**0.8, 5 * s] for year, n, s in zip(YEARS, number[:, 0], ssb, strict=True)
    ]
    index[3][1] = "0.5*"
    current = stock.f[-3:].mean(axis=0)
    future = [
        [age, 0.3, f, w, 2 * w, M, str(p)]
        for age, f, w, p in zip(AGES, current, 1000 * WEIGHT, [0, 0.5, 1, 1, 1], strict=True)
    ]
    return {
        "VPA": [
            ["補足表4-1　コホート解析の詳細"],
            *block("年齢別漁獲尾数（千尾）", stock.catch / 1000, 計=stock.catch.sum(axis=1) / 1000),
            *block("年齢別漁獲係数（F）", stock.f),
            *block("年齢別資源尾数（千尾）", number),
            *block(" 年齢別資源量（トン）､親魚量（トン）", biomass.round(2), 親魚量=ssb.round(2)),
            *block("年齢別平均体重（g）", np.tile(1000 * WEIGHT, (len(YEARS), 1))),
        ],
        "Indices": [
            ["補足表4-2.　チューニングに用いた指標値"],
            ["指標値", "加入", "産卵量"],
            ["対象", "N1", "SSB"],
            *index,
            [2021, "-", 400],
            ["b", 0.8, "1.00**"],
            ["* チューニングから除外した。"],
        ],
        "Parameters": [
            ["補足表4-3.　将来予測のパラメータ"],
            [
                "年齢",
                "Fmsy",
                "F2018～2020",
                "平均体重\n(g)",
                None,
                "自然死亡係数",
                "成熟割合",
            ],
            [None, None, None, "2021～2022年", "2023年以降"],
            *future,
        ],
        "Advice": [
            ["補足表5-1.　再生産関係式のパラメータ"],
            ["再生産関係式", "a", "b", "S.D.", "ρ"],
            ["ホッケー・スティック型", 2, 50, 0.5, "-"],
            ["aは傾き（尾/kg）、bは折れ点となる親魚量（トン）である。"],
            ["補足表5-2.　管理基準値とMSY"],
            ["SBtarget", "0.1千トン"],
            ["SBlimit", " 30トン"],
            ["SBban", "4トン"],
            ["MSY", "35トン"],
            ["補足表5-4.　ABCと予測親魚量"],
            ["2022年の", "2022年の親魚量"],
            ["ABC（トン）", "（トン）"],
            [20, 50],
            ["・調整係数βは、2022年は1.00、2023年以降は0.75が用いられる。"],
            ["補足表5-5.　異なるβを用いた将来予測結果"],
            ["項目", "2030年に親魚量が以下の"],
        ],
        "Forecasts": [
            ["表5-1.　将来の確率"],
            ["a)　目標管理基準値を上回る確率（%）"],
            ["β", 2021, 2022],
            [0.75, 0, 10],
            ["b)　限界管理基準値を上回る確率（%）"],
            ["β", 2021, 2022],
            [0.75, 100, 100],
            ["表5-2.　将来の平均値"],
            ["a)　親魚量の平均値（千トン）"],
            ["β", 2021, 2022],
            ["現状の漁獲圧", 0.04, 0.05],
            ["b)　漁獲量の平均値（トン）"],
            ["β", 2021, 2022],
            [0.75, 30, 20],
            ["補足表5-6. 漁獲シナリオに対応する将来予測"],
            *block("年齢別漁獲係数", 0 * stock.f),
        ],
    }


@pytest.fixture
def truth(tmp_path):
    return exact_stock(tmp_path / "truth")


@pytest.fixture
def run(cli, tmp_path, truth):
    """Import the workbook, after `change` has been made to each sheet's rows."""

    def run(change=lambda rows: rows, out="stock"):
        book = openpyxl.Workbook()
        for name, rows in sheets_of(truth).items():
            sheet = book.create_sheet(name)
            for row in change(rows):
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        result = cli("import", tmp_path / "book.xlsx", "--out", tmp_path / out)
        result.folder = tmp_path / out
        return result

    return run


def replacing(old, new):
    return lambda rows: [[new if cell == old else cell for cell in row] for row in rows]


def test_it_gives_the_published_vpa_and_the_keys_of_its_advice(run, truth):
    result = run()
    assert result.code == 0, result.err
    fit = stockbook.load(result.folder).fit()
    assert at_age(fit, "number") == pytest.approx(truth.number / 1000, rel=1e-4)
    assert fit.data.maturity[:, 1].tolist() == MATURE_AT_2.tolist()
    assert fit.vpa.is_tuned  # to the index of recruits, which is exact
    text = (result.folder / "stock.yml").read_text("utf-8")
    keys = yaml.safe_load(text)["assumptions"]
    assert keys["indices"] == {
        "加入": {"tracks": "number", "ages": [1, 1], "power": True, "years_left_out": [2004]},
        "産卵量": {"tracks": "ssb", "ahead": True},
    }
    assert keys["adopted_curve"] == {"form": "hockey-stick", "a": 2, "b": 50, "marginal_sd": 0.5}
    assert keys["adopted_points"] == {
        "target": 100,
        "limit": 30,
        "ban": 4,
        "msy": 35,
        "f": [0.3] * 5,
    }
    assert keys["future_biology"] == {2023: {"weight": pytest.approx(2000 * WEIGHT)}}
    assert (keys["beta"], keys["judged_year"]) == ({2022: 1, 2023: 0.75}, 2030)
    marked = {line.split(":")[0].strip() for line in text.splitlines() if "CONFIRM" in line}
    assert marked == {"recruitment_errors"}
    assert "maturity.csv are inferred" in yaml.safe_load(text)["data_note"]
    assert "漁獲シナリオに対応する将来予測' is ignored" in result.out


def test_without_indices_it_gives_the_accepted_vpa_in_all_its_digits(run, truth):
    result = run(replacing("補足表4-2.　チューニングに用いた指標値", "補足表9-9.　その他"))
    fit = stockbook.load(result.folder).fit()
    assert at_age(fit, "number") == pytest.approx(truth.number / 1000, rel=1e-7)
    assert "CONFIRM" in line_of("terminal_f", result) and fit.vpa.rule == "given"


def test_its_results_are_kept_and_compared(run):
    folder = run().folder
    forecast = pd.read_csv(folder / "published/forecast.csv").query("year == 2022")
    assert forecast["value"].tolist() == [0.1, 1, 50, 20]
    fit = stockbook.load(folder).fit(forecast_runs=100, msy_statistic="deterministic")
    section = sections.own(fit, "agency")
    gaps = section.exhibits[0].frame.set_index("Item")["Gap"]
    gap = 100 * (fit.assessment().abc.value / 20 - 1)
    assert float(gaps.iloc[0].replace("−", "-").rstrip("%")) == pytest.approx(gap, abs=0.05)
    assert all(one[1:] == "0.0%" or one == "0.0%" for one in gaps.iloc[1:]) and len(gaps) == 9
    assert "Of 4 published means" in section.parts[1].text
    edit_settings(folder, years=[2019])
    earlier = sections.own(stockbook.load(folder).fit(), "agency")
    assert "use data to 2020, and ours to 2019" in earlier.text
    assert not any("chief figures" in one.caption for one in earlier.exhibits)


def wrapped(rows):
    """Each block by age goes on under its title again, from its eleventh year."""
    if "コホート" not in rows[0][0]:
        return rows
    return [row[:11] for row in rows] + [row[:1] + row[11:] for row in rows[1:]]


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [[], ["令和3年度"], *([None, None, *row] for row in rows)],
        lambda rows: [part for row in rows for part in (row, [])],
        lambda rows: [
            [f"{c:.16g}" if isinstance(c, int | float) else c for c in row] for row in rows
        ],
        lambda rows: rows[:1] + rows[10:] + rows[1:10] if "コホート" in rows[0][0] else rows,
        replacing(2020, "2020年"),
        replacing("年齢別漁獲尾数（千尾）", "(a) 年齢別 漁獲尾数 (単位:千尾)"),
        wrapped,
    ],
)
def test_blocks_are_found_wherever_they_stand(run, change):
    usual, moved = run(), run(change, "moved")
    assert moved.code == 0, moved.err
    for path in usual.folder.rglob("*.*"):
        theirs = (moved.folder / path.relative_to(usual.folder)).read_text("utf-8")
        assert theirs.replace('"moved"', '"stock"') == path.read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("年齢別漁獲尾数（千尾）", "漁獲の内訳（千尾）", "has no block titled '年齢別漁獲尾数'"),
        ("年齢別平均体重（g）", None, "has no block titled '年齢別平均体重'"),
        (
            "年齢別漁獲尾数（千尾）",
            "年齢別漁獲尾数",
            "row 2: '年齢別漁獲尾数' gives no unit of number",
        ),
        ("成熟割合", "割合", "has no column for 成熟"),
        ("3歳", "三歳", "row 6: '三歳' is no age and no total"),
        ("3歳", "2歳", "row 6: '年齢別漁獲尾数' has age 2 in 2001 twice"),
        (2005, 2004, "row 3: '2004' is no year, or is there twice"),
        (300.0, "約300", "'約300' is not a number"),
        (" 30トン", 30, "'30' is no amount such as"),
    ],
)
def test_what_cannot_be_read_is_named_and_nothing_is_written(run, old, new, cause):
    result = run(replacing(old, new))
    assert result.code == 2 and cause in result.err and "book.xlsx" in result.err
    assert not result.folder.exists()


@pytest.mark.parametrize(
    "title",
    [
        "補足表4-2.　チューニングに用いた指標値",
        "補足表4-3.　将来予測のパラメータ",
        "補足表5-1.　再生産関係式のパラメータ",
        "補足表5-2.　管理基準値とMSY",
        "補足表5-4.　ABCと予測親魚量",
        "年齢別資源尾数（千尾）",
    ],
)
def test_a_block_that_a_fit_can_do_without_is_named_in_the_report(run, title):
    result = run(replacing(title, "補足表9-9.　その他" if "表" in title else "その他"))
    said = f"Nothing could be read under the title '{title.split()[-1].partition('（')[0]}'"
    assert result.code == 0 and said in result.out
    assert said in stockbook.load(result.folder).settings.assumptions_note


def test_a_catch_that_does_not_add_up_is_named(run, truth):
    result = run(replacing(truth.catch[4, 1] / 1000, 999))
    assert "does not add up to its total in 2005" in result.out


def test_a_marked_index_is_kept_if_its_footnote_only_says_provisional(run):
    folder = run(replacing("* チューニングから除外した。", "* 暫定値。")).folder
    assert "years_left_out" not in (folder / "stock.yml").read_text("utf-8")


NOTE = "・調整係数βは、2022年は1.00、2023年以降は0.75が用いられる。"


def line_of(key, result):
    assert result.code == 0, result.err
    lines = (result.folder / "stock.yml").read_text("utf-8").splitlines()
    return next(line.strip() for line in lines if line.startswith(f"  {key}:"))


def after(first_cell, *new):
    """Rows are put in after each that starts with this cell."""
    return lambda rows: [one for row in rows for one in [row, *new * (row[:1] == [first_cell])]]


@pytest.mark.parametrize(
    ("note", "beta"),
    [
        (
            "調整係数βは、2022年までは1.30、2023年以降は0.85が用いられる。",
            "{2022: 1.3, 2023: 0.85}",
        ),
        ("βは2022～2024年は1.2、2025年からは0.85とした。", "{2022: 1.2, 2025: 0.85}"),
        ("・ABCは外国船による漁獲も合わせた値。調整係数βは0.9を用いた。", "0.9"),
    ],
)
def test_a_note_that_is_wholly_understood_is_as_published(run, note, beta):
    assert line_of("beta", run(replacing(NOTE, note))) == f"beta: {beta}  # as published"


@pytest.mark.parametrize(
    "note",
    [
        "調整係数βは、2022年は1.00、2023年以降は0.75とし、漁獲量の変動を前年比±10%以内とする",
        "調整係数βは、2022年は1.00、その後は0.75が用いられる",
        "調整係数βは、2022年は1.00が用いられる",
        "調整係数βは、2022年は1.00、2025年以降は0.75が用いられる",
        "調整係数βは、令和4年は1.00、2023年以降は0.75が用いられる",
        "調整係数βは0.8ではなく0.7を用いた",
        "漁獲量は当面の間、一定とする",
    ],
)
@pytest.mark.parametrize("beside_the_usual", [False, True])
def test_any_other_note_is_quoted_for_confirming(run, note, beside_the_usual):
    result = run(after(NOTE, [note]) if beside_the_usual else replacing(NOTE, note))
    line = line_of("beta", result)
    assert "CONFIRM" in line and note in line and "as published" not in line
    assert note in result.out


def test_a_note_that_does_not_name_beta_still_gives_the_guess(run):
    line = line_of("beta", run(replacing(NOTE, "2022年までは1.30、2023年以降は0.85")))
    assert line.startswith("beta: {2022: 1.3, 2023: 0.85}  # CONFIRM")


def with_old_points(*header):
    def change(rows):
        rows = [[row[0], "9トン", row[1]] if row[:1] and row[0] in POINTS else row for row in rows]
        return after("補足表5-2.　管理基準値とMSY", list(header))(rows)

    return change


POINTS = ("SBtarget", "SBlimit", "SBban", "MSY")


def test_the_points_are_taken_from_the_column_that_is_headed_for_them(run):
    line = line_of("adopted_points", run(with_old_points("項目", "前回の値", "値")))
    assert "target: 100.0, limit: 30.0, ban: 4.0, msy: 35.0" in line
    unsure = run(with_old_points("項目", "A案", "B案"), "other")
    assert unsure.code == 2 and "several columns of amounts" in unsure.err


def test_a_row_that_is_no_age_is_refused_in_the_catch_and_named_elsewhere(run):
    extra = after("1歳", ["1歳（外国船）", *[5] * len(YEARS)])
    in_catch = run(lambda rows: extra(rows[:10]) + rows[10:] if "コホート" in rows[0][0] else rows)
    assert in_catch.code == 2 and "row 5: '1歳（外国船）' is no age" in in_catch.err
    later = run(lambda rows: rows[:10] + extra(rows[10:]) if "コホート" in rows[0][0] else rows)
    assert "The row '1歳（外国船）' of '年齢別漁獲係数' is not read" in later.out
    assert "1歳（外国船）" in stockbook.load(later.folder).settings.assumptions_note


def test_the_abc_is_filed_under_the_year_of_its_heading(run):
    result = run(replacing("2022年の", "2021年の"))
    assert pd.read_csv(result.folder / "published/advice.csv")["year"].tolist() == [2021]
    assert "ABC is for 2021, but its catch runs to 2020" in result.out


def test_maturity_in_percent_is_refused_at_its_row_or_converted(run):
    def in_percent(rows):
        return [[*row[:6], 100 * float(row[6])] if row[5:6] == [M] else row for row in rows]

    result = run(in_percent)
    assert "sheet 'Parameters', row 5: 成熟割合 is 50, but a share is at most 1" in result.err
    headed = run(lambda rows: replacing("成熟割合", "成熟割合（%）")(in_percent(rows)))
    assert pd.read_csv(headed.folder / "maturity.csv")["proportion"].max() == 1


def test_a_stock_that_could_not_be_fitted_is_not_written(run):
    result = run(replacing("2030年に親魚量が以下の", "2010年に親魚量が以下の"))
    assert result.code == 2 and "nothing was imported" in result.err
    assert "\nstock.yml, line" in result.err and not result.folder.exists()


def test_a_column_of_errors_is_not_imported_as_an_index(run):
    result = run(lambda rows: replacing("SSB", None)(replacing("産卵量", "変動係数")(rows)))
    assert set(pd.read_csv(result.folder / "index.csv")["index"]) == {"加入"}
    assert "'変動係数' is ignored" in result.out


def test_frasyrs_file_of_releases_is_imported(cli, tmp_path):
    result = cli("import", ROOT / "tests/faults/frasyr-release-file/in", "--out", tmp_path / "s")
    assert result.code == 0 and "ignored" not in result.out
    releases = pd.read_csv(tmp_path / "s/releases.csv")
    assert releases.to_dict("list") == {"year": list(range(1999, 2024)), "number": [30000] * 25}


def import_releases(cli, tmp_path, name, text):
    source = shutil.copytree(ROOT / "tests/faults/frasyr-release-file/in", tmp_path / "in")
    (source / "data_released.csv").unlink()
    (source / name).write_text(text)
    return cli("import", source, "--out", tmp_path / "s")


@pytest.mark.parametrize(
    ("name", "text", "column", "values"),
    [
        ("released.csv", "Year,2000,2001\n0,5,6\n", "number", [5, 6]),
        ("released.csv", "year,number\n2000,5\n2001,6\n", "number", [5, 6]),
        ("released.csv", "year,age,number\n2000,0,5\n2001,0,6\n", "number", [5, 6]),
        ("released.csv", "year,share\n2000,0.1\n2001,0.2\n", "share", [0.1, 0.2]),
        ("recruits.csv", "Year,Additive,Total\n2000,5,50\n2001,6,30\n", "share", [0.1, 0.2]),
    ],
)
def test_releases_are_imported_in_each_layout(cli, tmp_path, name, text, column, values):
    assert import_releases(cli, tmp_path, name, text).code == 0
    releases = pd.read_csv(tmp_path / "s/releases.csv")
    assert releases.to_dict("list") == {"year": [2000, 2001], column: values}


@pytest.mark.parametrize(
    ("name", "text", "row", "cell"),
    [
        ("released.csv", "Year,2000,2001\n0,5,abc\n", 2, "abc"),
        ("released.csv", "Year,2000,2001\n0,5,-6\n", 2, "-6"),
        ("released.csv", "year,number\n2000,5\n2001,abc\n", 3, "abc"),
        ("released.csv", "year,age,number\n2000,0,5\n2001,abc,6\n", 3, "abc"),
        ("recruits.csv", "Year,Additive,Total\n2000,5,50\n2001,abc,30\n", 3, "abc"),
    ],
)
def test_a_bad_cell_among_the_releases_is_named(cli, tmp_path, name, text, row, cell):
    result = import_releases(cli, tmp_path, name, text)
    assert result.code == 2 and f"{name}, row {row}" in result.err and cell in result.err
    assert not (tmp_path / "s").exists()


def test_a_table_of_recruits_without_their_origin_is_ignored(cli, tmp_path):
    result = import_releases(cli, tmp_path, "recruits.csv", "year,recruits\n2000,5\n2001,6\n")
    assert result.code == 0 and "recruits.csv" in result.out and "ignored" in result.out
    assert not (tmp_path / "s/releases.csv").exists()
