"""The summary sheet: the state of the stock, the advice, and how far to trust them."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, ngettext, paragraph

from .charts import Chart
from .checklist import Finding


class Glance(NamedTuple):
    """The stock's row on the front page: a dozen words each, and a chart of its size."""

    status: str
    advice: str
    chart: Chart | None


@dataclass(kw_only=True)
class Sheet:
    """What a report has to say to a manager. All of its text is plain, and in whole sentences."""

    status: str
    advice: str
    charts: Sequence[Chart]
    """Up to four, each of one panel: catch, stock size, fishing pressure and forecast."""
    glance: Glance
    doubts: Sequence[str] = ()
    """The model's standing limits. Doubts about a result are warnings of `Fit.advice`."""
    findings: Sequence[Finding] = ()
    """Those of the review, whose checks it sums up."""
    agreement: str = ""
    """Its gaps from the official results, if they are too small to be a doubt."""
    data_label: str | None = None
    """In place of the usual words for the kind of data."""


def tally(checks: Sequence[Message]) -> str:
    """How many of the checks warn."""
    warned = len([check for check in checks if check.warns])
    if len(checks) == 1:
        return _("The one check warns.") if warned else _("The one check that applies is passed.")
    if not warned:
        return _("All {checks} checks are passed.", checks=len(checks))
    return ngettext(
        "Of {checks} checks, {count} warns.",
        "Of {checks} checks, {count} warn.",
        warned,
        checks=len(checks),
    )


def _for_a_manager(check: Message) -> str:
    found = _("{check}: {found}.", check=check.subject, found=check.text)
    return check.consequence or paragraph(found, check.remedy)


def doubts_in_order(checks: Sequence[Message], others: Sequence[str]) -> list[str]:
    """Return the checks that warn, then the doubts that no check covers, then the minor checks."""
    major = [_for_a_manager(check) for check in checks if check.level == "warning"]
    minor = [_for_a_manager(check) for check in checks if check.level == "minor"]
    return [doubt for doubt in dict.fromkeys([*major, *others, *minor]) if doubt]


def _part(title: str, html: str) -> str:
    return (
        f'<div class="sb-part"><p class="sb-title"><strong>{escape(title)}</strong></p>{html}</div>'
    )


def _trust(checks: Sequence[Message], doubts: Sequence[str], agreement: str) -> str:
    items = [escape(doubt) for doubt in doubts]
    if items:
        items[0] = paragraph(f"<strong>{escape(_('Main doubt:'))}</strong>", items[0])
    listed = "".join(f"<li>{item}</li>" for item in items)
    summary = escape(paragraph(tally(checks), agreement))
    return f"<p>{summary}</p>" + (f"<ul>{listed}</ul>" if listed else "")


def sheet_html(
    sheet: Sheet,
    pictures: Sequence[tuple[str, str]],
    checks: Sequence[Message],
    doubts: Sequence[str],
) -> str:
    """`pictures` has the address and the description of each small chart."""
    images = "".join(f'<img src="{source}" alt="{escape(words)}">' for source, words in pictures)
    parts = [
        '<div class="sb-verdicts">',
        _part(_("State of the stock"), f"<p>{escape(sheet.status)}</p>"),
        _part(_("Advice"), f"<p>{escape(sheet.advice)}</p>"),
        "</div>",
        f'<div class="sb-panel">{images}</div>' if images else "",
        _part(_("How far to trust it"), _trust(checks, doubts, sheet.agreement)),
    ]
    return f'<div class="sb-sheet">{"".join(parts)}</div>'
