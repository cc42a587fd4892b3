"""The names and units of what a season's fit estimates."""

from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Headline

OKU, UNITS_OF_CATCH, PROPORTION = N_("oku"), N_("units of catch"), N_("proportion")
LABELS = {
    "initial_abundance": N_("Initial abundance"),
    "final_abundance": N_("Final abundance"),
    "exploitation_rate": N_("Exploitation rate"),
    "recruitment_rate": N_("Share recruited in the season"),
}
BELOW_REFERENCE_POINT = "probability_below_reference_point"
"""Its key among a fit's statistics."""


def headlines() -> list[Headline]:
    """The quantities that comparisons between fits show."""
    names = ("initial_abundance", "final_abundance", "exploitation_rate")
    return [Headline(name, "total", _(LABELS[name])) for name in names]
