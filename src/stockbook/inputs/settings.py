"""stock.yml, and the types that the models' assumptions are made of."""

from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from stockbook.runtime.errors import InputError, did_you_mean

from . import limits, yaml_file
from .files import read_text
from .japanese_text import join_lines


def _not_a_switch(value: Any) -> Any:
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
Costly = Literal["jitter", "profile", "leave_out", "self_test", "hindcast"]


def _says_what(entry: dict[str, object]) -> dict[str, object]:
    if "table" not in entry and set(entry) != {"assumption"}:
        raise ValueError("needs a table or an assumption, as in {table: catch, year: 2020}")
    return entry


Confirmation = Annotated[dict[str, int | float | date | str], AfterValidator(_says_what)]
"""A table and any of its columns, which confirm each row that agrees with all; or an assumption."""


class Assumptions(BaseModel):
    """A checked, frozen set of values from stock.yml. Each model has a subclass."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Settings(Assumptions):
    name: Annotated[Text, Field(min_length=1, max_length=200)]
    species: Text = ""
    model: Literal["jasam", "samuika", "depletion", "stage-matrix"]
    years: Annotated[
        list[Year],
        BeforeValidator(lambda value: [value] if isinstance(value, int) else value),
        AfterValidator(lambda years: sorted(set(years))),
        Field(min_length=1, max_length=limits.YEARS),
    ]
    data: Literal["observed", "rebuilt", "published", "calibrated", "simulated"] | None = None
    data_note: Text = ""
    assumptions: Annotated[dict[str, Any], OrEmpty] = {}
    assumptions_note: Text = ""
    scenarios: Annotated[dict[str, Annotated[dict[str, Any], OrEmpty]], OrEmpty] = {}
    confirmed: Annotated[list[Confirmation], BeforeValidator(lambda value: value or [])] = []
    diagnostics: list[Costly] = []
    seed: Whole = 1
    fetch: Literal["messir"] | None = None


Checked = TypeVar("Checked", bound=BaseModel)
Locate = Callable[[tuple[Any, ...]], str]


def read_yaml(path: Path, kind: type[Checked]) -> tuple[Checked, Locate]:
    """The checked content, and a function that gives the file and line of a path of keys in it."""
    content, lines = yaml_file.parse(read_text(path, limits.YAML_BYTES), str(path))

    def locate(keys: tuple[Any, ...]) -> str:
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


def _describe(kind: type[BaseModel], error: Any, locate: Locate) -> str:
    keys = error["loc"]
    name = ".".join(key for key in keys if isinstance(key, str))
    if error["type"] == "extra_forbidden":
        cause = f"unknown key '{name}'; {did_you_mean(keys[-1], _keys_at(kind, keys[:-1]))}"
    elif error["type"] == "missing":
        cause = f"'{name}' {'needs more values' if isinstance(keys[-1], int) else 'is missing'}"
    else:
        message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
        cause = f"'{name}' {message} (it is {str(error['input'])[:60]})" if name else message
    return f"{locate(keys)}: {cause}"


def _keys_at(kind: Any, path: tuple[Any, ...]) -> list[str]:
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        return [key for inner in get_args(kind) for key in _keys_at(inner, path)]
    if path and path[0] in kind.model_fields:
        return _keys_at(kind.model_fields[path[0]].annotation, path[1:])
    return list(kind.model_fields)
