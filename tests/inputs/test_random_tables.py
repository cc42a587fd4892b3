"""Random tables in random layouts come back as they were, and damage never passes in silence."""

import csv
import io
import tempfile
from decimal import Decimal
from pathlib import Path

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_tables import CRAB

from stockbook.inputs import InputError, read_table

LANDINGS = CRAB["landings"]
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=120)
YEAR_SPELLINGS = [
    lambda year: year,
    lambda year: f"{year}年漁期",
    lambda year: f"平成{year - 1988}年度",
    lambda year: f"H.{year - 1988}",
    lambda year: f"{year}/{(year + 1) % 100:02}",
    lambda year: f"{year}*",
]
IN_ONE_TONNE = {"トン": 1, "kg": 1000, "千トン": Decimal("0.001")}
SAVINGS = [("utf-8-sig", ","), ("cp932", ","), ("utf-16", "\t"), "xlsx"]


@st.composite
def tables(draw):
    """Tonnes by year and prefecture, and the rows of one way to lay them out."""
    first = draw(st.integers(1990, 2012))
    years = range(first, first + draw(st.integers(2, 5)))
    places = draw(st.permutations(["福島", "茨城", "Iwate"]))[: draw(st.integers(2, 3))]
    # Odd tenths, so that no prefecture is the sum of two others.
    amounts = st.integers(0, 200).map(lambda n: Decimal(2 * n + 1) / 10)
    tonnes = {(year, place): draw(amounts) for year in years for place in places}
    spell = draw(st.sampled_from(YEAR_SPELLINGS))
    unit = draw(st.sampled_from(list(IN_ONE_TONNE)))
    cell = {key: float(value * IN_ONE_TONNE[unit]) for key, value in tonnes.items()}
    year_name, place_name = draw(st.sampled_from([("year", "Prefecture"), ("年度", "県")]))
    layout = draw(st.sampled_from(["long", "years across", "labels across"]))
    if layout == "long":
        rows = [[year_name, place_name, f"漁獲量（{unit}）"]]
        rows += [[spell(year), place, value] for (year, place), value in cell.items()]
    elif layout == "years across":
        rows = [[f"（単位：{unit}）"], [place_name, *map(spell, years)]]
        rows += [[place, *(cell[year, place] for year in years)] for place in places]
    else:
        rows = [[year_name, *(f"{place} ({unit})" for place in places)]]
        rows += [[spell(year), *(cell[year, place] for place in places)] for year in years]
    return {key: float(value) for key, value in tonnes.items()}, rows


def saved(rows, saving):
    if saving == "xlsx":
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        return content.getvalue()
    encoding, separator = saving
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def read(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "landings.csv"
        path.write_bytes(content)
        frame = read_table(path, LANDINGS)
    return frame.set_index(["year", "prefecture"])["tonnes"].to_dict(), frame.attrs


@SEEDED
@given(tables(), st.sampled_from(SAVINGS), st.sampled_from([[], [["Landings"], []]]))
def test_a_valid_table_comes_back(table, saving, title):
    tonnes, rows = table
    found, attrs = read(saved(title + rows, saving))
    assert found == tonnes
    assert attrs["left_out"] == []


@SEEDED
@given(tables(), st.sampled_from(SAVINGS), st.data())
def test_damage_is_refused_or_named(table, saving, data):
    tonnes, rows = table
    row = data.draw(st.integers(0, len(rows) - 1))
    position = data.draw(st.integers(0, len(rows[row]) - 1))
    header = 1 if len(rows[0]) == 1 else 0
    damage = data.draw(st.sampled_from(["spoil", "comment", "repeat", "lift", "shift", "widen"]))
    if damage == "spoil" and rows[row][position] not in ("福島", "茨城", "Iwate"):
        rows[row][position] = data.draw(st.sampled_from(["合計", "#REF!", "1.2.3", "R2?"]))
    elif damage == "comment":
        rows[row][0] = f"# {rows[row][0]}"
    elif damage == "repeat":
        rows.append(rows[row])
    elif damage == "lift":
        rows.insert(0, rows.pop(row))
    elif damage == "shift":
        rows[row].insert(position, None)
    elif damage == "widen":
        rows[row].append(7)
    try:
        found, attrs = read(saved(rows, saving))
    except InputError as error:
        assert "landings.csv" in str(error)
        return
    # A spoilt title or label is still a title or a label: no reader could tell.
    is_other_text = damage == "spoil" and row <= header and len(found) == len(tonnes)
    assert found == tonnes or attrs["left_out"] or attrs["warnings"] or is_other_text


@SEEDED
@given(tables(), st.sampled_from(SAVINGS), st.data())
def test_broken_bytes_give_no_traceback(table, saving, data):
    content = saved(table[1], saving)
    start = data.draw(st.integers(0, 400)) % len(content)
    content = content[:start] + data.draw(st.binary(max_size=3)) + content[start + 2 :]
    try:
        found, _ = read(content)
    except InputError as error:
        assert "landings.csv" in str(error)
    else:
        assert found
