"""The executed reports under book/reports, each with a record of what it was made from."""

import json
import logging
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from stockbook.report.card import Card
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import in_use, write_files

from .notebooks import Executed

log = logging.getLogger("stockbook")


class Saved(TypedDict):
    """The record that is kept beside an executed report."""

    key: str
    """Of all that it was made from. It is empty if a file changed while the report ran."""
    hash: str
    """Of its notebook and files, to tell whether they are whole."""
    files: list[str]
    card: Card
    methods: list[str]
    """The pages that its documents carry, under `book` and without a suffix."""


@dataclass(frozen=True)
class Slot:
    """The place of one stock's report for one year."""

    root: Path
    stock: str
    year: int

    def __str__(self) -> str:
        return f"{self.stock}:{self.year}"

    @property
    def docname(self) -> str:
        """The report's page, as Sphinx names it."""
        return f"book/reports/{self.stock}/{self.year}"

    @property
    def stem(self) -> str:
        """The name of its PDF and Word files."""
        return f"{self.stock}-{self.year}"

    @property
    def _folder(self) -> Path:
        return self.root / self.docname

    def _path(self, suffix: str) -> Path:
        return self._folder.with_suffix(suffix)

    def _hash(self, names: Collection[str]) -> str:
        paths = [self._path(".ipynb"), *(self._folder / name for name in sorted(names))]
        return digest([path.read_bytes() for path in paths])

    def read(self) -> Saved | None:
        """The record, if the report is there and whole. A damaged report is removed."""
        if not self._path(".json").exists():
            self.remove()
            return None
        try:
            record = json.loads(self._path(".json").read_text("utf-8"))
            is_complete = Card.__required_keys__ <= set(record["card"])
            if is_complete and record["hash"] == self._hash(record["files"]):
                return record
        except PermissionError as error:  # open in another program, which is no damage
            raise in_use(Path(error.filename or self._folder)) from None
        except (OSError, ValueError, KeyError, TypeError):
            pass
        log.warning(
            _("{report}: its saved notebook was corrupt or edited, so it is run again", report=self)
        )
        self.remove()
        return None

    def save(self, executed: Executed, key: str, methods: Sequence[str]) -> None:
        """Replace the report, all at once."""
        page = executed.page.encode()
        content = [page, *(executed.files[name] for name in sorted(executed.files))]
        record = Saved(
            key=key,
            hash=digest(content),
            files=sorted(executed.files),
            card=executed.card,
            methods=[f"methods/{name}" for name in methods],
        )
        files: dict[Path, str | bytes | None] = dict.fromkeys(self._files())
        files |= {self._folder / name: content for name, content in executed.files.items()}
        write_files(files | {self._path(".ipynb"): page, self._path(".json"): json.dumps(record)})

    def _files(self) -> list[Path]:
        # Excel keeps a "~$" file beside one that it has open, and removes it itself.
        paths = sorted(self._folder.glob("*"))
        return [path for path in paths if path.is_file() and not path.name.startswith("~$")]

    def remove(self) -> None:
        """Delete the report and its files."""
        write_files(dict.fromkeys([self._path(".json"), self._path(".ipynb"), *self._files()]))
        shutil.rmtree(self._folder, ignore_errors=True)


def slots(root: Path) -> list[Slot]:
    """Return the places that hold a report, in order of stock and year."""
    pages = sorted(root.glob("book/reports/*/[0-9][0-9][0-9][0-9].ipynb"))
    return [Slot(root, page.parent.name, int(page.stem)) for page in pages]
