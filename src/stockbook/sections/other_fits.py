"""The scenarios of stock.yml, beside the stock's own fit."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from stockbook.advice.assessment import KeyNumber
from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.report.comparison import (
    change_from,
    chief_numbers,
    overlay,
    scenario_table,
    stocks_own,
)
from stockbook.report.published import truth
from stockbook.report.section import Section
from stockbook.report.words import reason_in_words
from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, paragraph, with_semicolons
from stockbook.runtime.words import listed, percent, plain, quoted
from stockbook.stocks.fit import Fit, fit_inputs
from stockbook.stocks.vintages import read_scenario

from .record import sources

UNMOVED = 0.01


def _spread(figure: str, changes: Mapping[str, float]) -> str:
    most = max(changes, key=lambda name: abs(changes[name]))
    if abs(changes[most]) < UNMOVED:
        return _("The scenarios change {figure} by less than 1%.", figure=figure)
    lowest, highest = (percent(end(changes.values()), signed=True) for end in (min, max))
    if lowest == highest:
        return _(
            "Under {scenario}, {figure} changes by {change}.",
            scenario=listed(changes),
            figure=figure,
            change=highest,
        )
    return _(
        "The scenarios change {figure} by {lowest} to {highest}, and most under {scenario}.",
        figure=figure,
        lowest=lowest,
        highest=highest,
        scenario=most,
    )


def _scenario_sentences(base: KeyNumber, values: Mapping[str, float]) -> Iterator[str]:
    """About one of the base's numbers. `values` are the scenarios', by their names in Markdown."""
    figure = plain(base.label)
    known = {name: value for name, value in values.items() if np.isfinite(value)}
    if not np.isfinite(base.value):
        if known:
            yield _(
                "The base has no value for {figure}, but there is one under {scenarios}.",
                figure=figure,
                scenarios=listed(known),
            )
        return
    if base.value == 0 and any(known.values()):
        yield _(
            "In the base {figure} is zero, but not under {scenarios}.",
            figure=figure,
            scenarios=listed(name for name, value in known.items() if value),
        )
    elif known:
        yield _spread(figure, {name: change_from(base.value, one) for name, one in known.items()})
    if lacking := [name for name in values if name not in known]:
        yield _(
            "Under {scenarios} there is no value for {figure}.",
            scenarios=listed(lacking),
            figure=figure,
        )


def scenario_verdict(fits: Mapping[str, Fit]) -> str:
    """How far the scenarios move the stock's size and any ABC, in Markdown. The base is first."""
    (_name, base), *others = fits.items()
    scenarios = {
        quoted(plain(name)): {one.name: one.value for one in chief_numbers(fit)}
        for name, fit in others
        if fit.status != "failed"
    }
    sentences: list[str] = []
    for number in chief_numbers(base):
        values = {name: found.get(number.name, np.nan) for name, found in scenarios.items()}
        sentences += _scenario_sentences(number, values)
    return paragraph(*sentences) or _("No scenario can be compared with the base.")


def _fitted_scenarios(base: Fit) -> tuple[dict[str, Fit], dict[str, str]]:
    """Return, by name, the fit of each scenario in stock.yml, and why any other was refused."""
    fits, refused = {}, {}
    for name in base.inputs.settings.scenarios:
        try:
            fit = fit_inputs(read_scenario(base.inputs, name))
            fit.advice_numbers()  # some keys are refused only by the advice
            fits[name] = fit
        except InputError as error:
            problems = [one for one in error.problems if one not in base.inputs.warnings]
            refused[name] = with_semicolons(map(base.inputs.folder.shorten, problems))
    return fits, refused


def scenarios_range(fit: Fit) -> str:
    """Return a sentence on the ABCs of stock.yml's scenarios, for an ABC that has no interval."""
    [stock, *others] = fit.assessments()
    if (
        others
        or not (stock.abc and stock.catch)
        or (stock.forecast and stock.forecast.has_fit_error)
    ):
        return ""
    found = []
    with suppress(InputError):  # a notebook's changes may be what makes it fit at all
        fits = fit.once(stocks_own).once(_fitted_scenarios)[0].values()
        found = [abc.value for one in fits if (abc := one.assessments()[0].abc)]
    lowest, highest = (stock.catch.amount(end([stock.abc.value, *found])) for end in (min, max))
    if lowest == highest:
        return ""
    return _(
        "With the scenarios, it runs from {lowest} to {highest}.", lowest=lowest, highest=highest
    )


def scenario_trouble(name: str, fit: Fit) -> str:
    """Why a scenario did not simply converge, in Markdown. Empty if it did."""
    if not fit.reason:
        return ""
    scenario, reason = quoted(plain(name)), plain(reason_in_words(fit.reason, fit))
    if fit.status == "failed":
        return _("{scenario} has no usable fit: {reason}.", scenario=scenario, reason=reason)
    return _("{scenario} ends at a boundary: {reason}.", scenario=scenario, reason=reason)


def scenarios(fit: Fit) -> Section:
    """The stock's own fit beside each scenario of stock.yml, and beside `fit` if that differs."""
    base = fit.once(stocks_own)
    fits = {_("Base"): base}
    if changed_assumptions(base.inputs, fit.inputs):
        fits[_("This notebook")] = fit
    fitted, refused = base.once(_fitted_scenarios)
    for name, scenario in fitted.items():
        fits[_("{name} (scenario)", name=name) if name in fits else name] = scenario
    if len(fits) == 1 and not refused:
        return Section()
    chart = overlay(_("The base and the scenarios that did not fail."), fits, base, truth(base))
    troubles = paragraph(*(scenario_trouble(name, one) for name, one in fits.items()))
    if refused:
        names = listed(quoted(plain(name)) for name in refused)
        unfitted = _("{scenarios} could not be fitted: the table says why.", scenarios=names)
        troubles = paragraph(troubles, unfitted)
    parts = [Section(troubles)]
    for name, one in fits.items():  # the provenance has those of `fit`
        own = [e for e in one.inputs.named_equations.own if e not in fit.inputs.named_equations.own]
        parts += sources(own, name)
    return Section(scenario_verdict(fits), scenario_table(fits, refused), chart, parts=parts)
