"""Write a stock's tables from the files that its stock.yml says to download."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from stockbook.inputs import InputError, did_you_mean
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.stocks.downloads import download_all, write_unless_edited
from stockbook.stocks.model import model_named
from stockbook.stocks.vintages import read_settings

from .new_stock import import_folder, table_files


def fetch(stock: Path, source: Path | None) -> list[Path]:
    """Write a stock's tables from the source, or the list of files, that its stock.yml names."""
    settings, place = read_settings(stock), stock / "stock.yml"
    if not settings.fetch:
        cause = _("no 'fetch' key, so there is nothing to get")
        raise InputError(f"{place}: {cause}")
    model = model_named(settings.model)
    if settings.fetch.endswith(YAML_SUFFIXES):
        downloaded = download_all(stock / settings.fetch, source)
        return write_unless_edited(_as_tables(downloaded, settings.model, stock))
    if settings.fetch not in model.sources:
        hint = did_you_mean(settings.fetch, [*model.sources, "sources.yml"])
        cause = _("'fetch' names no known source; {hint}", hint=hint)
        raise InputError(f"{place}: {cause}")
    return model.sources[settings.fetch](stock, source)


def _as_tables(downloaded: Mapping[str, bytes], model: str, stock: Path) -> dict[Path, bytes]:
    """Another program's files are converted, as by `import`. Any others are kept as they are."""
    if model == "age-structured":
        with tempfile.TemporaryDirectory() as scratch:
            write_files({Path(scratch, name): content for name, content in downloaded.items()})
            if imported := import_folder(Path(scratch)):
                return table_files(imported, stock)
    return {stock / name: content for name, content in downloaded.items()}
