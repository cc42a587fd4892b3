"""What `stockbook evaluate` is asked for: the size of a closed loop, and where it is written."""

import re
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from stockbook.inputs import InputError
from stockbook.runtime.sentences import _

RUNS, YEARS = range(1, 20_001), range(3, 101)


class LoopOptions(NamedTuple):
    """The size of one closed loop, and where it is written."""

    out: Path
    runs: int
    years: int
    """After the last of the fit."""
    keep: tuple[int, int] | None = None
    """The run, counted from 1, and the year whose data are also written as a stock's folder."""


def usual_folder(stock: Path, year: int) -> Path:
    """Return the folder in which a year's report looks for a closed loop."""
    return stock / "evaluation" / str(year)


def _count(name: str, value: object, allowed: range) -> int:
    if not isinstance(value, Integral) or int(value) not in allowed:
        message = _(
            "--{name} is {value}, and must be a whole number from {least} to {most:,}",
            name=name,
            value=value,
            least=allowed[0],
            most=allowed[-1],
        )
        raise InputError(message)
    return int(value)


def checked_options(
    stock: Path, today: int, out: str | Path | None, runs: int, years: int, keep: object
) -> LoopOptions:
    """`today` is the last year of the fit. Raises InputError for an impossible size or `keep`."""
    folder = usual_folder(stock, today) if out is None else Path(out)
    options = LoopOptions(folder, _count("runs", runs, RUNS), _count("years", years, YEARS))
    if keep is None:
        return options
    given = ":".join(map(str, keep)) if isinstance(keep, tuple | list) else str(keep)
    found = re.fullmatch(r"\s*(\d{1,9})\s*[:：]\s*(\d{4})\s*", given)
    run, year = map(int, found.groups()) if found else (0, 0)
    if not (1 <= run <= runs and today <= year <= today + years):
        message = _(
            """--keep is {value}, and must be RUN:YEAR, a run from 1 to {runs} and a year from
            {first} to {last}""",
            value=given,
            runs=runs,
            first=today,
            last=today + years,
        )
        raise InputError(message)
    return options._replace(keep=(run, year))
