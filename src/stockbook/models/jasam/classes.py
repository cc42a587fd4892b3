"""The 17 classes of crab that the model follows, by sex, instar and maturity."""

from typing import NamedTuple

import numpy as np


class CrabClass(NamedTuple):
    name: str
    sex: str
    instar: int
    mature: bool
    fishing_group: str | None
    label: str


CLASSES = [
    CrabClass("m8", "male", 8, False, None, "Male 8"),
    CrabClass("m9", "male", 9, False, None, "Male 9"),
    CrabClass("m10_immature", "male", 10, False, None, "Male 10, immature"),
    CrabClass("m10_mature", "male", 10, True, None, "Male 10, mature"),
    CrabClass("m11_small_immature", "male", 11, False, None, "Male 11 small, immature"),
    CrabClass("m11_small_mature", "male", 11, True, None, "Male 11 small, mature"),
    CrabClass("m11_large_immature", "male", 11, False, "male_immature", "Male 11 large, immature"),
    CrabClass("m11_large_mature", "male", 11, True, "male_mature", "Male 11 large, mature"),
    CrabClass("m12_immature", "male", 12, False, "male_immature", "Male 12, immature"),
    CrabClass("m12_mature", "male", 12, True, "male_mature", "Male 12, mature"),
    CrabClass("m13_immature", "male", 13, False, "male_immature", "Male 13, immature"),
    CrabClass("m13_mature", "male", 13, True, "male_mature", "Male 13, mature"),
    CrabClass("m14_mature", "male", 14, True, "male_mature", "Male 14, mature"),
    CrabClass("f8", "female", 8, False, None, "Female 8"),
    CrabClass("f9", "female", 9, False, None, "Female 9"),
    CrabClass("f10", "female", 10, False, None, "Female 10"),
    CrabClass("f11_mature", "female", 11, True, "female", "Female 11, mature"),
]
NAMES = [crab.name for crab in CLASSES]
LABELS = {crab.name: crab.label for crab in CLASSES}
FISHING_GROUPS = ["male_immature", "male_mature", "female"]
MOLTING_INSTARS = np.arange(9, 13)

INSTAR = np.array([crab.instar for crab in CLASSES])
FEMALE = np.array([crab.sex == "female" for crab in CLASSES])
MATURE = np.array([crab.mature for crab in CLASSES])
RECRUIT = INSTAR == 8
GROUP_OF = np.array([[crab.fishing_group == g for g in FISHING_GROUPS] for crab in CLASSES], float)
FISHED = GROUP_OF.any(axis=1)
FISHED_NAMES = [crab.name for crab in CLASSES if crab.fishing_group]
SPAWNER = NAMES.index("f11_mature")

# What each immature class becomes at its next molt: if it goes on growing, and if that is its last.
MOLTS = {
    "m8": (["m9"], ["m9"]),
    "m9": (["m10_immature"], ["m10_mature"]),
    "m10_immature": (
        ["m11_small_immature", "m11_large_immature"],
        ["m11_small_mature", "m11_large_mature"],
    ),
    "m11_small_immature": (["m12_immature"], ["m12_mature"]),
    "m11_large_immature": (["m12_immature"], ["m12_mature"]),
    "m12_immature": (["m13_immature"], ["m13_mature"]),
    "m13_immature": (["m14_mature"], ["m14_mature"]),
    "f8": (["f9"], ["f9"]),
    "f9": (["f10"], ["f10"]),
    "f10": (["f11_mature"], ["f11_mature"]),
}
GROWS, MATURES = (
    np.array([[to in MOLTS.get(name, ([], []))[last] for name in NAMES] for to in NAMES], float)
    for last in (0, 1)
)
SMALL = np.array(["small" in name for name in NAMES])
LARGE = np.array(["large" in name for name in NAMES])
