"""Numbers as the commands, the warnings and the simulators write them."""

import math


def plain_digits(value: float, significant: int = 6) -> str:
    """As in "1,368,763" or "0.0000175": with no exponent, and every digit before the point."""
    if not value or not math.isfinite(value):
        return f"{value:zg}"
    decimals = max(significant - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float, significant: int = 5) -> float:
    """To so many digits, as a simulated table has them."""
    return float(f"{value:.{significant}g}")
