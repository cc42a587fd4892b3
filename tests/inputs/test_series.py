"""Which columns of a table are the catch, and which are indices."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import SPICT_PRIORS, edit_settings
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_tables import FAULTS, SQUID, workbook

import stockbook
from stockbook.inputs import InputError, read_table
from stockbook.runtime.messages import texts
from stockbook.stocks.catch_and_index import CATCH, INDICES, ONE_INDEX
from stockbook.stocks.model import model_named
from stockbook.stocks.vintages import read_inputs

BY_AGE = {table.name: table for table in model_named("age-structured").tables}
YEARS = np.arange(2001, 2016)
NEVER_AN_INDEX = """
    cv CV se SE sd stderr std_error S.E. sigma log_se logSD var variance weight lower upper lwr
    upr LCL UCL lo hi min max L95 U95 q025 97.5% X2.5. ci_low lower95 {}_low {}_upp {}_se {}.cv
    se_{} log_{} {}_n {}(SE) {}_month n N n_hauls nhauls nTows hauls tows sets stations samples
    sample_size n_obs month quarter date effort Effort(days) fishing_days hooks boats vessels
    catch landings catch_t Catch(t) SST temperature depth price TAC 変動係数 標準誤差 標準偏差
    下限 上限 95%信頼区間下限 {}(下限) 努力量 有効漁獲努力量 網数 曳網回数 出漁隻数 操業日数
    標本数 調査点数 月 漁獲量 漁獲量(トン) 水揚げ量 海面水温 前年比
""".split()  # noqa: SIM905
NAMES_OF_INDICES = """
    IBTS BTS-Q1 spring autumn survey acoustic 標準化CPUE 沖底CPUE 標本船CPUE 5月調査 親魚量指数
    産卵量 JAP.LL BRA.LL TAI.1st VEN.Rec JR2_early f2 index1 catch_per_haul 1網当たり漁獲量
    vessel_cpue longline
""".split()  # noqa: SIM905


def series(seed, level=20.0):
    return (level * np.random.default_rng(seed).lognormal(0, 0.4, len(YEARS))).round(2)


def wide(**columns):
    return pd.DataFrame({"year": YEARS} | columns).to_csv(index=False)


def years_across(**rows):
    return pd.DataFrame(rows, index=YEARS).T.to_csv(index_label="年")


def indices_of(frame):
    named = frame if "index" in frame else frame.assign(index="")
    return {name: list(rows["value"]) for name, rows in named.groupby("index", sort=False)}


def said(frame):
    return " ".join(frame.attrs["converted"] + frame.attrs["left_out"] + frame.attrs["warnings"])


def values_of(stock):
    tables = read_inputs(stock).tables
    return {
        name: one.filter(["year", "tonnes", "value"]).to_numpy() for name, one in tables.items()
    }


@pytest.mark.parametrize(
    "fault", ["error-column-as-index", "one-file-for-both", "landings-for-total"]
)
def test_a_stock_is_read_as_its_clean_twin(fault):
    np.testing.assert_equal(values_of(FAULTS / fault), values_of(FAULTS / fault / "right"))
    assert not read_inputs(FAULTS / fault).reading_warnings


def test_the_fit_is_that_of_the_clean_twin():
    folder = FAULTS / "error-column-as-index"
    keys = {"use_cv": False, "steps_per_year": 1, "priors": SPICT_PRIORS}
    ours, right = (stockbook.load(path).fit(**keys) for path in (folder, folder / "right"))
    assert ours.last("biomass", "total") == right.last("biomass", "total")
    assert ours.last("biomass", "total") == pytest.approx(5358, abs=1)


def test_limits_are_not_indices():
    assert list(indices_of(read_inputs(FAULTS / "limits-as-indices").tables["index"])) == ["IBTS"]


@pytest.mark.parametrize("heading", NEVER_AN_INDEX)
@pytest.mark.parametrize("name", ["IBTS", "標準化CPUE"])
@pytest.mark.parametrize("layout", [wide, years_across])
def test_an_error_a_limit_effort_a_count_or_a_catch_is_never_an_index(read, heading, name, layout):
    heading = heading.format(name)
    frame = read(layout(**{name: series(1), heading: -series(2)}), INDICES)
    assert list(indices_of(frame).values()) == [list(series(1))]
    assert heading in said(frame)


@pytest.mark.parametrize("name", NAMES_OF_INDICES)
@pytest.mark.parametrize("other", ["沖合CPUE", "CGFS"])
def test_an_index_is_fitted_beside_another(read, name, other):
    frame = read(wide(**{name: series(1), other: series(2)}), INDICES)
    assert indices_of(frame) == {name: list(series(1)), other: list(series(2))}


def test_a_bare_name_beside_the_column_of_values_is_left_out_with_a_warning(read):
    frame = read(wide(CPUE=series(1), IBTS=series(2), cv=series(3)), INDICES)
    assert list(frame["value"]) == list(series(1))
    assert ["column 'IBTS' is ignored" in one for one in frame.attrs["warnings"]] == [True]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    names=st.lists(st.sampled_from(NAMES_OF_INDICES), min_size=1, max_size=3, unique=True),
    extras=st.lists(st.sampled_from(NEVER_AN_INDEX), min_size=1, max_size=3, unique=True),
    table=st.sampled_from([INDICES, BY_AGE["index"]]),
    shuffle=st.randoms(use_true_random=False),
)
def test_extra_columns_never_change_what_is_fitted(tmp_path_factory, names, extras, table, shuffle):
    columns = [(name, series(seed)) for seed, name in enumerate(names)]
    clean = {name: list(values) for name, values in columns}
    columns += [(one.format(names[0]), series(seed)) for seed, one in enumerate(extras, 10)]
    shuffle.shuffle(columns)
    path = tmp_path_factory.mktemp("index") / "index.csv"
    path.write_text(wide(**dict(columns)), "utf-8")
    try:
        assert indices_of(read_table(path, table)) == clean
    except InputError as error:  # beside a catch, `spring` could be a part of it
        assert "cannot tell" in str(error) and any(f"'{name}'" in str(error) for name in names)


@pytest.mark.parametrize(
    "columns, suspects",
    [
        ({"survey": series(1), "spread": series(2)}, "'spread'"),
        ({"IBTS": series(1), "upper_bay": series(2)}, "'upper_bay'"),
        ({"IBTS": series(1), "tau": series(2)}, "'tau'"),
        ({"spring": series(1), "spread": 0.2}, "'spread'"),
        ({"a": series(1), "b": (0.2 * series(1)).round(3)}, "'a', 'b'"),
        (
            {"a": series(1), "b": series(1) / series(2, 4), "c": series(1) * series(2, 4)},
            "'b', 'c'",
        ),
        ({"catch": series(1), "trawl": series(2), "seine": series(3)}, "'trawl', 'seine'"),
    ],
)
def test_what_cannot_be_decided_is_refused_by_name(read, columns, suspects):
    with pytest.raises(InputError, match=f"row 1: cannot tell whether to fit {suspects} as an"):
        read(wide(**columns), INDICES)


@pytest.mark.parametrize(
    "kept, dropped",
    [
        (["survey_SE", "survey_NW"], []),
        (["N", "S"], []),
        (["day", "night"], ["days at sea", "conf.low", "掃海面積"]),
        (["area 1", "area 2"], ["swept area"]),
        (["N0", "N1"], ["se"]),
        (["cpue1", "cpue2"], ["se1", "n2"]),
        (["north_cpue", "south_cpue"], ["mean_cpue", "total"]),
        (["標準化CPUE"], ["ノミナルCPUE"]),
        (["mean"], ["lower", "upper"]),
        (["est"], ["lwr", "upr", "log_est", "se"]),
    ],
)
def test_a_heading_is_judged_beside_the_others(read, kept, dropped):
    columns = {name: series(seed) for seed, name in enumerate(kept + dropped)}
    assert list(indices_of(read(wide(**columns), INDICES))) == kept


def test_a_long_table_drops_its_errors_with_a_warning(read):
    frame = read("year,index,value\n2001,IBTS,3\n2001,IBTS_sd,0.2\n2001,bycatch,4\n", INDICES)
    assert list(indices_of(frame)) == ["IBTS", "bycatch"]
    assert "row 3: 'IBTS_sd' is ignored" in frame.attrs["warnings"][0]


def test_the_index_rule_takes_one_index(read):
    frame = read(wide(標準化CPUE=series(1), 変動係数=series(2)), ONE_INDEX)
    assert list(frame) == ["year", "value", "row"] and list(frame["value"]) == list(series(1))
    with pytest.raises(InputError, match="'CPUE', '標準化CPUE' could each be the index"):
        read(wide(CPUE=series(1), 標準化CPUE=series(2)), ONE_INDEX)


def test_an_error_is_not_one_of_the_squids_stocks(read):
    frame = read(wide(autumn=series(1), winter=series(2), winter_se=series(3)), SQUID["index"])
    assert set(frame["stock"]) == {"autumn", "winter"}


@pytest.fixture
def stock(tmp_path):
    return shutil.copytree(FAULTS / "one-file-for-both", tmp_path / "stock")


def test_stock_yml_settles_a_heading_and_a_column_that_it_omits_is_warned_of(stock):
    frame = pd.read_csv(stock / "index.csv")[["year", "survey"]]
    frame.assign(spread=frame["survey"].to_numpy()[::-1]).to_csv(stock / "index.csv", index=False)
    edit_settings(stock, assumptions={"indices": {"spread": {"time": 0.5}}})
    inputs = read_inputs(stock)
    assert list(indices_of(inputs.tables["index"])) == ["survey", "spread"]
    assert "index.csv, row 1: 'survey' is fitted as an index too" in inputs.warnings[0]


@pytest.mark.parametrize("name", ["catch.csv", "index.csv", "data.csv"])
def test_one_file_serves_for_the_catch_and_the_index(stock, cli, name):
    (stock / "index.csv").unlink()
    (stock / "catch.csv").rename(stock / name)
    np.testing.assert_equal(values_of(stock), values_of(stock / "right"))
    checked = cli("check", stock)
    assert checked.code == 0 and "no such table" not in checked.out


@pytest.mark.parametrize(
    "gone, left",
    [
        ("index", wide(tonnes=series(1))),
        ("index", wide(JPN=series(1), KOR=series(2), Total=series(1) + series(2))),
        ("index", wide(trawl=series(1), seine=series(2))),
        ("catch", wide(spring=series(1), autumn=series(2))),
    ],
)
def test_a_missing_file_is_not_made_up_from_the_other(stock, gone, left):
    for name in ("catch", "index"):
        (stock / f"{name}.csv").write_text(left)
    (stock / f"{gone}.csv").unlink()
    with pytest.raises(InputError, match=f"{gone}.csv: the file is missing"):
        read_inputs(stock)


def test_a_year_that_was_closed_with_columns_in_doubt_still_opens(stock):
    stockbook.load(stock).close(2023)
    table = pd.read_csv(stock / "catch.csv")
    in_doubt = table[["year"]].assign(Landings=table["catch"], Discards=5)
    in_doubt.to_csv(stock / "2023/catch.csv", index=False)
    table[["year", "survey"]].assign(spread=3).to_csv(stock / "2023/index.csv", index=False)
    inputs = read_inputs(stock)
    assert list(inputs.tables["catch"]["tonnes"]) == list(table["catch"])
    assert list(indices_of(inputs.tables["index"])) == ["survey", "spread"]
    assert "is plainly the whole catch" in inputs.warnings[0] and "'spread'" in inputs.warnings[1]


A, B = series(1, 500).round(), series(2, 300).round()


@pytest.mark.parametrize("layout", [wide, years_across])
@pytest.mark.parametrize(
    "columns",
    [
        {"Total": A + B},
        {"Total catch (t)": A + B},
        {"年間漁獲量(千トン)": (A + B) / 1000},
        {"Landings": A, "Discards": B, "Total": A + B},
        {"Catch": A + B, "Landings": A, "Discards": B},
        {"tonnes": A, "Total": A + B},
        {"trawl": A, "seine": B},
        {"trawl (kg)": 1000 * A, "seine (t)": B},
        {"沖底": A, "小底": B, "合計": A + B, "努力量": B},
        {"沖底": A, "小底": B, "全国": A + B},
        {"太平洋計": A + B - 1, "日本海計": 1},
        {"set net": A, "hook and line": B},
        {"漁獲量(沖底)": A, "漁獲量(小底)": B},
        {"1月": A, "2月": B},
        {"trawl catch": A, "seine catch": B, "trawl effort": A, "CPUE": B, "TAC": 9 * A},
        {"漁獲量": A + B, "IBTS": B},
    ],
    ids=",".join,
)
def test_the_whole_catch_is_found(read, layout, columns):
    frame = read(layout(**columns), CATCH)
    assert list(frame) == ["year", "tonnes", "row"] and not frame.attrs["warnings"]
    assert list(frame["year"]) == list(YEARS) and list(frame["tonnes"]) == list(A + B)


@pytest.mark.parametrize(
    "columns",
    [
        {"Landings": A, "Discards": B},
        {"tonnes": A, "Discards": 9 * A},
        {"漁獲量": 9 * A, "投棄量": B},
        {"official landings": A, "ICES landings": B},
        {"catch_2023": A, "catch_2024": B},
        {"Total": A, "trawl": A + B},
        {"trawl": A, "seine": B, "Japan": A + B, "Korea": B + 7},
    ],
    ids=",".join,
)
def test_where_no_column_is_the_whole_catch_they_are_named(read, columns):
    with pytest.raises(InputError, match="is plainly the whole catch") as refusal:
        read(wide(**columns), CATCH)
    assert all(f"'{name}'" in str(refusal.value) for name in columns)


def test_a_total_with_a_slip_is_refused_with_both_numbers(read):
    total = np.where(YEARS == 2003, 99, A + B)
    with pytest.raises(InputError, match=f"row 4: 'Total' is 99, but .* to {A[2] + B[2]:,.0f}"):
        read(wide(trawl=A, seine=B, Total=total), CATCH)


def test_quarters_are_added_and_that_is_said():
    inputs = read_inputs(FAULTS / "catch-in-parts")
    assert inputs.tables["catch"]["tonnes"].iloc[-1] == 1618.6
    assert "'1', '2', '3', '4' are added up in each year" in " ".join(
        texts(inputs.messages, "notice")
    )


def test_parts_under_several_keys_are_added_once(read):
    rows = ["年,四半期,県,沖底,小底,計", "2001,1,福島,1,2,3", "2001,2,福島,10,20,30"]
    rows += ["2001,1,茨城,100,200,300", "2001,計,福島,11,22,33", "2001,計,茨城,100,200,300"]
    assert list(read(workbook("\n".join(rows)), CATCH)["tonnes"]) == [333]


def test_a_part_that_is_missing_is_not_taken_for_zero_unsaid(read):
    with pytest.raises(InputError, match="row 16: the last year, 2015, has no catch for 'Korea'"):
        read(wide(Japan=A, Korea=np.where(YEARS == 2015, np.nan, B)), CATCH)
    frame = read(wide(Japan=A, Korea=np.where(YEARS == 2001, np.nan, B)), CATCH)
    assert "'Korea' is missing in some of the years 2001" in frame.attrs["warnings"][0]


def test_two_species_are_not_added(read):
    with pytest.raises(InputError, match="duplicate of row 2"):
        read("year,species,tonnes\n2001,cod,3\n2001,hake,4\n", CATCH)


@pytest.mark.parametrize("fault", ["catch-near-2000", "year-like-values"])
def test_numbers_near_2000_are_not_a_header(fault):
    for name, (_years, values) in ((n, v.T) for n, v in values_of(FAULTS / fault).items()):
        written = pd.read_csv(FAULTS / fault / f"{name}.csv").iloc[:, 1:]
        assert sorted(values) == sorted(written.to_numpy().ravel())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    first=st.integers(1985, 2025),
    step=st.integers(-2, 3),
    headings=st.sampled_from(
        ["year,catch", "年,漁獲量", "Year,Total", "年,沖底,小底", "year,tonnes"]
    ),
    title=st.sampled_from(["", "Table 1\n"]),
)
def test_a_catch_that_looks_like_years_is_read_as_it_stands(
    tmp_path_factory, first, step, headings, title
):
    catches, parts = first + step * np.arange(len(YEARS)), headings.count(",")
    rows = [f"{year}" + f",{catch}" * parts for year, catch in zip(YEARS, catches, strict=True)]
    path = tmp_path_factory.mktemp("catch") / "catch.csv"
    path.write_text(title + "\n".join([headings, *rows]), "utf-8")
    assert list(read_table(path, CATCH)["tonnes"]) == list(parts * catches)


AGES = "年齢,2001,2002\n0歳,10,200\n1歳,20,300\n2歳以上,31,400\n"


@pytest.mark.parametrize(
    "text",
    [
        AGES + "計,62,900\n",
        "year,age,number\n2001,0,10\n2001,1,20\n2001,2,31\n2001,Total,61\n"
        "2002,0,200\n2002,1,300\n2002,2,400\n2002,Total,900\n",
    ],
)
def test_a_total_under_the_ages_is_left_out(read, text):
    frame = read(text, BY_AGE["catch"])
    assert frame["number"].sum() == 961 and "is the sum of the others" in said(frame)


def test_a_total_under_the_ages_that_is_not_their_sum_is_refused(read):
    with pytest.raises(InputError, match=r"row 5: '計 \(2002\)' is 930, but .* add up to 900"):
        read(AGES + "計,61,930\n", BY_AGE["catch"])


def test_too_many_indices_are_refused(read):
    with pytest.raises(InputError, match="series, more than the limit of 200"):
        read(wide(**{f"survey {number}": 1.0 for number in range(1500)}), INDICES)


def test_a_total_under_the_years_is_left_out_and_an_empty_column_is_named(read):
    frame = read("year,trawl,seine,jig\n2001,1,20,\n2002,3,40,\nTotal,4,60,\n", CATCH)
    assert list(frame["tonnes"]) == [21, 43]
    assert "'Total' is the sum of the others" in said(frame) and "'jig' is ignored" in said(frame)


TOTALS_BOTH_WAYS = [
    "year,trawl,seine,Total\n2001,1,20,21\n2002,3,40,43\nTotal,4,60,{}\n",
    "Year,Landings,Discards,Total\n2001,20,1,21\n2002,40,3,43\nTotal,60,4,{}\n",
    "年,沖底,小底,計\n2001,1,20,21\n2002,3,40,43\n合計,4,60,{}\n",
    "year,fleet,tonnes\n2001,trawl,1\n2001,seine,20\n2001,Total,21\n"
    "2002,trawl,3\n2002,seine,40\n2002,Total,43\nTotal,,{}\n",
]


@pytest.mark.parametrize("text", TOTALS_BOTH_WAYS)
def test_a_grand_total_counts_each_catch_once(read, text):
    assert list(read(text.format(64), CATCH)["tonnes"]) == [21, 43]
    with pytest.raises(InputError, match="is 128, but its parts add up to 64"):
        read(text.format(128), CATCH)


@pytest.mark.parametrize("heading", ["pots", "SE", "high seas"])
def test_what_may_or_may_not_be_a_fleet_is_not_dropped_from_the_catch(read, heading):
    with pytest.raises(InputError, match=f"cannot tell whether to add '{heading}' to the catch"):
        read(wide(**{"DK": A, heading: B}), CATCH)


def test_a_row_of_dashes_is_blank(read):
    assert list(read("year,quarter,tonnes\n,-,-\n2001,1,5\n", CATCH)["tonnes"]) == [5]


def test_an_unknown_unit_of_a_part_is_refused(read):
    with pytest.raises(InputError, match="the unit '十トン'"):
        read(wide(**{"沖底(十トン)": A, "小底(十トン)": B}), CATCH)
