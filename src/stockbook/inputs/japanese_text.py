"""Japanese is written without spaces, so a line break in it must not become one."""

import re
import unicodedata


def is_cjk(character: str) -> bool:
    """Kanji, kana and full-width punctuation. Korean is left out, since it does use spaces."""
    if not character or "HANGUL" in unicodedata.name(character, ""):
        return False
    return unicodedata.east_asian_width(character) in ("W", "F", "H")


def display_width(text: str) -> int:
    """In Latin letters. A Japanese character is as wide as two."""
    return len(text) + sum(map(is_cjk, text))


def _is_shared_sign(character: str) -> bool:
    """Signs such as ℃, … and ○, which are full-width in Japanese text and not elsewhere."""
    if not character or character.isalpha():
        return False
    return unicodedata.east_asian_width(character) == "A"


def line_joint(before: str, after: str) -> str:
    """What a line break between these two characters is read as: a space, or nothing."""
    japanese = is_cjk(before) or is_cjk(after)
    if japanese and all(is_cjk(one) or _is_shared_sign(one) for one in (before, after)):
        return ""
    return " "


def join_lines(text: str) -> str:
    """One line, with single spaces, and none where a line broke between Japanese characters."""
    joined = ""
    for line in text.splitlines():
        if words := re.sub(r"\s+", " ", line).strip():
            joined += line_joint(joined[-1:], words[0]) + words
    return joined.lstrip()
