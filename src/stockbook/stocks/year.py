"""What goes into a fit: the data and assumptions of one stock in one year."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

import pandas as pd

from stockbook.inputs import Assumptions, Folder, InputError, did_you_mean, units
from stockbook.inputs.equations import USUAL, Equations, read_equations
from stockbook.inputs.folder import Tables, cut_notices, up_to
from stockbook.inputs.other_tables import WithTables, other_files
from stockbook.inputs.plausibility import isolated_times, unconfirmed
from stockbook.inputs.settings import Locate, validate
from stockbook.inputs.units import Unit
from stockbook.inputs.unused import Conditional, unused_keys
from stockbook.inputs.values import fold
from stockbook.runtime.cache import SOURCE
from stockbook.runtime.hashes import digest
from stockbook.runtime.messages import DATA, READING, Message, as_messages, texts
from stockbook.runtime.sentences import _, paragraph, with_commas

from .closed_defaults import merged
from .model import Model, model_named
from .settings import Settings

ItsAssumptions = TypeVar("ItsAssumptions", bound=Assumptions)


def read_tables(
    folder: Folder, model: Model, year: int, last: int, keys: Mapping[str, object], place: str
) -> tuple[Tables, Tables]:
    """Return a year's tables: whole, and as they stood then. `last` is the last year assessed.

    `keys` are the assumptions as they were written, and `place` is where `tables` is among them.
    """
    named = other_files(keys.get("tables"), model.tables, folder, year, place)
    indices = keys.get("indices")
    as_read = folder.read(model.tables, year, indices if isinstance(indices, dict) else (), named)
    return as_read, model.cut(up_to(as_read, last), year)


def _index_names(table: pd.DataFrame) -> pd.DataFrame:
    """Return the names that each row of the indices goes by: its own, and any with its stock's."""
    if "stock" not in table:
        return pd.DataFrame({"own": table.get("index", "index")}, table.index)
    if "index" not in table:
        return table[["stock"]]
    return pd.DataFrame({"own": table["index"], "whole": table["stock"] + ", " + table["index"]})


@dataclass(frozen=True)
class Inputs(Generic[ItsAssumptions]):
    """The data and assumptions of one stock in one year."""

    folder: Folder
    settings: Settings
    year: int
    tables: Tables
    assumptions: ItsAssumptions
    places: Mapping[str, str] = field(default_factory=dict)
    """Where each assumption was set, for error messages."""
    as_read: Tables = field(default_factory=dict)
    """The tables whole, before they were cut to this year."""
    last_listed: int = 0
    """The last year that the stock was assessed in when these tables were current."""
    closed_defaults: Mapping[str, Any] = field(default_factory=dict)
    """The assumptions that a closed year keeps from its record, since today's defaults differ."""
    closed_with: tuple[int, Mapping[str, Any]] | None = None
    """For a closed year, that year and its own assumptions."""
    settings_warnings: list[str] = field(default_factory=list)
    """About stock.yml itself, and about edits that no year reads."""
    named_equations: Equations = USUAL
    """The stock's own, as they were read."""
    equations: Equations = USUAL
    """The same, for a model to call. Only a fit loads them, so that a check never runs any."""

    @property
    def model(self) -> Model[Self, Any]:
        """The one that stock.yml names."""
        return model_named(self.settings.model)

    @property
    def is_as_closed(self) -> bool:
        """Whether this is a closed year itself, and no peel or variation of it."""
        return self.closed_with == (self.year, self.assumptions.model_dump())

    @property
    def template(self) -> str:
        """The name of the report's file in book/templates."""
        declared = self.model.template
        return declared if isinstance(declared, str) else declared(self)

    @cached_property
    def tables_at_hand(self) -> Tables:
        """`tables`, with any rows of the next year that the assumptions ask for."""
        tables = dict(self.tables)
        for name, rows in (self.model.ahead(self) if self.model.ahead else {}).items():
            tables[name] = pd.concat([self.tables[name], rows]) if len(rows) else self.tables[name]
            tables[name].attrs = self.tables[name].attrs
        return tables

    @cached_property
    def tables_in_use(self) -> Tables:
        """`tables_at_hand`, less the indices that the key `without_indices` names."""
        tables = self.tables_at_hand
        if not (names := getattr(self.assumptions, "without_indices", ())) or "index" not in tables:
            return tables
        is_named = _index_names(tables["index"]).map(fold).isin([*map(fold, names)]).any(axis=1)
        return {**tables, "index": tables["index"][~is_named]}

    def with_indices_checked(self) -> Self:
        """Return the inputs, unless `without_indices` names an index that the stock lacks, or
        leaves a model that needs one with none."""
        if not (names := getattr(self.assumptions, "without_indices", ())):
            return self
        table = self.as_read.get("index")
        known = [] if table is None else list(_index_names(table).stack().unique())
        spelt = {fold(name): name for name in known}  # YAML reads ① as 1
        self.require_indices("without_indices", names, known)
        is_needed = any(one.name == "index" and not one.optional for one in self.model.tables)
        if is_needed and self.tables_in_use["index"].empty:
            raise self.refusal("without_indices", _("leaves no index, and this model needs one"))
        names = tuple(dict.fromkeys(spelt[fold(name)] for name in names))
        return replace(
            self, assumptions=self.assumptions.model_copy(update={"without_indices": names})
        )

    @property
    def reading_warnings(self) -> list[str]:
        """What was doubtful in the form of the tables and of stock.yml, as they were read."""
        of_tables = [one for frame in self.as_read.values() for one in frame.attrs["warnings"]]
        return [self.folder.shorten(one) for one in [*of_tables, *self.settings_warnings]]

    def _reading_notices(self) -> list[str]:
        notices = [
            notice
            for frame in self.as_read.values()
            for notice in (*frame.attrs["converted"], *frame.attrs["left_out"])
        ]
        notices += cut_notices(self.as_read, self.tables_at_hand, self.year, self.last_listed)
        if names := getattr(self.assumptions, "without_indices", ()):
            notices.append(_("Index {names} is left out of the fit.", names=with_commas(names)))
        if self.closed_defaults:
            notices.append(
                _(
                    "{year} keeps the defaults that it was closed with, for: {keys}.",
                    year=self.year,
                    keys=with_commas(self.closed_defaults),
                )
            )
        # Without the vintage's folder, so that closing a year does not reword its report.
        return [re.sub(r"^\d{4}[/\\]", "", self.folder.shorten(one)) for one in notices]

    @property
    def stated_units(self) -> dict[str, set[Unit | None]]:
        """The units that each table's file gives for values that are converted only later."""
        stated: dict[str, set[Unit | None]] = {}
        for table in self.model.tables:
            frame = self.tables.get(table.name)
            given = {} if frame is None else frame.attrs.get("units", {})
            for column in table.columns:
                if column.model_converts and given.get(column.name):
                    stated[table.name] = set(map(units.parse, given[column.name]))
        return stated

    @property
    def data_hashes(self) -> dict[str, str]:
        """A hash of each table's values with their units, whatever its file's format."""
        stated = self.stated_units
        return {
            name: digest(table, *sorted(map(repr, stated.get(name, ()))))
            for name, table in self.tables_in_use.items()
        }

    @property
    def code_hash(self) -> str:
        """A hash of the package's source, and of any equations of the stock's own."""
        own = [(one.key, one.source) for one in self.named_equations.own]
        return digest(SOURCE, own) if own else SOURCE

    def with_named_equations(self) -> Self:
        """Return the inputs with the source of each equation that the assumptions name."""
        place = self.places.get("equations", str(self.folder.path / "stock.yml"))
        named = read_equations(
            self.assumptions, self.model.equations, self.folder, self.year, place
        )
        return replace(self, named_equations=named, equations=USUAL)

    def with_equations_loaded(self) -> Self:
        """Return the inputs ready to be fitted.

        This runs the files of the stock's own equations.
        """
        if self.equations or not self.named_equations:
            return self
        return replace(
            self, equations=Equations(tuple(one.loaded() for one in self.named_equations.own))
        )

    @cached_property
    def messages(self) -> list[Message]:
        """A warning for each value that is probably wrong and unconfirmed, or is not used; and a
        notice of whatever was converted, ignored or cut as the tables were read."""
        confirmed = self.settings.confirmed
        doubts = [one for table in self.as_read.values() for one in isolated_times(table)]
        doubts += self.model.doubts(self)
        about_keys = [one for one in doubts if one.rows is None]
        return [
            *as_messages("warning", DATA, [*self.reading_warnings, *self._unused()]),
            *(
                self._located(one)
                for one in about_keys
                if {"assumption": one.subject} not in confirmed
            ),
            *unconfirmed(doubts, confirmed, self.model.tables, self.folder),
            *as_messages("notice", READING, self._reading_notices()),
        ]

    @property
    def warnings(self) -> list[str]:
        """The text of each warning among the `messages`."""
        return texts(self.messages, "warning")

    def _place(self, key: str) -> str:
        return self.folder.shorten(self.places.get(key, "stock.yml"))

    def _unused(self) -> Iterator[str]:
        """A warning for each key that neither this fit, nor the base, nor a scenario reads."""
        ours, written = self.assumptions, merged(self.closed_defaults, self.settings.assumptions)
        if not isinstance(ours, Conditional):
            return
        base = type(ours).model_validate(written)
        scenarios: dict[str, Conditional] = {}
        for name, changes in self.settings.scenarios.items():
            with suppress(InputError):  # `check` names a scenario's own problems
                scenarios[name] = validate(type(ours), written | changes, str)
        others: list[Conditional] = [base, *scenarios.values()]
        unused = unused_keys(ours, written, others, self.tables)
        for keys, setting in unused.items():
            yield _(
                "{place}: '{key}' is not used with {setting}.",
                place=self._place(str(keys[0])),
                key=".".join(map(str, keys)),
                setting=setting,
            )
        if ours.model_dump() != base.model_dump():  # only the base is compared with the scenarios
            return
        for name, scenario in scenarios.items():
            changes = self.settings.scenarios[name]
            for keys, setting in unused_keys(scenario, changes, others, self.tables).items():
                if keys[0] in changes:
                    yield _(
                        "stock.yml: '{key}' of the scenario '{name}' is not used with {setting}.",
                        key=".".join(map(str, keys)),
                        name=name,
                        setting=setting,
                    )

    def _located(self, doubt: Message) -> Message:
        """Return a warning about a key of stock.yml, with its line and the way to confirm it."""
        key, entry = doubt.subject, f"{{assumption: {doubt.subject}}}"
        where = _("{place}: {key} is in doubt.", place=self._place(key), key=key)
        remedy = _("If it is right, list {entry} under 'confirmed' in stock.yml.", entry=entry)
        return Message("warning", DATA, paragraph(where, doubt.text), remedy)

    def assuming(self, changes: Mapping[str, object], place: str | Locate) -> Self:
        """Return the inputs with some assumptions changed. An error about one names `place`."""
        locate = (lambda keys: place) if isinstance(place, str) else place
        before = self.assumptions.model_dump(exclude_unset=True)
        if isinstance(self.assumptions, WithTables):
            changes = self.assumptions.changed(changes)
        wanted = merged(self.closed_defaults, before | dict(changes))
        if isinstance(new := changes.get("equations") or {}, Mapping) and "equations" in before:
            wanted["equations"] = {**before["equations"], **new}  # each is an assumption by itself
        assumptions = validate(type(self.assumptions), wanted, locate)
        places = {**self.places, **{key: locate((key,)) for key in changes}}
        changed = replace(self, assumptions=assumptions, places=places)
        if getattr(assumptions, "tables", {}) != getattr(self.assumptions, "tables", {}):
            years = self.year, self.last_listed
            as_read, tables = read_tables(self.folder, self.model, *years, wanted, places["tables"])
            changed = replace(changed, as_read=as_read, tables=tables)
        changed = changed.with_indices_checked()
        return changed.with_named_equations() if changes.get("equations") else changed

    def until(self, year: int) -> Self:
        """Return the inputs with the later years removed."""
        return replace(self, year=year, tables=self.model.cut(self.tables, year))

    def refusal(self, key: str, cause: str) -> InputError:
        """An error about an assumption that does not suit the data or the other assumptions."""
        place = self.places.get(key, self.folder.path / "stock.yml")
        return InputError(f"{place}: '{key}' {cause}")

    def require_indices(self, key: str, names: Iterable[str], known: Sequence[str]) -> None:
        """Refuse an assumption that names an index which is not among the `known` ones."""
        for name in names:
            if fold(name) not in map(fold, known):
                hint = did_you_mean(name, known) if known else _("it has none")
                cause = _("names '{name}', which the table lacks; {hint}", name=name, hint=hint)
                raise self.refusal(key, cause)

    def require_one_each(self, key: str, what: str, values: Sized, groups: Sequence[str]) -> None:
        """Refuse a list, which is `what` of an assumption, unless it has a value for each group."""
        if len(values) != len(groups):
            cause = _(
                "has {count} values of {what}, and needs one for each of: {groups}",
                count=len(values),
                what=what,
                groups=with_commas(groups),
            )
            raise self.refusal(key, cause)
