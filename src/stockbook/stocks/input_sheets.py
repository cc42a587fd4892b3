"""A fit's inputs as sheets of its report's workbook, from which `import` starts the stock again."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.inputs import Column, InputError, limits, yaml_file
from stockbook.inputs.files import read_bytes
from stockbook.inputs.grid import Grid
from stockbook.inputs.workbook import worksheets
from stockbook.runtime.sentences import _

from .model import Imported, model_named, model_names
from .year import Inputs

INPUTS_FILE = ".inputs.json"
"""Where a built report keeps them. The site does not have it."""
SETTINGS = "stock.yml"
Rows = list[list[Any]]


def _sheet_name(table: str) -> str:
    """Excel allows no slash, and only 31 letters."""
    return f"{table}.csv".replace("/", " ")[:31]


def _settings(inputs: Inputs) -> Rows:
    """For this year alone, and with the assumptions of the fit, which a template may change."""
    keys = inputs.settings.model_dump(mode="json", exclude_defaults=True)
    for name in ("fetch", "equations"):
        keys.pop(name, None)
    keys["years"] = [inputs.year]
    keys["assumptions"] = inputs.assumptions.model_dump(mode="json", exclude_unset=True)
    return [[line] for line in yaml_file.written(keys).splitlines()]


def _rows(table: pd.DataFrame, columns: Sequence[Column]) -> Rows:
    """A column that was not converted as it was read keeps the unit that its file gave."""
    header = []
    for column in columns:
        stated = [] if column.unit else table.attrs.get("units", {}).get(column.name, [])
        header.append(f"{column.name} ({stated[0]})" if stated else column.name)
    cells = table[[column.name for column in columns]].astype(object)
    rows = cells.where(cells.notna(), None).to_numpy().tolist()
    plain = [[c if isinstance(c, int | float | None) else str(c) for c in row] for row in rows]
    return [header, *plain]


def as_sheets(inputs: Inputs) -> dict[str, Rows]:
    """stock.yml, a line to a row, and then each table. Each is named as its file would be."""
    sheets = {SETTINGS: _settings(inputs)}
    for declared in inputs.model.tables:
        if (table := inputs.tables_in_use.get(declared.name)) is not None:
            columns = [column for column in declared.columns if column.name in table]
            sheets[_sheet_name(declared.name)] = _rows(table, columns)
    return sheets


def _frame(grid: Grid) -> pd.DataFrame:
    if not (filled := [row for row in grid.rows if row.filled()]):
        return pd.DataFrame()
    header, *rows = filled
    columns = range(max(row.filled()[-1] for row in [header, *rows]) + 1)
    cells = [[row.at(column) for column in columns] for row in rows]
    return pd.DataFrame(cells, columns=[header.at(column) for column in columns], dtype=object)


def read_sheets(path: Path) -> Imported | None:
    """From a workbook that `build --xlsx` wrote. None for any other."""
    grids = {grid.sheet: grid for grid in worksheets(read_bytes(path, limits.TABLE_BYTES), path)}
    if SETTINGS not in grids:
        return None
    place = _("{path}, sheet '{sheet}'", path=path, sheet=SETTINGS)
    lines = {row.number: str(row.at(0) or "") for row in grids[SETTINGS].rows}
    text = "".join(f"{lines.get(number + 1, '')}\n" for number in range(max(lines, default=0)))
    keys = yaml_file.parse(text, place)[0]
    if not isinstance(keys, dict) or keys.get("model") not in model_names():
        raise InputError(_("{place}: names no model that is known", place=place))
    tables, account = {}, []
    for declared in model_named(keys["model"]).tables:
        if grid := grids.get(name := _sheet_name(declared.name)):
            if grid.fault:
                raise InputError(grid.fault)
            tables[declared.name] = _frame(grid)
            account.append(f"{path.name} → {declared.name}.csv")
        elif not declared.optional:
            cause = _("has no sheet '{sheet}', so nothing was imported", sheet=name)
            raise InputError(f"{path}: {cause}")
    account.append(_("The other sheets hold the report's results, and are ignored."))
    if "equations" in (keys.get("assumptions") or {}):
        account.append(_("A workbook holds no code: copy in the files that 'equations' names."))
    return Imported(tables, text, account, "")
