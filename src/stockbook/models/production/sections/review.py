"""The rest of the agency's checklist for this model, and each prior beside its estimate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.report.checklist import Finding
from stockbook.report.review.peels import retrospective_figure
from stockbook.report.review.refits import jitter_finding
from stockbook.report.section import Section
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent, plain

from ..fit import ProductionFit


def _checks(fit: ProductionFit) -> Iterator[Message]:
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


def further_findings(fit: ProductionFit) -> Iterator[Finding]:
    """Beside the residuals and the peels. The agency always asks for other starting values."""
    yield Finding(list(_checks(fit)))
    if "jitter" not in fit.inputs.settings.diagnostics:
        yield jitter_finding(fit)


def _densities(name: str, row: pd.Series) -> pd.DataFrame:
    """Each with a peak of one, over the range of the estimate and the middle of the prior."""
    normals = {_("Prior"): (np.log(row["median"]), row["sd"])}
    normals[_("Estimate")] = np.log(row["estimate"]), row["se"]
    ends = [mean + side * min(sd, 1.2) for mean, sd in normals.values() for side in (-3, 3)]
    mean, sd = normals[_("Estimate")]
    x = np.union1d(
        np.linspace(min(ends), max(ends), 40), mean + min(sd, 1.2) * np.linspace(-3, 3, 21)
    )
    heights = {kind: np.exp(-(((x - mean) / sd) ** 2) / 2) for kind, (mean, sd) in normals.items()}
    return pd.DataFrame({"x": np.exp(x), **heights}).melt("x", value_name="y").assign(name=name)


def priors(fit: ProductionFit) -> Section:
    """Each prior beside its estimate, and how much of the stock's size rests on it."""
    given = fit.priors.assign(pull=fit.pulls).dropna(subset="sd").rename(index=fit.describe)
    if given.empty:
        return Section(_("The fit has no priors."))
    columns = {
        _("Median of the prior"): given["median"],
        _("Its SD"): given["sd"],
        _("Estimate"): given["estimate"],
        _("Standard error"): given["se"].where(given["se"] > 0),
        _("Pull on the size (%)"): 100 * given["pull"],
    }
    caption = _(
        """The priors and the estimates. The SDs and errors are of logarithms. The pull is the
        share of a change in the prior's median that the last biomass or K follows, whichever
        is greater."""
    )
    frame = pd.DataFrame(columns).rename_axis(_("Quantity")).reset_index()
    table, figure = Table(caption, frame, {_("Pull on the size (%)"): 0}), None
    if curves := [_densities(str(name), row) for name, row in given.iterrows() if row["se"] > 0]:
        lines = layer("line", pd.concat(curves), group="variable", panel="name")
        chart = plot(
            lines, x=_("Value of the parameter"), y=_("Relative density"), log="x", own_x=True
        )
        figure = Figure(_("Each prior, beside the normal approximation of its estimate."), chart)
    text = fit.size_by_priors or _("The data, more than the priors, set the stock's size.")
    return Section(plain(text), table, figure)


def peel_exhibits(retro: Retrospective) -> list[Figure]:
    """The peels of the two ratios, by which the agency judges this model."""
    return [retrospective_figure(retro, name) for name in ("b_over_bmsy", "f_over_fmsy")]
