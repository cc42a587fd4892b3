"""A copy of the inputs of each stock's latest report, in case its year is never closed.

No build reads them: a year's report is made only from what is in the stock's folder.
"""

import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from stockbook.inputs import InputError
from stockbook.runtime.file_hashes import all_files
from stockbook.runtime.storage import write_files
from stockbook.stocks.vintages import read_settings
from stockbook.stocks.year import Inputs

from .report_cache import Slot


def _folder(slot: Slot) -> Path:
    return slot.root / "_build/inputs" / slot.stock / str(slot.year)


def remember(slot: Slot, files: dict[str, bytes]) -> None:
    """Keep the inputs that a report was just built from."""
    folder = _folder(slot)
    new = {folder / name: content for name, content in files.items()}
    write_files(dict.fromkeys(all_files(folder)) | new)


def kept_for(slot: Slot, inputs: Inputs) -> Path | None:
    """The copy from when this year was the last, unless the stock has a vintage or is another."""
    with suppress(InputError):
        then, now = read_settings(_folder(slot)), inputs.settings
        has_vintage = (inputs.folder.path / str(slot.year)).exists()
        if (then.name, then.model) == (now.name, now.model) and not has_vintage:
            return _folder(slot).relative_to(slot.root)
    return None


def forget_all_but(root: Path, stocks: Collection[str]) -> None:
    """Those of a deleted stock must not be offered to a new one of its name."""
    for folder in root.glob("_build/inputs/*"):
        if folder.name not in stocks:
            shutil.rmtree(folder, ignore_errors=True)
