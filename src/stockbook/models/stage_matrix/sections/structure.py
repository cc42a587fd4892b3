"""The matrix, and the population that it leads to."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import percent

from ..fit import MatrixFit
from ..stages import AGE, BY_SMALL, IN_SUMMER, LARGE, SPAWNERS, STAGES


def stage_table(caption: str, matrix: np.ndarray) -> Table:
    """Any matrix of stages by stages. The columns have only the stages' numbers, to fit a page."""
    stages = dict(enumerate(STAGES.values(), start=1))
    rows = [_("({number}) {stage}", number=n, stage=_(stage.label)) for n, stage in stages.items()]
    frame = pd.DataFrame(
        np.where(matrix != 0, matrix, np.nan),
        index=pd.Index(rows, name=_("Next year's stage")),
        columns=[f"({n})" for n in stages],
    )
    caption = paragraph(caption, _("Columns are this year's stage; a dash is zero."))
    return Table(caption, frame.reset_index(), decimals=3)


def matrix_verdict(fit: MatrixFit) -> str:
    """The least and the most that any stage survives."""
    surviving = fit.matrix[AGE > 0].sum(axis=0)
    return _(
        """Shrimp are counted on 1 January, in ten stages by season of birth, age and size. Between
        {least} and {most} of a stage live to the next count.""",
        least=percent(surviving.min(), 1),
        most=percent(surviving.max(), 1),
    )


def structure_verdict(fit: MatrixFit) -> str:
    """The shares of the young and of the large, at the stable structure."""
    structure = fit.stable.structure
    return _(
        "In the long run {young} of the shrimp are of age 0, and {large} are large.",
        young=percent(structure[AGE == 0].sum(), 1),
        large=percent(structure[LARGE].sum(), 1),
    )


def recruits_verdict(fit: MatrixFit) -> str:
    """The shares of the recruits from summer and from small spawners."""
    shares = np.array([fit.last("recruit_share", kind) for kind in SPAWNERS])
    return _(
        "Summer spawning gives {summer} of the recruits, and small spawners give {small}.",
        summer=percent(shares[IN_SUMMER].sum()),
        small=percent(shares[BY_SMALL].sum()),
    )


def matrix_table(fit: MatrixFit) -> Table:
    """The matrix A of equation S1."""
    return stage_table(_("The projection matrix."), fit.matrix)


def structure_table(fit: MatrixFit) -> Table:
    """Each stage's stable share and reproductive value."""
    stable = fit.stable
    frame = pd.DataFrame(
        {
            _("Stage"): [_(stage.label) for stage in STAGES.values()],
            _("Stable share (%)"): 100 * stable.structure,
            _("Reproductive value"): stable.reproductive_values,
        }
    )
    caption = _("The stable structure, and reproductive values, which average 1 over it.")
    return Table(caption, frame)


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
