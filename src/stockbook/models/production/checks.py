"""The rest of the agency's checklist for this model."""

from collections.abc import Iterator

from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent

from .fit import ProductionFit


def checks(fit: ProductionFit) -> Iterator[Message]:
    """Yield the checks of the curve's shape, the status's precision and the priors' pull."""
    share = fit.last("bmsy") / fit.curve[0]
    yield Message.of_check(
        subject=_("Shape of the production curve"),
        passed=0.1 <= share <= 0.9,
        text=_("Bmsy / K is {share}, and should be from 0.1 to 0.9", share=number(share, 2)),
        remedy=_("Give n a narrower prior, or hold it at 2."),
        major=True,
    )
    b, f = fit.span("b_over_bmsy"), fit.span("f_over_fmsy")
    yield Message.of_check(
        subject=_("Precision of the status"),
        passed=not fit.vague_status,
        text=_(
            """The last intervals span {b} times for B / Bmsy and {f} for F / Fmsy, and should span
            under 10""",
            b=number(b, 1),
            f=number(f, 1),
        ),
        remedy=_("Add years or an index, or give priors that other knowledge supports."),
        consequence=fit.vague_status,
        major=True,
    )
    yield Message.of_check(
        subject=_("The data set the size"),
        passed=not fit.size_by_priors,
        text=_(
            "An error of 10% in the priors would move the stock's size by up to {share}",
            share=percent(fit.pulls.sum() / 10, 1),
        ),
        remedy=_("Say where those priors come from, and try others as scenarios."),
        consequence=fit.size_by_priors,
        major=True,
    )
