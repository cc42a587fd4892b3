"""The data, the estimates and the stock-recruit curves: the paper's Table 1 and Figures 1 to 4."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table, number, percent, plain
from stockbook.report.advice import kobe
from stockbook.report.charts import Layer, layer, plot
from stockbook.report.published import truth
from stockbook.report.words import interval, listed, span

from ..advice import scale_is_known, steepness
from ..fitted import SquidFit
from ..setup import regime_name

TITLES = {
    "catch": "Catch (thousand t)",
    "recruits": "Recruits (billions)",
    "spawners": "Spawners (billions)",
    "f": "F (per season)",
}
_AT_MSY = {"catch": "msy", "recruits": "nmsy", "spawners": "smsy", "f": "fmsy"}


def _by_stock(fit: SquidFit, values: np.ndarray) -> pd.Series:
    frame = pd.DataFrame(
        values, pd.Index(fit.data.years, name="year"), pd.Index(fit.data.stocks, name="group")
    )
    return frame.stack().rename("estimate")


def data_table(fit: SquidFit) -> Table:
    seen = (
        fit.observations().dropna(subset="observed").groupby(["kind", "label"], sort=False)["year"]
    )
    rows = [(*names, span((years.min(), years.max())), len(years)) for names, years in seen]
    return Table(
        "The series that are fitted.",
        pd.DataFrame(rows, columns=["Kind", "Series", "Years", "Values"]),
        stub=2,
    )


def series_figure(fit: SquidFit, quantity: str) -> Figure:
    layers = [
        layer(
            "line", fit.estimates[fit.estimates["quantity"] == quantity], "Estimate", panel="group"
        )
    ]
    caption = f"{TITLES[quantity]}, with 80% intervals."
    if scale_is_known(fit):
        layers.append(
            layer("dashed", _by_stock(fit, fit.derived(_AT_MSY[quantity])), "At MSY", panel="group")
        )
    if quantity == "catch":
        observed = _by_stock(fit, np.where(fit.data.catch > 0, fit.data.catch, np.nan)).dropna()
        layers.append(layer("point", observed, "Observed", panel="group"))
        caption += " A year without a point has no recorded catch; the line there is a prediction."
    if quantity == "recruits":
        for name, stock, values in zip(
            fit.data.indices, fit.data.stock_of_index, fit.data.abundance.T, strict=True
        ):
            scaled = pd.DataFrame(
                {
                    "year": fit.data.years,
                    "estimate": values / np.exp(fit.parameter(f"log_q[{name}]")),
                }
            )
            scaled = scaled[values > 0].assign(stock=fit.data.stocks[stock], index_name=name)
            layers.append(layer("point", scaled, "Index / q", panel="stock", label="index_name"))
    if (known := truth(fit)) is not None and (known["quantity"] == quantity).any():
        layers.append(
            layer(
                "line",
                known[known["quantity"] == quantity],
                "Simulated truth",
                y="value",
                panel="group",
            )
        )
    return Figure(caption, plot(*layers, y=TITLES[quantity]))


def truth_verdict(fit: SquidFit) -> str:
    if (known := truth(fit)) is None:
        return ""
    both = known.merge(fit.estimates, on=["quantity", "group", "year"])
    parts = [
        f"{TITLES[name].partition(' (')[0]}: median "
        f"{number((rows['estimate'] / rows['value']).median())} times "
        "the truth, which "
        f"{percent(rows['value'].between(rows['lower'], rows['upper']).mean())} of the 80% "
        "intervals hold."
        for name, rows in both.groupby("quantity", sort=False)
    ]
    return "The figures also show the simulated truth. " + " ".join(parts)


def estimates_table(fit: SquidFit, stock: str) -> Table:
    columns = {"Regime": pd.Series(map(regime_name, fit.regime), fit.data.years)}
    for quantity, short in (("recruits", "Recruits"), ("spawners", "Spawners"), ("f", "F")):
        rows = fit.series(quantity, stock)
        columns |= {short: rows["estimate"], f"{short}, corrected": rows["bias_corrected"]}
    catch = fit.data.catch[:, fit.data.stocks.index(stock)]
    columns["Biomass"] = fit.series("biomass", stock)["estimate"]
    columns["Recorded catch"] = pd.Series(catch, fit.data.years)
    if scale_is_known(fit):
        columns["F / Fmsy"] = fit.series("f_over_fmsy", stock)["estimate"]
        columns["S / Smsy"] = fit.series("s_over_smsy", stock)["estimate"]
    caption = (
        f"Estimates ({stock}). Numbers are billions; biomass and catch are thousand tonnes. "
        "Corrected values are the bias-corrected means, which the paper plots."
    )
    return Table(caption, pd.DataFrame(columns).rename_axis("Year").reset_index())


def status_verdict(fit: SquidFit, stock: str) -> str:
    last = {
        name: fit.series(name, stock).iloc[-1]
        for name in ("recruits", "s_over_smsy", "f_over_fmsy")
    }
    text = f"""**{plain(stock)}**: recruits in {fit.year} are {number(last["recruits"]["estimate"])}
    billion (80% interval {interval(last["recruits"])})."""
    if scale_is_known(fit) and np.isfinite(last["f_over_fmsy"]["estimate"]):
        text += f""" Spawners are {number(last["s_over_smsy"]["estimate"], 2)} times their level at
        MSY ({interval(last["s_over_smsy"])}), and F is {number(last["f_over_fmsy"]["estimate"], 2)}
        times Fmsy ({interval(last["f_over_fmsy"])})."""
    if not fit.data.catch[-1, fit.data.stocks.index(stock)] > 0:
        text += (
            f" No catch is fitted for {fit.year}, so that year's F only continues the "
            "earlier years'."
        )
    return text


def precision_verdict(fit: SquidFit) -> str:
    rows = fit.estimates
    cv = (rows["se"] / rows["bias_corrected"]).groupby(rows["quantity"]).mean()
    text = (
        f"The mean CV is {number(cv['recruits'], 2)} for recruits and {number(cv['spawners'], 2)} "
        "for spawners, relative to the bias-corrected estimates."
    )
    if len(fit.data.stocks) > 1:
        text += (
            " Recruitment errors have a correlation of "
            f"{number(np.tanh(fit.parameter('atanh_rho')))} between stocks."
        )
    return text


def curve_figure(fit: SquidFit) -> Figure:
    layers: list[Layer] = []
    for i, stock in enumerate(fit.data.stocks):
        spawners, recruits = fit.derived("spawners")[:-1, i], fit.derived("recruits")[1:, i]
        for regime in np.unique(fit.regime):
            name, rows = f"Regime {regime_name(regime)}", fit.regime[1:] == regime
            grid = spawners.max() * np.linspace(0, 1.03, 60) ** 2
            curve = pd.DataFrame({"x": grid, "y": fit.curve(i, regime)(grid), "stock": stock})
            points = pd.DataFrame(
                {"x": spawners, "y": recruits, "year": fit.data.years[1:], "stock": stock}
            )
            layers += [
                layer("line", curve, name, panel="stock"),
                layer("point", points[rows], name, panel="stock", label="year"),
            ]
    chart = plot(
        *layers,
        x="Spawners the year before (billions)",
        y=TITLES["recruits"],
        zero="xy",
        own_x=True,
    )
    return Figure("Stock and recruitment, by regime.", chart)


def regime_table(fit: SquidFit) -> Table:
    """MSY is at the body weight of each regime's last year."""
    rows = []
    for i, stock in enumerate(fit.data.stocks):
        for regime in np.unique(fit.regime):
            years, curve = np.flatnonzero(fit.regime == regime), fit.curve(i, regime)
            runs = np.split(fit.data.years[years], np.flatnonzero(np.diff(years) > 1) + 1)
            at_msy = [
                fit.derived(name)[years[-1], i] if scale_is_known(fit) else np.nan
                for name in ("fmsy", "smsy", "nmsy", "msy")
            ]
            when = listed(span((run[0], run[-1])) for run in runs)
            rows.append(
                (
                    stock,
                    regime_name(regime),
                    when,
                    curve.a,
                    1 / curve.b,
                    steepness(curve, fit.assumptions.m),
                    *at_msy,
                )
            )
    columns = [
        "Stock",
        "Regime",
        "Years",
        "a",
        "b",
        "Steepness",
        "Fmsy",
        "Smsy (billions)",
        "Nmsy (billions)",
        "MSY (thousand t)",
    ]
    caption = "Reference points by regime. MSY is at the body weight of the regime's last year."
    return Table(
        caption, pd.DataFrame(rows, columns=columns), {"Fmsy": 3, "MSY (thousand t)": 1}, stub=2
    )


def kobe_figure(fit: SquidFit) -> Figure | None:
    if not scale_is_known(fit):
        return None
    status = pd.DataFrame(
        {
            key: _by_stock(fit, fit.derived(name))
            for key, name in (("spawners", "s_over_smsy"), ("f", "f_over_fmsy"))
        }
    )
    regimes = dict(zip(fit.data.years, fit.regime, strict=True))
    status["regime"] = [f"Regime {regime_name(regimes[year])}" for year, _ in status.index]
    return kobe(status, "Spawners", panel="group", group="regime")


def symbols_table(fit: SquidFit) -> Table:
    a = fit.assumptions

    def sharing(key: str) -> str:
        if key in a.fixed:
            return f"Held at {a.fixed[key]:g}"
        parts = [
            word
            for word, varying in (("stock", a.per_stock), ("regime", a.per_regime))
            if varying == key
        ]
        return f"By {listed(parts)}" if parts else "Common"

    rows = [
        ("I", "Abundance index", "Data", ""),
        ("C", "Catch in weight", "Data", ""),
        ("w", "Body weight", "Data", ""),
        ("M", "Natural mortality", "Assumed", f"Held at {a.m:g}"),
        ("a", "Recruits per spawner at low density (log_a)", "Fixed effect", sharing("a")),
        ("b", "Strength of density dependence (log_b)", "Fixed effect", sharing("b")),
        ("σ", "SD of recruitment (log_sd_recruit)", "Fixed effect", "By stock and regime"),
        ("ρ", "Correlation of recruitment (atanh_rho)", "Fixed effect", "Common"),
        ("τ", "SD of the steps in log F (log_sd_f)", "Fixed effect", "Common"),
        ("ω", "SD of the log catch (log_sd_catch)", "Fixed effect", "Common"),
        ("q", "Catchability (log_q)", "Fixed effect", "By index"),
        ("φ", "SD of the log index (log_sd_index)", "Fixed effect", "By index"),
        ("N", "Recruits", "Random effect", ""),
        ("F", "Fishing mortality", "Random effect", ""),
        ("S", "Spawners", "Derived", ""),
    ]
    return Table(
        "The model's symbols, and how they are shared.",
        pd.DataFrame(rows, columns=["Symbol", "Meaning", "Kind", "Constraint"]),
    )
