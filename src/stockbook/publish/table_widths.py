"""Tables on a printed page: each column as wide as its text needs, and a wide table in parts.

Left to themselves, Typst and Word squeeze the columns until the digits overprint or wrap.
"""

import copy
import math
import re
import unicodedata
from typing import NamedTuple

from bs4 import BeautifulSoup, Tag

PADDING = 7.5
"""Of a cell, in points."""
NARROWEST_WORDS, NARROWEST_HEADING = 7.0, 3.2
"""In ems: how far a column of words, and the heading of one of numbers, may be wrapped."""
_UNBROKEN = r"[!-~\u00a1-\u2e7f]+"
_CHANGE_OF_SCRIPT = r"[0-9A-Za-z](?=[\u3040-\u9fff])|[\u3040-\u9fff](?=[0-9A-Za-z])"


class Paper(NamedTuple):
    """In points."""

    width: float
    """Between the margins."""
    type_size: float
    """Of the tables."""


def _ems(text: str) -> float:
    """On the wide side, since the font is not known."""
    # Word leaves a quarter of an em between a Japanese letter and a Latin letter or digit.
    return sum(map(_letter, text)) + 0.25 * len(re.findall(_CHANGE_OF_SCRIPT, text))


def _letter(letter: str) -> float:
    if letter in " ,.:;()ijlt":
        return 0.35
    if letter.isascii():
        return 0.92 if letter in "%mwMW" else 0.72 if letter.isupper() else 0.57
    return 1.02 if unicodedata.east_asian_width(letter) in "WFA" else 0.62


def _needs(cells: list[Tag], paper: Paper) -> tuple[float, float]:
    """A column's least width, and the width at which nothing wraps. Its heading comes first."""
    texts = list(dict.fromkeys(cell.get_text() for cell in cells))
    whole = max(map(_ems, texts))
    words = [_ems(word) for text in texts for word in re.findall(_UNBROKEN, text)]
    if "words" in cells[-1].get_attribute_list("class"):
        least = min(whole, NARROWEST_WORDS)
    else:
        least = max(
            min(whole, NARROWEST_HEADING), *(_ems(c.text) for c in cells if c.name == "td"), 0
        )
    least = min(max([least, *words]), 0.6 * paper.width / paper.type_size)
    return least * paper.type_size + PADDING, max(least, whole) * paper.type_size + PADDING


def _parts(least: list[float], stub: int, width: float) -> list[list[int]]:
    """The columns of each of the fewest even parts that fit, each with the stub."""
    labels, others = list(range(stub)), list(range(stub, len(least)))
    parts = [labels]
    for count in range(1, len(others) + 1):
        size = math.ceil(len(others) / count)
        parts = [labels + others[i : i + size] for i in range(0, len(others), size)]
        if all(sum(least[j] for j in part) <= width for part in parts):
            break
    return parts


def _widths(needs: list[tuple[float, float]], width: float) -> list[float]:
    """Any room to spare goes to the columns that would wrap, by how much they lack."""
    needs = [(one, max(one, min(most, width))) for one, most in needs]  # or one long cell takes all
    least, whole = (sum(one) for one in zip(*needs, strict=True))
    if least >= width:
        return [one * width / least for one, _whole in needs]
    share = min((width - least) / (whole - least), 1) if whole > least else 0
    return [one + share * (most - one) for one, most in needs]


def _part(table: Tag, columns: list[int], widths: list[float], paper: Paper) -> Tag:
    soup = BeautifulSoup("", "html.parser")
    part = soup.new_tag("table", attrs={"data-fitted": "yes"})
    part.append(group := soup.new_tag("colgroup"))
    group.extend([soup.new_tag("col", width=f"{100 * one / paper.width:.2f}%") for one in widths])
    for half in table.find_all(["thead", "tbody"], recursive=False):
        part.append(copied := soup.new_tag(half.name))
        for row in half.find_all("tr", recursive=False):
            copied.append(line := soup.new_tag("tr"))
            cells = row.find_all(["td", "th"], recursive=False)
            for column, width in zip(columns, widths, strict=True):
                line.append(_fitted(cells[column], (width - PADDING) / paper.type_size))
    return part


def _fitted(cell: Tag, ems: float) -> Tag:
    """A word that is longer than its column may break anywhere."""
    kinds, text, cell = cell.get_attribute_list("class"), cell.get_text(), copy.copy(cell)
    cell.attrs = {"align": "left" if "words" in kinds else "right"}
    if len(text) > ems and any(_ems(word) > ems + 0.1 for word in re.findall(_UNBROKEN, text)):
        cell.string = "\u200b".join(text)
    if "sb-focus" in kinds:
        cell.contents[0].wrap(BeautifulSoup("", "html.parser").new_tag("strong"))
    return cell


def fit_to_paper(tables: list[Tag], stub: int, paper: Paper) -> None:
    """Replace the blocks of one table by their parts. All have the same columns and widths."""
    rows = [row.find_all(["td", "th"]) for table in tables for row in table.find_all("tr")]
    needs = [_needs(list(column), paper) for column in zip(*rows, strict=True)]
    if not needs:
        return
    parts = _parts([least for least, _whole in needs], min(stub, len(needs)), paper.width)
    widths = [_widths([needs[j] for j in part], paper.width) for part in parts]
    for table in tables:
        table.replace_with(*(_part(table, *one, paper) for one in zip(parts, widths, strict=True)))
