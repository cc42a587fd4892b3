"""The sentences that several sections say of an `Assessment`, as plain text."""

import numpy as np

from stockbook.advice.assessment import RELATIVE, Absent, Assessment, Forecast, Target, TimeSeries
from stockbook.advice.forecast import chance_of
from stockbook.runtime.languages import current
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.words import chance, number, percent, standing, trend_with_years


def which(stock: Assessment) -> str:
    """For a caption: the stock's name in brackets, where a report may have several."""
    return "" if stock.stock == "total" else current().space + _("({stock})", stock=stock.stock)


def of_stock(stock: Assessment, text: str) -> str:
    """Under the stock's name, where a report may have several."""
    if stock.stock == "total" or not text:
        return text
    return _("The {stock}: {caution}", stock=stock_name(stock.stock), caution=text)


def size_now(stock: Assessment) -> str:
    """The latest size, where that stands in its series, and its trend. Empty for one value."""
    if isinstance(size := stock.size, Absent):
        return size.reason
    blanks = {"quantity": size.name or size.label, "trend": trend_with_years(size.values)}
    if size.unit == RELATIVE:
        return _("{quantity} is {trend}.", **blanks)
    if len(size.values) == 1:
        return ""
    blanks |= {"amount": size.amount(size.last), "standing": standing(size.values)}
    blanks["year"] = str(size.values.index[-1])
    if not blanks["trend"]:
        latest = _("{quantity} is {amount} in {year}, {standing}.", **blanks)
        return paragraph(latest, _("It has too few recent values to show a trend."))
    return _("{quantity} is {amount} in {year}, {standing}, and is {trend}.", **blanks)


def against_the_points(stock: Assessment) -> str:
    """The size against the target, the limit and the ban."""
    if not (stock.size and (points := stock.points)):
        return (
            _("There is no MSY target to judge it by.")
            if stock.size and not stock.measure.brief
            else ""
        )
    size, ratio = stock.size.last, number(stock.size.last / points.target, 2)
    if size < points.ban and not stock.has_own_rule:
        return _("It is {ratio} times the target, so low that the rule bans fishing.", ratio=ratio)
    if size < points.limit:
        return _("It is {ratio} times the target, and below the limit.", ratio=ratio)
    if size < points.target:
        return _("It is {ratio} times the target, but not below the limit.", ratio=ratio)
    return _("It meets the target, at {ratio} times that level.", ratio=ratio)


def against_fmsy(stock: Assessment) -> str:
    """Empty without an Fmsy."""
    if not (stock.pressure and (last := stock.rates.get("last")) and np.isfinite(last.over_fmsy)):
        return ""
    return _(
        """Fishing pressure in {year} was {ratio} times the level set for maximum sustainable yield
        (Fmsy).""",
        year=stock.pressure.values.index[-1],
        ratio=number(last.over_fmsy, 2),
    )


def managers_level(stock: Assessment) -> tuple[TimeSeries, Target, str] | None:
    """The series that managers have set a target for, that target, and its level in words."""
    target = stock.management_target
    series = stock.biomass if target and target.quantity == "biomass" else stock.size
    if not (target and series) or np.isnan(target.level):
        return None
    level = series.amount(target.level)
    if target.year is not None:
        level = _("the level of {year}, {amount}", year=target.year, amount=level)
    return series, target, level


def against_the_managers_target(stock: Assessment) -> str:
    """Empty if the stock has no such target."""
    if (found := managers_level(stock)) is None:
        return ""
    series, target, level = found
    blanks = {"quantity": series.label, "level": level}
    if target.latest == target.level:
        return _("{quantity} is at the management target ({level}).", **blanks)
    blanks["share"] = percent(abs(target.latest / target.level - 1))
    if target.latest < target.level:
        return _("{quantity} is {share} below the management target ({level}).", **blanks)
    return _("{quantity} is {share} above the management target ({level}).", **blanks)


def state_in_words(stock: Assessment) -> str:
    """All that a manager is told of the stock's state."""
    of_fishing = "" if stock.index_rule else against_fmsy(stock)  # that rule does not use Fmsy
    judged = against_the_points(stock), against_the_managers_target(stock), of_fishing
    return of_stock(stock, paragraph(size_now(stock), *judged, stock.state.text))


def abc_in_words(stock: Assessment) -> str:
    """The ABC, or that there is none and why."""
    if (abc := stock.abc) and stock.catch:
        blanks = {"year": abc.year, "catch": stock.catch.amount(abc.value)}
        return _("The allowable biological catch (ABC) for {year} is {catch}.", **blanks)
    none = _("There is no allowable biological catch (ABC).")
    if stock.forecast:
        none = _(
            "There is no allowable biological catch (ABC) for {year}.", year=stock.forecast.abc_year
        )
    # A reason for which even the size is unknown has been given already.
    return paragraph(none, abc.reason if isinstance(abc, Absent) and stock.size else "")


def without_fit_error(forecast: Forecast) -> str:
    """Return the sentence that must follow any chance from a fit with no measure of its error."""
    if forecast.has_fit_error:
        return ""
    return _(
        "The fit's error is not known, so chances hold only if this year's estimates are exact."
    )


def basis_of_chances(forecast: Forecast) -> str:
    """Return a sentence, for a caption, on whether a table's chances allow for the fit's error."""
    return without_fit_error(forecast) or _("The chances allow for the fit's error.")


def abc_range(stock: Assessment) -> str:
    """Return a sentence on how far the ABC could be off, or that this is not known."""
    if not (stock.abc and (catch := stock.catch)):
        return ""
    if not ((forecast := stock.forecast) and forecast.has_fit_error):
        return _("The ABC has no interval.")
    if stock.abc.year in forecast.catch_given:
        return ""
    row = forecast.scenarios["rule"].loc[stock.abc.year]
    return _(
        "If the stock were known exactly, the rule would give {lower} to {upper} (80% interval).",
        lower=catch.amount(row["abc_lower"]),
        upper=catch.amount(row["abc_upper"]),
    )


def ten_years_on(stock: Assessment) -> str:
    """The chance of reaching the target or, without one, the size that is forecast."""
    if not ((forecast := stock.forecast) and stock.size):
        return ""
    then = {name: table.loc[forecast.judged_year] for name, table in forecast.scenarios.items()}
    if "rule" in then:
        under_rule, unchanged = (
            chance(chance_of(forecast.scenarios[name], "above_target")[forecast.judged_year])
            for name in ("rule", "current_f")
        )
        chances = _(
            """Under the harvest rule, the chance of being above the target in {year} is
            {under_rule}. If fishing stays as it is, that chance is {unchanged}.""",
            year=forecast.judged_year,
            under_rule=under_rule,
            unchanged=unchanged,
        )
        return paragraph(chances, without_fit_error(forecast))
    return _(
        """The forecast of the spawning stock for {year} is {fished} if fishing goes on as now, and
        {unfished} if it stops.""",
        year=forecast.judged_year,
        fished=stock.size.amount(then["current_f"]["size"]),
        unfished=stock.size.amount(then["no_fishing"]["size"]),
    )


def advice_in_words(stock: Assessment, scenarios_range: str = "") -> str:
    """Return all that a manager is told to do, with any sentence on the scenarios' ABCs."""
    if not stock.abc and stock.measure.brief:
        return paragraph(stock.measure.text, stock.abc.reason)
    caught = ""
    if stock.abc and (catch := stock.catch) and len(catch.values):
        blanks = {"year": catch.values.index[-1], "catch": catch.amount(catch.last)}
        caught = _("The catch of {year} was {catch}.", **blanks)
    conditions = stock.conditions if stock.forecast else ""
    abc = abc_in_words(stock), stock.measure.text, caught, abc_range(stock), scenarios_range
    return of_stock(stock, paragraph(*abc, ten_years_on(stock), conditions))
