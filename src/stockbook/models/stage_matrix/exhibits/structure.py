"""The matrix, and the population that it leads to."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.runtime.sentences import _, paragraph

from ..fitted import MatrixFit
from ..stages import STAGES


def stage_table(caption: str, matrix: np.ndarray) -> Table:
    """Any matrix of stages by stages."""
    frame = pd.DataFrame(
        np.where(matrix != 0, matrix, np.nan),
        index=pd.Index(list(STAGES), name=_("To")),
        columns=list(STAGES),
    )
    caption = paragraph(caption, _("Columns are this year's stage; a dash is zero."))
    return Table(caption, frame.reset_index(), decimals=4)


def matrix_table(fit: MatrixFit) -> Table:
    """The matrix A of equation S1."""
    return stage_table(_("The projection matrix."), fit.matrix)


def structure_table(fit: MatrixFit) -> Table:
    """Each stage's stable share and reproductive value."""
    stable = fit.stable
    frame = pd.DataFrame(
        {
            _("Stage"): list(STAGES),
            _("Meaning"): [_(stage.label) for stage in STAGES.values()],
            _("Stable share (%)"): 100 * stable.structure,
            _("Reproductive value"): stable.reproductive_values,
        }
    )
    caption = _("The stable structure, and reproductive values, which average 1 over it.")
    return Table(caption, frame, stub=2)


def recruits_table(fit: MatrixFit) -> Table:
    """The percentage of recruits from each kind of spawner."""

    def row(name: str, season: str) -> dict[str, object]:
        small = 100 * fit.last("recruit_share", f"{season}_small")
        large = 100 * fit.last("recruit_share", f"{season}_large")
        return {
            _("Spawning"): name,
            _("Small (%)"): small,
            _("Large (%)"): large,
            _("Both (%)"): small + large,
        }

    frame = pd.DataFrame([row(_("Spring"), "spring"), row(_("Summer"), "summer")])
    sentences = [_("Recruits by season and by size of spawner.")]
    if fit.calibrated:
        sentences.append(_("At the published rates, their sums are calibration targets."))
    return Table(paragraph(*sentences), frame, decimals=1)
