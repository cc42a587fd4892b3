"""The numbers that only this model's report shows, as pandas tables in the fit's units."""

import pandas as pd

from .fit import IndexFit


def recent_catch(fit: IndexFit) -> pd.Series:
    """Return the catches (t) whose mean the rule multiplies, by year."""
    return fit.data.recent_catch


def past_abcs(fit: IndexFit) -> pd.Series:
    """Return the ABC (t) that today's rule would have given for each past year."""
    return fit.past_abcs
