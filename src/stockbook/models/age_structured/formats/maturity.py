"""Maturity by year, which the agency's workbook gives only through its SSB."""

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _, with_semicolons
from stockbook.runtime.words import spans

from .found import Found


def _rounding(values: np.ndarray) -> float:
    """Half of the last digit that any of them has."""
    digits = next((d for d in range(6) if np.allclose(values, values.round(d), 0, 1e-9)), 6)
    return 0.5 * 10.0**-digits


def _worked_back(last: float, shares: pd.Series, errors: pd.Series) -> pd.Series:
    """From the latest year back: a share holds while it can, and then the roundest that fits."""
    found, share = {}, last
    for year in reversed(shares.index):
        candidates = [share, *(round(shares[year], digits) for digits in range(1, 7))]
        fitting = (one for one in candidates if abs(one - shares[year]) <= errors[year])
        share = found[year] = next(fitting, share)
    return pd.Series(found).sort_index()


def maturity_by_year(
    usual: pd.Series, published: tuple[pd.DataFrame, pd.Series] | None, found: Found
) -> pd.DataFrame | None:
    """Years by ages, or None where the `usual` maturity, that of the forecast, has to serve.

    `published` are the biomass, as years by ages, and the SSB in the same unit. They give the
    maturity only if a single age is partly mature.
    """
    if published is None or list(published[0].columns) != list(usual.index):
        return None
    biomass, ssb = published[0].loc[: published[1].index.max()], published[1]
    error = _rounding(ssb.dropna().to_numpy()) + _rounding(biomass.to_numpy()) * (usual > 0).sum()
    excess = (ssb - biomass @ usual).reindex(biomass.index)
    if not len(years := excess.index[excess.abs() > error]):
        return None
    partly = usual.index[(usual > 0) & (usual < 1)]
    if len(partly) == 1 and excess.notna().all() and excess.index[-1] not in years:
        age = partly[0]
        shares = _worked_back(usual[age], usual[age] + excess / biomass[age], error / biomass[age])
        if shares.between(0, 1).all():
            each = (f"{share:g} ({spans(rows.index)})" for share, rows in shares.groupby(shares))
            sentence = _(
                "Maturity at age {age} is worked back from the published SSB: {shares}.",
                age=age,
                shares=with_semicolons(each),
            )
            found.doubt(sentence)
            maturity = pd.DataFrame([usual] * len(shares), shares.index)
            maturity[age] = shares
            return maturity
    sentence = _(
        """The forecast's maturity is taken for every year, but does not give the published SSB of
        {years}. Enter each year's in maturity.csv.""",
        years=spans(years),
    )
    found.doubt(sentence)
    return None
