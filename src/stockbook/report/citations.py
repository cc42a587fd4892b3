"""Results that an author's words cite by name, as in `{{ssb}}`, so that none goes stale."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from stockbook.advice.assessment import RATIO, Assessment
from stockbook.inputs import InputError, Problems, did_you_mean
from stockbook.inputs.account import at_line
from stockbook.runtime.sentences import _
from stockbook.runtime.words import amount, number, percent, plain
from stockbook.stocks.fit import Fit

# Braces in a comment, code or an equation, or after a backslash, are left as they are.
_LEFT = r"<!--.*?-->|```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$(?=\S)[^$\n]*(?<=\S)\$(?!\d)|\\."
_CITATION = re.compile(rf"{_LEFT}|[{{｛]{{2}}([^{{}}｛｝\n]+)[}}｝]{{2}}", re.DOTALL)
OF_THE_ADVICE = ("abc", "abc_year", "target", "limit", "ban", "msy")


def _of_the_advice(stock: Assessment, name: str) -> str:
    source = stock.abc if "abc" in name else stock.points
    if not (source and stock.size and stock.catch):
        raise InputError(getattr(source, "reason", ""))
    if name == "abc_year":
        return str(stock.abc and stock.abc.year)
    value = getattr(source, "value" if name == "abc" else name)
    if name == "msy" and np.isnan(value) and stock.estimated_points:
        value = stock.estimated_points.msy  # the adopted points leave it out
    if np.isnan(value):
        raise InputError(_("This assessment has no value for it."))
    return (stock.catch if name in ("abc", "msy") else stock.size).amount(value)


def _estimate(fit: Fit, name: str, group: str, year: int | None) -> str:
    recorded = [one.catch for one in fit.assessments() if name == "catch" and one.stock == group]
    if recorded and recorded[0]:  # which is what a reader means by the catch
        values, unit = recorded[0].values, recorded[0].unit
    else:
        rows = fit.series(name, group).drop(fit.assumed_years(name), errors="ignore")
        values, unit = rows["estimate"].dropna(), rows["unit"].max()
    if values.empty or year not in (None, *values.index):
        raise InputError(_("This assessment has no value for it."))
    value = values.iloc[-1] if year is None else values[year]
    if unit == "proportion":
        return percent(value, 1)
    return (
        number(value)
        if unit in (RATIO, "index") or unit.startswith("per ")
        else amount(value, unit)
    )


def cited(fit: Fit, citation: str) -> str:
    """Return a result with its unit, from its name, any group or stock, and any year."""
    name, *others = unicodedata.normalize("NFKC", citation).split() or [""]
    year = int(others.pop()) if others and re.fullmatch(r"\d{4}", others[-1]) else None
    name, group = name.lower(), " ".join(others) or "total"
    known = [*OF_THE_ADVICE, "year", "catch", *fit.estimates["quantity"].unique()]
    if name not in known:
        raise InputError(
            _("no result has this name; {hint}", hint=did_you_mean(name, dict.fromkeys(known)))
        )
    if name in (*OF_THE_ADVICE, "year") and year is not None:
        raise InputError(_("this result takes no year"))
    fit.require()
    if name in OF_THE_ADVICE:
        return _of_the_advice(fit.assessment(group), name)
    return str(fit.year) if name == "year" else _estimate(fit, name, group, year)


def with_results(text: str, path: Path, fit: Fit) -> str:
    """Return the Markdown of the file `path` with its citations filled in.

    Raises InputError, with the line of each that names no result.
    """
    problems = Problems()

    def filled(found: re.Match[str]) -> str:
        try:
            return found[0] if found[1] is None else plain(cited(fit, found[1]))
        except InputError as error:
            place = at_line(path, text.count("\n", 0, found.start()) + 1)
            problems.append(f"{place}: {found[0]}: {error}")
            return ""

    text = _CITATION.sub(filled, text)
    problems.raise_any()
    return text
