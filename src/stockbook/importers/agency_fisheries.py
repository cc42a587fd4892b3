"""The agency's table of the catch by fishery, sea area and country, with years down its side."""

import re

import numpy as np
import pandas as pd

from stockbook.inputs import units
from stockbook.inputs.grid import Row
from stockbook.inputs.values import fold, is_total, label, looks_numeric
from stockbook.runtime.sentences import _
from stockbook.runtime.words import percent, spans

from .agency_vpa import DISAGREES
from .found import Found, as_table
from .titled_blocks import MARK, Block, Workbook, squeezed, year_in
from .worked_back import Printed

TITLE = r"漁獲量と|(?!.*(年齢|将来|月別)).*別の?漁獲量"


def _tonnes_in(text: str) -> float | None:
    """Return the tonnes of the unit in brackets after 漁獲量, if a heading has that."""
    stated = re.search(r"漁獲量\((\w+)\)", squeezed(text))
    unit = units.parse(stated[1]) if stated else None
    return unit.size / 1e6 if unit and unit.dimension == "mass" else None


def _columns(block: Block, header: list[Row], stub: int) -> dict[int, tuple[str, float]]:
    """Return each column of catch, with its name and the tonnes of its unit."""
    columns, last = {}, max((row.filled()[-1] for row in block.rows), default=0)
    for column in range(stub + 1, last + 1):
        words = [re.sub(MARK, "", label(row.at(column))) for row in header]
        words = list(dict.fromkeys(filter(None, words)))
        unit = _tonnes_in("".join(words)) or _tonnes_in(block.title)
        if unit and (names := [one for one in words if not _tonnes_in(one)]):
            columns[column] = names, unit
    lowest = [fold(names[-1]) for names, _unit in columns.values()]
    # A heading such as 全漁業 means nothing without the one above it.
    return {
        column: (" ".join(names if lowest.count(own) > 1 or own[0] == "全" else names[-1:]), unit)
        for (column, (names, unit)), own in zip(columns.items(), lowest, strict=True)
    }


def _parts(block: Block, found: Found) -> pd.DataFrame:
    """Return tonnes as years by fisheries. It is empty if they do not add up to the total."""
    dated = block.dated_rows()
    first = next(iter(dated.values()))
    header, stub = [row for row in block.rows[1:] if row.number < first.number], first.filled()[0]
    if month := re.search(r"(\d+)月[~〜-]翌", "".join(squeezed(row.at(stub)) for row in header)):
        found.settings["fishing_year_starts"] = int(month[1])
    parts, totals = {}, []
    for column, (name, unit) in _columns(block, header, stub).items():
        if not any(looks_numeric(row.at(column)) for row in dated.values()):
            continue  # such as a column of notes
        values = Printed.of(
            np.array([block.marked(row, column)[0] for row in dated.values()]), unit
        )
        if is_total(name) or name.endswith("計"):
            totals.append(values)
        elif name in parts:
            raise block.refusal(_("'{title}' is there twice; keep one", title=name))
        else:
            parts[name] = values
    frame = pd.DataFrame({name: one.values.round(6) for name, one in parts.items()}, list(dated))
    if parts and totals:
        total = max(totals, key=lambda one: np.nansum(one.values))
        added, slack = frame.sum(axis=1).to_numpy(), sum(one.error for one in parts.values())
        if ((gaps := total.gaps_from(added - slack, added + slack)) > DISAGREES).any():
            sentence = _(
                """The columns of '{title}' are up to {gap} from their total in {years}, so it is
                not read.""",
                title=block.title,
                gap=percent(gaps.max(), 1),
                years=spans(frame.index[gaps > DISAGREES]),
            )
            found.doubt(sentence)
            return pd.DataFrame()
    return frame


def read(book: Workbook, found: Found) -> None:
    """Add the table `catch_by_fishery`, from the first of the workbook's that gives one."""
    for block in book.tables(TITLE):
        is_by_year = sum(bool(year_in(row.at(row.filled()[0]))) for row in block.rows) > 1
        is_wanted = is_by_year and "catch_by_fishery" not in found.tables
        if is_wanted and not (parts := _parts(block, found)).empty:
            table = parts.rename_axis(index="year", columns="fishery").stack().dropna()
            table = table.rename("tonnes").reset_index()
            found.take("catch_by_fishery", as_table(table, book.path), book.path)
        else:
            found.account.append(_("'{title}' is ignored.", title=block.title))
