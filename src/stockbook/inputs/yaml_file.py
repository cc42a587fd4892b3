"""Reading YAML as a person would, with the line of every key, and writing it."""

import io
import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, SequenceNode, YAMLError
from ruamel.yaml.composer import MaxDepthExceededError

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits
from .account import at_line

Keys = tuple[str | int, ...]
"""The keys, and the positions in lists, that lead to a value."""
TEXT_KEYS = [("name",), ("species",), ("data_note",), ("assumptions_note",)]
_VERSION = re.compile("^%YAML.*", re.MULTILINE)  # under version 1.1, 030 would be 24
_TEXT = "tag:yaml.org,2002:str"


class Document(NamedTuple):
    """What a YAML text holds."""

    content: object
    lines: dict[Keys, int]
    """The line of each value, counted from 1."""
    warnings: list[str]


def parse(text: str, source: str) -> Document:
    """Read a YAML text. Errors and warnings name `source` and the line."""
    yaml, document = YAML(typ="safe", pure=True), Document(None, {}, [])
    yaml.max_depth = limits.YAML_DEPTH + 1

    def visit(node: Node, keys: Keys, line: int) -> None:
        place = at_line(source, line)
        if keys in document.lines:
            blanks = {"place": place, "key": keys[-1], "line": document.lines[keys]}
            raise InputError(_("{place}: '{key}' repeats line {line}", **blanks))
        document.lines[keys] = line
        # Aliases can nest and multiply a document after it has been parsed.
        if len(keys) > limits.YAML_DEPTH:
            raise _too_deep(place)
        if len(document.lines) > limits.YAML_VALUES:
            blanks = {"path": source, "limit": limits.YAML_VALUES}
            raise InputError(_("{path}: more than the limit of {limit:,} values", **blanks))
        if isinstance(node, ScalarNode) and keys in TEXT_KEYS and node.value:
            node.tag = _TEXT
            document.warnings.extend(_cut_by_comment(node, keys[0], text, source))
        elif isinstance(node, ScalarNode):
            _settle_type(node, yaml)
        elif isinstance(node, SequenceNode):
            _check_commas(node, source)
            for position, item in enumerate(node.value):
                visit(item, (*keys, position), item.start_mark.line + 1)
        elif isinstance(node, MappingNode):
            _check_commas(node, source)
            for key, value in node.value:
                if isinstance(key, ScalarNode) and key.value != "<<":
                    key.tag = _TEXT
                visit(value, (*keys, str(key.value)), key.start_mark.line + 1)

    try:
        if (root := yaml.compose(_VERSION.sub("", text))) is None:
            return document
        visit(root, (), 1)
        return document._replace(content=yaml.constructor.construct_document(root))
    except (YAMLError, ValueError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = at_line(source, mark.line + 1) if mark else source
        if isinstance(error, MaxDepthExceededError):
            raise _too_deep(place) from None
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(_("{place}: not valid YAML: {cause}", place=place, cause=cause)) from None


def _too_deep(place: str) -> InputError:
    blanks = {"place": place, "limit": limits.YAML_DEPTH}
    return InputError(_("{place}: nested deeper than the limit of {limit} levels", **blanks))


def _settle_type(node: ScalarNode, yaml: YAML) -> None:
    """Read full-width digits and letters as plain ones, and numbers in base ten only."""
    plain = unicodedata.normalize("NFKC", node.value)
    if plain != node.value and plain.isascii():
        node.value, node.tag = plain, yaml.resolver.resolve(ScalarNode, plain, (True, False))
    if re.match("[+-]?0[box]", node.value):
        node.tag = _TEXT  # so that a key which needs a number refuses it


def _check_commas(node: MappingNode | SequenceNode, source: str) -> None:
    """Refuse a number such as 1,000 within brackets, where its comma would end the value."""
    if not node.flow_style:
        return
    if isinstance(node, MappingNode):
        # The digits after the comma become a key that has no value.
        pairs = [
            (value, key)
            for (_earlier_key, value), (key, its_value) in pairwise(node.value)
            if its_value.value == ""
        ]
        after_the_comma = r"\d[\d.]*"
    else:
        # [1,500] may well be two numbers, but nobody writes a number as 000.
        pairs = list(pairwise(node.value))
        after_the_comma = r"0\d\d(\.\d*)?"
    for before, after in pairs:
        if (
            after.start_mark.index == before.end_mark.index + 1
            and isinstance(before.value, str)
            and isinstance(after.value, str)
            and re.fullmatch(r"[+-]?\d+", before.value)
            and re.fullmatch(after_the_comma, after.value)
        ):
            message = _(
                "{place}: '{text}' would be read as two values; write the number without a comma",
                place=at_line(source, before.start_mark.line + 1),
                text=f"{before.value},{after.value}",
            )
            raise InputError(message)


def _cut_by_comment(node: ScalarNode, key: object, text: str, source: str) -> list[str]:
    """Return a warning if a text seems to go on after a '#', where YAML ends it."""
    rest = text.split("\n")[node.end_mark.line][node.end_mark.column :].rstrip()
    # An ordinary comment has a space after its '#', and then words.
    if node.style or not re.match(r"\s+#([^\s#]|\s*\d{1,3}$)", rest):
        return []
    warning = _(
        """{place}: '{rest}' is taken as a comment, so {key} is read as '{value}'. To keep it, quote
        the whole text.""",
        place=at_line(source, node.end_mark.line + 1),
        rest=rest.strip(),
        key=key,
        value=node.value,
    )
    return [warning]


def written(content: object, *, one_line: bool = False) -> str:
    """Return YAML as a person would write it: keys in their order, and short lists on one line."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    if one_line:
        yaml.default_flow_style, yaml.width = True, 10_000
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(content, text)
    return text.getvalue().removesuffix("\n...\n").strip() if one_line else text.getvalue()
