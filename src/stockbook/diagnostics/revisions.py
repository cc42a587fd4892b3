"""The values of the data that differ between two assessments, whatever their files' layout."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.inputs import InputTable
from stockbook.inputs.table_names import table_in_words
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _, ngettext, with_commas, with_semicolons
from stockbook.stocks.year import Inputs

COLUMNS = ["table", "cell", "before", "now"]


def _keys(table: InputTable, *frames: pd.DataFrame) -> list[str]:
    """Return the columns that tell the rows apart, of those that every frame has."""
    names = [column.name for column in table.columns if column.key or not column.numeric]
    return [name for name in names if all(name in frame for frame in frames)]


def _matchable(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return a frame with a `key` for each row, in which the spelling of a label does not count."""
    cells = frame[keys].astype(object).where(frame[keys].notna(), None).to_numpy()
    return frame.assign(key=["\n".join(map(fold, row)) for row in cells])


def as_known_then(now: Inputs, before: Inputs) -> Inputs:
    """Return today's values of the data that an earlier assessment had.

    An index that runs ahead brings in the next year's rows. Those that it then lacked are new data.
    """
    then, as_read = now.until(before.year), dict(now.as_read)
    for table in now.model.tables if now.model.ahead else ():
        if (frame := as_read.get(table.name)) is None or "year" not in frame:
            continue
        ahead = frame[frame["year"] == before.year + 1]
        had = before.tables_at_hand.get(table.name, frame.head(0))
        keys = _keys(table, frame, had)
        is_old = _matchable(ahead, keys)["key"].isin(_matchable(had, keys)["key"])
        as_read[table.name] = frame.drop(ahead.index[~(is_old & ("year" in keys))])
    return replace(then, as_read=as_read)


def _values(inputs: Inputs, table: InputTable, like: Inputs) -> pd.DataFrame | None:
    """Return a table in the units that `like` assumes, whichever its own file gives."""
    if (frame := inputs.tables_at_hand.get(table.name)) is None:
        return None
    for column in [one for one in table.columns if one.model_converts and one.name in frame]:
        dimension = "mass" if column.name == "weight" else "number"
        stated = [one for one in inputs.stated_units.get(table.name, ()) if one]
        sizes = [one.size for one in stated if one.dimension == dimension]
        size = sizes[0] if sizes else inputs.assumptions.size_of_unit(dimension)
        factor = size / like.assumptions.size_of_unit(dimension)
        frame = frame.assign(**{column.name: frame[column.name] * factor})
    return frame


def _cell(row: pd.Series, keys: list[str]) -> list[str]:
    """Return the words that place a row, such as its year and its age."""
    known = {key: row[key] for key in keys if pd.notna(row[key])}
    whole = {key: int(one) if key in ("year", "age") else one for key, one in known.items()}
    return [_("age {age}", age=one) if key == "age" else str(one) for key, one in whole.items()]


def _differences(
    table: InputTable, old: pd.DataFrame, new: pd.DataFrame
) -> Iterator[tuple[str, str, float, float]]:
    keys, places = _keys(table, old, new), _keys(table)
    names = [one.name for one in table.all_columns if one.name not in places]
    names = [name for name in names if name in old or name in new]
    sides = (_matchable(one, keys).reindex(columns=["key", *places, *names]) for one in (old, new))
    both = pd.merge(*sides, how="outer", on="key", suffixes=(" before", ""))
    for key in places:
        both[key] = both[key].astype(object).where(both[key].notna(), both[f"{key} before"])
    for name in names:
        before, now = (
            both[one].to_numpy(float, na_value=np.nan) for one in (f"{name} before", name)
        )
        for i in np.flatnonzero(~np.isclose(before, now, rtol=1e-9, atol=0, equal_nan=True)):
            words = _cell(both.iloc[i], places) + [name] * (name != names[0])
            yield table.name, with_commas(words), before[i], now[i]


def revisions(before: Inputs, after: Inputs) -> pd.DataFrame:
    """Return each value that differs, by its `table` and `cell`, as it was `before` and is `now`.

    The largest `change`, as a share, comes first. A value that only one of them has comes last.
    """
    rows: list[tuple[str, str, float, float]] = []
    for table in after.model.tables:
        old, new = (_values(one, table, like=after) for one in (before, after))
        if frames := [one for one in (old, new) if one is not None]:
            sides = (frames[0].head(0) if one is None else one for one in (old, new))
            rows += _differences(table, *sides)
    found = pd.DataFrame(rows, columns=COLUMNS).astype({"before": float, "now": float})
    found["change"] = found["now"] / found["before"] - 1
    return found.sort_values("change", key=abs, ascending=False, kind="stable")


def count_in_words(revised: pd.DataFrame) -> str:
    """Return how many values of each table differ, or an empty string if none does."""
    return with_semicolons(
        ngettext(
            "{table}: {count} value",
            "{table}: {count} values",
            len(rows),
            table=table_in_words(str(name)),
        )
        for name, rows in revised.groupby("table")
    )
