"""The defaults that a closed year ran with, which it keeps when the package's defaults change."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stockbook.inputs import Assumptions
from stockbook.inputs.folder import Tables, from_record

Values = Mapping[str, Any]


def merged(under: Values, over: Values) -> dict[str, Any]:
    """Return the keys of both, at any depth. Where both have a value, that of `over` wins."""
    both = {**under, **over}
    for key in under.keys() & over.keys():
        if isinstance(under[key], Mapping) and isinstance(over[key], Mapping):
            both[key] = merged(under[key], over[key])
    return both


def _differences(wanted: Values, recorded: Values, today: Values, written: Values) -> Values:
    """Return what must be set to reach `wanted`, without undoing an edit of stock.yml."""
    found = {}
    for key in wanted.keys() & today.keys():
        is_edited = key in written and recorded.get(key) != today[key]
        if isinstance(wanted[key], Mapping) and isinstance(today[key], Mapping):
            within = (one.get(key) or {} for one in (wanted, recorded, today, written))
            if inner := _differences(*within):
                found[key] = inner
        elif wanted[key] != today[key] and not is_edited:
            found[key] = wanted[key]
    return dict(sorted(found.items()))


def closed_defaults(vintage: Path, today: Assumptions, tables: Tables) -> Values | None:
    """Return the assumptions that a closed year recorded, and that its stock.yml no longer gives.

    `today` is that stock.yml with today's defaults. The result is None for an open year.
    """

    def read(record: Values) -> Values:
        recorded = record["summary"]["assumptions"]
        written = today.model_dump(mode="json", exclude_unset=True)
        wanted = today.as_closed(recorded, tables)
        return _differences(wanted, recorded, today.model_dump(mode="json"), written)

    return from_record(vintage, read)
