"""A stock's own equations: how they are named, loaded and called.

An equation is given as a function, or as "rules.py:my_rule". Naming one only reads its file. It is
run by a fit alone, which hands it to the model, so that it can reach no other fit.
"""

import inspect
import os
import re
import secrets
import symtable
import textwrap
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, SupportsIndex, TypeVar

import numpy as np
from pydantic import (
    PlainSerializer,
    PlainValidator,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from stockbook.runtime.errors import InputError, did_you_mean
from stockbook.runtime.process import PROCESS
from stockbook.runtime.sentences import _, paragraph, with_commas

from .account import at_line
from .files import read_text
from .folder import Folder
from .other_tables import WithTables
from .settings import Assumptions, OrEmpty

Values = TypeVar("Values")


class Replaceable(NamedTuple):
    """An equation that a model lets a stock replace."""

    name: str
    arguments: str
    gives: str


def _copy(argument: object) -> object:
    return argument.copy() if isinstance(argument, np.ndarray) else argument


@dataclass(frozen=True)
class OwnEquation:
    """One that a stock has replaced."""

    key: str
    """What it replaces, such as `harvest_rule`."""
    given: str
    """As stock.yml names it, or the function's own name."""
    source: str
    """The function, or the whole of its file."""
    path: Path | None = field(default=None, compare=False)
    function: Any = field(default=None, compare=False, repr=False)
    run: str = ""
    """A random name for each loading. It may read anything, so it matches no earlier result."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A function from a file travels to a cluster as the file's text, which is run there."""
        if self.path and self.function:
            return OwnEquation.loaded, (replace(self, function=None),)
        return super().__reduce_ex__(protocol)

    def refusal(self, cause: str, error: BaseException | None = None) -> InputError:
        """Return an error at the last line of the user's code that was reached, or else at its
        first."""
        code = getattr(self.function, "__code__", None)
        file = str(self.path) if self.path else getattr(code, "co_filename", "")
        frames = traceback.extract_tb(error and error.__traceback__ or None)
        lines = [frame.lineno or 1 for frame in frames if frame.filename == file]
        line = lines[-1] if lines else getattr(code, "co_firstlineno", 1)
        in_a_file = self.path or (os.path.isfile(file) and "ipykernel" not in file)
        place = at_line(file if in_a_file else _("The notebook's cell"), line)
        if error:
            cause = f"{cause} {type(error).__name__}: {str(error).partition(chr(10))[0]}"
        if "Tracer" in type(error).__name__:
            cause = paragraph(cause, _("JAX runs it: use jax.numpy, and jnp.where for `if`."))
        elif "truth value of an array" in str(error):  # NumPy's own advice would be wrong here
            cause = _("is given arrays: use np.where for `if`, and np.minimum for `min`")
        message = _(
            "{place}: the equation '{key}', {name}, {cause}",
            place=place,
            key=self.key,
            name=self.given,
            cause=cause,
        )
        return InputError(message)

    def loaded(self) -> Self:
        """Return it ready to be called, with its file run if that has not been done."""
        PROCESS.has_users_code, function = True, self.function
        if function is None:
            names: dict[str, Any] = {"__name__": "own_equations", "__file__": str(self.path)}
            try:
                exec(compile(self.source, str(self.path), "exec"), names)
                function = names[self.given.rpartition(":")[2]]
            except (Exception, SystemExit) as error:
                raise self.refusal(_("is in a file that raised"), error) from None
        return replace(self, function=function, run=self.run or secrets.token_hex(8))

    def call(self, *arguments: object, **optional: object) -> Any:
        """Call the function on copies of any arrays, since it may change them in place.

        It is also given those of the `optional` that it names, after the usual arguments.
        """
        try:
            names = list(inspect.signature(self.function).parameters) if optional else []
            asked = {
                one: _copy(optional[one]) for one in optional if one in names[len(arguments) :]
            }
            with np.errstate(all="ignore"):
                return self.function(*map(_copy, arguments), **asked)
        except (Exception, SystemExit) as error:
            raise self.refusal(_("raised"), error) from None

    def checked(self, result: Any, usual: Any) -> Any:
        """The result, as an array like the usual one. A single number stands for all of it."""
        xp = usual.__array_namespace__() if hasattr(usual, "__array_namespace__") else np
        try:
            values = xp.asarray(np.nan if result is None else result, dtype=float)
        except (TypeError, ValueError):
            values = None
        if values is None or result is None:
            raise self.refusal(_("returned {value}, and no numbers", value=repr(result)[:60]))
        if values.shape not in (np.shape(usual), ()):
            shapes = {"found": values.shape, "wanted": np.shape(usual)}
            raise self.refusal(_("returned the shape {found}, where {wanted} is needed", **shapes))
        wrong = ~(xp.isfinite(values) & (values >= 0)) & xp.isfinite(usual) & (usual >= 0)
        if "Tracer" not in type(wrong).__name__ and wrong.any():  # a traced array has no values yet
            first = f"{float(xp.broadcast_to(values, wrong.shape)[wrong][0]):g}".replace(
                "nan", "NaN"
            )
            raise self.refusal(
                _("returned {value}, where a number from zero up is needed", value=first)
            )
        return values + xp.zeros(np.shape(usual))


@dataclass(frozen=True)
class Equations:
    """Those that one fit has in place of the usual ones. Equal ones share compiled code."""

    own: tuple[OwnEquation, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.own)

    def get(self, key: str) -> OwnEquation | None:
        """Return the stock's own equation for `key`, or None if it has the usual one."""
        return next((one for one in self.own if one.key == key), None)

    def only(self, *keys: str) -> "Equations":
        """Return some of the equations, so that a new harvest rule does not recompile a
        likelihood."""
        return Equations(tuple(one for one in self.own if one.key in keys))

    def use(self, key: str, usual: Values, *arguments: object, **optional: object) -> Values:
        """The `usual` result, or else what the stock's own equation makes of the arguments."""
        if (own := self.get(key)) is None:
            return usual
        return own.checked(own.call(*arguments, **optional), usual)


USUAL = Equations()


def _function_or_place(value: object) -> object:
    if not (value is None or callable(value) or re.fullmatch(r".+\.py:\w+", str(value), re.I)):
        raise ValueError(_("must name a file and a function in it, as in rules.py:my_rule"))
    return value


def name_of(given: object) -> str:
    """Return a function's name, or its place in a file, as reports show it."""
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)


_Given = Annotated[
    Any, PlainValidator(_function_or_place), PlainSerializer(name_of, when_used="json-unless-none")
]


class WithEquations(WithTables):
    """The assumptions of a model that lets a stock replace some of its equations."""

    equations: Annotated[dict[str, _Given], OrEmpty] = {}
    """Equations of your own, by what they replace: each a function, or "rules.py:my_rule"."""

    @model_serializer(mode="wrap")
    def _without_none(self, dump: SerializerFunctionWrapHandler) -> dict[str, object]:
        values = dump(self)
        own = {key: one for key, one in values.pop("equations", {}).items() if one is not None}
        return values | {"equations": own} if own else values


def _from_file(key: str, given: str, folder: Folder, year: int, place: str) -> OwnEquation:
    file, _colon, name = given.replace("\\", "/").rpartition(":")
    path = folder.named_file(file, year, place)
    source = read_text(path)
    try:
        defined = symtable.symtable(source, str(path), "exec").get_symbols()
    except (SyntaxError, ValueError) as error:
        line, cause = getattr(error, "lineno", 1) or 1, getattr(error, "msg", str(error))
        raise InputError(f"{at_line(path, line)}: {cause}") from None
    if name not in (names := [symbol.get_name() for symbol in defined if symbol.is_local()]):
        hint = did_you_mean(name, names)
        cause = _("{file} has no function '{name}'; {hint}", file=file, name=name, hint=hint)
        raise InputError(f"{place}: {cause}")
    return OwnEquation(key, given, source, path)


def _source_of(function: Any) -> str:
    try:
        return textwrap.dedent(inspect.getsource(getattr(function, "func", function)))
    except (OSError, TypeError):
        return ""


def read_equations(
    assumptions: Assumptions, known: Sequence[Replaceable], folder: Folder, year: int, place: str
) -> Equations:
    """Return the equations that the assumptions name, with their source. None of it is run."""
    own, keys = [], [one.name for one in known]
    for key, given in sorted(getattr(assumptions, "equations", {}).items()):
        if key not in keys:
            hint = did_you_mean(key, keys)
            cause = _("this model has no equation '{key}' to replace; {hint}", key=key, hint=hint)
            raise InputError(f"{place}: {cause}")
        if isinstance(given, str):
            own.append(_from_file(key, given, folder, year, place))
        elif given is not None:
            own.append(OwnEquation(key, name_of(given), _source_of(given), function=given))
    return Equations(tuple(own))


def equations_in_words(own: Iterable[OwnEquation]) -> str:
    """Return a list such as "harvest_rule (rules.py:my_rule)"."""
    return with_commas(_("{name} ({value})", name=one.key, value=one.given) for one in own)
