"""A closed year: the record of what was published, and whether today's numbers still equal it."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from stockbook.inputs import Folder, InputError
from stockbook.inputs.folder import CLOSED, read_closed
from stockbook.runtime.storage import write_files

from .fit import Fit

SAME = 5e-4
"""The relative change that counts as none: optimisers on two machines differ by less."""


@dataclass(frozen=True)
class KeyNumber:
    """A headline estimate, or a figure of the advice."""

    name: str
    """The same in every release and language."""
    label: str
    value: float | None
    """None where there is none, as for the ABC of a stock without an MSY."""


def key_numbers(fit: Fit) -> list[KeyNumber]:
    found = []
    for line in fit.headlines:
        units = fit.series(line.quantity, line.group)["unit"]
        label = f"{line.label} ({units.iloc[0]})" if len(units) else line.label
        found.append((f"{line.quantity}[{line.group}]", label, fit.last(line.quantity, line.group)))
    found += fit.advice_numbers()
    return [
        KeyNumber(name, label, float(value) if math.isfinite(value) else None)
        for name, label, value in found
    ]


def close_year(fit: Fit) -> list[Path]:
    """Write the year's vintage: every file that its report reads, and the record of its numbers."""
    folder, year = fit.inputs.folder, fit.year
    vintage = folder.path / str(year)
    if (vintage / CLOSED).exists():
        raise InputError(
            f"{vintage / CLOSED}: {year} is closed. To close it anew, delete this file"
        )
    fit.require()
    used = folder.files(year)
    record = {
        "format": 1,
        "numbers": [asdict(number) for number in key_numbers(fit)],
        "files": sorted(used),
        "summary": fit.summary,
    }
    files = {vintage / name: path.read_bytes() for name, path in used.items()}
    files = {path: content for path, content in files.items() if not path.exists()}
    files[vintage / "estimates.csv"] = fit.files()["estimates.csv"]
    files[vintage / CLOSED] = (json.dumps(record, indent=2, ensure_ascii=False) + "\n").encode()
    write_files(files)
    return list(files)


def recorded(folder: Folder, year: int) -> list[KeyNumber] | None:
    """The numbers that a year was closed with, or None if it is open."""
    return read_closed(folder.path / str(year), "numbers", _key_number)


def _key_number(saved: dict[str, Any]) -> KeyNumber:
    value = None if saved["value"] is None else 1.0 * saved["value"]  # which refuses text
    return KeyNumber(saved["name"], saved["label"], value)


def moved(fit: Fit) -> list[str]:
    """A sentence for each number that is no longer what the year was closed with."""
    if (record := recorded(fit.inputs.folder, fit.year)) is None:
        return []
    today = {one.name: one.value for one in key_numbers(fit)} if fit.status != "failed" else {}
    sentences = []
    for number in record:
        label, then, now = number.label, number.value, today.get(number.name)
        if then is None and now is not None:
            sentences.append(f"{label} had no value, and is now {now:.5g}.")
        elif then is not None and now is None:
            sentences.append(f"{label} was {then:.5g}, and now has no value.")
        elif then == 0 and now:
            sentences.append(f"{label} was 0, and is now {now:.5g}.")
        elif then and now is not None and abs(now / then - 1) > SAME:
            change = now / then - 1
            sentences.append(f"{label} was {then:.5g}, and is now {now:.5g} ({change:+.2%}).")
    return sentences
