"""Other programs' files, as the tables and the stock.yml of a stock."""

from pathlib import Path

from stockbook.stocks.model import Imported

from ..tables import agreed_ages
from . import frasyr, lowestoft
from .settings_file import settings_text, to_confirm


def import_folder(folder: Path) -> Imported | None:
    """From frasyr's CSV files or from Lowestoft files. None if the folder has neither."""
    found = frasyr.read(folder) or lowestoft.read(folder)
    if found is None:
        return None
    ages = agreed_ages(found.tables)
    tables = {name: table.drop(columns="row") for name, table in found.tables.items()}
    settings = settings_text(folder.resolve().name, found, ages)
    return Imported(tables, settings, found.account, to_confirm(found))
