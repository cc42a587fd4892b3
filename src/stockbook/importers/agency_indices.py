"""The agency's table of indices: one to a column, with what it tracks, and its q, b and σ."""

import re

import numpy as np
import pandas as pd

from stockbook.inputs.grid import Row
from stockbook.inputs.meanings import NEVER_AN_INDEX, meanings
from stockbook.inputs.values import is_missing, label
from stockbook.runtime.sentences import _

from .found import Found, as_table
from .titled_blocks import Block, Workbook, squeezed
from .worked_back import Printed

TITLE = "チューニング(に(用いた|使用した)|用).*指[標数]"
PARAMETERS = {"q": "q", "b": "b", "σ": "σ", "sigma": "σ", "sd": "σ"}
_TRACKS = {"n": "number", "b": "biomass", "ssb": "ssb", "資源量": "biomass", "親魚量": "ssb"}


def _tracked(cell: str, ages: pd.Index) -> dict[str, object] | None:
    """From such as N0, B1-3, N2+ or SSB. None for anything else."""
    if not (match := re.fullmatch(rf"({'|'.join(_TRACKS)})(?:(\d+)(?:[-~](\d+))?(\+)?)?", cell)):
        return None
    keys: dict[str, object] = {"tracks": _TRACKS[match[1]]}
    if match[2]:
        keys["ages"] = [int(match[2]), int(ages[-1] if match[4] else match[3] or match[2])]
    return keys


def _footnotes(block: Block, mark: str) -> list[str]:
    return [text for text in block.texts if mark and re.match(rf"{re.escape(mark)}[^*※]", text)]


def _is_left_out(block: Block, mark: str) -> bool:
    """A marked value is, unless its footnote speaks of something else."""
    notes = _footnotes(block, mark)
    return not notes or any(re.search("除[外いく]|[用使]\\w{0,4}な[いか]", note) for note in notes)


def _names(block: Block, header: list[Row], columns: list[int]) -> list[str]:
    names = [label(header[0].at(column)) if header else "" for column in columns]
    if not all(names) or len(set(map(squeezed, names))) < len(names):
        raise block.refusal(_("needs a row that gives each index a name of its own"))
    return names


def _power(block: Block, b: float, mark: str) -> dict[str, object]:
    """Return the key for a printed b, which was estimated unless a footnote says that it is
    fixed."""
    if not abs(b - 1) > 0:
        return {}
    return {"power": b if any("固定" in note for note in _footnotes(block, mark)) else True}


def _printed(value: float) -> Printed:
    """Return one parameter, whose last digit may be far behind the point, as a q's is."""
    unit = 10.0 ** np.floor(np.log10(value))
    digits = Printed.of(np.array(value / unit).round(9), unit)
    return Printed(np.array(value), min(digits.error, 0.005))


def read(book: Workbook, catch: pd.DataFrame, found: Found) -> dict[str, dict[str, Printed]]:
    """Add the table `index` and the keys of each index, and return their printed parameters.

    `catch` is years by ages.
    """
    if (block := book.table(TITLE)) is None:
        found.lacks("チューニングに用いた指標値")
        return {}
    dated, body = block.dated_rows(), [row for row in block.rows[1:] if len(row.filled()) > 1]
    first = next(iter(dated.values()))
    stub = first.filled()[0]
    named = {squeezed(row.at(stub)): row for row in body}
    columns = sorted({column for row in dated.values() for column in row.filled()} - {stub})
    header = [row for row in block.rows[1:] if row.number < first.number]
    header = [row for row in header if row.at(columns[-1]) is not None]
    meant = meanings(_names(block, header, columns))
    targets = {column: named["対象"].at(column) if "対象" in named else None for column in columns}
    records, parameters = list[tuple[int, str, float]](), {}
    for column, name in zip(columns, meant, strict=True):
        cells = {year: block.marked(row, column) for year, row in dated.items()}
        values = {year: value for year, (value, _mark) in cells.items() if not np.isnan(value)}
        if not values:
            continue
        keys = _tracked(squeezed(targets[column]), catch.columns)
        about = _("add time: 0.5 if it is of mid-year")
        own = {
            PARAMETERS[key]: block.marked(row, column)
            for key, row in named.items()
            if key in PARAMETERS
        }
        own = {key: cell for key, cell in own.items() if cell[0] > 0}
        if meant[name] in NEVER_AN_INDEX and keys is None:
            found.doubt(_("'{title}' is ignored.", title=name))
            continue
        if is_missing(targets[column]) and not own and not all(map(is_missing, targets.values())):
            found.account.append(_("Index {name} has no 対象, so it is not read.", name=name))
            continue
        records += [(year, name, value) for year, value in values.items()]
        if keys is None:
            keys, about = {"tracks": "number"}, _("tracks is number, biomass or ssb, at some ages")
        keys |= _power(block, *own.get("b", (1.0, "")))
        if catch.index[-1] + 1 in values:
            keys["ahead"] = True
        marked = [year for year in values if cells[year][1]]
        if left_out := [year for year in marked if _is_left_out(block, cells[year][1])]:
            keys["years_left_out"] = left_out
        found.indices[name], found.about_indices[name] = keys, about
        found.guessed.append(f"indices.{name}")
        parameters[name] = {key: _printed(value) for key, (value, _mark) in own.items()}
    if records:
        table = pd.DataFrame(records, columns=["year", "index", "value"])
        found.take("index", as_table(table, book.path), book.path)
    notes = [row for row in block.rows if row.number > body[-1].number]
    found.footnotes += [label(row.at(row.filled()[0])) for row in notes]
    return parameters
