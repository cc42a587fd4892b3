"""What would stop the decline."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number
from stockbook.sections.wording import state_in_words

from ..fit import MatrixFit
from ..model import (
    BOTH,
    DISCARDS,
    LANDINGS,
    Lever,
    cut_to_stop_decline,
    growth_rate,
    unfished_growth_rate,
    with_cut,
)


def headline(fit: MatrixFit) -> str:
    """The growth rate and, if the stock declines, the cuts that would stop that."""
    return paragraph(state_in_words(fit.assessment()), fit.assessment().measure.text)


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
