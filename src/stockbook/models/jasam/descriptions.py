"""The words that a report has for JASAM's parameters and groups of crabs."""

from stockbook.runtime.sentences import N_, _

from .classes import LABELS

FISHING_GROUP_LABELS = {
    "male_immature": N_("immature males"),
    "male_mature": N_("mature males"),
    "female": N_("females"),
}
SINGLE = {
    "log_sd_m": N_("SD of the steps in M (log)"),
    "log_m": N_("Natural mortality M (log)"),
    "logit_phi": N_("M of old shells over that of new ones (logit)"),
    "log_m_female": N_("M of females over that of males (log)"),
    "logit_rho[all]": N_("Correlation of the steps in F (logit)"),
    "logit_rho_change": N_("Change in the correlations of F after the shock (logit)"),
    "log_sd_recruit": N_("SD of the steps in recruitment (log)"),
    "log_molt_slope": N_("Rise in terminal molting with instar (log)"),
    "logit_large": N_("Share of instar 11 males that can be landed (logit)"),
    "log_sd_molt": N_("SD of the steps in terminal molting (log)"),
    "molt_intercept": N_("Intercept of terminal molting (logit)"),
    "mean_log_omega": N_("Mean of the survey's extra error (log)"),
    "log_sd_omega": N_("SD of the survey's extra error (log)"),
    "theta[0]": N_("Power of abundance that the survey sees"),
    "theta[1]": N_("Change in the survey's power for females"),
    "theta[2]": N_("Change in the survey's power with instar"),
}
BY_FISHING_GROUP = {
    "log_sd_f": N_("SD of the steps in F: {crabs} (log)"),
    "log_sd_f_change": N_("Change in the SD of F after the shock: {crabs} (log)"),
    "quake": N_("Change in F at the shock: {crabs} (log)"),
}
BY_CLASS = {
    "log_sd_catch": N_("SD of the catch's error: {crabs} (log)"),
    "log_n0": N_("Thousands in the first year: {crabs} (log)"),
}
BY_M_GROUP = {
    "log_sd_m": N_("SD of the steps in M: {crabs} (log)"),
    "log_m": N_("Natural mortality M: {crabs} (log)"),
}


def m_group_in_words(group: str) -> str:
    """For a name such as instar_8-10 or, with `m_female`, male or male_instar_8-10."""
    instars = group.rpartition("_")[-1]
    if group == "male":
        return _("male")
    if group.startswith("male_"):
        return _("male instar {instars}", instars=instars)
    return _("instar {instars}", instars=instars)


def parameter_in_words(name: str) -> str:
    """For a name in parameters.csv. One that the model does not have stays as it is."""
    block, _bracket, which = name.removesuffix("]").partition("[")
    if name in SINGLE:
        return _(SINGLE[name])
    if block in BY_FISHING_GROUP and which in FISHING_GROUP_LABELS:
        return _(BY_FISHING_GROUP[block], crabs=_(FISHING_GROUP_LABELS[which]))
    if block in BY_CLASS and which in LABELS:
        return _(BY_CLASS[block], crabs=_(LABELS[which]))
    if block in BY_M_GROUP:
        return _(BY_M_GROUP[block], crabs=m_group_in_words(which))
    if block == "logit_rho":
        return _("Correlation {rho} of the steps in F (logit)", rho="ρ" + which.replace("=", "=ρ"))
    return name
