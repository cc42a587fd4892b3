"""Start a stock from the files of another program, or from a report's workbook."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from stockbook.inputs import Folder, InputError, where
from stockbook.models.age_structured.assumptions import Assumptions
from stockbook.models.age_structured.tables import about_plus_group, agreed_ages, short_periods
from stockbook.runtime.book import book_root
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.year import Inputs

from . import agency, frasyr, lowestoft
from .file_names import files_in
from .found import Found, Imported, keep_to_catch_ages
from .inferring import infer_settings
from .own_workbook import read_sheets
from .settings_file import settings_text, to_confirm


def _read_other_program(path: Path) -> Found | None:
    if path.is_file():
        return agency.read(path)
    if found := frasyr.read(path) or lowestoft.read(path):
        return found
    files = files_in(path)
    is_alone = len(files) == 1 and files[0].suffix.lower() == ".xlsx"
    return agency.read(files[0]) if is_alone and agency.is_the_agencys(files[0]) else None


def _found_in(folder: Path) -> Found | None:
    if (found := _read_other_program(folder)) is None:
        return None
    if not (found.tables["catch"]["number"] > 0).any():
        cause = _("has no catch above zero")
        raise InputError(f"{where(found.tables['catch'])}: {cause}")
    keep_to_catch_ages(found)
    agreed_ages(found.tables, Assumptions())
    if periods := short_periods(found.tables):
        found.account.append(about_plus_group(periods))
    return found


def _as_imported(found: Found) -> Imported:
    tables = {name: table.drop(columns="row") for name, table in found.tables.items()}
    tables |= {f"published/{name}": table for name, table in found.published.items()}
    settings = settings_text(found, agreed_ages(found.tables, Assumptions()))
    is_whole = bool(found.published) and "maturity" in tables
    return Imported(tables, settings, found.account, to_confirm(found), is_whole)


def import_folder(folder: Path) -> Imported | None:
    """From frasyr's CSV files, Lowestoft files, or the agency's workbook, which may be given by
    its own path. None if the folder has none of those. No setting is searched for."""
    return _as_imported(found) if (found := _found_in(folder)) else None


# Start a stock from the files of another program.


def table_files(imported: Imported, stock: Path) -> dict[Path, bytes]:
    """The content of each table's file in the stock's folder."""
    return {stock / f"{name}.csv": to_csv(table) for name, table in imported.tables.items()}


def new_folder(stock: str | Path) -> Path:
    """A bare name is a folder under the book's `data`, and anything else is a path."""
    root = book_root()
    if root is None or str(stock) != Path(stock).name:
        return Path(stock)
    return root / "data" / stock


def _read(folder: Path) -> Imported | Found:
    if folder.is_file() and folder.suffix.lower() not in (".xlsx", ".xlsm"):
        cause = _("is neither a folder nor an .xlsx workbook")
        raise InputError(f"{folder}: {cause}")
    if not folder.exists():
        cause = _("no such folder or workbook")
        raise InputError(f"{folder}: {cause}")
    if folder.is_file() and (imported := read_sheets(folder)):
        return imported
    if found := _found_in(folder):
        return found
    cause = _("has no catch at age: neither a CSV file named for caa, nor a file named cn or CANUM")
    raise InputError(f"{folder}: {cause}")


def _files(imported: Imported, stock: Path) -> dict[Path, bytes]:
    name = json.dumps(stock.resolve().name, ensure_ascii=False)  # quoted, as it may be a number
    is_named = re.search("^name:", imported.settings, re.MULTILINE)
    settings = imported.settings if is_named else f"name: {name}\n{imported.settings}"
    return table_files(imported, stock) | {stock / "stock.yml": settings.encode()}


@contextmanager
def _on_trial(imported: Imported, stock: Path) -> Iterator[Inputs]:
    """Yield the inputs of a temporary copy of the stock. Raises InputError if it cannot be
    fitted."""
    with TemporaryDirectory() as temporary:
        trial = Path(temporary, stock.resolve().name)
        write_files(_files(imported, trial))
        try:
            yield checked_history(trial)[-1]
        except InputError as error:
            raise InputError(*map(Folder(trial).shorten, error.problems)) from None


def _require_free(files: dict[Path, bytes]) -> None:
    if taken := [path for path in files if path.exists() and path.read_bytes() != files[path]]:
        cause = _("already exists, and no file changed; import into a new folder")
        raise InputError(f"{taken[0]}: {cause}")


def import_stock(folder: Path, stock: Path) -> Imported:
    """Write the stock's tables and stock.yml, and return what was read, with any warnings.

    Nothing is overwritten, and a refusal writes nothing.
    """
    read = _read(folder)
    imported = _as_imported(read) if isinstance(read, Found) else read
    _require_free(table_files(imported, stock))  # before the search, which takes a while
    try:
        if isinstance(read, Found) and imported.is_whole:
            with _on_trial(imported, stock) as inputs:
                infer_settings(inputs, read)
            imported = _as_imported(read)
        with _on_trial(imported, stock) as inputs:
            doubts = inputs.warnings
    except InputError as error:
        if imported.is_whole:
            refusal = _("{path}: nothing was imported, because of these problems:", path=folder)
            raise InputError(refusal, *error.problems) from None
        # Such files lack the settings, so the remedy may be a key that only the user can give.
        doubts = [_("It cannot be fitted yet: {problem}", problem=one) for one in error.problems]
    _require_free(files := _files(imported, stock))
    write_files(files)
    return imported._replace(warnings=doubts)
