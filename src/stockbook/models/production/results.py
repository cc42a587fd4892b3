"""The numbers that only this model's report shows, as pandas tables in the fit's units."""

import numpy as np
import pandas as pd

from .data import series_of
from .fit import ProductionFit
from .model import growth


def observed(fit: ProductionFit) -> tuple[pd.Series, pd.DataFrame]:
    """Return the catch (t) by year, and the indices by year with a column for each."""
    return series_of(fit.inputs)


def production_curve(fit: ProductionFit) -> pd.DataFrame:
    """Return the `surplus` (t) that each `biomass` (t) produces, up to the carrying capacity."""
    (k, r, p), depletion = fit.curve, np.linspace(1e-9, 1, 101)
    surplus = k * depletion * growth(np.log(depletion), r, p)
    return pd.DataFrame({"biomass": k * depletion, "surplus": np.asarray(surplus)})


def changes_in_biomass(fit: ProductionFit) -> pd.DataFrame:
    """Return the `production`, `catch` and `process` error (t) that make each year's change."""
    biomass, catch = fit.derived("biomass"), fit.derived("catch")[:-1]
    process = (
        fit.derived("errors_within_year")[:-1]
        + biomass[1:]
        - fit.derived("expected_next_biomass")[:-1]
    )
    parts = {"production": np.diff(biomass) + catch - process, "catch": -catch, "process": process}
    return pd.DataFrame(parts, pd.Index(fit.setup.years[:-1], name="year")).loc[: fit.year - 1]


def priors(fit: ProductionFit) -> pd.DataFrame:
    """Return each prior's `median` and `sd`, the `estimate` and its `se`, and the prior's
    `pull`."""
    return fit.priors.assign(pull=fit.pulls).dropna(subset="sd").rename(index=fit.describe)


def size_by_priors(fit: ProductionFit) -> str:
    """Return the warning that the priors set the stock's size, or "" if the data do."""
    return fit.size_by_priors


def densities(prior: pd.Series) -> pd.DataFrame:
    """Return, for one row of `priors`, the density of the `prior` and the `estimate` by `value`.

    Each has a peak of one. The values span the estimate and the middle of the prior.
    """
    normals = {"prior": (np.log(prior["median"]), prior["sd"])}
    normals["estimate"] = mean, sd = np.log(prior["estimate"]), prior["se"]
    ends = [mean + side * min(sd, 1.2) for mean, sd in normals.values() for side in (-3, 3)]
    x = np.union1d(
        np.linspace(min(ends), max(ends), 40), mean + min(sd, 1.2) * np.linspace(-3, 3, 21)
    )
    heights = {kind: np.exp(-(((x - mean) / sd) ** 2) / 2) for kind, (mean, sd) in normals.items()}
    return pd.DataFrame({"value": np.exp(x), **heights})
