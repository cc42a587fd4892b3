"""Other programs' files, as the tables and the stock.yml of a stock."""

from pathlib import Path

from stockbook.inputs import InputError, where
from stockbook.runtime.sentences import _
from stockbook.stocks.model import Imported

from ..assumptions import Assumptions
from ..plus_group import about_plus_group, short_periods
from ..tables import agreed_ages
from . import frasyr, lowestoft
from .settings_file import settings_text, to_confirm
from .trimming import keep_to_catch_ages


def import_folder(folder: Path) -> Imported | None:
    """From frasyr's CSV files or from Lowestoft files. None if the folder has neither."""
    found = frasyr.read(folder) or lowestoft.read(folder)
    if found is None:
        return None
    if not (found.tables["catch"]["number"] > 0).any():
        cause = _("has no catch above zero")
        raise InputError(f"{where(found.tables['catch'])}: {cause}")
    keep_to_catch_ages(found)
    ages = agreed_ages(found.tables, Assumptions())
    if periods := short_periods(found.tables):
        found.account.append(about_plus_group(periods))
    tables = {name: table.drop(columns="row") for name, table in found.tables.items()}
    settings = settings_text(found, ages)
    return Imported(tables, settings, found.account, to_confirm(found))
