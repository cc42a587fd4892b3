"""Where the book is, and where its files are from here."""

import os
from collections.abc import Sequence
from pathlib import Path


def book_root() -> Path | None:
    """The book that the working directory lies in."""
    here = Path.cwd()
    books = (p for p in [here, *here.parents] if (p / "_config.yml").is_file())
    return next((p for p in books if (p / "data").is_dir()), None)


def show_paths(paths: Sequence[Path]) -> None:
    """Print each, as briefly as the working directory allows."""
    for path in paths:
        inside = path.absolute().is_relative_to(Path.cwd())
        print(os.path.relpath(path) if inside else path)
