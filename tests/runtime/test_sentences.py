"""Every sentence in the package is one whole literal, whose blanks match what it is given."""

import ast
import io
import tokenize
from string import Formatter

import pytest

from stockbook.runtime.languages import PACKAGE
from stockbook.runtime.sentences import _, ngettext, paragraph

SENTENCES_TAKEN = {"_": 1, "N_": 1, "ngettext": 2}


def blanks_of(sentence):
    return {name for _text, name, _form, _how in Formatter().parse(sentence) if name}


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def is_chopped(source, node):
    """Python joins neighbouring literals, so only the tokens show it."""
    tokens = tokenize.generate_tokens(
        io.StringIO(f"({ast.get_source_segment(source, node)})").readline
    )
    return len([token for token in tokens if token.type == tokenize.STRING]) > 1


def faults_of_call(source, call):
    name = call.func.id
    sentences = call.args[: SENTENCES_TAKEN[name]]
    if any(isinstance(one, ast.JoinedStr | ast.BinOp | ast.IfExp) for one in sentences):
        yield "a sentence is put together before it is looked up"
    literals = [one for one in sentences if is_text(one)]
    if any(one.end_lineno > one.lineno and is_chopped(source, one) for one in literals):
        yield "a sentence is chopped into fragments"
    given = {keyword.arg for keyword in call.keywords}
    if literals and name != "N_" and None not in given:
        needed = set().union(*(blanks_of(one.value) for one in literals))
        if (needed - {"count"} if name == "ngettext" else needed) != given:
            yield "the blanks and the values differ"


def faults(source):
    tree = ast.parse(source)
    translates = any(isinstance(node, ast.alias) and node.name == "_" for node in ast.walk(tree))
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in SENTENCES_TAKEN:
            yield from ((node.lineno, fault) for fault in faults_of_call(source, node))
        bound = getattr(node, "arg", None) == "_" or (
            isinstance(node, ast.Name) and node.id == "_" and isinstance(node.ctx, ast.Store)
        )
        if translates and bound:
            yield node.lineno, "`_` is overwritten"
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            text = is_text(node.left) or isinstance(node.left, ast.JoinedStr)
            switch = isinstance(node.right, ast.Compare | ast.UnaryOp | ast.BoolOp)
            if text and (switch or ast.unparse(node.right).startswith("bool(")):
                yield node.lineno, "text is multiplied by a boolean"


def test_the_package_writes_whole_sentences():
    found = [
        f"{path.relative_to(PACKAGE)}:{line}: {fault}"
        for path in sorted(PACKAGE.rglob("*.py"))
        for line, fault in faults(path.read_text("utf-8"))
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "source",
    [
        '_(f"In {year}.")',
        '_("In " + "spring.")',
        '_("In "\n"spring.")',
        '_("In {year}.", yeer=1)',
        '_("In {year}.")',
        "from sentences import _\nfor _ in ():\n    pass",
        '"s" * (count > 1)',
    ],
)
def test_each_kind_of_fault_is_found(source):
    assert len(list(faults(source))) == 1


def test_blanks_are_filled_and_users_text_is_left_alone():
    assert _("""The {name}\n   stock.""", name="{a}  b") == "The {a}  b stock."
    assert [ngettext("{count} row", "{count} rows", n) for n in (1, 2)] == ["1 row", "2 rows"]
    assert paragraph("One.", "", "Two.") == "One. Two."
