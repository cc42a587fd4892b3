"""A book of two small stocks with a short template, which builds in seconds."""

import shutil

from helpers import copy_stock
from quick_build import TEMPLATE

import stockbook


def small_book(folder):
    stockbook.init(folder)
    shutil.rmtree(folder / "data")
    (folder / "book/templates/stage-matrix.py").write_text(TEMPLATE)
    for name in ("one", "two"):
        copy_stock("mantis-shrimp", folder / "data" / name)
    return folder


def published(book):
    return {path: path.read_bytes() for path in book.glob("_build/[hp]*/**/*") if path.is_file()}
