"""Edits to a stock's own files that no year reads, because the last has a folder of its own."""

from contextlib import suppress
from pathlib import Path

from stockbook.inputs import Folder, InputError, InputTable, read_table
from stockbook.inputs.folder import CLOSED
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _, with_commas

from .model import model_named
from .settings import Settings

_BY_YEAR = ("stock", "template", "text", "published", "data")
"""Beside the model's tables, the files and folders that a year takes from its vintage."""


def _content(path: Path, table: InputTable | None) -> object:
    """What counts of a file: not its comments, its format, or how its lines end."""
    with suppress(InputError):
        if table:
            frame = read_table(path, table)
            return digest(frame, frame.attrs["units"])
        if path.stem.lower() == "stock" and path.suffix.lower() in (".yml", ".yaml"):
            return read_yaml(path, Settings)[0].model_dump(exclude={"years"})
    return path.read_bytes().replace(b"\r\n", b"\n")


def _differ(own: Path, dated: Path, table: InputTable | None) -> bool:
    return own.read_bytes() != dated.read_bytes() and _content(own, table) != _content(dated, table)


def unread_edits(stock: Path, settings: Settings) -> list[str]:
    """A warning if there are any. `settings` are those of the stock's own stock.yml."""
    folder, last = Folder(stock), settings.years[-1]
    if (vintage := folder.vintages(last)[0]) == stock:
        return []
    tables = {table.name: table for table in model_named(settings.model).tables}

    def by_name(year: int | None) -> dict[str, Path]:
        files = {name.rpartition(".")[0].lower(): path for name, path in folder.files(year).items()}
        return {
            name: path
            for name, path in files.items()
            if name in {*tables, *settings.other_tables}
            or name.split("/")[0] in _BY_YEAR
            or path.suffix == ".py"
        }

    own, read, is_closed = by_name(None), by_name(last), (vintage / CLOSED).exists()
    edited = [
        folder.relative(path)
        for name, path in own.items()
        if name not in read or _differ(path, read[name], tables.get(name))
    ]
    if is_closed:  # and so began with every file, where another vintage may have only its own
        gone = [path for name, path in read.items() if name not in own]
        edited += [folder.relative(path).partition("/")[2] for path in gone]
    if not edited:
        return []
    warning = _(
        """No year reads the changes to {files}: the last year, {year}, takes its files from the
        folder {folder}. For a new assessment, add its year to 'years' in stock.yml. To change
        {year} itself, make the changes in that folder too.""",
        files=with_commas(edited),
        year=last,
        folder=vintage.name,
    )
    return [warning]
