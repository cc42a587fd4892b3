"""The series that are fitted, and the model's symbols: the paper's Table 1."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.runtime.sentences import _, stock_name
from stockbook.runtime.words import listed, plain, span

from ..assumptions import Assumptions
from ..fit import SquidFit


def data_verdict(fit: SquidFit) -> str:
    """What the model is fitted to, as Markdown."""
    return _(
        """The [SAMUIKA model](../../methods/samuika.md) is fitted to {count} catches and index
        values of the {stocks}, from {first} to {last}.""",
        count=fit.statistics["n_observations"],
        stocks=listed(plain(stock_name(stock)) for stock in fit.data.stocks),
        first=fit.data.years[0],
        last=fit.year,
    )


def _range_of_m(fit: SquidFit) -> str:
    """One number, unless the stock has an equation of its own for it."""
    return "–".join(dict.fromkeys(f"{m:.3g}" for m in (fit.m.min(), fit.m.max())))


def model_verdict(fit: SquidFit) -> str:
    """What is estimated and what is assumed, as Markdown."""
    return _(
        "The model estimates {count} parameters, and takes M to be {m} per season.",
        count=fit.statistics["n_parameters"],
        m=_range_of_m(fit),
    )


def data_table(fit: SquidFit) -> Table:
    """Each fitted series, with its years and its count of values."""
    observed = fit.observations().dropna(subset="observed")
    rows = [
        (kind, label, span((years.min(), years.max())), len(years))
        for (kind, label), years in observed.groupby(["kind", "label"], sort=False)["year"]
    ]
    columns = [_("Kind"), _("Series"), _("Years"), _("Values")]
    return Table(_("The series that are fitted."), pd.DataFrame(rows, columns=columns), stub=2)


def _held_at(value: float) -> str:
    return _("Held at {value:g}", value=value)


def _sharing(assumptions: Assumptions, parameter: str) -> str:
    """How the curve's parameter "a" or "b" is shared."""
    if parameter in assumptions.fixed:
        return _held_at(assumptions.fixed[parameter])
    if f"log_{parameter}" in assumptions.fixed:
        return _held_at(np.exp(assumptions.fixed[f"log_{parameter}"]))
    by_stock = assumptions.per_stock == parameter
    by_regime = assumptions.per_regime == parameter
    if by_stock and by_regime:
        return _("By stock and regime")
    if by_stock:
        return _("By stock")
    if by_regime:
        return _("By regime")
    return _("Common")


def symbols_table(fit: SquidFit) -> Table:
    """The paper's symbols, and how they are shared."""
    assumptions = fit.assumptions
    data, fixed, random = _("Data"), _("Fixed effect"), _("Random effect")
    rows = [
        ("I", _("Abundance index"), data, ""),
        ("C", _("Catch in weight"), data, ""),
        ("w", _("Body weight"), data, ""),
        ("M", _("Natural mortality"), _("Assumed"), _range_of_m(fit)),
        ("a", _("Recruits per spawner at low density"), fixed, _sharing(assumptions, "a")),
        ("b", _("Strength of density dependence"), fixed, _sharing(assumptions, "b")),
        ("σ", _("SD of recruitment"), fixed, _("By stock and regime")),
        ("ρ", _("Correlation of recruitment"), fixed, _("Common")),
        ("τ", _("SD of the steps in log F"), fixed, _("Common")),
        ("ω", _("SD of the log catch"), fixed, _("Common")),
        ("q", _("Catchability"), fixed, _("By index")),
        ("φ", _("SD of the log index"), fixed, _("By index")),
        ("N", _("Recruits"), random, ""),
        ("F", _("Fishing mortality"), random, ""),
        ("S", _("Spawners"), _("Derived"), ""),
    ]
    frame = pd.DataFrame(rows, columns=[_("Symbol"), _("Meaning"), _("Kind"), _("Constraint")])
    return Table(_("The model's symbols, and how they are shared."), frame)
