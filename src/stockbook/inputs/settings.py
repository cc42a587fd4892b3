"""Checked YAML files, and the types that the models' assumptions are made of."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)
from pydantic_core import ErrorDetails

from stockbook.runtime.errors import InputError, did_you_mean

from . import limits, yaml_file
from .files import read_text
from .japanese_text import join_lines


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("must give the first year, then the last")
    return years


Number = Annotated[float, BeforeValidator(_not_a_switch)]
Positive = Annotated[Number, Field(gt=0)]
Amount = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Whole = Annotated[int, BeforeValidator(_not_a_switch), Field(ge=0)]
Year = Annotated[int, Field(ge=1000, lt=3000)]
Period = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
Text = Annotated[str, AfterValidator(join_lines)]
OrNone = BeforeValidator(lambda value: None if str(value).lower() in ("none", "") else value)
OrEmpty = BeforeValidator(lambda value: {} if value is None else value)


class Assumptions(BaseModel):
    """A checked, frozen set of values from stock.yml. Each model has a subclass."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


Keys = tuple[str | int, ...]
Checked = TypeVar("Checked", bound=BaseModel)
Locate = Callable[[Keys], str]
"""Gives the file and line at which a path of keys was set."""


def read_yaml(path: Path, kind: type[Checked]) -> tuple[Checked, Locate]:
    """The checked content, and a function that gives the file and line of a path of keys in it."""
    content, lines = yaml_file.parse(read_text(path, limits.YAML_BYTES), str(path))

    def locate(keys: Keys) -> str:
        known = [keys[:end] for end in range(len(keys), 0, -1) if keys[:end] in lines]
        return f"{path}, line {lines[known[0]]}" if known else str(path)

    if not isinstance(content, dict):
        raise InputError(f"{path}: expected keys such as {', '.join(list(kind.model_fields)[:4])}")
    return validate(kind, content, locate), locate


def validate(kind: type[Checked], content: Mapping[str, Any], locate: Locate) -> Checked:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        causes = [item for item in error.errors() if item["type"] != "default_factory_not_called"]
        problems = [_describe(kind, item, locate) for item in causes]
        raise InputError(*dict.fromkeys(problems)) from None


def _describe(kind: type[BaseModel], error: ErrorDetails, locate: Locate) -> str:
    keys = error["loc"]
    name = ".".join(key for key in keys if isinstance(key, str))
    if error["type"] == "extra_forbidden":
        cause = f"unknown key '{name}'; {did_you_mean(str(keys[-1]), _keys_at(kind, keys[:-1]))}"
    elif error["type"] == "missing" and isinstance(keys[-1], int):
        cause = f"'{name}' needs more values"
    elif error["type"] == "missing":
        cause = f"'{name}' is missing"
    else:
        message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
        cause = f"'{name}' {message} (it is {str(error['input'])[:60]})" if name else message
    return f"{locate(keys)}: {cause}"


def _keys_at(kind: object, path: Keys) -> list[str]:
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        return [key for inner in get_args(kind) for key in _keys_at(inner, path)]
    if path and path[0] in kind.model_fields:
        return _keys_at(kind.model_fields[str(path[0])].annotation, path[1:])
    return list(kind.model_fields)
