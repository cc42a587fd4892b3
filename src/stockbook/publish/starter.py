"""The packaged book: what `stockbook init` copies, and what an older book may lack."""

import logging
from pathlib import Path

from stockbook.runtime.file_hashes import all_files
from stockbook.runtime.languages import Code
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.runtime.templates import source_folder
from stockbook.stocks.vintages import read_settings
from stockbook.stocks.year import Inputs

GITIGNORE = ["/_build/", "/book/reports/", ".ipynb_checkpoints/"]
log = logging.getLogger("stockbook")


def _fetched_stocks() -> list[str]:
    """The folders of the example stocks whose data may not be passed on."""
    folders = sorted(path.parent for path in source_folder().glob("data/*/stock.yml"))
    return [f"data/{folder.name}/" for folder in folders if read_settings(folder).fetch]


def _is_shipped(name: str, fetched_stocks: list[str]) -> bool:
    """A checkout may also hold fetched data, built reports and editors' files."""
    fetched = name.startswith(tuple(fetched_stocks)) and not name.endswith((".yml", ".md"))
    made = (
        name.startswith(("book/reports/", "book/notebooks/", "book/templates/"))
        or Path(name).stem == "progress"
    )
    hidden = "/." in name or "/__" in name
    return not (fetched or made or hidden)


def files(language: Code = "en") -> dict[str, bytes]:
    """The content of a new book, by each file's name in it.

    A Japanese one has only the example stocks that are written in Japanese.
    """
    fetched = _fetched_stocks()
    ignored = [*GITIGNORE, *(f"/{folder}**/*.csv" for folder in fetched)]
    found = {".gitignore": "".join(f"{line}\n" for line in ignored).encode()}
    for pattern in ("_config.yml", "_toc.yml", "book/**/*", "data/**/*"):
        for path in source_folder().glob(pattern):
            name = path.relative_to(source_folder()).as_posix()
            if path.is_file() and _is_shipped(name, fetched):
                found[name] = path.read_bytes()
    if language == "en":
        return found
    found["_config.yml"] = found["_config.yml"].replace(
        b"language: en", f"language: {language}".encode()
    )
    stocks = [path.parent for path in source_folder().glob("data/*/stock.yml")]
    others = tuple(f"data/{one.name}/" for one in stocks if read_settings(one).language != language)
    return {name: content for name, content in found.items() if not name.startswith(others)}


def without_stocks(root: Path) -> dict[str, bytes]:
    """Return the least that a report's PDF needs of a book, with this book's methods and
    references."""
    names = ["_config.yml", "_toc.yml", "book/index.md", "book/references.md"]
    found = {name: (source_folder() / name).read_bytes() for name in names}
    found["_toc.yml"] = found["_toc.yml"].partition(b"  - caption: Using the book")[0]
    for folder in (source_folder(), root):
        for path in [*all_files(folder / "book/methods"), *folder.glob("book/references.md")]:
            found[path.relative_to(folder).as_posix()] = path.read_bytes()
    return found


def methods_pages(inputs: Inputs) -> list[str]:
    """Their names under book/methods. Translations are in a folder of their language."""
    language = inputs.settings.language
    return [page if language == "en" else f"{language}/{page}" for page in inputs.model.methods]


def supply(root: Path, inputs: Inputs) -> None:
    """Copy in the methods pages of a stock's model, where the book has none.

    A book that was started before the model existed can then use it. No file is ever replaced.
    """
    names = [f"book/methods/{page}.md" for page in methods_pages(inputs)]
    lacking = [n for n in names if not (root / n).exists() and (source_folder() / n).is_file()]
    write_files({root / name: (source_folder() / name).read_bytes() for name in lacking})
    for name in lacking:
        log.info(
            _("Added {file}, which the {model} model needs", file=name, model=inputs.settings.model)
        )
