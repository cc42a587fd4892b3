"""Which table each file in a folder holds, going by its name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from stockbook.inputs import InputError
from stockbook.inputs.folder import TABLE_SUFFIXES
from stockbook.runtime.sentences import _

# A word ends where the letters do, or where their case turns, as in maajiCaa.
_EDGE = r"(?:(?<![A-Za-z])|(?![A-Za-z])|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]))"


def files_in(folder: Path) -> list[Path]:
    """Without the hidden ones, and those that Excel keeps beside an open file."""
    paths = sorted(path for path in folder.iterdir() if path.is_file())
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def _words(path: Path, known: Iterable[str]) -> list[str]:
    """`ex1_M.csv` has ex, 1 and m. An unusual suffix is a word too, as in `cod.cn`."""
    name = path.stem if path.suffix.lower() in (*TABLE_SUFFIXES, ".dat", ".txt") else path.name
    either = "|".join(sorted(known, key=len, reverse=True))
    name = re.sub(f"{_EDGE}(?i:{either}){_EDGE}", r" \g<0> ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[a-z]+|\d+|[^\W\da-z_]+", name.lower())


class FileNames:
    """The words of some files' names. `tables` gives the table that each known word stands for."""

    def __init__(self, paths: Iterable[Path], tables: Mapping[str, str]) -> None:
        self.tables = tables
        self.words = {path: _words(path, tables) for path in paths}
        if not self._others("catch"):
            self._separate_run_together()
        # What the catch's name shares with a needed table's names the stock, and not a table.
        known = Counter(
            {word: n for word, n in self._shared_with("weight").items() if word in tables}
        )
        self._shared = self._shared_with("maturity") | known

    def _shared_with(self, table: str) -> Counter[str]:
        shared = (
            ours & theirs
            for catch, ours in self._others("catch")
            for path, theirs in self._others(table)
            if path != catch
        )
        return max(shared, key=Counter.total, default=Counter())

    def _others(self, table: str) -> list[tuple[Path, Counter[str]]]:
        """Each file that has a word for this table, with its other words."""
        return [
            (path, Counter(words) - Counter([word]))
            for path, words in self.words.items()
            for word in words
            if self.tables.get(word) == table
        ]

    def _separate_run_together(self) -> None:
        """`maajicaa` shows where to divide `maajiwaa` and `maajim`."""
        catch = "|".join(word for word, table in self.tables.items() if table == "catch")
        names = " ".join(word for words in self.words.values() for word in words)
        if around := re.search(rf"(\w*)(?:{catch})(\w*)", names):
            pattern = rf"\b({around[1]})(\w+?)({around[2]})?\b"
            for path, words in self.words.items():
                self.words[path] = re.sub(pattern, r"\1 \2 \3", " ".join(words)).split()

    def own_words(self, path: Path) -> list[str]:
        """Without the stock's, unless the name is a single word, as `M.csv` beside `m_caa.csv`."""
        words = list(self.words[path])
        if len(words) > 1:
            for word in self._shared.elements():
                if word in words:
                    words.remove(word)
        return words

    def by_table(self, table_of: Callable[[list[str]], str | None]) -> dict[str, list[Path]]:
        """The files that could be each table, as `table_of` judges from their own words."""
        named: dict[str, list[Path]] = {}
        for path in self.words:
            if table := table_of(self.own_words(path)):
                named.setdefault(table, []).append(path)
        return named

    def exact(self, rivals: list[Path], catch: Path | None) -> Path | None:
        """The one that adds nothing to its table's word, beyond words of the catch's name."""
        counts = {path: Counter(self.words[path]) for path in rivals}
        usual = Counter(self.words[catch]) if catch else Counter[str]()
        sizes = {}
        for path, words in counts.items():
            if all(words < others for rival, others in counts.items() if rival != path):
                return path
            if (words - usual).total() == 1:
                sizes[path] = words.total()
        shortest = [path for path, size in sizes.items() if size == min(sizes.values())]
        return shortest[0] if len(shortest) == 1 else None

    def one_each(self, named: Mapping[str, list[Path]]) -> dict[str, Path]:
        """The file of each table. Of several, an exact name wins: `mo.dat` over `mo_raw.dat`."""
        files: dict[str, Path] = {}
        for table in sorted(named, key=lambda table: table != "catch"):
            rivals = named[table]
            if (path := self.exact(rivals, files.get("catch"))) is None:
                cause = _(
                    "{files} could each be the table {table}; keep only one in the folder",
                    files=", ".join(path.name for path in rivals),
                    table=table,
                )
                raise InputError(f"{rivals[0].parent}: {cause}")
            files[table] = path
        return files


def required(path: Path | None, folder: Path, names: str) -> Path:
    """A file that an assessment cannot do without."""
    if path is None:
        cause = _("no file is named {names}, which an assessment needs", names=names)
        raise InputError(f"{folder}: {cause}")
    return path
