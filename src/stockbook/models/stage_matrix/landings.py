"""Landings from the number of large shrimp, and back. Survivals are for a year."""

import numpy as np


def share_landed(natural: float, landing: float) -> float:
    """Equation S3: the share of the large shrimp that are landed in a year."""
    if landing >= 1:
        return 0.0
    return np.log(landing) / np.log(landing * natural) * (1 - landing * natural)


def popes_population(landed: float, natural: float, landing: float) -> float:
    """Equation S6, from S4 and S5: the large shrimp behind a year's landings, in individuals."""
    if landing >= 1:
        return np.nan
    return landed / np.sqrt(natural) / (1 - landing)
