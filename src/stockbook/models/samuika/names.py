"""The stocks, regimes and parameters in words."""

from collections.abc import Collection

from stockbook.runtime.sentences import N_, _, with_commas

MEANINGS = {
    "log_a": N_("Log a"),
    "log_b": N_("Log b"),
    "log_sd_recruit": N_("Log SD of recruitment"),
    "atanh_rho": N_("Correlation of recruitment, as atanh"),
    "log_sd_f": N_("Log SD of the steps in F"),
    "log_sd_catch": N_("Log SD of the catch"),
    "log_q": N_("Log catchability"),
    "log_sd_index": N_("Log SD of the index"),
}


def _whose(label: str, by_stock: bool, stocks: Collection[str]) -> str:
    """From `autumn`, `A` or `autumn,A`. A stock too may be called A."""
    if by_stock and label in stocks:
        return label
    stock, _comma, regime = label.rpartition(",")
    regime = _("regime {name}", name=regime)
    return with_commas([stock, regime]) if stock else regime


def in_words(parameter: str, stocks: Collection[str], per_stock: str | None) -> str:
    """Such as "Log b (autumn, regime A)". `per_stock` is the assumption of that name."""
    block, _bracket, label = parameter.removesuffix("]").partition("[")
    if block not in MEANINGS:
        return parameter
    if not label:
        return _(MEANINGS[block])
    if block not in ("log_q", "log_sd_index"):
        by_stock = len(stocks) > 1 and block in ("log_sd_recruit", f"log_{per_stock}")
        label = _whose(label, by_stock, stocks)
    return _("{meaning} ({whose})", meaning=_(MEANINGS[block]), whose=label)
