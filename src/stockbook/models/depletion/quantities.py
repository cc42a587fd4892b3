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
PARAMETERS = {
    "q": N_("Gear efficiency (per unit of effort)"),
    "beta": N_("Power of the mean catch in its variance"),
    "gear_efficiency": N_("Gear efficiency (F per vessel)"),
    "sd_eta": N_("SD of log gear efficiency"),
    "length_50": N_("Length at 50% selection (mm)"),
    "length_range": N_("Selection range (mm)"),
    "omega0": N_("Logit of the daily chance of staying in a length class"),
    "sd_omega": N_("SD of that logit among length classes"),
    "sd_tau": N_("SD of the daily drift of larvae"),
    "sd_zeta": N_("SD of length composition among schools"),
    "length_weight_intercept": N_("Length-weight intercept"),
    "length_weight_slope": N_("Length-weight slope"),
    "length_weight_sd": N_("Length-weight SD"),
}
BELOW_REFERENCE_POINT = "probability_below_reference_point"
"""Its key among a fit's statistics."""


def headlines() -> list[Headline]:
    """The quantities that comparisons between fits show."""
    names = ("initial_abundance", "final_abundance", "exploitation_rate")
    return [Headline(name, "total", _(LABELS[name])) for name in names]
