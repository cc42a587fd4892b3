"""Bring the gettext catalogues up to date with the code and the templates: `make catalogues`.

The messages that models share have one catalogue, and each model has one of its own.
"""

import ast
import io
import re
import sys
from collections.abc import Iterator

import jupytext
from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from stockbook.report.passages import messages_in
from stockbook.runtime.languages import PACKAGE, catalogue, catalogue_path
from stockbook.runtime.templates import SLIDES, templates_of
from stockbook.stocks.model import model_named, model_names, package_of

Message = str | tuple[str, str]
"""A sentence, or its singular and plural."""
HEADER = "# Japanese, written by a language model. No Japanese scientist has reviewed it."
# The command line speaks English, so of its files only those that write pages have messages.
_ENGLISH_ONLY = (
    r"(cli|commands)\.py"
    r"|publish/(assembler|build|kernel|notebooks|plan|report_cache|site|starter|tutorial|lab)\.py"
    r"|publish/(office_files|working_copy|kept_cells)\.py"
)


def _texts(nodes: list[ast.expr]) -> list[str]:
    found = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return [" ".join(text.split()) for text in found if isinstance(text, str)]


def _in_code(code: str) -> Iterator[Message]:
    nodes = ast.walk(ast.parse(code))
    for call in sorted((n for n in nodes if isinstance(n, ast.Call)), key=lambda call: call.lineno):
        name = getattr(call.func, "id", "") or getattr(call.func, "attr", "")
        if name in ("_", "N_"):
            yield from _texts(call.args[:1])
        elif name == "ngettext" and len(forms := _texts(call.args[:2])) == 2:
            yield forms[0], forms[1]
        elif ast.unparse(call.func) == "report.prose":
            yield from (one for heading in _texts(call.args[1:]) for one in messages_in(heading))


def in_template(text: str) -> Iterator[Message]:
    """Yield each heading and paragraph of its Markdown cells, and each message of its code."""
    for cell in jupytext.reads(text, "py:percent").cells:
        yield from (messages_in if cell.cell_type == "markdown" else _in_code)(cell.source)


def messages(model: str | None) -> dict[Message, str]:
    """Those of one model, or with None the shared ones, each with the file that it is first in."""
    folder = PACKAGE / "models" / package_of(model) if model else PACKAGE
    found: list[tuple[Message, str]] = []
    for path in sorted(folder.rglob("*.py")):
        name = path.relative_to(folder).as_posix()
        if model or not re.match(f"models/|starter/|{_ENGLISH_ONLY}", name):
            found += [(message, name) for message in _in_code(path.read_text("utf-8"))]
    for path in templates_of(model or SLIDES):
        found += [(message, path.name) for message in in_template(path.read_text("utf-8"))]
    if model:
        for field in model_named(model).assumptions.model_fields.values():
            found.append((" ".join(str(field.description).split()), "assumptions.py"))
    first: dict[Message, str] = {}
    for message, name in found:
        first.setdefault(message, name)
    return first


def updated(model: str | None) -> Catalog:
    """The catalogue as it should be. A new message is empty, unless the shared one has it."""
    path, known = catalogue_path("ja", model and package_of(model)), {}
    if path.is_file():
        known = {one.id: one.string for one in read_po(io.BytesIO(path.read_bytes()))}
    shared = {old: new for old, new in catalogue("ja").items() if new != old} if model else {}
    catalog = Catalog("ja", header_comment=HEADER, fuzzy=False)
    for message, name in messages(model).items():
        otherwise = shared.get(message, "") if isinstance(message, str) else ("",)
        catalog.add(message, known.get(message) or otherwise, locations=[(name, 0)]).flags.clear()
    return catalog


def as_text(catalog: Catalog) -> str:
    """With a header that has no date, so that the file changes only when its messages do."""
    buffer = io.BytesIO()
    write_po(buffer, catalog, width=0, omit_header=True)
    fields = ["Language: ja", "Content-Type: text/plain; charset=utf-8"]
    fields.append("Plural-Forms: nplurals=1; plural=0;")
    header = [HEADER, 'msgid ""', 'msgstr ""', *(f'"{field}\\n"' for field in fields)]
    return "\n".join([*header, "", buffer.getvalue().decode().rstrip(), ""])


def untranslated(catalog: Catalog) -> list[str]:
    return [str(one.id) for one in catalog if one.id and not "".join(one.string or "")]


def main() -> None:
    """Of the models that the command line names, or `shared`. By default, of all."""
    every = ["shared", *model_names()]
    for model in [None if name == "shared" else name for name in sys.argv[1:] or every]:
        path, catalog = catalogue_path("ja", model and package_of(model)), updated(model)
        path.parent.mkdir(exist_ok=True)
        path.write_text(as_text(catalog), "utf-8", newline="\n")
        print(f"{path.relative_to(PACKAGE)}: {len(untranslated(catalog))} to translate")


if __name__ == "__main__":
    main()
