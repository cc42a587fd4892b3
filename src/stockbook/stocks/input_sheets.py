"""A fit's inputs as sheets of its report's workbook, from which `import` starts the stock again."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stockbook.inputs import Column, yaml_file

from .year import Inputs

INPUTS_FILE = ".inputs.json"
"""Where a built report keeps them. The site does not have it."""
SETTINGS = "stock.yml"
Rows = list[list[Any]]


def sheet_name(table: str) -> str:
    """Excel allows no slash, and only 31 letters."""
    return f"{table}.csv".replace("/", " ")[:31]


def _settings(inputs: Inputs) -> Rows:
    """Return stock.yml for this year alone, with the assumptions that were fitted."""
    keys = inputs.settings.model_dump(mode="json", exclude_defaults=True)
    for name in ("fetch", "equations"):
        keys.pop(name, None)
    keys["years"] = [inputs.year]
    keys["assumptions"] = inputs.assumptions.model_dump(mode="json", exclude_unset=True)
    keys["assumptions"].pop("tables", None)  # each sheet has its table's usual name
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
        if (table := inputs.tables_at_hand.get(declared.name)) is not None:
            columns = [column for column in declared.all_columns if column.name in table]
            sheets[sheet_name(declared.name)] = _rows(table, columns)
    return sheets
