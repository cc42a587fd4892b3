"""Bring a column's values to the unit that the model needs."""

from collections.abc import Iterable, Sequence

from stockbook.runtime.sentences import _, with_commas

from . import units
from .account import Account
from .columns import Column
from .units import Stated


def from_titles(
    stated: Sequence[Stated], columns: Sequence[Column], account: Account
) -> dict[str, list[Stated]]:
    """The units given for the table as a whole, by the columns that each can be meant for."""
    numeric = [column for column in columns if column.numeric]
    takes_any_unit = any(one.unit is None and not one.key and not one.optional for one in numeric)
    meant: dict[str, list[Stated]] = {column.name: [] for column in numeric}
    unplaced = []
    if any(column.model_converts for column in numeric):
        return meant
    for given in dict.fromkeys(stated):
        alike = [column for column in numeric if column.converts_from(units.parse(given.text))]
        if takes_any_unit:
            _name_unapplied(given, alike, account)
        elif alike:
            for column in alike:
                meant[column.name].append(given)
        else:
            unplaced.append(given)
    for given in unplaced:
        # "Catch (t) and share (%)" is fine, since one of its units is the table's.
        if not (units.parse(given.text) and any(meant.values())):
            _name_unplaced(given, numeric, account)
    return meant


def _name_unapplied(given: Stated, alike: Sequence[Column], account: Account) -> None:
    """Above daily catches, "kg" is the unit of the catch and not of the mean weight."""
    place = account.place(given.row)
    sentence = _(
        "{place}: the table gives the unit '{given}'. Its values are taken as they stand.",
        place=place,
        given=given.text,
    )
    account.converted.append(sentence)
    for column in alike:
        if units.parse(given.text) != column.needed_unit:
            warning = _(
                """{place}: the unit '{given}' is not applied to '{name}', which is in {unit} unless
                its header differs.""",
                place=place,
                given=given.text,
                name=column.name,
                unit=column.unit,
            )
            account.warnings.append(warning)


def _name_unplaced(given: Stated, numeric: Sequence[Column], account: Account) -> None:
    place, unit = account.place(given.row), units.parse(given.text)
    if given.in_passing and unit and unit.dimension in ("length", "time", "ratio"):
        # Probably a depth, a size class or a share, and not the unit of the values.
        warning = _(
            "{place}: '{given}' fits no column, and is not applied.", place=place, given=given.text
        )
        account.warnings.append(warning)
        return
    needed = [_("{name} in {unit}", name=one.name, unit=one.unit) for one in numeric if one.unit]
    if needed:
        problem = _(
            "{place}: the unit '{given}' is unknown or does not fit this table, which has {needed}",
            place=place,
            given=given.text,
            needed=with_commas(needed),
        )
    else:
        problem = _(
            "{place}: the unit '{given}' is unknown or does not fit this table, which has no units",
            place=place,
            given=given.text,
        )
    account.problems.append(problem)


def factor(column: Column, stated: Sequence[Stated], account: Account) -> float:
    """What to multiply a value by, given all that the file says of its unit."""
    if not stated:
        return 1
    first, *others = stated
    if column.unit is None:
        if not column.model_converts:
            _name_unconverted(column, first, account)
        return 1
    place = account.place(first.row)
    needed, unit = column.needed_unit, units.parse(first.text)
    if unit is None or unit.dimension != needed.dimension:
        problem = _(
            """{place}: the unit '{given}' of '{name}' is unknown or is not a unit of {dimension};
            give the values in {unit}""",
            place=place,
            given=first.text,
            name=column.name,
            dimension=_(units.DIMENSIONS[needed.dimension]),
            unit=column.unit,
        )
        account.problems.append(problem)
        return 1
    for other in others:
        if units.parse(other.text) != unit:
            problem = _(
                """{place}: '{name}' is said to be in '{given}', and in row {row} to be in
                '{other}'; give one unit""",
                place=place,
                name=column.name,
                given=first.text,
                row=other.row,
                other=other.text,
            )
            account.problems.append(problem)
    if unit != needed:
        sentence = _(
            "{place}: '{name}' is converted from {given} to {unit}.",
            place=place,
            name=column.name,
            given=first.text,
            unit=column.unit,
        )
        account.converted.append(sentence)
    return unit.size / needed.size


def _name_unconverted(column: Column, given: Stated, account: Account) -> None:
    """A column that may be in any unit keeps its values, but a catch cannot be in hours."""
    blanks = {"place": account.place(given.row), "name": column.name, "given": given.text}
    unit = units.parse(given.text)
    if column.additive and unit and unit.dimension not in ("mass", "number", "other"):
        account.problems.append(_("{place}: '{given}' is not a unit of '{name}'", **blanks))
    sentence = _("{place}: '{name}' is in '{given}'. Its values are taken as they stand.", **blanks)
    account.converted.append(sentence)


def check_one_unit(column: Column, stated: Iterable[Stated], account: Account) -> None:
    """A catch that may be in any unit is not converted, so it must keep to one."""
    if column.unit is not None or not column.additive:
        return
    met: dict[units.Unit, Stated] = {}
    for given in stated:
        if (unit := units.parse(given.text)) and unit.dimension != "other":
            met.setdefault(unit, given)
    if len(met) > 1:
        first, second = list(met.values())[:2]
        problem = _(
            "{place}: '{name}' is in both '{first}' and '{second}'; give it in one unit",
            place=account.place(second.row),
            name=column.name,
            first=first.text,
            second=second.text,
        )
        account.problems.append(problem)


def to_15_digits(value: float) -> float:
    """A double holds 15 digits, so rounding there makes 13,500 kg exactly 13.5 t."""
    return float(f"{value:.15g}")


def scaled(value: float, by: float) -> float:
    """A value in another unit, which is `by` times smaller."""
    return value if by == 1 else to_15_digits(value * by)
