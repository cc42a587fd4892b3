"""Other programs' files, as the tables and the stock.yml of a stock."""

from pathlib import Path

from stockbook.inputs import InputError, where
from stockbook.runtime.sentences import _
from stockbook.stocks.model import Imported

from ..assumptions import Assumptions
from ..plus_group import about_plus_group, short_periods
from ..tables import agreed_ages
from . import agency, frasyr, lowestoft
from .file_names import files_in
from .found import Found
from .settings_file import settings_text, to_confirm
from .trimming import keep_to_catch_ages


def _read(path: Path) -> Found | None:
    if path.is_file():
        return agency.read(path)
    if found := frasyr.read(path) or lowestoft.read(path):
        return found
    files = files_in(path)
    is_alone = len(files) == 1 and files[0].suffix.lower() == ".xlsx"
    return agency.read(files[0]) if is_alone and agency.is_the_agencys(files[0]) else None


def import_folder(folder: Path) -> Imported | None:
    """From frasyr's CSV files, Lowestoft files, or the agency's workbook, which may be given by
    its own path. None if the folder has none of those."""
    if (found := _read(folder)) is None:
        return None
    if not (found.tables["catch"]["number"] > 0).any():
        cause = _("has no catch above zero")
        raise InputError(f"{where(found.tables['catch'])}: {cause}")
    keep_to_catch_ages(found)
    ages = agreed_ages(found.tables, Assumptions())
    if periods := short_periods(found.tables):
        found.account.append(about_plus_group(periods))
    tables = {name: table.drop(columns="row") for name, table in found.tables.items()}
    tables |= {f"published/{name}": table for name, table in found.published.items()}
    settings = settings_text(found, ages)
    return Imported(
        tables, settings, found.account, to_confirm(found), is_whole=bool(found.published)
    )
