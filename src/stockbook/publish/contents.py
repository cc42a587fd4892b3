"""The book's table of contents, with any methods page that a report needs and _toc.yml lacks."""

from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from pathlib import Path

import yaml

from stockbook.inputs.files import read_text

Entries = list[dict[str, str]]


def _lists(node: object) -> Iterator[Entries]:
    """Every list of chapters or sections, at any depth."""
    if isinstance(node, dict):
        for key, value in node.items():
            if key in ("chapters", "sections") and isinstance(value, list):
                yield value
            yield from _lists(value)
    elif isinstance(node, list):
        for item in node:
            yield from _lists(item)


def _names(entries: Entries) -> list[str]:
    """What each entry names, or its pattern."""
    return [
        str(entry.get("file") or entry.get("glob")).removesuffix(".md")
        for entry in entries
        if isinstance(entry, dict)
    ]


def with_pages(toc: Path, pages: Iterable[str]) -> str | None:
    """The text of `toc` with the pages added beside the other methods. None if it has them all.

    The user's own file is left as it is, with its comments.
    """
    try:
        contents = yaml.safe_load(read_text(toc))
    except yaml.YAMLError:
        return None  # Jupyter Book says what is wrong with it
    lists = list(_lists(contents))
    listed = [name for entries in lists for name in _names(entries)]
    lacking = [page for page in pages if not any(fnmatch(page, name) for name in listed)]
    if not lacking or not lists:
        return None
    entries, place = lists[-1], len(lists[-1])
    for candidate in lists:
        for position, name in enumerate(_names(candidate)):
            if name.startswith("book/methods/"):
                entries, place = candidate, position + 1
    entries[place:place] = [{"file": page} for page in lacking]
    return yaml.safe_dump(contents, allow_unicode=True, sort_keys=False)
