"""The checks that a reviewer would make, each a pass or a warning with a remedy."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .exhibits import Figure, Table


class Check(NamedTuple):
    name: str
    passed: bool
    found: str
    remedy: str


class Finding(NamedTuple):
    """A diagnostic's checks, and the prose and exhibits behind them."""

    checks: Sequence[Check]
    text: str = ""
    exhibits: Sequence[Table | Figure] = ()


def checklist(checks: Sequence[Check]) -> Table:
    rows = [
        (
            check.name,
            "pass" if check.passed else "WARN",
            check.found,
            "" if check.passed else check.remedy,
        )
        for check in checks
    ]
    return Table("Checklist.", pd.DataFrame(rows, columns=["Check", "Result", "Found", "Remedy"]))
