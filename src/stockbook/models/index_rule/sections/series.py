"""The catch and the index."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import _
from stockbook.runtime.words import measure, number, percent, standing

from ..fit import IndexFit


def catch_verdict(fit: IndexFit) -> str:
    """The last catch, and the recent mean."""
    catch, recent = fit.data.catch, fit.data.recent_catch
    blanks = {"year": catch.index[-1], "tonnes": measure(catch.iloc[-1])}
    blanks |= {"standing": standing(catch), "mean": measure(recent.mean())}
    if len(recent) != 5:
        return _(
            "The catch of {year} was {tonnes} t, {standing}. The recent catch is {mean} t.",
            **blanks,
        )
    return _(
        """The catch of {year} was {tonnes} t, {standing}. The mean of the last five years is {mean}
        t.""",
        **blanks,
    )


def catch_figure(fit: IndexFit) -> Figure:
    """Tonnes by year, with the ABC."""
    layers = [layer("bar", fit.data.catch, _("Catch"))]
    if applied := fit.applied:
        abc = pd.DataFrame({"year": [applied.abc_year], "estimate": applied.abc})
        layers.append(layer("bar", abc, _("ABC")))
    return Figure(_("The catch, and the ABC."), plot(*layers, y=_("Catch (t)")))


def index_verdict(fit: IndexFit) -> str:
    """The last index, its level, and the values that the target and the limit stand for."""
    index, keys = fit.data.abundance, fit.assumptions
    blanks = {"level": percent(fit.last("level"))}
    blanks["value"] = number(index.tail(keys.index_years).mean())
    blanks |= {name: number(fit.data.index_at(getattr(keys, name))) for name in ("target", "limit")}
    if keys.index_years > 1:
        return _(
            """The mean of the last {count} values is {value}, which is a level of {level}. The
            target level is an index of {target}, and the limit one of {limit}.""",
            count=keys.index_years,
            **blanks,
        )
    return _(
        """The index of {year} was {value}, which is a level of {level}. The target level is an
        index of {target}, and the limit one of {limit}.""",
        year=index.index[-1],
        **blanks,
    )


def index_figure(fit: IndexFit) -> Figure:
    """The index, with its target and limit."""
    index, keys = fit.data.abundance, fit.assumptions
    lines = {_("Target"): keys.target, _("Limit"): keys.limit, _("Ban"): keys.ban}
    chart = plot(
        layer("line", index, _("Index")),
        layer("point", index, _("Index")),
        *(level(fit.data.index_at(value), name) for name, value in lines.items() if value),
        y=_("Abundance index (its own unit)"),
    )
    return Figure(_("The index, with the values that the rule's levels stand for."), chart)


def series_table(fit: IndexFit) -> Table:
    """The data by year, with each year's level and the ABC that the rule would have set for it."""
    columns = {
        _("Catch (t)"): fit.data.catch,
        _("Index"): fit.data.abundance,
        _("Level (%)"): 100 * fit.data.levels,
        _("The rule's ABC (t)"): fit.past_abcs,
    }
    caption = _(
        """The data. Each level is against the whole series, and each ABC is from the data up to two
        years before."""
    )
    if fit.assumptions.level_until:
        caption = _("The data. Each ABC is from the data up to two years before.")
    frame = pd.DataFrame(columns).sort_index().rename_axis(_("Year")).reset_index()
    return Table(caption, frame, {_("Level (%)"): 0})
