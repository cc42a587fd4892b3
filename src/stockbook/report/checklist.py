"""The checks that a reviewer would make, starting with the fit's convergence and its data."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from stockbook.runtime.messages import FIT, Message, texts
from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.fit import Fit, against_the_official

from .exhibits import Exhibit
from .tables import Table
from .words import reason_in_words, status_word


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


def _trouble(fit: Fit) -> str:
    reason = reason_in_words(fit.reason, fit)
    if fit.status == "failed":
        return _("There is no usable fit, because {reason}.", reason=reason)
    if fit.status == "boundary":
        return _("The fit is at a boundary: {reason}.", reason=reason)
    return ""


def _convergence(fit: Fit) -> Message:
    warnings = texts(fit.messages, "warning", FIT)
    return Message.of_check(
        subject=_("Fit converged"),
        passed=fit.status == "converged" and not warnings,
        text=reason_in_words(fit.reason, fit) or paragraph(*warnings) or status_word("converged"),
        remedy=_("Hold or drop what the data cannot determine, or add data."),
        consequence=paragraph(_trouble(fit), *warnings),
        major=True,
    )


def _plausibility(fit: Fit) -> Message:
    return Message.of_check(
        subject=_("Data are plausible"),
        passed=not fit.inputs.warnings,
        text=_("see the warnings at the top") if fit.inputs.warnings else _("no value is in doubt"),
        remedy=_("Correct each value, or confirm it in stock.yml."),
        consequence=_("Some of the data look wrong, as the warnings above say."),
        major=True,
    )


def _agreement(fit: Fit) -> list[Message]:
    if (official := fit.once(against_the_official)) is None:
        return []
    remedy = _("Compare the assumptions in stock.yml with those of the official report.")
    said = official.sentence
    return [
        Message.of_check(_("Official results"), official.is_close, said, remedy, said, major=True)
    ]


def first_checks(fit: Fit) -> list[Message]:
    """Return the checks of any fit. A gap from the official results leads, as the main doubt."""
    return [*_agreement(fit), *([_convergence(fit)] if fit.was_fitted else []), _plausibility(fit)]


def all_checks(fit: Fit, findings: Iterable[Finding]) -> list[Message]:
    """Those, and then the checks of each finding."""
    return first_checks(fit) + [check for finding in findings for check in finding.checks]
