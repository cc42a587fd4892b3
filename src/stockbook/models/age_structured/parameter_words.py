"""The parameters of both methods in words, for readers who do not have parameters.csv at hand."""

from collections.abc import Collection

from stockbook.runtime.sentences import N_, _, with_commas

MEANINGS = {
    "highest_f": N_("Highest F of the last year"),
    "f": N_("F of the last year"),
    "b": N_("Power b"),
    "sd": N_("SD of the log residuals"),
    "ridge": N_("Weight λ of the ridge"),
    "log_sd_recruit": N_("Log SD of recruitment"),
    "log_sd_survival": N_("Log SD of survival"),
    "log_a": N_("Log a of the stock-recruit curve"),
    "log_b": N_("Log b of the stock-recruit curve"),
    "log_sd_f": N_("Log SD of the steps in F"),
    "atanh_rho_f": N_("Correlation of the steps in F, as atanh"),
    "log_sd_catch": N_("Log SD of the catch"),
    "log_catch_scale": N_("Log of the true catch over the reported"),
    "log_q": N_("Log catchability"),
    "log_power": N_("Log of the power b"),
    "log_sd_index": N_("Log SD of the index"),
    "logit_rho_index": N_("Correlation between ages, as logit"),
}
OF_AN_INDEX = ("b", "sd", "log_q", "log_power", "log_sd_index", "logit_rho_index")


def _ages(label: str) -> str:
    """From `3` or `4-6`."""
    first, _dash, last = label.partition("-")
    if last:
        return _("ages {first} to {last}", first=first, last=last)
    return _("age {age}", age=first)


def _whose(block: str, label: str, indices: Collection[str]) -> str:
    """`label` is what stands in the square brackets."""
    if block == "log_catch_scale":
        return label
    if block == "log_sd_f":  # its label has only the first age of each group of F
        return _("the group from age {age}", age=label.partition("-")[0])
    if block not in OF_AN_INDEX:
        return _ages(label)
    index, _comma, ages = label.rpartition(",")
    if label in indices or not index:  # an index's own name may have a comma
        return label
    return with_commas([index, _ages(ages)])


def in_words(parameter: str, indices: Collection[str]) -> str:
    """Such as "Log catchability (survey, age 1)" for `log_q[survey,1]`."""
    block, _bracket, label = parameter.removesuffix("]").partition("[")
    if block not in MEANINGS:
        return parameter
    if not label:
        return _(MEANINGS[block])
    return _("{meaning} ({whose})", meaning=_(MEANINGS[block]), whose=_whose(block, label, indices))
