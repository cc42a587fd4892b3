"""A working notebook's first and last cells: every assumption, and the lines that keep them."""

import json
import textwrap
from collections.abc import Mapping
from typing import Any

from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.inputs.yaml_file import written
from stockbook.runtime.sentences import N_, _, paragraph, with_commas, with_semicolons
from stockbook.stocks.year import Inputs

Schema = Mapping[str, Any]
"""JSON Schema, as pydantic writes it for a model's assumptions."""
WIDTH = 84
# Pydantic names a limit in either way, by where it stands among a type's checks.
LIMITS = {"minimum": "≥", "ge": "≥", "exclusiveMinimum": ">", "gt": ">"}
LIMITS |= {"maximum": "≤", "le": "≤", "exclusiveMaximum": "<", "lt": "<"}
KINDS = {"number": N_("a number"), "integer": N_("a whole number"), "string": N_("text")}


def _python(value: object) -> str:
    """A value of JSON, as a notebook's cell would have it."""
    if isinstance(value, dict):
        pairs = (f"{_python(key)}: {_python(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_python, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _choices(schema: Schema, named: Mapping[str, Schema]) -> str:
    """What a key may be set to. `named` has the schemas that others refer to."""
    kind = schema.get("type")
    if "$ref" in schema:
        return _choices(named[schema["$ref"].rpartition("/")[2]], named)
    if "anyOf" in schema:
        return with_semicolons(_choices(one, named) for one in schema["anyOf"])
    if "enum" in schema or "const" in schema:
        return with_commas(map(_python, schema.get("enum") or [schema["const"]]))
    if kind == "boolean":
        return with_commas([True, False])
    if kind == "null":
        return "None"
    if "properties" in schema:
        keys = {key: one.get("enum", []) for key, one in schema["properties"].items()}
        pairs = (f'"{key}": {" / ".join(map(_python, one)) or "…"}' for key, one in keys.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(each := schema.get("additionalProperties"), dict):
        return _("a dictionary, each value of which is {each}", each=_choices(each, named))
    if "prefixItems" in schema:
        return _("a list of {count} values", count=len(schema["prefixItems"]))
    if "items" in schema:
        return _("a list, each item of which is {each}", each=_choices(schema["items"], named))
    if schema.get("format") == "date":
        return '"YYYY-MM-DD"'
    words = _(KINDS.get(str(kind), N_("any value")))
    limits = [f"{sign}{schema[name]:g}" for name, sign in LIMITS.items() if name in schema]
    return _("{kind} ({limits})", kind=words, limits=with_commas(limits)) if limits else words


def _comment(text: str, indent: str = "", hanging: str = "") -> list[str]:
    width = WIDTH if text.isascii() or " " in text[WIDTH // 4 : WIDTH // 2] else WIDTH // 2
    lines = textwrap.wrap(text, width, subsequent_indent=hanging, break_on_hyphens=False)
    return [f"{indent}# {line}" for line in lines]


def assumptions_lines(inputs: Inputs) -> str:
    """Python that sets `assumptions` to those in force, each with its meaning and choices."""
    assumptions = inputs.assumptions
    fields, schema = type(assumptions).model_fields, assumptions.model_json_schema()
    lines = _comment(
        _("Change any value, then choose Run > Run All Cells. This does not change stock.yml.")
    )
    lines.append("assumptions = {")
    values = assumptions.model_dump(mode="json")
    for key in sorted(fields, key="equations".__eq__):
        value = values.get(key, {})
        choices = _choices(schema["properties"][key], schema.get("$defs", {}))
        if key == "equations":
            choices = with_semicolons(
                f"{one.name}({one.arguments})" for one in inputs.model.equations
            )
        about = _(fields[key].description or "")
        line = f'"{key}": {_python(value)},'
        # A default that follows other keys would stay behind if it were written out.
        follows = fields[key].default_factory_takes_validated_data
        if follows and key not in assumptions.model_fields_set:
            about = paragraph(about, _("It follows the other keys, until you remove the #."))
            line = f"# {line}"
        lines += _comment(about, "    ")
        # Indented, since a line of them could pass for a key that is commented out.
        lines += _comment(_("Choices: {choices}.", choices=choices), "    ", hanging="  ")
        lines.append(f"    {line}")
    return "\n".join([*lines, "}"])


def _needed(base: Inputs, assumptions: Mapping[str, object]) -> dict[str, object]:
    """The fewest keys that turn the base into these assumptions."""
    place = _("the parameters cell")
    wanted = base.assuming(assumptions, place).assumptions.model_dump(mode="json")
    needed: dict[str, object] = {}
    for _attempt in range(2):  # the first keys may move the defaults of others
        reached = base.assuming(needed, place).assumptions.model_dump(mode="json")
        needed |= {
            key: wanted[key]
            for key in assumptions
            if key != "equations" and wanted[key] != reached[key]
        }
    return needed


def _own_equations(base: Inputs, changed: Inputs) -> tuple[dict[str, object], list[str]]:
    """What stock.yml would say of the equations that differ, and the functions to save for that."""
    before, after = base.named_equations, changed.named_equations
    named: dict[str, object] = {one.key: None for one in before.own if not after.get(one.key)}
    functions = []
    for one in (one for one in after.own if one not in before.own):
        named[one.key] = one.given if one.path else f"rules.py:{one.given}"
        functions += [] if one.path else [one.given]
    return named, functions


def lines_to_keep(base: Inputs, assumptions: Mapping[str, object]) -> str:
    """YAML for stock.yml, under comments that say where it goes and how to make it a scenario."""
    path = base.folder.find("stock", base.year, YAML_SUFFIXES) or base.folder.path / "stock.yml"
    file, needed = "/".join(path.resolve().parts[-3:]), _needed(base, assumptions)
    named, functions = _own_equations(base, base.assuming(assumptions, _("the parameters cell")))
    if not (needed or named):
        return "# " + _("Nothing differs from {file}.", file=file)
    where = _(
        """To keep these changes, put these keys under the assumptions of {file}, in place of any of
        the same name. They then hold for every year that uses that file.""",
        file=file,
    )
    if functions:
        save = _(
            "Beside that file, save {functions} in rules.py, with any imports and constants.",
            functions=with_commas(functions),
        )
        where = paragraph(where, save)
    kept = {one.key: one.given for one in base.named_equations.own} | named
    in_base = needed | (
        {"equations": {key: one for key, one in kept.items() if one}} if named else {}
    )
    scenario = written(needed | ({"equations": named} if named else {}), one_line=True)
    return "\n".join(
        [
            *_comment(where),
            "assumptions:",
            *(f"  {key}: {written(value, one_line=True)}" for key, value in in_base.items()),
            *_comment(_("To keep them as a scenario instead, which every report then compares:")),
            "# scenarios:",
            f"#   {_('My change')}: {scenario}",
        ]
    )


def how_to_go_on(report: str) -> str:
    """Return the Markdown that ends a working copy of `STOCK:YEAR`."""
    steps = [
        _("To see or change a cell's code, click the grey line above its result."),
        _(
            "To keep your cells in the stock's report, save this notebook and run `{command}`.",
            command=f"stockbook keep {report}",
        ),
        _(
            "To send this notebook as a PDF, save it and run `{command}`.",
            command=f"stockbook pdf {report}",
        ),
    ]
    return "\n".join(["---", "", *(f"- {step}" for step in steps)])
