"""Each regime's stock-recruit curve and reference points, and the Kobe plot."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import Layer, layer, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.words import listed, measure, plain, span
from stockbook.sections.state import kobe_plot, kobe_section

from ..advice import scale_is_known, steepness
from ..fit import SquidFit, regime_name
from .status import by_year_and_stock


def _label(regime: int) -> str:
    return _("Regime {name}", name=regime_name(regime))


def _curve_layers(fit: SquidFit, stock: int) -> list[Layer]:
    """For each regime, its curve and the years whose recruits were born under it."""
    name = fit.data.stocks[stock]
    spawners = fit.derived("spawners")[:-1, stock]
    recruits = fit.derived("recruits")[1:, stock]
    points = pd.DataFrame({"x": spawners, "y": recruits, "year": fit.data.years[1:], "stock": name})
    # Squared, to be densest near zero, where a curve bends most.
    grid = spawners.max() * np.linspace(0, 1.03, 60) ** 2
    layers = []
    for regime in np.unique(fit.regime):
        curve = pd.DataFrame({"x": grid, "y": fit.curve(stock, regime)(grid), "stock": name})
        in_regime = points[fit.regime[1:] == regime]
        layers.append(layer("line", curve, _label(regime), panel="stock"))
        layers.append(layer("point", in_regime, _label(regime), panel="stock", label="year"))
    return layers


def curve_figure(fit: SquidFit) -> Figure:
    """Recruits against their parents (billions), with a panel for each stock."""
    layers = []
    for stock in range(len(fit.data.stocks)):
        layers += _curve_layers(fit, stock)
    chart = plot(
        *layers,
        x=_("Spawners the year before (billions)"),
        y=_("Recruits (billions)"),
        zero="xy",
        own_x=True,
    )
    if len(np.unique(fit.regime)) == 1:
        return Figure(_("Stock and recruitment."), chart)
    return Figure(_("Stock and recruitment, by regime."), chart)


def _periods(years: np.ndarray) -> str:
    """Years as their unbroken periods, such as "1979–1990 and 2015–2018"."""
    after_gaps = np.flatnonzero(np.diff(years) > 1) + 1
    return listed(span((period[0], period[-1])) for period in np.split(years, after_gaps))


def _regime_row(fit: SquidFit, stock: int, regime: int) -> dict[str, str | float]:
    in_regime = fit.regime == regime
    curve = fit.curve(stock, regime)

    def in_last_year(quantity: str) -> float:
        return fit.derived(quantity)[in_regime, stock][-1] if scale_is_known(fit) else np.nan

    return {
        _("Stock"): fit.data.stocks[stock],
        _("Regime"): regime_name(regime),
        "a": curve.a,
        "b": 1 / curve.b,  # the paper's b is the inverse of a Curve's
        _("Steepness"): steepness(curve, fit.m[in_regime, stock][-1]),
        _("Fmsy"): in_last_year("fmsy"),
        _("Smsy (billions)"): in_last_year("smsy"),
        _("Nmsy (billions)"): in_last_year("nmsy"),
        _("MSY (thousand t)"): in_last_year("msy"),
    }


def regime_table(fit: SquidFit) -> Table:
    """The curve and the reference points of each stock in each regime."""
    rows = [
        _regime_row(fit, stock, regime)
        for stock in range(len(fit.data.stocks))
        for regime in np.unique(fit.regime)
    ]
    caption = _(
        """The model's own reference points by regime, without noise. MSY is at the body weight of
        the regime's last year."""
    )
    caption = paragraph(caption, _("a and b are for numbers in billions."))
    periods = [
        _(
            "Regime {name} covers {years}.",
            name=regime_name(regime),
            years=_periods(fit.data.years[fit.regime == regime]),
        )
        for regime in np.unique(fit.regime)
    ]
    decimals = {_("Fmsy"): 3, _("MSY (thousand t)"): 1}
    return Table(paragraph(caption, *periods), pd.DataFrame(rows), decimals, stub=2)


def regime_verdict(fit: SquidFit) -> str:
    """The current regime, and each stock's MSY in every regime, as Markdown."""
    regimes, current = np.unique(fit.regime), fit.regime[-1]
    sentences = [_("Every year is in one regime.")]
    if len(regimes) > 1:
        since = fit.data.years[np.flatnonzero(fit.regime != current)[-1] + 1]
        name = regime_name(current)
        sentences = [
            _("Recruitment has been in regime {name} since {year}.", name=name, year=since)
        ]
    if not scale_is_known(fit):
        return paragraph(*sentences, _("The data set no bound on the stocks' size or their MSY."))
    for position, stock in enumerate(fit.data.stocks):
        yields = []
        for regime in regimes:
            msy, name = fit.derived("msy")[fit.regime == regime, position][-1], regime_name(regime)
            if msy > 0:
                amount = measure(msy, "thousand t")
                yields.append(_("{msy} thousand t in regime {name}", msy=amount, name=name))
            else:
                yields.append(_("lacking in regime {name}", name=name))
        sentences.append(
            _(
                "The MSY of the {stock} is {yields}.",
                stock=plain(stock_name(stock)),
                yields=listed(yields),
            )
        )
    return paragraph(*sentences)


def against_msy(fit: SquidFit) -> pd.DataFrame:
    """By year and stock, `spawners` and `f` over the reference points of that year's regime.

    The current regime's are those that the advice uses.
    """
    ratios = pd.DataFrame(
        {
            "spawners": by_year_and_stock(fit, fit.derived("s_over_smsy")),
            "f": by_year_and_stock(fit, fit.derived("f_over_fmsy")),
        }
    )
    years = fit.data.years[fit.regime == fit.regime[-1]]
    for stock in fit.assessments():
        assert stock.by_year is not None
        ours = stock.by_year.loc[years, ["spawners", "f"]]
        ratios.loc[[(year, stock.stock) for year in years]] = ours.to_numpy()
    return ratios.assign(regime=[_label(one) for one in fit.regime.repeat(len(fit.data.stocks))])


def kobe_of(fit: SquidFit, stock: str) -> Section:
    """One stock's years, against the reference points of their own regimes."""
    if not scale_is_known(fit):
        return Section()
    section = kobe_section(against_msy(fit).xs(stock, level="group"), _("Spawners"), "regime")
    name = _("The {stock}.", stock=stock_name(stock))
    section.text = paragraph(plain(name), section.text)
    for figure in section.exhibits:
        figure.caption = paragraph(name, figure.caption)
    return section


def kobe_plots(fit: SquidFit) -> Section:
    """A Kobe plot for each stock, in which each year has the reference points of its own regime."""
    return Section(parts=[kobe_of(fit, stock) for stock in fit.data.stocks])


def kobe_figure(fit: SquidFit) -> Figure | None:
    """Those in one figure, with a panel for each stock. None if there are no reference points."""
    if not scale_is_known(fit):
        return None
    return kobe_plot(against_msy(fit), _("Spawners"), panel="group", group="regime")
