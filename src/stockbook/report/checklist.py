"""The checks that a reviewer would make, each a pass or a warning with a remedy."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from stockbook.runtime.sentences import _, paragraph

from .exhibits import Exhibit
from .tables import Table


class Check(NamedTuple):
    """One row of the checklist. The remedy shows only if the check has not passed."""

    name: str
    passed: bool
    found: str
    remedy: str
    doubt: str = ""
    """What a warning means for someone who uses the advice, for the summary sheet."""
    major: bool = False
    """Whether a warning bears on the stock's size or the advice, and so is listed early."""

    @property
    def warning(self) -> str:
        """One or more whole sentences, for a check that has not passed."""
        if self.doubt:
            return self.doubt
        return paragraph(_("{check}: {found}.", check=self.name, found=self.found), self.remedy)


class Finding(NamedTuple):
    """A diagnostic's checks, and the section that gives the evidence for them, if it has one."""

    checks: Sequence[Check]
    text: str = ""
    exhibits: Sequence[Exhibit] = ()
    heading: str = ""


def _row(check: Check) -> tuple[str, str, str, str]:
    if check.passed:
        return check.name, _("pass"), check.found, ""
    return check.name, _("WARN"), check.found, check.remedy


def checklist(checks: Sequence[Check]) -> Table:
    columns = [_("Check"), _("Result"), _("Found"), _("Remedy")]
    return Table(_("Checklist."), pd.DataFrame(map(_row, checks), columns=columns))
