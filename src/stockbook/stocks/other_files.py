"""Check the files of a stock that no fit reads, such as evaluation.yml or a template."""

import ast
import json
import re
from pathlib import Path

from stockbook.inputs import InputError, Problems, limits, yaml_file
from stockbook.inputs.files import grids, read_text
from stockbook.inputs.folder import TABLE_SUFFIXES, YAML_SUFFIXES, damaged
from stockbook.inputs.places import at_line
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.file_hashes import all_files
from stockbook.runtime.sentences import _

from .fetch import Sources
from .year import Inputs


def _check_python(path: Path) -> None:
    """Nothing is run. A notebook's own lines, which start with % or !, are not Python."""
    source = re.sub(r"(?m)^(\s*)[%!][%a-z].*", r"\1pass", read_text(path))
    try:
        ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        place = at_line(path, getattr(error, "lineno", None) or 1)
        cause = getattr(error, "msg", error)
        raise InputError(
            _("{place}: not valid Python: {cause}", place=place, cause=cause)
        ) from None


def _check_json(path: Path) -> None:
    try:
        json.loads(read_text(path, limits.UNPACKED_WORKBOOK_BYTES))
    except (ValueError, RecursionError) as error:
        raise damaged(path, error) from None


def _check_file(path: Path, inputs: Inputs) -> None:
    """Against the keys that it may have, where those are known, and else against its format."""
    name, suffix = inputs.folder.relative(path), path.suffix.lower()
    if name == "simulation.yml" and inputs.model.simulator:
        read_yaml(path, inputs.model.simulator.plan)
    elif name == inputs.settings.fetch:
        read_yaml(path, Sources)
    elif suffix in YAML_SUFFIXES:
        yaml_file.parse(read_text(path, limits.YAML_BYTES), str(path))
    elif suffix in (".json", ".ipynb"):
        _check_json(path)
    elif suffix == ".py":
        _check_python(path)
    elif suffix in TABLE_SUFFIXES and (path.parent.name == "published" or path.stem == "truth"):
        list(grids(path)[0].rows)


def check_other_files(inputs: Inputs) -> None:
    """Raise InputError for each file that a later command, or the report, could not read."""
    problems = Problems()
    for path in all_files(inputs.folder.path):
        with problems.gather():
            _check_file(path, inputs)
    if inputs.model.check_plan:
        with problems.gather():
            inputs.model.check_plan(inputs)
    problems.raise_any()
