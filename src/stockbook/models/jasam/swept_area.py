"""The stock's size from the survey alone, which the report sets beside the model's estimates."""

import numpy as np
import pandas as pd

from .advice import m_of_all_shells
from .classes import FEMALE, FISHED
from .fit import CrabFit
from .model import EFFICIENCY_MEAN, log_catch_efficiency

FISHABLE = {"male": FISHED & ~FEMALE, "female": FISHED & FEMALE, "total": FISHED}


def mean_efficiency(width: np.ndarray) -> np.ndarray:
    """The share that the trawl catches, in a mean year, of crabs of a carapace width (mm)."""
    return np.exp(log_catch_efficiency(EFFICIENCY_MEAN, width))


def swept_area(fit: CrabFit) -> pd.DataFrame:
    """The fishable stock by year, from the survey at the trawl's mean efficiency.

    The columns are `number_SEX` (thousands) and `biomass_SEX` (t), where SEX is male, female or
    total, and `ssb` (t).
    """
    data = fit.data
    thousands = data.survey / mean_efficiency(data.width)
    kilograms = thousands * data.weight
    columns = {}
    for sex, classes in FISHABLE.items():
        columns[f"number_{sex}"] = thousands[:, classes].sum(axis=1)
        columns[f"biomass_{sex}"] = kilograms[:, classes].sum(axis=1) / 1000
    ssb = ssb_after_season(columns["biomass_female"], fit.landings["female"], m_of_all_shells(fit))
    return pd.DataFrame(columns, data.years).assign(ssb=ssb).rename_axis("year")


def ssb_after_season(biomass: np.ndarray, catch: pd.Series, m: np.ndarray) -> pd.Series:
    """Tonnes of mature females left a year after the survey (equation 46).

    The catch is taken a sixth of the way through the year. NaN where it would leave nothing.
    """
    ssb = biomass * np.exp(-m) - catch * np.exp(-5 * m / 6)
    return ssb.where(ssb > 0)
