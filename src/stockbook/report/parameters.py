"""The table of a fit's parameters."""

import pandas as pd

from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit

from .exhibits import Table


def parameter_table(fit: Fit) -> Table:
    """Each in words. The download parameters.csv has the names that stock.yml knows them by."""
    columns = {
        _("Parameter"): fit.parameters["parameter"].map(fit.describe),
        _("Estimate"): fit.parameters["estimate"],
        _("Standard error"): fit.parameters["se"],
    }
    caption = _(
        """Parameters, in the order of parameters.csv. One that is held, or at a limit, has no
        standard error."""
    )
    return Table(caption, pd.DataFrame(columns))
