"""The book's table of contents: _toc.yml, with the years grouped and any methods page it lacks."""

from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import yaml

from stockbook.inputs.files import read_text
from stockbook.runtime.languages import Code, language_named
from stockbook.runtime.sentences import N_

Entries = list[dict[str, Any]]
CAPTIONS = (N_("Assessments"), N_("Methods"), N_("Using the book"))
ENGLISH_ONLY = {"book/own-stock", "book/reports/tutorial", "book/api"}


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


def _add_methods(lists: list[Entries], pages: Iterable[str]) -> None:
    """Beside the other methods, or else last."""
    listed = [name for entries in lists for name in _names(entries)]
    lacking = [page for page in pages if not any(fnmatch(page, name) for name in listed)]
    entries, place = lists[-1], len(lists[-1])
    for candidate in lists:
        for position, name in enumerate(_names(candidate)):
            if name.startswith("book/methods/"):
                entries, place = candidate, position + 1
    entries[place:place] = [{"file": page} for page in lacking]


def _grouped(entry: dict[str, Any], reports: dict[str, Mapping[int, str]]) -> Entries:
    """In place of a pattern for reports: each stock's page, with its years under it.

    Those stocks are taken out of `reports`, so that a later pattern does not list them again.
    """
    pattern = str(entry.get("glob")) if isinstance(entry, dict) else ""
    if not pattern.startswith("book/reports/"):
        return [entry]
    chapters = []
    for stock, years in list(reports.items()):
        pages = {f"book/reports/{stock}/{year}": label for year, label in years.items()}
        if all(fnmatch(page, pattern) for page in pages):
            sections = [{"file": page, "title": year} for page, year in pages.items()]
            chapters.append({"file": f"book/reports/{stock}/index", "sections": sections})
            del reports[stock]
        elif any(fnmatch(page, pattern) for page in pages):
            return [entry]  # the user has chosen some years, so the list is theirs
    return chapters or [entry]


def _translate(contents: dict[str, Any], root: Path, language: Code) -> None:
    """Our own pages are swapped for their translations, and those that have none are left out."""
    for entries in list(_lists(contents)):
        entries[:] = [entry for entry in entries if not set(_names([entry])) & ENGLISH_ONLY]
        for entry in entries:
            for name in _names([entry]):
                other = name.replace("book/methods/", f"book/methods/{language}/")
                if other != name and (root / f"{other}.md").is_file():
                    entry["file"] = other
    if isinstance(parts := contents.get("parts"), list):
        parts[:] = [part for part in parts if part.get("chapters") != []]
        for part in (part for part in parts if part.get("caption") in CAPTIONS):
            part["caption"] = language_named(language).wordings[part["caption"]]


def completed(
    toc: Path,
    methods: Iterable[str],
    reports: Mapping[str, Mapping[int, str]],
    language: Code = "en",
) -> str | None:
    """The text of `toc` for this build. `reports` labels each stock's years, in the order to show.

    The user's own file is left as it is, with its comments.
    """
    try:
        contents = yaml.safe_load(read_text(toc))
    except yaml.YAMLError:
        return None  # Jupyter Book says what is wrong with it
    if not (lists := list(_lists(contents))):
        return None
    if language != "en":
        _translate(contents, toc.parent, language)
        lists = list(_lists(contents))
    _add_methods(lists, methods)
    ungrouped = dict(reports)
    for entries in lists:
        entries[:] = [new for entry in entries for new in _grouped(entry, ungrouped)]
    return yaml.safe_dump(contents, allow_unicode=True, sort_keys=False)
