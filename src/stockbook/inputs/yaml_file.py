"""YAML, with the line of every key, and within limits."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

import yaml

from stockbook.runtime.errors import InputError

from . import limits

Lines = dict[tuple[Any, ...], int]
TEXT_KEYS = [("name",), ("species",), ("data_note",), ("assumptions_note",)]
_TEXT, _WHOLE, _DECIMAL = (f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float"))


def parse(text: str, source: str) -> tuple[Any, Lines]:
    """The value that `text` holds, and the line of each path of keys within it."""
    try:
        depth = 0
        for event in yaml.parse(text, yaml.SafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            _check_depth(depth, event, source)
        loader = yaml.SafeLoader(text)
        if (root := loader.get_single_node()) is None:
            return None, {}
        lines: Lines = {}
        _survey(root, (), lines, count(), source, loader)
        return loader.construct_document(root), lines
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = f"{source}, line {mark.line + 1}" if mark else source
        raise InputError(f"{place}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None


def _check_depth(depth: int, item: Any, source: str) -> None:
    if depth > limits.YAML_DEPTH:
        raise InputError(
            f"{source}, line {item.start_mark.line + 1}: "
            f"nested deeper than the limit of {limits.YAML_DEPTH} levels"
        )


def _survey(
    node: yaml.Node,
    path: tuple[Any, ...],
    lines: Lines,
    counter: Iterator[int],
    source: str,
    loader: yaml.SafeLoader,
) -> None:
    """Walk the document with its aliases followed, since they can multiply its size."""
    _check_depth(len(path), node, source)
    if next(counter) > limits.YAML_VALUES:
        raise InputError(f"{source}: more than the limit of {limits.YAML_VALUES:,} values")
    lines.setdefault(path, node.start_mark.line + 1)
    if isinstance(node, yaml.CollectionNode) and node.flow_style:
        _check_commas(node, source)
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            here, line = (*path, str(key.value)), key.start_mark.line + 1
            if here in lines:
                raise InputError(f"{source}, line {line}: '{key.value}' repeats line {lines[here]}")
            lines[here] = line
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                key.tag = _TEXT
            _survey(value, here, lines, counter, source, loader)
    elif isinstance(node, yaml.SequenceNode):
        for position, item in enumerate(node.value):
            _survey(item, (*path, position), lines, counter, source, loader)
    elif path in TEXT_KEYS and node.value:
        node.tag = _TEXT
    elif isinstance(node, yaml.ScalarNode):
        if (plain := unicodedata.normalize("NFKC", node.value)) != node.value and plain.isascii():
            node.value, node.tag = plain, loader.resolve(yaml.ScalarNode, plain, (True, False))
        if node.style is None or node.tag != _TEXT:
            _read_in_base_ten(node)


def _read_in_base_ten(node: yaml.ScalarNode) -> None:
    """Left to itself, YAML reads 030 as 24, 1:30 as 90, and 08 and 1e3 as text."""
    if re.fullmatch(r"[+-]?[0-9]+(_[0-9]+)*", node.value):
        node.value, node.tag = str(int(node.value)), _WHOLE
    elif re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", node.value):
        node.tag = _DECIMAL
    elif node.tag in (_WHOLE, _DECIMAL) and re.search(r"[:xb]", node.value):
        node.tag = _TEXT  # so that a key which needs a number refuses it


def _check_commas(node: yaml.CollectionNode, source: str) -> None:
    """Within brackets, the comma of 1,000 would end the value at 1."""
    if isinstance(node, yaml.MappingNode):
        # The digits after the comma become a key that has no value.
        pairs = [
            (value, key)
            for (_, value), (key, its_value) in pairwise(node.value)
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
            raise InputError(
                f"{source}, line {before.start_mark.line + 1}: '{before.value},{after.value}' "
                "would be read as two values; write the number without a comma"
            )


def cut_by_comments(text: str, source: str) -> list[str]:
    """A warning for each text that seems to go on after a '#', where YAML ends it."""
    try:
        tokens = list(yaml.scan(text, yaml.SafeLoader))
    except yaml.YAMLError:
        return []  # `parse` says what is wrong
    warnings = []
    for key, colon, value in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if not (isinstance(colon, yaml.ValueToken) and isinstance(value, yaml.ScalarToken)):
            continue
        if not (value.plain and isinstance(key, yaml.ScalarToken) and (key.value,) in TEXT_KEYS):
            continue
        rest = text[value.end_mark.index :].partition("\n")[0].rstrip()
        # An ordinary comment has a space after its '#', and then words.
        if re.match(r"\s+#([^\s#]|\s*\d{1,3}$)", rest):
            warnings.append(
                f"{source}, line {value.end_mark.line + 1}: '{rest.strip()}' is taken as a "
                f"comment, so {key.value} is read as '{value.value}'. "
                "To keep it, quote the whole text."
            )
    return warnings
