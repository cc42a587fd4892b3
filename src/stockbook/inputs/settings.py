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
    TypeAdapter,
    ValidationError,
)
from pydantic_core import ErrorDetails

from stockbook.runtime.errors import InputError, did_you_mean
from stockbook.runtime.sentences import _

from . import limits, yaml_file
from .account import at_line
from .files import read_text
from .japanese_text import join_lines
from .yaml_file import Keys


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(_("must be a number"))
    return value


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError(_("must give the first year, then the last"))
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
"""Lets a key be switched off with `none`."""
AsList = BeforeValidator(lambda value: [value] if isinstance(value, int | float) else value)
"""Takes one number as a list of one."""
OrEmpty = BeforeValidator(lambda value: {} if value is None else value)
"""Takes a key with nothing under it as an empty mapping."""


class Assumptions(BaseModel):
    """A checked, frozen set of values from stock.yml. Each model has a subclass."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def as_closed(cls, recorded: Mapping[str, Any], tables: Mapping[str, Any]) -> dict[str, Any]:
        """Return the assumptions that a closed year recorded, as today's keys state them.

        A model that gains a key adds here the value that gives the years closed without it.
        """
        return dict(recorded)


Value = TypeVar("Value")
Checked = TypeVar("Checked", bound=BaseModel)
Locate = Callable[[Keys], str]
"""Gives the file and line at which a path of keys was set."""


def locate_under(locate: Locate, *parents: str) -> Locate:
    """The same for the keys within these ones, such as those of one scenario."""
    return lambda keys: locate((*parents, *keys))


def read_yaml(path: Path, kind: type[Checked]) -> tuple[Checked, Locate]:
    """The checked content, and a function that gives the file and line of a path of keys in it."""
    content, lines, _warnings = yaml_file.parse(read_text(path, limits.YAML_BYTES), str(path))

    def locate(keys: Keys) -> str:
        # A key that is missing takes the line of the nearest one that holds it.
        while keys and keys not in lines:
            keys = keys[:-1]
        return at_line(path, lines[keys]) if keys else str(path)

    if not isinstance(content, dict):
        examples = ", ".join(list(kind.model_fields)[:4])
        raise InputError(_("{path}: expected keys such as {keys}", path=path, keys=examples))
    return validate(kind, content, locate), locate


def validate(kind: type[Checked], content: Mapping[str, object], locate: Locate) -> Checked:
    """The content as a `kind`. Raises InputError with the place of each problem."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        causes = [item for item in error.errors() if item["type"] != "default_factory_not_called"]
        problems = [_describe(kind, item, locate) for item in causes]
        raise InputError(*dict.fromkeys(problems)) from None


def in_any_form(forms: TypeAdapter[Value], value: object, cause: str) -> Value:
    """Return a key's value if it has one of its `forms`. Otherwise raise ValueError with the one
    `cause`, where pydantic would give a message for each form."""
    try:
        return forms.validate_python(value)
    except ValidationError:
        raise ValueError(cause) from None


def _describe(kind: type[BaseModel], error: ErrorDetails, locate: Locate) -> str:
    keys = error["loc"]
    name = ".".join(key for key in keys if isinstance(key, str))
    place = locate(keys)
    if error["type"] == "extra_forbidden":
        hint = did_you_mean(str(keys[-1]), _keys_at(kind, keys[:-1]))
        return _("{place}: unknown key '{key}'; {hint}", place=place, key=name, hint=hint)
    if error["type"] == "missing" and isinstance(keys[-1], int):
        return _("{place}: '{key}' needs more values", place=place, key=name)
    if error["type"] == "missing":
        return _("{place}: '{key}' is missing", place=place, key=name)
    complaint = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not name:
        return f"{place}: {complaint}"
    return _(
        "{place}: '{key}' {complaint} (it is {value})",
        place=place,
        key=name,
        complaint=complaint,
        value=str(error["input"])[:60],
    )


def _keys_at(kind: object, path: Keys) -> list[str]:
    """The keys that are allowed under a path of keys."""
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        return [key for inner in get_args(kind) for key in _keys_at(inner, path)]
    if path and path[0] in kind.model_fields:
        return _keys_at(kind.model_fields[str(path[0])].annotation, path[1:])
    return list(kind.model_fields)
