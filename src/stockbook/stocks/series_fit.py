"""A fit that estimates every year at once, so that new data move the old years too."""

from dataclasses import dataclass
from typing import Self

from .fit import Fit
from .year import ItsAssumptions


@dataclass(frozen=True, repr=False)
class SeriesFit(Fit[ItsAssumptions]):
    """What the retrospective analysis, and the steps from the last assessment, need of a fit."""

    def peel(self, years: int) -> Self:
        """Fit again, without so many of the latest years. Raises InputError if too few are left."""
        raise NotImplementedError

    @property
    def has_scale(self) -> bool:
        """False if the stock's size is arbitrary."""
        return True

    @property
    def short_lived(self) -> bool:
        """Whether Mohn's rho is judged by the wider range for short-lived species."""
        return False
