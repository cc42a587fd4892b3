"""The key `tables`, with which any stock reads a table from another of its files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from stockbook.runtime.errors import InputError, did_you_mean
from stockbook.runtime.sentences import _, with_commas

from .columns import InputTable
from .folder import TABLE_SUFFIXES, Folder
from .settings import OrEmpty
from .unused import Conditional


class WithTables(Conditional):
    """The assumptions of a model that reads tables."""

    tables: Annotated[dict[str, str], OrEmpty] = {}
    """Other files in the stock's folder to read in place of the usual ones, by table."""

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keys that `changes` set. Naming one table's file keeps those of the others."""
        if isinstance(named := changes.get("tables"), Mapping) and named:
            return {**changes, "tables": {**self.tables, **named}}
        return dict(changes)

    def size_of_unit(self, dimension: str) -> float:
        """Return the fish, or the grams, that 1 stands for in a table that states no unit."""
        return 1.0


def other_files(
    named: object, tables: Sequence[InputTable], folder: Folder, year: int, place: str
) -> dict[str, Path]:
    """Return the file that a year reads for each table in `named`, the value of the key `tables`.

    Raises InputError, which names `place`, for a table or a file that the stock does not have.
    """
    known, files = [table.name for table in tables], {}
    for name, file in named.items() if isinstance(named, Mapping) else ():
        if name not in known:
            hint = did_you_mean(str(name), known)
            cause = _("'tables' names '{name}', which is no table; {hint}", name=name, hint=hint)
            raise InputError(f"{place}: {cause}")
        if not str(file).lower().endswith(TABLE_SUFFIXES):
            cause = _(
                "'tables' needs a file's whole name, which ends in one of: {suffixes}",
                suffixes=with_commas(TABLE_SUFFIXES),
            )
            raise InputError(f"{place}: {cause}")
        files[name] = folder.named_file(file, year, place)
    return files
