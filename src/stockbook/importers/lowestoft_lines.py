"""A Lowestoft file as lines of numbers to read in turn, with an account of what was passed over."""

import math
import re
from collections import deque
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stockbook.inputs import InputError, limits, values
from stockbook.inputs.account import at_line
from stockbook.inputs.files import ENCODINGS, read_text
from stockbook.inputs.values import BadCell
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import spans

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


# A Lowestoft file as lines to read in turn, with an account of what was passed over.


class Lines:
    """A file's lines after its title, read one at a time. Blank ones are passed over."""

    def __init__(self, path: Path) -> None:
        # Europe's files are often Latin-1, and only their names have letters.
        title, *texts = read_text(path, limits.TABLE_BYTES, (*ENCODINGS, "latin_1")).split("\n")
        if len(texts) >= limits.ROWS:
            cause = _("the file has more than the limit of {limit:,} rows", limit=limits.ROWS)
            raise InputError(f"{path}: {cause}")
        self.path, self.title, self.line = path, title, 1
        self.waiting = deque(
            Line.of(i, text) for i, text in enumerate(texts, 2) if re.search(r"[^\s,;]", text)
        )
        self._marks = decimal_marks([word for line in self.waiting for word in line.words(1)])
        self._spaced_header = self._ignored_columns = self._read_commas = False
        self._ignored_text: set[int] = set()

    def fault(self, cause: str) -> InputError:
        """An error about the line that was read last."""
        return InputError(f"{at_line(self.path, self.line)}: {cause}")

    def take(self, what: str) -> Line:
        """The next line, which should hold `what`."""
        if not self.waiting:
            raise self.fault(_("the file ends here, before {what}. Was it cut short?", what=what))
        line = self.waiting.popleft()
        self.line = line.number
        return line

    def ignore(self, line: Line) -> None:
        """Note a line's text, if it has any, for the account."""
        if line.remark:
            self._ignored_text.add(line.number)

    def drop_text(self, marked_only: bool = False) -> None:
        """Pass over the comments that come next, and any other lines of words."""
        while self.waiting and not (line := self.waiting[0]).head:
            is_cell = line.text.startswith("#")  # as #DIV/0! is, if it is no comment
            if line.is_row() or ((marked_only or is_cell) and not line.is_comment):
                return
            self.ignore(self.waiting.popleft())

    def drop_codes(self) -> None:
        """Pass over what stands between a table's title and its years, which nothing reads."""
        ahead = list(islice((line for line in self.waiting if line.head), 4))
        years = [
            line
            for line, after in zip(ahead, ahead[1:], strict=False)
            if line.has_years and not after.has_years
        ]
        for start in (years or ahead[1:])[:1]:
            while self.waiting[0] != start:
                self.ignore(self.take(""))

    def _words(self, line: Line, count: int, what: str) -> list[str]:
        words = line.words(count)
        if count == 1 and len(words) > 1 and self._spaced_header and readings(line.head):
            words = [line.head]  # a lone 0,3 in a file that parts its numbers with spaces
        if len(words) < count:
            if line.unmarked_text:
                word = re.split(r"[\s;]|,(?!\d)", line.remark)[0][:40]
                cause = _("'{word}' is not a number, in {what}", word=word, what=what)
            else:
                cause = _(
                    "{what} has {found} values, and needs {count}. Was the file cut short?",
                    what=what,
                    found=len(words),
                    count=count,
                )
            raise self.fault(cause)
        return words

    def _values(self, line: Line, words: list[str], count: int, narrowest: int) -> list[float]:
        self.line = line.number
        self.ignore(line)
        if len(words) > count and line.may_split_a_number(len(words) > narrowest):
            cause = _(
                """there are {found} values where {count} are needed, so a comma or a space may
                have split a number. Delete any extra columns, and write decimal points and no
                thousands separators""",
                found=len(words),
                count=count,
            )
            raise self.fault(cause)
        numbers = []
        for word in words[:count]:
            self._read_commas |= "," in word
            try:
                numbers.append(value(word, self._marks))
            except BadCell as fault:
                raise self.fault(fault.about(f"'{word[:40]}'")) from None
        return numbers

    def numbers(self, count: int, what: str) -> list[float]:
        """The first so many numbers of the next line of a header."""
        self.drop_text()
        line = self.take(what)
        words = self._words(line, count, what)
        if line.has_years:
            self._spaced_header = not line.parted_by_commas
        return self._values(line, words, count, len(words))

    def rows(self, count: int, whats: Sequence[str], marked_only: bool) -> list[tuple[int, list]]:
        """For each of `whats`, the number of the next line and its first so many values."""
        rows = []
        for what in whats:
            self.drop_text(marked_only)
            line = self.take(what)
            rows.append((line, self._words(line, count, what)))
        widths = [len(words) for _line, words in rows]
        self._ignored_columns |= max(widths) > count
        self._marks |= decimal_marks([word for _line, words in rows for word in words])
        narrowest = min(widths)
        return [(line.number, self._values(line, words, count, narrowest)) for line, words in rows]

    def extent(self, what: str, lowest: int, highest: int, longest: int) -> range:
        """A line with a first and a last year, or age."""
        first, last = self.numbers(2, what)
        are_whole = first.is_integer() and last.is_integer()
        if not (are_whole and lowest <= first <= last <= highest and last - first < longest):
            cause = _(
                "{first} and {last} cannot be {what}",
                first=f"{first:g}",
                last=f"{last:g}",
                what=what,
            )
            raise self.fault(cause)
        return range(int(first), int(last) + 1)

    def years(self) -> range:
        """A line with the first and last years."""
        return self.extent(_("the first and last years"), 1000, 2999, limits.YEARS)

    def ages(self, lowest: int = 0) -> range:
        """A line with the first and last ages."""
        return self.extent(_("the first and last ages"), lowest, limits.AGE, 2 * limits.AGE)

    def account(self) -> list[str]:
        """A sentence on each kind of thing that was passed over, or was read by inference."""
        file, said = self.path.name, []
        if self._ignored_columns:
            said.append(_("{file}: columns beyond the last age are ignored.", file=file))
        if self._ignored_text:
            lines = spans(np.array(sorted(self._ignored_text)))
            said.append(_("{file}: the text on line {lines} is ignored.", file=file, lines=lines))
        if self._read_commas and "," in self._marks:
            said.append(_("{file}: commas are read as decimal marks.", file=file))
        if self._read_commas and "." in self._marks:
            said.append(_("{file}: commas are read as thousands separators.", file=file))
        return said
