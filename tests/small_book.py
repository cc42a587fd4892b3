"""A book of two small stocks with a short template, which builds in seconds."""

import re
import shutil

from helpers import copy_stock
from quick_build import TEMPLATE

import stockbook

MANUAL = "  - caption: Using the book"


def small_book(folder):
    stockbook.init(folder)
    shutil.rmtree(folder / "data")
    (folder / "book/templates").mkdir()
    (folder / "book/templates/stage-matrix.py").write_text(TEMPLATE)
    # Without the pages that no small stock needs, since Sphinx would read them at every build.
    contents = (folder / "_toc.yml").read_text("utf-8")
    unused = r"(?m)^ +- file: book/methods/(?!stage-matrix|depletion).*\n"
    (folder / "_toc.yml").write_text(re.sub(unused, "", contents.partition(MANUAL)[0]), "utf-8")
    for name in ("one", "two"):
        copy_stock("mantis-shrimp", folder / "data" / name)
    return folder


def published(book):
    return {path: path.read_bytes() for path in book.glob("_build/[hp]*/**/*") if path.is_file()}
