"""The workbook's table of indices: one to a column, with what it tracks, its q and its b."""

import re

import numpy as np
import pandas as pd

from stockbook.inputs.grid import Row
from stockbook.inputs.meanings import NEVER_AN_INDEX, meanings
from stockbook.inputs.values import label
from stockbook.runtime.sentences import _

from .found import Found, as_table
from .titled_blocks import Block, Workbook, squeezed, year_in

_MARK = r"[*※]+\d?$"
_TRACKS = {"n": "number", "b": "biomass", "ssb": "ssb", "資源量": "biomass", "親魚量": "ssb"}


def _tracked(cell: str, ages: pd.Index) -> dict[str, object] | None:
    """From such as N0, B1-3, N2+ or SSB. None for anything else."""
    if not (match := re.fullmatch(rf"({'|'.join(_TRACKS)})(?:(\d+)(?:[-~](\d+))?(\+)?)?", cell)):
        return None
    keys: dict[str, object] = {"tracks": _TRACKS[match[1]]}
    if match[2]:
        keys["ages"] = [int(match[2]), int(ages[-1] if match[4] else match[3] or match[2])]
    return keys


def _unmarked(block: Block, row: Row, column: int) -> tuple[float, str]:
    """A number, and any mark of a footnote after it."""
    if mark := re.search(_MARK, text := squeezed(row.at(column))):
        return block.number(row, column, text[: mark.start()]), mark[0]
    return block.number(row, column), ""


def _is_left_out(block: Block, mark: str) -> bool:
    """A marked value is, unless its footnote speaks of something else."""
    notes = [text for text in block.texts if re.match(rf"{re.escape(mark)}[^*※]", text)]
    return not notes or any(re.search("除[外いく]|[用使]\\w{0,4}な[いか]", note) for note in notes)


def _names(block: Block, header: list[Row], columns: list[int]) -> list[str]:
    names = [label(header[0].at(column)) if header else "" for column in columns]
    if not all(names) or len(set(map(squeezed, names))) < len(names):
        raise block.refusal(_("needs a row that gives each index a name of its own"))
    return names


def read(book: Workbook, catch: pd.DataFrame, found: Found) -> None:
    """Add the table `index`, and the keys of each index. `catch` is years by ages."""
    if (block := book.table("チューニングに(用いた|使用した).*指[標数]")) is None:
        found.lacks("チューニングに用いた指標値")
        return
    body = [row for row in block.rows[1:] if len(row.filled()) > 1]
    if not (dated := [row for row in body if year_in(row.at(row.filled()[0]))]):
        raise block.refusal(_("'{title}' has no column of years", title=block.title))
    stub = dated[0].filled()[0]
    named = {squeezed(row.at(stub)): row for row in body}
    for row in body[body.index(dated[0]) : body.index(dated[-1])]:
        if not year_in(row.at(stub)):
            raise block.refusal(_("'{cell}' is no year", cell=label(row.at(stub))), row)
    years = [year_in(row.at(stub)) or 0 for row in dated]
    for row, year in zip(dated, years, strict=True):
        if years.count(year) > 1:
            raise block.refusal(_("'{cell}' is no year, or is there twice", cell=year), row)
    columns = sorted({column for row in dated for column in row.filled()} - {stub})
    header, records = [row for row in block.rows[1:] if row.number < dated[0].number], []
    header = [row for row in header if row.at(columns[-1]) is not None]
    meant = meanings(_names(block, header, columns))
    for column, name in zip(columns, meant, strict=True):
        cells = dict(zip(years, (_unmarked(block, row, column) for row in dated), strict=True))
        values = {year: value for year, (value, _mark) in cells.items() if not np.isnan(value)}
        if not values:
            continue
        target = squeezed(named["対象"].at(column)) if "対象" in named else ""
        keys, about = _tracked(target, catch.columns), _("add time: 0.5 if it is of mid-year")
        if meant[name] in NEVER_AN_INDEX and keys is None:
            found.doubt(_("'{title}' is ignored.", title=name))
            continue
        records += [(year, name, value) for year, value in values.items()]
        if keys is None:
            keys, about = {"tracks": "number"}, _("tracks is number, biomass or ssb, at some ages")
        if "b" in named and abs(_unmarked(block, named["b"], column)[0] - 1) > 0:
            keys["power"] = True
        if catch.index[-1] + 1 in values:
            keys["ahead"] = True
        marked = [year for year in values if cells[year][1]]
        if left_out := [year for year in marked if _is_left_out(block, cells[year][1])]:
            keys["years_left_out"] = left_out
        found.indices[name], found.about_indices[name] = keys, about
        found.guessed.append(f"indices.{name}")
    if records:
        table = pd.DataFrame(records, columns=["year", "index", "value"])
        found.take("index", as_table(table, book.path), book.path)
    notes = [row for row in block.rows if row.number > body[-1].number]
    found.footnotes += [label(row.at(row.filled()[0])) for row in notes]
