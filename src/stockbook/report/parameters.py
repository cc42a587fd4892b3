"""The table of a fit's parameters."""

import pandas as pd

from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed
from stockbook.stocks.fit import Fit
from stockbook.stocks.report_units import amount_units

from .published import comparison_table, labels, numbers
from .tables import Table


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
    if units := amount_units(fit.estimates):
        in_units = _("Any that has a unit is in, or per, {units}.", units=listed(map(_, units)))
        caption = paragraph(caption, in_units)
    paper = comparison_table(
        fit, "published/paper_parameters", *labels("parameter"), *numbers("estimate", "se")
    )
    if paper is not None:
        theirs = paper.set_index("parameter").reindex(fit.parameters["parameter"]).reset_index()
        columns |= {_("Paper"): theirs["estimate"], _("Paper's error"): theirs["se"]}
        caption = paragraph(caption, _("The paper's may be from other years of data."))
    return Table(caption, pd.DataFrame(columns), None if paper is None else 3)
