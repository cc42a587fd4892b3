"""The 17 classes of crab that the model follows, by sex, instar and maturity, and the words that a
report has for their groups and parameters.
"""

from typing import NamedTuple

import numpy as np

from stockbook.runtime.sentences import N_, _


class CrabClass(NamedTuple):
    """Instar 11 males are two classes: `small` ones are under the 80 mm that may be landed."""

    name: str
    sex: str
    instar: int
    mature: bool
    fishing_group: str | None
    label: str


CLASSES = [
    CrabClass("m8", "male", 8, False, None, N_("Male 8")),
    CrabClass("m9", "male", 9, False, None, N_("Male 9")),
    CrabClass("m10_immature", "male", 10, False, None, N_("Male 10, immature")),
    CrabClass("m10_mature", "male", 10, True, None, N_("Male 10, mature")),
    CrabClass("m11_small_immature", "male", 11, False, None, N_("Male 11 small, immature")),
    CrabClass("m11_small_mature", "male", 11, True, None, N_("Male 11 small, mature")),
    CrabClass(
        "m11_large_immature", "male", 11, False, "male_immature", N_("Male 11 large, immature")
    ),
    CrabClass("m11_large_mature", "male", 11, True, "male_mature", N_("Male 11 large, mature")),
    CrabClass("m12_immature", "male", 12, False, "male_immature", N_("Male 12, immature")),
    CrabClass("m12_mature", "male", 12, True, "male_mature", N_("Male 12, mature")),
    CrabClass("m13_immature", "male", 13, False, "male_immature", N_("Male 13, immature")),
    CrabClass("m13_mature", "male", 13, True, "male_mature", N_("Male 13, mature")),
    CrabClass("m14_mature", "male", 14, True, "male_mature", N_("Male 14, mature")),
    CrabClass("f8", "female", 8, False, None, N_("Female 8")),
    CrabClass("f9", "female", 9, False, None, N_("Female 9")),
    CrabClass("f10", "female", 10, False, None, N_("Female 10")),
    CrabClass("f11_mature", "female", 11, True, "female", N_("Female 11, mature")),
]
NAMES = [crab.name for crab in CLASSES]
LABELS = {crab.name: crab.label for crab in CLASSES}
FISHING_GROUPS = ["male_immature", "male_mature", "female"]
MOLTING_INSTARS = np.arange(9, 13)

INSTAR = np.array([crab.instar for crab in CLASSES])
FEMALE = np.array([crab.sex == "female" for crab in CLASSES])
MATURE = np.array([crab.mature for crab in CLASSES])
RECRUIT = INSTAR == 8
# Classes by fishing groups.
GROUP_OF = np.array([[crab.fishing_group == g for g in FISHING_GROUPS] for crab in CLASSES], float)
FISHED = GROUP_OF.any(axis=1)
FISHED_NAMES = [crab.name for crab in CLASSES if crab.fishing_group]
SPAWNER = NAMES.index("f11_mature")


class Molt(NamedTuple):
    """What an immature class becomes at its next molt."""

    growing: list[str]
    """If it goes on growing."""
    terminal: list[str]
    """If this molt is its last."""


# The mature classes stay as they are: equations 15, 19, 21, 24, 27, 28 and 30.
MOLTS = {
    "m8": Molt(["m9"], ["m9"]),  # equation 12
    "m9": Molt(["m10_immature"], ["m10_mature"]),  # equations 13 and 14
    "m10_immature": Molt(
        ["m11_small_immature", "m11_large_immature"],  # equations 16 and 17
        ["m11_small_mature", "m11_large_mature"],  # equations 18 and 20
    ),
    "m11_small_immature": Molt(["m12_immature"], ["m12_mature"]),  # equations 22 and 23
    "m11_large_immature": Molt(["m12_immature"], ["m12_mature"]),  # equations 22 and 23
    "m12_immature": Molt(["m13_immature"], ["m13_mature"]),  # equations 25 and 26
    "m13_immature": Molt(["m14_mature"], ["m14_mature"]),  # equation 28
    "f8": Molt(["f9"], ["f9"]),  # equation 29
    "f9": Molt(["f10"], ["f10"]),  # equation 29
    "f10": Molt(["f11_mature"], ["f11_mature"]),  # equation 30
}


def _transitions(destinations: dict[str, list[str]]) -> np.ndarray:
    """Next year's classes by this year's: one where a crab can go from the one to the other."""
    return np.array([[to in destinations.get(name, []) for name in NAMES] for to in NAMES], float)


GROWS = _transitions({name: molt.growing for name, molt in MOLTS.items()})
MATURES = _transitions({name: molt.terminal for name, molt in MOLTS.items()})
SMALL = np.array(["small" in name for name in NAMES])
LARGE = np.array(["large" in name for name in NAMES])


# The words that a report has for JASAM's parameters and groups of crabs.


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
