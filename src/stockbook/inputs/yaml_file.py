"""YAML, with the line of every key, and within limits."""

import unicodedata
from collections.abc import Iterator
from itertools import count
from typing import Any

import yaml

from . import limits
from .errors import InputError

Lines = dict[tuple[Any, ...], int]
TEXT_KEYS = [("name",), ("species",), ("data_note",), ("assumptions_note",)]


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
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            here, line = (*path, str(key.value)), key.start_mark.line + 1
            if here in lines:
                raise InputError(f"{source}, line {line}: '{key.value}' repeats line {lines[here]}")
            lines[here] = line
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                key.tag = "tag:yaml.org,2002:str"
            _survey(value, here, lines, counter, source, loader)
    elif isinstance(node, yaml.SequenceNode):
        for position, item in enumerate(node.value):
            _survey(item, (*path, position), lines, counter, source, loader)
    elif path in TEXT_KEYS and node.value:
        node.tag = "tag:yaml.org,2002:str"
    elif (plain := unicodedata.normalize("NFKC", node.value)) != node.value and plain.isascii():
        node.value, node.tag = plain, loader.resolve(yaml.ScalarNode, plain, (True, False))
