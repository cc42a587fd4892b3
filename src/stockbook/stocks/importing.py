"""Start a stock from the files of another program."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from stockbook.inputs import Folder, InputError
from stockbook.runtime.book import book_root
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files

from .input_sheets import read_sheets
from .model import Imported, model_named, model_names
from .vintages import checked_history


def table_files(imported: Imported, stock: Path) -> dict[Path, bytes]:
    """The content of each table's file in the stock's folder."""
    return {stock / f"{name}.csv": to_csv(table) for name, table in imported.tables.items()}


def new_folder(stock: str | Path) -> Path:
    """A bare name is a folder under the book's `data`, and anything else is a path."""
    root = book_root()
    if root is None or str(stock) != Path(stock).name:
        return Path(stock)
    return root / "data" / stock


def _read(folder: Path) -> Imported:
    if folder.is_file() and folder.suffix.lower() not in (".xlsx", ".xlsm"):
        cause = _("is neither a folder nor an .xlsx workbook")
        raise InputError(f"{folder}: {cause}")
    if not folder.exists():
        cause = _("no such folder or workbook")
        raise InputError(f"{folder}: {cause}")
    if folder.is_file() and (imported := read_sheets(folder)):
        return imported
    for name in model_names():
        importer = model_named(name).importer
        if importer and (imported := importer(folder)):
            return imported
    cause = _("has no catch at age: neither a CSV file named for caa, nor a file named cn or CANUM")
    raise InputError(f"{folder}: {cause}")


def _doubts(files: dict[Path, bytes], stock: Path) -> list[str]:
    """The warnings that the stock would have. Raises InputError if it could not be fitted."""
    with TemporaryDirectory() as temporary:
        trial = Path(temporary, stock.resolve().name)
        write_files({trial / path.relative_to(stock): content for path, content in files.items()})
        try:
            return checked_history(trial)[-1].warnings
        except InputError as error:
            raise InputError(*map(Folder(trial).shorten, error.problems)) from None


def import_stock(folder: Path, stock: Path) -> Imported:
    """Write the stock's tables and stock.yml, and return what was read, with any warnings.

    Nothing is overwritten, and a refusal writes nothing.
    """
    imported = _read(folder)
    name = json.dumps(stock.resolve().name, ensure_ascii=False)  # quoted, as it may be a number
    is_named = re.search("^name:", imported.settings, re.MULTILINE)
    settings = imported.settings if is_named else f"name: {name}\n{imported.settings}"
    files = table_files(imported, stock) | {stock / "stock.yml": settings.encode()}
    if taken := [path for path in files if path.exists() and path.read_bytes() != files[path]]:
        cause = _("already exists, and no file changed; import into a new folder")
        raise InputError(f"{taken[0]}: {cause}")
    try:
        doubts = _doubts(files, stock)
    except InputError as error:
        if imported.is_whole:
            refusal = _("{path}: nothing was imported, because of these problems:", path=folder)
            raise InputError(refusal, *error.problems) from None
        # Such files lack the settings, so the remedy may be a key that only the user can give.
        doubts = [_("It cannot be fitted yet: {problem}", problem=one) for one in error.problems]
    write_files(files)
    return imported._replace(warnings=doubts)
