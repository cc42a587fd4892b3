"""What would stop the decline."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent

from ..cuts import (
    BOTH,
    DISCARDS,
    LANDINGS,
    Lever,
    cut_to_stop_decline,
    unfished_growth_rate,
    with_cut,
)
from ..fitted import MatrixFit
from ..long_run import growth_rate
from ..rates import Rates


def headline(fit: MatrixFit) -> str:
    """The growth rate and, if the stock declines, the cuts that would stop that."""
    rate = fit.last("growth_rate")
    shown = number(rate, 3)
    if fit.cautions:
        return _(
            "The population growth rate is {rate}, which is not credible: do not advise on it.",
            rate=shown,
        )
    if rate >= 1:
        return _("The population growth rate is {rate}, so the stock does not decline.", rate=shown)
    decline = _(
        "The population growth rate is {rate}, a decline of {decline} a year.",
        rate=shown,
        decline=percent(1 - rate, 1),
    )
    return paragraph(decline, remedy(fit.rates))


def remedy(rates: Rates) -> str:
    """The cuts that would stop a decline."""
    if unfished_growth_rate(rates) < 1:  # though a wider mesh's multipliers may say otherwise
        return _("The stock would decline even with no fishing.")
    both = cut_to_stop_decline(rates, BOTH)
    discard = cut_to_stop_decline(rates, DISCARDS)
    landing = cut_to_stop_decline(rates, LANDINGS)
    cuts = {
        "both": percent(both, 1),
        "discard": percent(discard, 1),
        "landing": percent(landing, 1),
    }
    if np.isfinite(discard) and np.isfinite(landing):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or discard mortality
            alone by {discard}, or landing mortality alone by {landing}.""",
            **cuts,
        )
    if np.isfinite(discard):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or discard mortality
            alone by {discard}.""",
            **cuts,
        )
    if np.isfinite(landing):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or landing mortality
            alone by {landing}.""",
            **cuts,
        )
    return _("To stop the decline, all fishing mortality must fall by {both}.", **cuts)


def cut_table(fit: MatrixFit) -> Table:
    """The cut that brings λ to 1, in each mortality and in both."""
    needed = _("Needed for λ = 1 (%)")

    def row(name: str, lever: Lever) -> dict[str, object]:
        cut = cut_to_stop_decline(fit.rates, lever)
        after = with_cut(fit.rates, cut, lever)
        return {
            _("Cut in"): name,
            needed: 100 * cut,
            _("Discard survival then"): after.discard if np.isfinite(cut) else np.nan,
            _("Landing survival then"): after.landing if np.isfinite(cut) else np.nan,
            _("λ if cut to nothing"): float(growth_rate(with_cut(fit.rates, 1.0, lever))),
        }

    frame = pd.DataFrame(
        [
            row(_("Discard mortality alone"), DISCARDS),
            row(_("Landing mortality alone"), LANDINGS),
            row(_("Both together"), BOTH),
        ]
    )
    caption = _(
        """The cut in the mortality coefficient that stops the decline. A dash means that no cut is
        enough."""
    )
    unfished = unfished_growth_rate(fit.rates)
    if growth_rate(with_cut(fit.rates, 1.0, BOTH)) > unfished + 1e-9:
        too_high = _(
            """With the wider mesh, a deep cut gives more than no fishing at all (λ = {unfished}),
            which cannot be. Do not advise on any λ above that.""",
            unfished=number(unfished, 3),
        )
        caption = paragraph(caption, too_high)
    return Table(caption, frame, decimals=dict.fromkeys(frame.columns, 3) | {needed: 1})
