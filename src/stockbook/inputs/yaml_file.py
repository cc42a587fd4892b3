"""YAML, with the line of every key, and within limits."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple, Protocol

import yaml

from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from . import limits
from .places import at_line

Lines = dict[tuple[str | int, ...], int]
"""The line of each path of keys, from 1."""
TEXT_KEYS = [("name",), ("species",), ("data_note",), ("assumptions_note",)]
_TEXT = "tag:yaml.org,2002:str"
_WHOLE = "tag:yaml.org,2002:int"
_DECIMAL = "tag:yaml.org,2002:float"


class _Mark(Protocol):
    """Where PyYAML met something. Its two parsers each have a class for this."""

    line: int


class Document(NamedTuple):
    """What a YAML text holds, and where."""

    content: object
    lines: Lines


def parse(text: str, source: str) -> Document:
    """Read YAML as a person would. Errors name `source`."""
    try:
        _check_nesting(text, source)
        loader = yaml.SafeLoader(text)
        if (root := loader.get_single_node()) is None:
            return Document(None, {})
        survey = _Survey(source, loader)
        survey.visit(root, path=())
        return Document(loader.construct_document(root), survey.lines)
    except yaml.MarkedYAMLError as error:
        place, cause = _place(source, error.problem_mark or error.context_mark), error.problem
    except (yaml.YAMLError, ValueError) as error:
        place, cause = source, str(error).splitlines()[0]
    raise InputError(_("{place}: not valid YAML: {cause}", place=place, cause=cause))


def _place(source: str, mark: _Mark | None) -> str:
    return at_line(source, mark.line + 1) if mark else source


def _check_nesting(text: str, source: str) -> None:
    """Before the document is built, since building one that is too deep overflows the stack."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        _check_depth(depth, event, source)


def _check_depth(depth: int, item: yaml.Event | yaml.Node, source: str) -> None:
    if depth > limits.YAML_DEPTH:
        message = _(
            "{place}: nested deeper than the limit of {limit} levels",
            place=_place(source, item.start_mark),
            limit=limits.YAML_DEPTH,
        )
        raise InputError(message)


class _Survey:
    """A walk through a document, which notes each key's line and settles each value's type.

    It follows aliases, since they can multiply the document's size.
    """

    def __init__(self, source: str, loader: yaml.SafeLoader) -> None:
        self.source = source
        self.loader = loader
        self.lines: Lines = {}
        self.visited = 0

    def visit(self, node: yaml.Node, path: tuple[str | int, ...]) -> None:
        _check_depth(len(path), node, self.source)
        if self.visited > limits.YAML_VALUES:
            message = _(
                "{path}: more than the limit of {limit:,} values",
                path=self.source,
                limit=limits.YAML_VALUES,
            )
            raise InputError(message)
        self.visited += 1
        self.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.CollectionNode) and node.flow_style:
            _check_commas(node, self.source)
        if isinstance(node, yaml.MappingNode):
            self._visit_mapping(node, path)
        elif isinstance(node, yaml.SequenceNode):
            for position, item in enumerate(node.value):
                self.visit(item, (*path, position))
        elif path in TEXT_KEYS and node.value:
            node.tag = _TEXT
        elif isinstance(node, yaml.ScalarNode):
            self._settle_type(node)

    def _visit_mapping(self, node: yaml.MappingNode, path: tuple[str | int, ...]) -> None:
        for key, value in node.value:
            here = (*path, str(key.value))
            if here in self.lines:
                message = _(
                    "{place}: '{key}' repeats line {line}",
                    place=_place(self.source, key.start_mark),
                    key=key.value,
                    line=self.lines[here],
                )
                raise InputError(message)
            self.lines[here] = key.start_mark.line + 1
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                key.tag = _TEXT
            self.visit(value, here)

    def _settle_type(self, node: yaml.ScalarNode) -> None:
        """Full-width digits and letters are read as the plain ones would be."""
        plain = unicodedata.normalize("NFKC", node.value)
        if plain != node.value and plain.isascii():
            node.value = plain
            node.tag = self.loader.resolve(yaml.ScalarNode, plain, implicit=(True, False))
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
                place=_place(source, before.start_mark),
                text=f"{before.value},{after.value}",
            )
            raise InputError(message)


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
        assert value.end_mark  # only a token that is made by hand has none
        rest = text[value.end_mark.index :].partition("\n")[0].rstrip()
        # An ordinary comment has a space after its '#', and then words.
        if re.match(r"\s+#([^\s#]|\s*\d{1,3}$)", rest):
            warning = _(
                """{place}: '{rest}' is taken as a comment, so {key} is read as '{value}'. To keep
                it, quote the whole text.""",
                place=_place(source, value.end_mark),
                rest=rest.strip(),
                key=key.value,
                value=value.value,
            )
            warnings.append(warning)
    return warnings


def written(keys: object) -> str:
    """As YAML that a person would write: in their order, with short lists on one line."""
    return yaml.safe_dump(keys, allow_unicode=True, sort_keys=False, default_flow_style=None)
