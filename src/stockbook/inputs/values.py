"""Numbers, dates and labels, as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from stockbook.runtime.sentences import N_, _

from . import limits

Cell = object
"""Text from a text file; from a workbook also a number, a date, a truth value or None."""

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "–", "—", "―", "‐", "ー"}
_DOTS_OR_RULES = re.compile(r"[.・·⋯]{2,}|[・⋯]|[-–—―‐ー─━]+")
_TOTAL = re.compile(r"(grand|sub)?totals?|sum|(総?合|小|総)?計|全体")
_PROVISIONAL = r"(?:暫定|速報|概数|確定|確報)値?|provisional|preliminary|prov\.?|prelim\.?|p"
_FOOTNOTE_MARK = re.compile(
    rf"(?: ?[*※†‡]\d?| \d\)| ?注\d?\)?| ?\((?:{_PROVISIONAL}|[*※注]\d?)\)| ?(?:{_PROVISIONAL}))+$"
)
ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925}
"""The year before each era's first. The latest comes first."""
_ERAS = ERAS | dict(zip("rhs", ERAS.values(), strict=True))  # R6 is 令和6
_YEAR = rf"(?:(\d{{4}})|({'|'.join(_ERAS)})\.?\s*(\d{{1,2}}|元))"
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
_YEAR_WORD = r"(?: ?(?:年度?(?:漁期)?|漁期年?度?))?"
_YEAR_FIRST = re.compile(rf"{_YEAR} ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?(?: ?\(.\))?")
_AGE = re.compile(
    r"(?:ages?|年齢|[ax])?[ _.]*(?P<from>≥|≧|>=)? ?(?P<age>\d{1,3})(?:\.0*)? ?"
    r"(?P<plus>\+)? ?(?:[歳才齢]魚?|years?|yrs?)? ?(?P<over>\+|以上|plus|[~〜])?魚?"
)
_TIME_OF_DAY = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?(z|[ap]m|[+-]\d\d:?\d\d)?$")
# The apostrophe that `to_csv` puts before a label, so that a spreadsheet keeps it as text.
_FORMULA_GUARD = re.compile(r"^'(?=[-=+@＝＋－＠])")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class BadCell(ValueError):
    """Why a cell cannot be read, as a sentence with the blank `{cell}` for whoever can name it."""

    def __init__(self, sentence: str, **blanks: object) -> None:
        super().__init__(sentence)
        self.sentence = sentence
        self.blanks = blanks

    def about(self, cell: str) -> str:
        """The whole sentence."""
        return _(self.sentence, cell=cell, **self.blanks)

    def __str__(self) -> str:
        return self.about("").strip()


@lru_cache(maxsize=4096, typed=True)  # each cell is asked about many times
def label(cell: Cell) -> str:
    """A cell as the user's own text, without the white space around it."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else " ".join(str(cell).translate(_INVISIBLE).split())
    return _FORMULA_GUARD.sub("", text)


def is_total(cell: Cell) -> bool:
    """Whether a label says "total", however it is spaced and whatever follows in brackets."""
    text = re.sub(r"(?<=.)[(\[].*", "", fold(cell))
    return bool(_TOTAL.fullmatch(re.sub(r"[\W_]", "", text)))


@lru_cache(maxsize=4096, typed=True)
def fold(cell: Cell) -> str:
    """A cell with letter case and full-width forms removed, for comparing and parsing."""
    return unicodedata.normalize("NFKC", label(cell)).casefold().replace("−", "-")


def is_missing(cell: Cell) -> bool:
    """Whether a cell is blank, or holds a mark such as NA, a dash or dots."""
    text = fold(cell)
    return text in MISSING or bool(_DOTS_OR_RULES.fullmatch(text))


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell holds a number, even one that could not be read, such as `(66)` or `66*`."""
    return bool(re.fullmatch(r"\W*\d[\W\d]*(e[+-]?\d+)?", fold(cell)[:60]))


def read_with(text: str, decimal: str) -> float | None:
    """The number, if the text is one with this decimal mark and any thousands separators."""
    group = r"[, ']" if decimal == "." else r"[. ']"
    mark = re.escape(decimal)
    pattern = rf"[+-]?(?:(?:{_GROUPED % group}|\d+)(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?"
    if not re.fullmatch(pattern, text):
        return None
    return float(re.sub(group, "", text).replace(decimal, "."))


def decimal_mark(cells: Iterable[Cell], separator: str | None) -> str | None:
    """The mark that most of a file's numbers show that it uses, or None if none settles it."""
    points = commas = 0
    for text in {fold(cell) for cell in cells if isinstance(cell, str)}:
        if "." not in text and "," not in text:
            continue
        if read_with(text, ".") is not None:
            points += 1
        if read_with(text, ",") is not None:
            commas += 1
    if points != commas:
        return "." if points > commas else ","
    return "." if separator == "," else None


def number(cell: Cell, decimal: str | None, separator: str | None = None) -> float:
    """A number with the file's decimal mark, or either if that is unknown. Raises BadCell."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = fold(cell)
    readings = {mark: value for mark in ".," if (value := read_with(text, mark)) is not None}
    # Compatibility forms such as a footnote's superscript would fold into ordinary digits.
    if not readings or any(unicodedata.category(sign) == "No" for sign in label(cell)):
        raise BadCell(N_("{cell} is not a number"))
    could_use_commas = decimal is None and (separator == ";" or "," in text)
    if could_use_commas and len(set(readings.values())) > 1:
        sentence = N_(
            """{cell} is ambiguous: it may be {one:g} or {other:g}; save the file without thousands
            separators, or as comma-separated text"""
        )
        raise BadCell(sentence, one=readings["."], other=readings[","])
    if decimal is not None and decimal not in readings:
        sentence = N_("{cell} does not use '{mark}' as its decimal mark, as the file does")
        raise BadCell(sentence, mark=decimal)
    value = readings[decimal] if decimal else next(iter(readings.values()))
    if not math.isfinite(value):
        raise BadCell(N_("{cell} is too large"))
    return value


def _year_of(western: str | None, era: str | None, count: str | None) -> int:
    """From the three groups of `_YEAR`. An era's first year is written 元."""
    if western:
        return int(western)
    return _ERAS[era or ""] + int((count or "").replace("元", "1"))


def _one_year(text: str) -> int | None:
    # R writes X2020 for a column named 2020.
    match = re.fullmatch(rf"(?:x|fy ?)?{_YEAR}(?:[.,]0+|{_YEAR_WORD})", text.strip())
    return _year_of(*match.groups()) if match else None


def _year_in_two_calendars(text: str) -> int | None:
    """H9(1997), or 1997(平成9)年度. The two must agree."""
    match = re.fullmatch(rf"(.+)\((.+)\){_YEAR_WORD}", text)
    if match and _one_year(match[1]) == _one_year(match[2]):
        return _one_year(match[1])
    return None


def _fishing_year(text: str) -> int | None:
    """1997/98, 1997/1998 or H9/10, which is named for the year in which it starts."""
    match = re.fullmatch(rf"(.+?) ?[-/–] ?(.+?){_YEAR_WORD}", text)
    if not match or (first := _one_year(match[1])) is None:
        return None
    digits = re.search(r"\d+", match[1])
    following = (int(digits[0]) if digits else 1) + 1
    if _one_year(match[2]) == first + 1 or match[2] in (f"{following % 100:02}", str(following)):
        return first
    return None


def _without_superscripts(cell: Cell) -> str:
    """Folding would make R2 with a raised 1 into R21, so such marks become asterisks."""
    return re.sub(r"[⁽]?[⁰¹²³⁴-⁹①-⑳]+[⁾)）]?", "*", label(cell))


def year(cell: Cell) -> int:
    """A western year from 1997, 平成9年度, H9(1997) or 1997/98. Raises BadCell."""
    text = re.sub(r"^(\d),(\d{3})", r"\1\2", fold(_without_superscripts(cell))[:60])
    value = _one_year(text) or _year_in_two_calendars(text) or _fishing_year(text)
    if value is None or not 1000 <= value < 3000:
        raise BadCell(N_("{cell} is not a year such as 2020"))
    return value


def marked_year(cell: Cell) -> int:
    """A year that may carry a footnote's mark or a word for "provisional", as in R2(暫定)."""
    text = fold(_without_superscripts(cell))[:40]
    return year(_FOOTNOTE_MARK.sub("", text).lstrip("*※"))


def is_plain_year(cell: Cell) -> bool:
    """Whether a year can be read in only one way, so that nobody needs telling how it was."""
    return _one_year(fold(_without_superscripts(cell))) is not None


class Age(NamedTuple):
    """An age in years, and whether it was marked as holding all older ones too."""

    years: int
    is_plus_group: bool


def age(cell: Cell) -> Age:
    """From 3, 3歳, age3, 3+ or 3歳以上. Raises BadCell."""
    match = _AGE.fullmatch(fold(_without_superscripts(cell))[:40])
    if match is None:
        raise BadCell(N_("{cell} is not an age such as 3 or 3+"))
    if int(match["age"]) > limits.AGE:
        raise BadCell(N_("{cell} is over the limit of {limit}"), limit=limits.AGE)
    return Age(int(match["age"]), any(match.group("from", "plus", "over")))


def day(cell: Cell) -> date:
    """A date that has its year first or its month in words. Raises BadCell."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _TIME_OF_DAY.sub("", fold(cell))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    if match := _YEAR_FIRST.fullmatch(text):
        western, era, count, month, day_of_month = match.groups()
        try:
            return date(_year_of(western, era, count), int(month), int(day_of_month))
        except ValueError:
            raise BadCell(N_("{cell} is not a day of the calendar")) from None
    for layout in ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"):
        with suppress(ValueError):
            return datetime.strptime(text, layout).date()
    if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}", text):
        raise BadCell(N_("{cell} is ambiguous; put the year first, as in 2020-03-06"))
    raise BadCell(N_("{cell} is not a date such as 2020-03-06"))
