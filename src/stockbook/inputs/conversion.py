"""Bring a column's values to the unit that the model needs."""

from collections.abc import Iterable, Sequence

from . import units
from .account import Account
from .columns import Column
from .units import Stated


def from_titles(
    stated: Sequence[Stated], columns: Sequence[Column], account: Account
) -> dict[str, list[Stated]]:
    """The units given for the table as a whole, by the columns that each can be meant for."""
    numeric = [column for column in columns if column.numeric]
    any_unit = [c for c in numeric if c.unit is None and not c.key and not c.optional]
    meant: dict[str, list[Stated]] = {column.name: [] for column in numeric}
    unplaced = []
    for given in dict.fromkeys(stated):
        unit = units.parse(given.text)
        alike = [column for column in numeric if column.converts_from(unit)]
        if any_unit:
            # Above daily catches, "kg" is the unit of the catch and not of the mean weight.
            account.converted.append(
                f"{account.place(given.row)}: the table gives the unit '{given.text}'. "
                "Its values are taken as they stand."
            )
            for column in alike:
                if unit != units.named(column.unit or ""):
                    account.warnings.append(
                        f"{account.place(given.row)}: the unit '{given.text}' is not applied to "
                        f"'{column.name}', which is in {column.unit} unless its header differs."
                    )
        elif alike:
            for column in alike:
                meant[column.name].append(given)
        else:
            unplaced.append(given)
    for given in unplaced:
        # "Catch (t) and share (%)" is fine, since one of its units is the table's.
        unit = units.parse(given.text)
        if unit and any(meant.values()):
            continue
        if given.in_passing and unit and unit.dimension in ("length", "time", "ratio"):
            # Probably a depth, a size class or a share, and not the unit of the values.
            account.warnings.append(
                f"{account.place(given.row)}: '{given.text}' fits no column, and is not applied."
            )
        else:
            needed = ", ".join(f"{c.name} in {c.unit}" for c in numeric if c.unit)
            account.problems.append(
                f"{account.place(given.row)}: the unit '{given.text}' is unknown or does not "
                f"fit this table, which has {needed or 'no units'}"
            )
    return meant


def factor(column: Column, stated: Sequence[Stated], account: Account) -> float:
    """What to multiply a value by, given all that the file says of its unit."""
    if not stated:
        return 1
    first = stated[0]
    place = account.place(first.row)
    if column.unit is None:
        unit = units.parse(first.text)
        if column.additive and unit and unit.dimension not in ("mass", "number", "other"):
            account.problems.append(f"{place}: '{first.text}' is not a unit of '{column.name}'")
        account.converted.append(
            f"{place}: '{column.name}' is in '{first.text}'. Its values are taken as they stand."
        )
        return 1
    needed, unit = units.named(column.unit), units.parse(first.text)
    if unit is None or unit.dimension != needed.dimension:
        account.problems.append(
            f"{place}: the unit '{first.text}' of '{column.name}' is unknown or is not a unit "
            f"of {needed.dimension}; give the values in {column.unit}"
        )
        return 1
    for other in stated[1:]:
        if units.parse(other.text) != unit:
            account.problems.append(
                f"{place}: '{column.name}' is said to be in '{first.text}', and in row "
                f"{other.row} to be in '{other.text}'; give one unit"
            )
    if unit != needed:
        account.converted.append(
            f"{place}: '{column.name}' is converted from {first.text} to {column.unit}."
        )
    return unit.size / needed.size


def check_one_unit(column: Column, stated: Iterable[Stated], account: Account) -> None:
    """A catch that may be in any unit is not converted, so it must keep to one."""
    if column.unit is not None or not column.additive:
        return
    met: dict[units.Unit, Stated] = {}
    for given in stated:
        if (unit := units.parse(given.text)) and unit.dimension != "other":
            met.setdefault(unit, given)
    if len(met) > 1:
        first, second, *_ = met.values()
        account.problems.append(
            f"{account.place(second.row)}: '{column.name}' is in both '{first.text}' and "
            f"'{second.text}'; give it in one unit"
        )


def scaled(value: float, by: float) -> float:
    """A double holds 15 digits, so rounding there makes 13,500 kg exactly 13.5 t."""
    return value if by == 1 else float(f"{value * by:.15g}")
