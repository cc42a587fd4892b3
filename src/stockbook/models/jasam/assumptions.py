"""What stock.yml may say about a JASAM assessment."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from stockbook.advice.assumptions import CurveAssumptions, Statistic
from stockbook.inputs.folder import Tables
from stockbook.inputs.settings import (
    Amount,
    Keys,
    Number,
    OrEmpty,
    OrNone,
    Period,
    Positive,
    Whole,
    Year,
)
from stockbook.inputs.unused import ruled_out_by
from stockbook.runtime.sentences import _

Tying = Literal["rho1=rho2", "rho1=rho3", "rho2=rho3", "equal", "free"]


def _consecutive(groups: tuple[int, ...]) -> tuple[int, ...]:
    steps = {later - earlier for earlier, later in pairwise(groups)}
    if len(groups) != 6 or groups[0] != 0 or not steps <= {0, 1}:
        raise ValueError(_("must number instars 8 to 13 upwards from 0, as in [0, 0, 1, 1, 2, 2]"))
    return groups


def _without_spaces(text: object) -> str:
    return str(text).replace(" ", "")


class Assumptions(CurveAssumptions):
    """The model's options, then those of the advice."""

    m_process: Literal["rw2", "rw1", "constant"] = "rw2"
    """Whether log M is a random walk of the second or the first order, or does not change."""
    m_start: Literal["flat", "proper"] = "flat"
    """Whether a walk of M may start anywhere, as in the paper, or has a wide prior about 0.35."""
    m_groups: Annotated[tuple[Whole, ...], AfterValidator(_consecutive)] = (0, 0, 0, 0, 0, 0)
    """For instars 8 to 13, the number of the group whose M they have."""
    m_post_molt: bool = False
    """Whether M falls from a year after the terminal molt."""
    m_female: bool = False
    """Whether the females' M is a multiple of the males'."""
    hyperstability: bool = False
    """Whether the survey sees abundance to a power that is estimated."""
    f_correlation_change: bool = False
    """Whether the correlations of the steps in F change after the shock."""
    f_correlation: Annotated[Tying, BeforeValidator(_without_spaces)] = "rho1=rho2"
    """Which of those three correlations are equal."""
    molt_varies: bool = True
    """Whether the chance of a terminal molt is a random walk over the years."""
    cv_multiplier: Positive = 1.0
    """Multiplies every CV of the survey."""
    catch_limit: Amount = 0.0
    """Tonnes. If above zero, a zero catch counts as one below this, and is not left out."""
    shock_year: Annotated[Year | None, OrNone] = 2011
    """The year in which fishing dropped at once."""
    fixed: Annotated[dict[str, Number], OrEmpty] = {}
    """Parameters to hold, by their names in parameters.csv."""

    msy_statistic: Statistic = "median"
    """Which long-run catch Fmsy makes largest. The paper's is the median; the agency's the mean."""
    future_m_years: Annotated[Period | None, OrNone] = None
    """The years whose M and molting the future has. By default the `biology_years`."""
    selectivity_years: Annotated[Period | None, OrNone] = None
    """The years whose pattern of F the reference points have. By default, those of current F."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        ignored = super().ignored(tables)
        if self.m_process == "constant":
            ignored |= ruled_out_by("m_process: constant", ["m_start"])
        return ignored
