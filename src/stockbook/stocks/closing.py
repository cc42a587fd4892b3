"""A closed year: the record of what was published, and whether today's numbers still equal it."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stockbook.advice.assessment import KeyNumber
from stockbook.inputs import YEAR, Column, Folder, InputError, InputTable, read_table
from stockbook.inputs.folder import CLOSED, read_closed
from stockbook.inputs.settings import Locate
from stockbook.runtime.messages import CLOSED_YEAR, Message
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.storage import write_files
from stockbook.runtime.words import plain_digits

from .analysis import Record
from .fit import Fit, fit_inputs
from .year import Inputs

SAME = 5e-4
"""The relative change that counts as none: optimisers on two machines differ by less."""


def key_numbers(fit: Fit) -> list[KeyNumber]:
    """The headline estimates, then the figures of the advice."""
    estimates = [
        KeyNumber(
            f"{line.quantity}[{line.group}]",
            fit.heading(line),
            fit.last(*line[:2]),
            fit.unit_of(line.quantity, line.group),
        )
        for line in fit.headlines
    ]
    return [*estimates, *fit.advice_numbers()]


def _as_saved(number: KeyNumber) -> Record:
    value = float(number.value) if math.isfinite(number.value) else None  # JSON has no NaN
    return {"name": number.name, "label": number.label, "value": value}


def _from_saved(saved: Record) -> KeyNumber:
    value = math.nan if saved["value"] is None else 1.0 * saved["value"]  # which refuses text
    return KeyNumber(saved["name"], saved["label"], value)


def close_year(fit: Fit) -> list[Path]:
    """Write the year's vintage: every file that its report reads, and the record of its numbers."""
    folder, year = fit.inputs.folder, fit.year
    vintage = folder.path / str(year)
    if (vintage / CLOSED).exists():
        cause = _("{year} is closed. To close it anew, delete this file", year=year)
        raise InputError(f"{vintage / CLOSED}: {cause}")
    fit.require()
    used = folder.files(year)
    record = {
        "format": 1,
        "numbers": [_as_saved(number) for number in key_numbers(fit)],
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
    return read_closed(folder.path / str(year), "numbers", _from_saved)


def recomputed(inputs: Inputs) -> str:
    """The notice that an earlier year follows today's tables, or nothing if it keeps its own."""
    if inputs.last_listed <= inputs.year or recorded(inputs.folder, inputs.year) is not None:
        return ""
    return _(
        """{year} was not closed, so it is recomputed from today's tables and stock.yml. Its numbers
        may differ from those that were published.""",
        year=inputs.year,
    )


def recorded_estimates(folder: Folder, year: int) -> pd.DataFrame | None:
    """The estimates that a year was closed with, or None if it is open or no longer has them."""
    path = folder.path / str(year) / "estimates.csv"
    if recorded(folder, year) is None or not path.is_file():
        return None
    columns = [Column(name, "label", key=True, totals=True) for name in ("quantity", "group")]
    columns += [YEAR, Column("estimate", "number"), Column("unit", "label")]
    return read_table(path, InputTable("estimates", columns))


def _move(label: str, then: float, now: float) -> str:
    """A sentence if the number has moved, and otherwise nothing."""
    blanks = {"label": label, "then": plain_digits(then, 5), "now": plain_digits(now, 5)}
    if not math.isfinite(then):
        return _("{label} had no value, and is now {now}.", **blanks) if math.isfinite(now) else ""
    if not math.isfinite(now):
        return _("{label} was {then}, and now has no value.", **blanks)
    if then == 0:
        return _("{label} was 0, and is now {now}.", **blanks) if now else ""
    if abs(change := now / then - 1) > SAME:
        return _(
            "{label} was {then}, and is now {now} ({change}).", change=f"{change:+.2%}", **blanks
        )
    return ""


def moved(fit: Fit) -> list[str]:
    """A sentence for each number that is no longer what the year was closed with."""
    if (record := recorded(fit.inputs.folder, fit.year)) is None:
        return []
    today = {one.name: one for one in key_numbers(fit)} if fit.status != "failed" else {}
    moves = []
    for then in record:
        now = today.get(then.name, then._replace(value=math.nan))
        moves.append(
            _move(now.label, then.value, now.value)
        )  # today's label is in today's language
    return [sentence for sentence in moves if sentence]


def assess(base: Inputs, changes: Mapping[str, object], place: str | Locate) -> Fit:
    """Fit a year with any assumptions changed. If it is closed and has moved, the fit warns of it.

    An error about one of the changes names `place`.
    """
    inputs = base.assuming(changes, place)
    fit = fit_inputs(inputs)
    if recorded(base.folder, base.year) is None:
        return fit
    is_base, moves = inputs.assumptions.model_dump() == base.assumptions.model_dump(), []
    with suppress(InputError):  # the changes may be what makes it fit at all
        moves = moved(fit if is_base else fit_inputs(base))
    if not moves:
        return fit
    warning = _(
        "{slot} has moved since it was closed. {moves}",
        slot=f"{base.folder.path.resolve().name}:{base.year}",
        moves=paragraph(*moves),
    )
    return replace(fit, messages=[*fit.messages, Message("warning", CLOSED_YEAR, warning)])
