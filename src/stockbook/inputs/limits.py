"""The largest inputs accepted. All are far above real use, and are checked before any work."""

from pathlib import Path

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

TABLE_BYTES = 20_000_000
PICTURE_BYTES = 20_000_000
UNPACKED_WORKBOOK_BYTES = 200_000_000
ROWS = 200_000
CELLS = 1_000_000
SHEET_CELLS = 3_000_000  # with the blanks to the left of a filled cell
COLUMNS = 2_000
SERIES = 200
YEARS = 1_000
AGE = 100
YAML_BYTES = 200_000
YAML_DEPTH = 20
YAML_VALUES = 20_000


def too_many_cells(path: Path, limit: int = CELLS) -> str:
    """The refusal of a table that is too large."""
    return _("{path}: the table has more than the limit of {limit:,} cells", path=path, limit=limit)


def check_series(count: int, path: Path) -> None:
    """Raise InputError if a table has too many indices, or too many parts of a catch."""
    if count > SERIES:
        message = _(
            "{path}: the table has {count:,} series, more than the limit of {limit:,}",
            path=path,
            count=count,
            limit=SERIES,
        )
        raise InputError(message)
