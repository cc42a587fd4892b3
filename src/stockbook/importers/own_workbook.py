"""Read the inputs back from a report's workbook."""

from pathlib import Path

import pandas as pd

from stockbook.inputs import InputError, limits, yaml_file
from stockbook.inputs.files import read_bytes
from stockbook.inputs.grid import Grid
from stockbook.inputs.workbook import worksheets
from stockbook.runtime.sentences import _
from stockbook.stocks.input_sheets import SETTINGS, sheet_name
from stockbook.stocks.model import model_named, model_names

from .found import Imported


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
        if grid := grids.get(name := sheet_name(declared.name)):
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
