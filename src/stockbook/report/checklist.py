"""The checks that a reviewer would make, each a pass or a warning with a remedy."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _

from .exhibits import Exhibit
from .tables import Table


class Finding(NamedTuple):
    """A diagnostic's checks, and the section that gives the evidence for them, if it has one."""

    checks: Sequence[Message]
    text: str = ""
    exhibits: Sequence[Exhibit] = ()
    heading: str = ""


def _row(check: Message) -> tuple[str, str, str, str]:
    if check.warns:
        return check.subject, _("WARN"), check.text, check.remedy
    return check.subject, _("pass"), check.text, ""


def checklist(checks: Sequence[Message]) -> Table:
    columns = [_("Check"), _("Result"), _("Found"), _("Remedy")]
    return Table(_("Checklist."), pd.DataFrame(map(_row, checks), columns=columns))
