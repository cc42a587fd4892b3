"""Each stock's status, forecast and ABC."""

import numpy as np
import pandas as pd

from stockbook.report import Table, number, percent, plain
from stockbook.report.advice import Advised
from stockbook.report.exhibits import facts
from stockbook.report.page import Page

from ..advice import outlook, scale_is_known
from ..fitted import SquidFit

UNIT = "thousand t"


def advised(fit: SquidFit) -> list[Advised]:
    beta = fit.assumptions.beta
    return [
        Advised(outlook(fit, i), beta, "Spawners", "billion", UNIT, name)
        for i, name in enumerate(fit.data.stocks)
    ]


def advice_figures(fit: SquidFit) -> dict[str, float]:
    """For the table of scenarios."""
    return {f"ABC, {one.stock} ({UNIT})": one.outlook.abc(one.beta) for one in advised(fit)}


def headline(fit: SquidFit) -> str:
    parts = []
    for one in advised(fit):
        spawners, f = (
            number(fit.last(name, one.stock), 2) for name in ("s_over_smsy", "f_over_fmsy")
        )
        abc = f"the ABC for {one.abc_year} is {number(one.outlook.abc(one.beta))} {UNIT}"
        known = f"spawners are {spawners} times the target, F is {f} times Fmsy, and {abc}"
        parts.append(
            f"Stock {one.stock}: {known if one.outlook.points else 'MSY cannot be estimated'}."
        )
    return " ".join(parts)


def cautions(page: Page, fit: SquidFit) -> None:
    """Every squid in the ABC's year is a recruit that the curve predicts, and none is yet seen."""
    for one in advised(fit):
        abc, biomass = one.outlook.abc(one.beta), fit.last("biomass", one.stock)
        if abc > biomass:
            parents = fit.series("spawners", one.stock)["estimate"].iloc[-2]
            share = fit.last("recruits", one.stock) / one.outlook.curve(parents)
            page.note(
                f"The ABC of stock {one.stock} exceeds its present biomass",
                f"The ABC of {number(abc)} {UNIT} is more than the whole biomass in {fit.year}, "
                f"{number(biomass)} {UNIT}. It assumes that recruitment follows the regime's curve "
                f"from next year, and the recruits of {fit.year} were {percent(share)} of that "
                "curve. Check it against the next index before using it.",
                warning=True,
            )


def summary_table(fit: SquidFit) -> Table:
    rows = [
        [
            one.stock,
            *(fit.last(name, one.stock) for name in ("biomass", "spawners", "f")),
            *(
                fit.last(name, one.stock) if one.outlook.points else np.nan
                for name in ("s_over_smsy", "f_over_fmsy")
            ),
            one.outlook.points.msy if one.outlook.points else np.nan,
            one.outlook.abc(one.beta),
        ]
        for one in advised(fit)
    ]
    columns = [
        "Stock",
        f"Biomass ({UNIT})",
        "Spawners (billions)",
        "F",
        "S / Smsy",
        "F / Fmsy",
        f"MSY ({UNIT})",
        f"ABC for {fit.year + 2} ({UNIT})",
    ]
    return Table(
        f"Status in {fit.year}, and advice in the current regime.",
        pd.DataFrame(rows, columns=columns),
    )


def forecasts(page: Page, fit: SquidFit) -> None:
    if not scale_is_known(fit):
        return page.say(
            "The data set no bound on the stocks' size, so there is no forecast or ABC."
        )
    for i, one in enumerate(advised(fit)):
        catch = pd.Series(fit.data.catch[:, i], fit.data.years)
        page.present(
            "5",
            f"""### Stock {plain(one.stock)}

            {one.verdict()} See the reference points (@1), the ABC (@2), the forecast (@3, @4) and
            the outcome by β (@5).""",
            facts(f"Reference points in the current regime ({one.stock}).", one.levels()),
            one.abc_table(),
            one.forecast_figure(fit.series("spawners", one.stock)["estimate"], catch),
            one.forecast_table(),
            one.outcome_table(),
        )
