"""The numbers on a line of a Lowestoft file, where a comma may part two of them or lie in one."""

import math
import re
from typing import NamedTuple

from stockbook.inputs import values
from stockbook.runtime.sentences import N_

_NUMBER = r"(?:[+-]?(?:\d[\d.]*|\.\d+)(?:[eEdD][+-]?\d{1,2})?|(?i:NA))"
_LEADING_NUMBERS = re.compile(rf'(?:[\s,;"]*{_NUMBER}(?=[\s,;"#!]|$))*')
# Excel's #N/A and #DIV/0! are cells, and start no comment.
_COMMENT = re.compile(r"#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?)|(?<!\w)[!%※]|//")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＃", "0123456789.,-#")
_QUOTED_COMMA = "\0"


class Line(NamedTuple):
    """A line, divided where its numbers end."""

    number: int
    text: str
    head: str
    """The numbers that it starts with, and what parts them."""
    remark: str

    @classmethod
    def of(cls, number: int, text: str) -> "Line":
        """Divide the text of a line."""
        written, text = text.strip(" \t,;"), text.translate(_FULL_WIDTH)
        match = _LEADING_NUMBERS.match(text)
        head = match[0] if match else ""
        if re.match(r",\d", text[len(head) :]):  # the 3 of `3,5x` is not a number of its own
            head = re.sub(r"[^\s,;]*$", "", head)
        remark = text[len(head) :].strip(' \t,;"')
        return cls(number, written, head.strip(), remark)

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a mark such as #."""
        return not self.head and bool(_COMMENT.match(self.remark))

    @property
    def unmarked_text(self) -> str:
        """What follows its numbers, up to any comment."""
        return _COMMENT.split(self.remark)[0]

    @property
    def has_years(self) -> bool:
        """Whether it starts with two numbers that could be years."""
        return bool(re.match(r"[12]\d{3}([.,]0+)?[\s,;]+[12]\d{3}\b", self.head))

    def is_row(self, width: float = math.inf) -> bool:
        """Whether it starts with `width` numbers, or has more numbers than words."""
        rest = re.findall(r"[^\s,;]+", self.unmarked_text)
        leading = len(self.words(1))
        numbers = leading + sum(bool(re.fullmatch(_NUMBER, word)) for word in rest)
        if len(rest) > 1:  # a lone rule of dashes is not a cell
            numbers += sum(values.is_missing(word) and word.upper() != "NA" for word in rest)
        return leading >= width or 2 * numbers > leading + len(rest)

    @property
    def parted_by_commas(self) -> bool:
        """Whether nothing but commas stands between its numbers."""
        fields = [field.strip() for field in self.head.split(",")]
        lacks_a_zero = re.match(r",\d+\s", self.head)  # as in `,5 ,75`
        return not lacks_a_zero and not any(re.search(r"[\s;]", field) for field in fields)

    def words(self, count: int) -> list[str]:
        """Each number as it is written, on a line that should have `count` of them."""
        head = re.sub(r'"([^"]*)"?', lambda cell: cell[1].replace(",", _QUOTED_COMMA), self.head)
        words = [word.rstrip(",") for word in re.split(r"\s*;\s*|\s+", head.strip(" \t;"))]
        by_commas = re.split(r"\s*[,;]\s*|\s+", head.strip(" \t,;"))
        if self.parted_by_commas or (len(by_commas) == count and not all(map(readings, words))):
            words = by_commas
        return [word.replace(_QUOTED_COMMA, ",") for word in words] if head else []

    def may_split_a_number(self, is_widest: bool) -> bool:
        """Whether a line with too many columns could owe them to a comma or space in a number."""
        if self.parted_by_commas:
            return bool(re.search(r"(?<![\d.])\d+,(\d+(?![\d.])|\d{3}\.)", self.head))
        group = re.search(r"(?<![\d.,])[1-9]\d{0,2}[ \xa0\u202f](\d{3})(?!\d)", self.head)
        if group is None:
            return False
        return is_widest or group[1][0] == "0" or bool(re.search(r"[\t;\xa0\u202f]", self.head))


def readings(word: str) -> dict[str, float]:
    """A word's value under each decimal mark that suits it: 1,234 has two, and 1,23 has one."""
    if word.upper() == "NA":
        return {".": math.nan}
    text = word.lower().replace("d", "e").replace(_QUOTED_COMMA, ",")
    return {mark: one for mark in ".," if (one := values.read_with(text, mark)) is not None}


def decimal_marks(words: list[str]) -> set[str]:
    """The decimal marks shown by those words with a comma that can be read in only one way."""
    found = [readings(word) for word in set(words) if "," in word]
    return {mark for marks in found if len(marks) == 1 for mark in marks}


def value(word: str, marks: set[str]) -> float:
    """A number, in a file that shows these `decimal_marks`. Raises BadCell."""
    found = readings(word)
    if not found or not all(abs(one) != math.inf for one in found.values()):
        raise values.BadCell(N_("{cell} is not a number"))
    if len(set(found.values())) == 1 or ("," not in word and "," not in marks):
        return next(iter(found.values()))
    if "," in word and len(marks) == 1:
        return found[min(marks)]
    sentence = N_(
        """{cell} may be {one:g} or {other:g}; write the file with decimal points, and without
        thousands separators"""
    )
    raise values.BadCell(sentence, one=found["."], other=found[","])
