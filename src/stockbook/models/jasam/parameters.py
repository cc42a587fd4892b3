"""JASAM's fixed effects: which are estimated under the assumptions, from where, within what."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stockbook.inference.parameters import Parameter, Parameters, Slot, log_sd, proportion
from stockbook.runtime.sentences import N_

from .assumptions import Assumptions
from .classes import FISHED_NAMES, FISHING_GROUPS, NAMES, RECRUIT
from .likelihood import Jasam

START_LOG_M, START_MOLT = np.log(0.35), -11.0
Blocks = dict[str, list[Slot]]
"""Each is a block of `Jasam.parameter_shapes`. A plain number is the value of a slot not in use."""


class Tying(NamedTuple):
    """Which of the three correlations of F are the same parameter."""

    labels: tuple[str, str, str]
    """The names of ρ1, ρ2 and ρ3."""
    dependent: str | None
    """The one that gives way to the others, so that the matrix is possible."""


TYINGS = {
    "rho1=rho2": Tying(("1=2", "1=2", "3"), "3"),
    "rho1=rho3": Tying(("1=3", "2", "1=3"), "2"),
    "rho2=rho3": Tying(("1", "2=3", "2=3"), "1"),
    "equal": Tying(("all", "all", "all"), None),
    "free": Tying(("1", "2", "3"), "3"),
}


def m_group_names(groups: tuple[int, ...]) -> list[str]:
    """Such as `instar_8` and `instar_9-13`, or `total` where all instars share one M."""
    if max(groups) == 0:
        return ["total"]
    names = []
    for group in range(max(groups) + 1):
        instars = 8 + np.flatnonzero(np.array(groups) == group)
        first, last = instars[0], instars[-1]
        names.append(f"instar_{first}" if first == last else f"instar_{first}-{last}")
    return names


def _free(name: str, start: float) -> Parameter:
    """One whose limits are so far out that to reach them is to fail."""
    return Parameter(name, start, start - 15, start + 15)


def _vanishing(name: str, start: float, meaning: str, depth: float = 9) -> Parameter:
    """The log of something that may be zero, with what that would mean."""
    return Parameter(name, start, start - depth, start + 9, at_limit=(meaning, None))


def _natural_mortality(assumptions: Assumptions) -> Blocks:
    names = m_group_names(assumptions.m_groups)
    suffixes = ["" if name == "total" else f"[{name}]" for name in names]
    blocks: Blocks = {
        "log_sd_m": [0.0] * len(names),
        "log_m": [0.0] * len(names),
        "logit_phi": [0.0],
        "log_m_female": [0.0],
    }
    if assumptions.m_process == "constant":
        blocks["log_m"] = [
            _vanishing(f"log_m{suffix}", START_LOG_M, N_("M is zero")) for suffix in suffixes
        ]
    else:
        blocks["log_sd_m"] = [log_sd(f"log_sd_m{suffix}", -2.5) for suffix in suffixes]
    if assumptions.m_post_molt:
        zero, one = N_("old shells do not die"), N_("M does not fall after the molt")
        blocks["logit_phi"] = [proportion("logit_phi", 1, zero, one)]
    if assumptions.m_female:
        blocks["log_m_female"] = [_free("log_m_female", 0)]
    return blocks


def _fishing(assumptions: Assumptions, years: np.ndarray) -> Blocks:
    no_less, no_more = (
        N_("the F correlations allow no less"),
        N_("the F correlations allow no more"),
    )
    blocks: Blocks = {
        "log_sd_f": [log_sd(f"log_sd_f[{group}]", -0.7) for group in FISHING_GROUPS],
        "logit_rho": [
            proportion(f"logit_rho[{label}]", 0, no_less, no_more)
            for label in TYINGS[assumptions.f_correlation].labels
        ],
        "quake": [0.0, 0.0, 0.0],
        "log_sd_f_change": [0.0, 0.0, 0.0],
        "logit_rho_change": [0.0],
    }
    shock = assumptions.shock_year
    if shock is None or not years[0] < shock <= years[-1]:
        return blocks
    blocks["quake"] = [_free(f"quake[{group}]", -5) for group in FISHING_GROUPS]
    if shock == years[-1]:  # no step has been taken since
        return blocks
    blocks["log_sd_f_change"] = [
        _vanishing(f"log_sd_f_change[{group}]", 1, N_("the SD is zero")) for group in FISHING_GROUPS
    ]
    if assumptions.f_correlation_change:
        independent = N_("F steps are independent after the shock")
        change = proportion("logit_rho_change", 0, independent, no_more)
        # At zero, what limits the dependent correlation switches from before the shock to after.
        blocks["logit_rho_change"] = [replace(change, corner=0.0)]
    return blocks


def _population(assumptions: Assumptions, first_numbers: np.ndarray) -> Blocks:
    log_first = np.log(first_numbers)
    blocks: Blocks = {
        "log_n0": [
            _vanishing(f"log_n0[{NAMES[i]}]", log_first[i], N_("the class starts empty"))
            for i in np.flatnonzero(~RECRUIT)
        ],
        "log_sd_recruit": [log_sd("log_sd_recruit", -1)],
        "log_molt_slope": [_vanishing("log_molt_slope", 0, N_("all instars molt alike"))],
        "logit_large": [_free("logit_large", 0)],
        "log_sd_molt": [0.0],
        "molt_intercept": [0.0],
    }
    if assumptions.molt_varies:
        blocks["log_sd_molt"] = [log_sd("log_sd_molt", -1.5)]
    else:
        blocks["molt_intercept"] = [_free("molt_intercept", START_MOLT)]
    return blocks


def _observations(assumptions: Assumptions, landed: np.ndarray) -> Blocks:
    no_extra_error = N_("the survey has no extra error")
    proportional = [1.0, 0.0, 0.0]
    blocks: Blocks = {
        "mean_log_omega": [_vanishing("mean_log_omega", -1, no_extra_error, depth=6)],
        "log_sd_omega": [log_sd("log_sd_omega", -1)],
        "log_sd_catch": [
            log_sd(f"log_sd_catch[{name}]", -0.7) if ever else 0.0
            for name, ever in zip(FISHED_NAMES, landed, strict=True)
        ],
        "theta": [*proportional],
    }
    if assumptions.hyperstability:
        blocks["theta"] = [_free(f"theta[{i}]", value) for i, value in enumerate(proportional)]
    return blocks


def parameters_for(
    model: Jasam,
    assumptions: Assumptions,
    years: np.ndarray,
    first_numbers: np.ndarray,
    landed: np.ndarray,
) -> Parameters:
    """`first_numbers` are rough, by class. `landed` says which fished classes have any catch."""
    blocks = (
        _natural_mortality(assumptions)
        | _fishing(assumptions, years)
        | _population(assumptions, first_numbers)
        | _observations(assumptions, landed)
    )
    return Parameters.of(model.parameter_shapes, blocks)
