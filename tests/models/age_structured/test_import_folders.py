"""Whole folders as people keep them. Those in `folders` are made up, so their SSB is known."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from aged_stocks import edit_table, imported
from helpers import replace_in

import stockbook
from stockbook.importers.new_stock import import_folder, import_stock
from stockbook.inputs import InputError
from stockbook.stocks.vintages import read_inputs

FOLDERS = Path(__file__).with_name("folders")
FRASYR, LOWESTOFT = "last-catch-zero", "comment-line"


@pytest.fixture
def copy(tmp_path):
    return lambda name: shutil.copytree(FOLDERS / name, tmp_path / "old")


def account(folder, stock):
    return "\n".join(import_stock(folder, stock).account)


def last_ssb(stock, method="vpa", **assumptions):
    fit = stockbook.load(stock).fit(method=method, bootstrap_runs=0, **assumptions)
    return fit.estimates.query("quantity == 'ssb'")["estimate"].iloc[-1]


def assert_same_tables(folder, clean):
    ours, theirs = import_folder(folder).tables, import_folder(FOLDERS / clean).tables
    assert list(ours) == list(theirs)
    for name, table in ours.items():
        pd.testing.assert_frame_equal(table, theirs[name])


@pytest.mark.parametrize(
    ("name", "ssb", "said"),
    [
        ("decimal-comma-survey", 14_031, "survey.dat: commas are read as decimal marks"),
        ("decimal-comma-weights", 24_024, "sw.dat: commas are read as decimal marks"),
        ("comment-line", 14_031, "cn.dat: the text on line 16 is ignored"),
        ("survey-older-than-catch", 14_031, "Trawl: age 0 is left out"),
        ("last-catch-zero", 14.031, "caa.csv: the zeros of 2019 are taken to mean not known"),
    ],
)
def test_a_folder_fits_as_it_stands(tmp_path, name, ssb, said):
    assert said in account(FOLDERS / name, tmp_path)
    assert last_ssb(tmp_path) == pytest.approx(ssb, rel=1e-3)


def test_the_agencys_teaching_data_fit_as_they_stand(tmp_path):
    fit = imported("training", tmp_path).fit(bootstrap_runs=0)
    assert fit.year == 2018 and fit.series("catch").index[-1] == 2017


def test_a_header_that_was_not_updated_is_refused():
    with pytest.raises(InputError, match=r"cn.dat, line 20: .* than the years 2005 to 2018"):
        import_folder(FOLDERS / "header-not-updated")


def test_a_list_of_files_is_not_a_survey():
    found = import_folder(FOLDERS / "flr-file-list")
    assert "index" not in found.tables and "index.txt is ignored." in found.account


def test_negative_ages_are_a_guess_that_keeps_its_time(tmp_path):
    to_confirm = import_stock(FOLDERS / "biomass-index-as-ssb", tmp_path).to_confirm
    assert "indices.Total_biomass" in to_confirm
    assert "{tracks: biomass, time: 0.5}  # CONFIRM" in (tmp_path / "stock.yml").read_text()
    assert last_ssb(tmp_path) == pytest.approx(16_956, rel=1e-3)


@pytest.mark.slow
def test_a_surveys_plus_group_is_an_assumption_whose_remedy_works(tmp_path):
    said = account(FOLDERS / "survey-plus-group", tmp_path)
    assert "assumed to be age 4 alone" in said and "ages: [4, 8]" in said
    assert "age 4 is assumed not to be a plus group" in (tmp_path / "stock.yml").read_text()

    def apart(table):
        young = table["age"] < 4
        return table.assign(index=table["index"].where(young, "old"), age=table["age"][young])

    edit_table(tmp_path, "index", apart)
    indices = {"old": {"tracks": "number", "ages": [4, 8]}}
    # This stock has noise. Without the remedy, SAM is 20% too low.
    assert last_ssb(tmp_path, "sam", indices=indices) == pytest.approx(24_724, rel=0.02)


@pytest.mark.parametrize(("ages", "kept"), [("4 7", [4, 5]), ("3 6", [3, 4, 5, 6]), ("7 10", [])])
def test_a_true_age_is_never_fitted_as_the_plus_group(copy, tmp_path, ages, kept):
    replace_in((folder := copy(LOWESTOFT)) / "survey.dat", "\n1 4\n", f"\n{ages}\n")
    assert ("since the catch ends at 6+" in account(folder, tmp_path)) == (len(kept) < 4)
    index = read_inputs(tmp_path).tables.get("index")
    assert ([] if index is None else sorted(set(index["age"]))) == kept
    assert not stockbook.load(tmp_path).check()


@pytest.mark.parametrize("catch", [0, "NA"])
@pytest.mark.parametrize("biology", [0, "NA"])
def test_the_columns_of_years_without_a_catch_may_hold_anything(copy, tmp_path, catch, biology):
    for path in (folder := copy(FRASYR)).iterdir():
        if path.stem != "index":
            filler = catch if path.stem == "caa" else biology
            pd.read_csv(path, index_col=0).assign(**{"2019": filler, "2020": filler}).to_csv(path)
    import_stock(folder, tmp_path)
    assert last_ssb(tmp_path) == pytest.approx(14.031, rel=1e-3)


def test_an_m_of_zero_in_a_year_with_a_catch_is_refused(copy):
    replace_in((folder := copy(FRASYR)) / "M.csv", "\n2,0.3,", "\n2,0,")
    with pytest.raises(InputError, match=r"M.csv, row 4: m '0' must be above zero"):
        import_folder(folder)


def renamed(folder, pattern):
    for path in list(folder.iterdir()):
        name = pattern.format(word=path.stem, Word=path.stem.title(), WORD=path.stem.upper())
        path.rename(folder / f"{name}{path.suffix}")
    return folder


@pytest.mark.parametrize("kind", [FRASYR, LOWESTOFT])
@pytest.mark.parametrize(
    "pattern",
    [
        *(f"{stock}_{{word}}" for stock in ("maaji", "maiwashi", "m", "index", "caa", "maa")),
        *(f"{stock}_{{word}}" for stock in ("waa", "sw_cod", "cn", "mo", "catch", "cpuestudy")),
        *(f"{{word}}_{stock}" for stock in ("maaji", "m", "index", "caa", "sw", "cn", "mo")),
        *("Maaji{Word}", "maaji{WORD}2020", "MAAJI-{WORD}", "マアジ{word}（改）", "{word}0_2020"),
        *("maaji{word}", "{word}data"),
    ],
)
def test_what_all_the_names_share_says_nothing(copy, kind, pattern):
    assert_same_tables(renamed(copy(kind), pattern), kind)


@pytest.mark.parametrize("pattern", ["maaji_{word}", "maaji{word}", "maa_{word}"])
def test_m_is_never_taken_for_a_missing_maturity(copy, pattern):
    (folder := copy(FRASYR)).joinpath("maa.csv").rename(folder / "notes.csv")
    with pytest.raises(InputError, match="no file is named maa"):
        import_folder(renamed(folder, pattern))


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        (FRASYR, "maa.csv", "maanew.csv"),
        (FRASYR, "index.csv", "allcpues.csv"),
        (LOWESTOFT, "mo.dat", "MatProp.txt"),
        (LOWESTOFT, "sw.dat", "cod.sw"),
    ],
)
def test_one_file_may_be_named_unlike_the_others(copy, kind, old, new):
    (folder := copy(kind)).joinpath(old).rename(folder / new)
    assert_same_tables(folder, kind)


@pytest.mark.parametrize("kind", [FRASYR, LOWESTOFT])
@pytest.mark.parametrize("prefix", ["", "cod_"])
def test_an_exact_name_wins_and_the_other_is_named(copy, kind, prefix):
    for path in list(renamed(folder := copy(kind), prefix + "{word}").iterdir()):
        path.with_stem(f"{path.stem}_raw").write_text(path.read_text().replace(".", "1."))
    assert_same_tables(folder, kind)
    ignored = [line for line in import_folder(folder).account if "_raw" in line]
    assert len(ignored) == 5 and all(line.endswith("is ignored.") for line in ignored)


def test_two_stocks_in_one_folder_are_refused(copy):
    shutil.copytree(renamed(folder := copy(FRASYR), "a_{word}"), other := folder / "other")
    for path in other.iterdir():
        path.rename(folder / f"b{path.name[1:]}")
    with pytest.raises(InputError, match=r"a_caa.csv, b_caa.csv could each be"):
        import_folder(folder)


@pytest.mark.parametrize(
    "name",
    ["+gp survey", "-Q1", "=A1", "@sea", "1e3", "007", "no", "a: b, #1", "#1", "2 3 year olds"],
)
def test_an_index_keeps_any_name(copy, tmp_path, name):
    replace_in((folder := copy(LOWESTOFT)) / "survey.dat", "Trawl", name)
    import_stock(folder, tmp_path)
    inputs = read_inputs(tmp_path)
    assert set(inputs.tables["index"]["index"]) == set(inputs.assumptions.indices) == {name}
    assert (f"'{name}" in (tmp_path / "index.csv").read_text()) == (name[0] in "+-=@")
    assert not inputs.reading_warnings


@pytest.mark.parametrize("name", ["+gp survey", "Total", "NA"])
def test_an_oddly_named_index_fits_in_a_stock_named_for_its_own_folder(copy, tmp_path, name):
    replace_in((folder := copy(LOWESTOFT)) / "survey.dat", "Trawl", name)
    import_stock(folder, stock := tmp_path / "2020")
    assert stockbook.load(stock).settings.name == "2020"
    assert last_ssb(stock) == pytest.approx(14_031, rel=1e-3)
