"""SAM's fixed effects: which ages share each of them, where they start, and their limits."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from stockbook.advice.curves import SHAPES
from stockbook.inference.parameters import Parameter, Slot, log_sd, proportion
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..indices import IndexSeries

Blocks = dict[str, list[Slot]]
"""Each is a block of `Sam.parameter_shapes`. A plain number is the value of a slot not in use."""
UNBOUNDED = N_("fishing leaves no trace in the indices, so abundance has no upper bound")


def each_but_the_oldest(ages: Sequence[int]) -> tuple[int, ...]:
    """The groups in which each age is alone, but for the two oldest."""
    return tuple(ages[:-1] or ages)


def group_labels(
    inputs: Inputs[Assumptions], key: str, groups: Sequence[int] | None, ages: Sequence[int]
) -> list[str]:
    """For each of the ages, its group's, as in `3` or `4-6`. By default they are all one group."""
    firsts = groups or ages[:1]
    if firsts[0] > ages[0]:
        cause = _("leaves age {age} in no group; start its groups there", age=ages[0])
        raise inputs.refusal(key, cause)
    labels = []
    for _group, members in groupby(ages, lambda age: np.searchsorted(firsts, age, side="right")):
        alike = list(members)
        labels += [str(alike[0]) if len(alike) == 1 else f"{alike[0]}-{alike[-1]}"] * len(alike)
    return labels


def _named(block: str, labels: list[str], position: int, owner: str = "") -> str:
    """As in `log_q[survey,1]`. The ages are left out where they are all one group."""
    parts = [owner] if owner else []
    if len(set(labels)) > 1:
        parts.append(labels[position])
    return f"{block}[{','.join(parts)}]" if parts else block


def population_blocks(recruitment: str, log_recruits: np.ndarray, log_ssb: np.ndarray) -> Blocks:
    """The last two are rough, by year."""
    blocks: Blocks = {
        "log_sd_recruit": [log_sd("log_sd_recruit", -0.5)],
        "log_sd_survival": [log_sd("log_sd_survival", -1.5)],
        "log_a": [0.0],
        "log_b": [0.0],
    }
    if recruitment != "random-walk":
        # Start from a curve through the middle of the data, which bends there.
        log_b = log_ssb.mean()
        log_a = log_recruits.mean() - log_b - np.log(SHAPES[recruitment](1.0, np))
        flat = None, N_("recruitment does not fall at low SSB")
        straight = None, N_("recruitment shows no density dependence")
        # b falls as a rises when the curve flattens, so a must meet its limit first.
        blocks["log_a"] = [Parameter("log_a", log_a, log_a - 10, log_a + 8, at_limit=flat)]
        blocks["log_b"] = [Parameter("log_b", log_b, log_b - 16, log_b + 10, at_limit=straight)]
    return blocks


def fishing_blocks(inputs: Inputs[Assumptions], first_ages: list[int]) -> Blocks:
    """`first_ages` are those of the groups of F."""
    assumptions, count = inputs.assumptions, len(first_ages)
    if stray := [age for age in (assumptions.f_sd_groups or ())[1:] if age not in first_ages]:
        cause = _("starts a group at age {age}, which starts none of f_groups", age=stray[0])
        raise inputs.refusal("f_sd_groups", cause)
    labels = group_labels(inputs, "f_sd_groups", assumptions.f_sd_groups, first_ages)
    rho: Slot = 0.0
    if assumptions.f_correlation != "none" and count > 1:
        lowest = -0.999 / (count - 1) if assumptions.f_correlation == "equal" else -0.999
        meanings = N_("the ages' steps in F are wholly opposed"), N_("selectivity does not change")
        rho = Parameter("atanh_rho_f", 0.5, np.arctanh(lowest), 4.5, at_limit=meanings)
    return {
        "log_sd_f": [log_sd(_named("log_sd_f", labels, i), -1.5) for i in range(count)],
        "atanh_rho_f": [rho],
    }


def catch_blocks(
    inputs: Inputs[Assumptions], ages: list[int], used: np.ndarray, scaled: dict[int, bool]
) -> Blocks:
    """`used` is years by the fished `ages`. `scaled` says which years of scaling have a catch."""
    labels = group_labels(inputs, "catch_sd_groups", inputs.assumptions.catch_sd_groups, ages)
    observed = {label for label, column in zip(labels, used.T, strict=True) if column.any()}
    return {
        "log_sd_catch": [
            log_sd(_named("log_sd_catch", labels, i), -1) if label in observed else 0.0
            for i, label in enumerate(labels)
        ],
        "log_catch_scale": [
            Parameter(f"log_catch_scale[{year}]", 0, -7, 7) if has_catch else 0.0
            for year, has_catch in scaled.items()
        ],
    }


def _one_index(
    inputs: Inputs[Assumptions], series: list[IndexSeries], log_q: list[float]
) -> Blocks:
    name, keys = series[0].index, series[0].assumptions
    q_labels = sd_labels = [""]
    if ages := [one.age for one in series if one.age is not None]:
        q_labels = group_labels(inputs, "indices", keys.q_groups or each_but_the_oldest(ages), ages)
        sd_labels = group_labels(inputs, "indices", keys.sd_groups, ages)
    rho: Slot = 0.0
    if keys.correlation == "ar1" and len(ages) > 1:
        none, whole = N_("its ages' errors are independent"), N_("its ages' errors are the same")
        rho = proportion(f"logit_rho_index[{name}]", 0, none, whole)

    blocks: Blocks = {"log_q": [], "log_power": [], "log_sd_index": [], "logit_rho_index": []}
    for i, label in enumerate(q_labels):
        start = float(
            np.mean([q for q, other in zip(log_q, q_labels, strict=True) if other == label])
        )
        # With a power, q also takes up the size of the stock raised to it.
        room, meanings = (60, (None, None)) if keys.power else (9, (UNBOUNDED, None))
        q_name = _named("log_q", q_labels, i, name)
        power = Parameter(_named("log_power", q_labels, i, name), 0, -4, 2)
        blocks["log_q"].append(
            Parameter(q_name, start, start - room, start + room, at_limit=meanings)
        )
        blocks["log_power"].append(power if keys.power else 0.0)
        blocks["log_sd_index"].append(log_sd(_named("log_sd_index", sd_labels, i, name), -0.7))
        blocks["logit_rho_index"].append(rho)
    return blocks


def index_blocks(
    inputs: Inputs[Assumptions], series: list[IndexSeries], log_q: list[float]
) -> Blocks:
    """`log_q` is rough, by series."""
    blocks: Blocks = {"log_q": [], "log_power": [], "log_sd_index": [], "logit_rho_index": []}
    for name in dict.fromkeys(one.index for one in series):
        own = [i for i, one in enumerate(series) if one.index == name]
        found = _one_index(inputs, [series[i] for i in own], [log_q[i] for i in own])
        for block, slots in found.items():
            blocks[block] += slots
    return blocks
