"""Units, as they are written in headers and titles."""

import re
from functools import lru_cache
from typing import NamedTuple

from stockbook.runtime.sentences import N_

from .values import Cell, fold

DIMENSIONS = {
    "mass": N_("mass"),
    "length": N_("length"),
    "number": N_("number"),
    "time": N_("time"),
    "ratio": N_("ratio"),
    "other": N_("other"),
}


class Unit(NamedTuple):
    """What a unit measures, and how large it is."""

    dimension: str
    """One of `DIMENSIONS`."""
    size: float
    """In grams, millimetres, individuals or minutes."""


class Stated(NamedTuple):
    """A unit as a file gives it, and the row where it does."""

    text: str
    row: int
    in_passing: bool = False
    """A title mentions it, without saying that it is the table's unit."""


class Parts(NamedTuple):
    """A cell's folded text, divided at the brackets that end it."""

    stem: str
    bracketed: str | None


_SPELLINGS = {
    Unit("mass", 1e-3): "mg ミリグラム",
    Unit("mass", 1): "g gram grams グラム",
    Unit("mass", 1e3): "kg kgs kilogram kilograms キログラム キロ",
    Unit("mass", 1e6): "t ton tons tonne tonnes metricton metrictons metrictonnes トン 屯",
    Unit("mass", 1e9): "kt kilotonnes",
    Unit("length", 1): "mm millimetres millimeters ミリ ミリメートル",
    Unit("length", 10): "cm centimetres centimeters センチ センチメートル",
    Unit("length", 1e3): "m metres meters メートル",
    Unit("number", 1): "尾 匹 個体 杯 ind inds individuals fish crabs",
    Unit("time", 1): "min minutes 分",
    Unit("time", 60): "h hr hrs hour hours 時間",
    Unit("ratio", 1): "ratio",
    Unit("ratio", 0.01): "% percent",
    # Known only so that a title which gives one is refused, and not passed over.
    Unit("other", 1): "箱 桶 かご ケース 円 貫 俵 斤 box boxes yen lb lbs pounds mt inch inches",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_MULTIPLES = {
    1e2: "百 100 hundred hundreds",
    1e3: "千 1000 10^3 103 1e3 '000 000 thousand thousands",  # a raised 3 folds to 103
    1e4: "万 10000 10^4 104",
    1e5: "十万 10万",
    1e6: "百万 100万 1000000 10^6 106 1e6 million millions",
    1e7: "千万",
    1e8: "億 10^8 108 oku",
    1e9: "十億 10億 10^9 109 billion billions",
}
_BRACKETED = re.compile(r"[(\[〔【<]([^()\[\]〔〕【】<>]*)[)\]〕】>]")
_DECLARED = re.compile(
    r"(?:単位(?!努力|面積|時間|あたり|当)\s*[:=は]?|\bunits?\s*[:=])\s*[(\[]?([^()\[\]〔〕【】。]+)"
)
_IN_WORDS = re.compile(r"(?:\bin |, )((?:(?:thousand|million)s? (?:of )?)?[a-z]{2,})\b")
_AT_THE_END = re.compile(r"[ :、量数]([百千万億]*(?:トン|尾|kg))$")
_OFTEN_NO_UNIT = ("m", "h", "fish", "crabs")  # as in the titles "Males (M)" and "Survey, crabs"
_ANY_MULTIPLE = re.compile(r"\d|thousand|million|[百千万億]")
_ODD_MULTIPLE = re.compile(r"([x×]? ?10[\d^,]*|[十百千万億]+) ?(トン|尾|t|tons|tonnes|kg)")


@lru_cache(maxsize=4096)
def parse(text: str) -> Unit | None:
    """The unit that `text` spells, such as 千トン, `thousand tonnes` or g/尾."""
    text = re.sub(r"^(単位|units?\b|in\b)[ :]*|\bof\b", "", fold(text))
    text = re.sub(r"[ _,.]|^[x×]|/(尾|個体|ind\.?|年|year)$", "", text)
    if text in _UNITS:
        return _UNITS[text]
    for factor, words in _MULTIPLES.items():
        for word in words.split():
            if text == word and (not word.isdigit() or word == "1000"):
                return Unit("number", factor)
            if text.startswith(word) and (unit := _UNITS.get(text.removeprefix(word))):
                return Unit(unit.dimension, unit.size * factor)
    return None


def named(text: str) -> Unit:
    """The unit that a model declares."""
    if (unit := parse(text)) is None:
        raise ValueError(f"'{text}' is not a known unit")
    return unit


def split(cell: Cell) -> Parts:
    """`catch [kg]` as its name and what the brackets at its end hold."""
    text = fold(cell)
    for match in _BRACKETED.finditer(text):
        if match.end() == len(text):
            return Parts(text[: match.start()].strip(), match[1].strip())
    return Parts(text, None)


def declared_in(cell: Cell) -> list[str]:
    """What follows 単位 or `unit:`, known or not. `単位：甲幅 mm、体重 g` gives two."""
    found = []
    for statement in _DECLARED.findall(fold(cell)):
        for part in re.split(r"[、;・]|,(?!\d)", statement):
            part = part.strip(" .:")
            last_word = re.split(r"[ :=は]", part)[-1]
            has_multiple = _ANY_MULTIPLE.search(part.removesuffix(last_word))
            if parse(part) is None and parse(last_word) and not has_multiple:
                part = last_word
            if part:
                found.append(part)
    return found


def in_title(cell: Cell, row: int) -> list[Stated]:
    """The units that a title declares, or mentions as in `Catch (t)` and `Catch in tonnes`."""
    if declared := declared_in(cell):
        return [Stated(text, row) for text in declared]
    text = fold(cell)
    if _is_unit(text):
        return [Stated(text, row)]
    outside = _BRACKETED.sub("", text)
    mentioned = _IN_WORDS.findall(outside) + _AT_THE_END.findall(outside)
    for inside in _BRACKETED.findall(text):
        mentioned += [inside] if parse(inside) else re.split(r"[、;]|,(?!\d)", inside)
    parts = dict.fromkeys(part.strip() for part in mentioned)
    return [Stated(part, row, in_passing=True) for part in parts if _is_unit(part)]


def _is_unit(text: str) -> bool:
    """An odd multiple such as 十トン counts too, so that it is refused as unknown."""
    if text in _OFTEN_NO_UNIT:
        return False
    return bool(parse(text) or _ODD_MULTIPLE.fullmatch(text)) and not text.isdigit()
