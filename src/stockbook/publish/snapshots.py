"""The inputs that each report was last built from, which become a vintage when a new year comes."""

import logging
from pathlib import Path

from stockbook.inputs import Folder
from stockbook.inputs.folder import CLOSED, TABLE_SUFFIXES, YAML_SUFFIXES, all_files
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.stocks.stock import Stock

from .plan import Planned

log = logging.getLogger("stockbook")


def _snapshots(root: Path, stock: str) -> Path:
    return root / "_build/inputs" / stock


def remember(planned: Planned, files: dict[str, bytes]) -> None:
    """Keep the inputs that a report was just built from."""
    folder = _snapshots(planned.slot.root, planned.slot.stock) / str(planned.slot.year)
    years = {folder / ".years": " ".join(map(str, planned.stock.years))}
    write_files({folder / name: content for name, content in files.items()} | years)
    for path in all_files(folder):
        if path.relative_to(folder).as_posix() not in files:
            path.unlink()


def close_last_year(root: Path, stock: Stock) -> None:
    """When a new year appears, give the last assessment a vintage folder of the files it used.

    Revised data and new assumptions then change the new report, and leave the old ones alone.
    """
    snapshots, years = _snapshots(root, stock.path.resolve().name), stock.years
    built = [year for year in years if (snapshots / str(year)).exists()]
    if not built or built[-1] == years[-1]:
        return
    snapshot, vintage = snapshots / str(built[-1]), stock.path / str(built[-1])
    if (known := snapshot / ".years").is_file() and str(years[-1]) in known.read_text().split():
        return  # the last year is not new: its report has only not been built yet
    if (vintage / CLOSED).exists():
        return
    files, suffixes = {}, (*TABLE_SUFFIXES, *YAML_SUFFIXES)
    for path in all_files(snapshot):
        name = path.relative_to(snapshot)
        if not Folder(vintage).find(name.with_suffix("").as_posix(), None, suffixes):
            files[vintage / name] = path.read_bytes()
    if files:
        write_files(files)
        log.info(
            _(
                "{folder} now holds the inputs of that year's report, which keeps its numbers",
                folder=vintage,
            )
        )
