"""Numbers, dates and labels, as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import Any

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "–", "—", "―", "‐", "ー"}
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_YEAR = rf"(?:(\d{{4}})|({'|'.join(_ERAS)})\s*(\d{{1,2}}|元))"
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def label(cell: Any) -> str:
    """A cell as the user's own text, without the white space around it."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else " ".join(str(cell).translate(_INVISIBLE).split())


def is_total(cell: Any) -> bool:
    return fold(cell) in ("total", "totals", "subtotal", "sum", "合計", "計", "小計", "総計")


def fold(cell: Any) -> str:
    """A cell with letter case and full-width forms removed, for comparing and parsing."""
    return unicodedata.normalize("NFKC", label(cell)).casefold().replace("−", "-")


def is_missing(cell: Any) -> bool:
    return fold(cell) in MISSING


def _read_with(text: str, decimal: str) -> float | None:
    group = r"[, ']" if decimal == "." else r"[. ']"
    mark = re.escape(decimal)
    pattern = rf"[+-]?(?:(?:{_GROUPED % group}|\d+)(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?"
    if not re.fullmatch(pattern, text):
        return None
    return float(re.sub(group, "", text).replace(decimal, "."))


def decimal_mark(cells: Iterable[Any], separator: str | None) -> str | None:
    """The mark that most of a file's numbers show that it uses, or None if none settles it."""
    votes = 0
    for text in {fold(cell) for cell in cells if isinstance(cell, str)}:
        if "." in text or "," in text:
            votes += (_read_with(text, ".") is not None) - (_read_with(text, ",") is not None)
    if votes:
        return "." if votes > 0 else ","
    return "." if separator == "," else None


def number(cell: Any, decimal: str | None, separator: str | None = None) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = fold(cell)
    readings = {mark: value for mark in ".," if (value := _read_with(text, mark)) is not None}
    # Compatibility forms such as a footnote's superscript would fold into ordinary digits.
    if not readings or any(unicodedata.category(c) == "No" for c in label(cell)):
        raise ValueError("is not a number")
    if decimal is None and len(set(readings.values())) > 1 and (separator == ";" or "," in text):
        raise ValueError(
            f"is ambiguous: it may be {readings['.']:g} or {readings[',']:g}; "
            "save the file without thousands separators, or as comma-separated text"
        )
    if decimal is not None and decimal not in readings:
        raise ValueError(f"does not use '{decimal}' as its decimal mark, as the file does")
    value = readings[decimal] if decimal else next(iter(readings.values()))
    if not math.isfinite(value):
        raise ValueError("is too large")
    return value


def _year_of(western: str | None, era: str | None, count: str | None) -> int:
    return int(western) if western else _ERAS[era or ""] + int((count or "").replace("元", "1"))


def year(cell: Any) -> int:
    text = re.sub(r"^(\d),(\d{3})", r"\1\2", fold(cell))
    # R writes X2020 for a column named 2020.
    match = re.fullmatch(rf"(?:x|fy ?)?{_YEAR}(?:[.,]0+|年度?)?", text)
    if not match or not 1000 <= (value := _year_of(*match.groups())) < 3000:
        raise ValueError("is not a year such as 2020")
    return value


def day(cell: Any) -> date:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = re.sub(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?(z|[ap]m|[+-]\d\d:?\d\d)?$", "", fold(cell))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    pattern = rf"{_YEAR} ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?(?: ?\(.\))?"
    if match := re.fullmatch(pattern, text):
        try:
            return date(_year_of(*match.groups()[:3]), int(match[4]), int(match[5]))
        except ValueError:
            raise ValueError("is not a day of the calendar") from None
    for layout in ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"):
        with suppress(ValueError):
            return datetime.strptime(text, layout).date()
    if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}", text):
        raise ValueError("is ambiguous; put the year first, as in 2020-03-06")
    raise ValueError("is not a date such as 2020-03-06")
