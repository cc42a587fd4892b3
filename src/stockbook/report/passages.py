"""A template's own Markdown, translated or reworded a paragraph or a heading at a time."""

import re
from collections.abc import Callable

from stockbook.runtime.languages import current
from stockbook.runtime.sentences import Sentence

_BLANK_LINE = r"(\n\s*\n)"


def _mark_and_message(block: str) -> tuple[str, str]:
    """A heading's # marks are no part of its message."""
    message = " ".join(block.split())
    mark = re.match(r"#+ |", message)
    return (mark[0], message[mark.end() :]) if mark else ("", message)


def messages_in(markdown: str) -> list[str]:
    """What a catalogue must hold to translate it."""
    return [
        _mark_and_message(block)[1] for block in re.split(_BLANK_LINE, markdown) if block.strip()
    ]


def translated(markdown: str, safe: Callable[[str], str] = str) -> str:
    """In the current language, with each new wording passed through `safe`.

    A passage that the catalogue lacks stays as it is.
    """
    if isinstance(markdown, Sentence):
        return markdown
    blocks = re.split(_BLANK_LINE, markdown)
    for position, block in enumerate(blocks):
        mark, message = _mark_and_message(block)
        if message in current().wordings:
            blocks[position] = safe(mark + current().wordings[message])
    return "".join(blocks)


def sentences_translated(note: str) -> str:
    """Return a note with any of Stockbook's own English sentences in the current language.

    `import` writes its doubts into stock.yml before the stock has a language.
    """
    for message, wording in current().wordings.items():
        words = re.split(r"\{(\w+)\}", message)
        if len(message) > 40 and message.endswith(".") and all(one in note for one in words[::2]):
            pattern = "(.+?)".join(map(re.escape, words[::2])) + r"(?!\w)"  # not a decimal point
            if words[0] and (found := re.search(pattern, note)):
                said = wording.format(**dict(zip(words[1::2], found.groups(), strict=True)))
                note = note[: found.start()] + said + note[found.end() :]
    return note
