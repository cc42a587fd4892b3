"""The closed loop that is saved with the stock, and its sentence on the summary sheet."""

import re
import shlex
from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.advice.rule import ABC_AFTER
from stockbook.inputs import InputError, yaml_file
from stockbook.report.charts import layer, level, plot
from stockbook.report.exhibits import Figure
from stockbook.report.section import Listing, Section
from stockbook.report.tables import Table
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph, with_commas, with_unit
from stockbook.runtime.words import as_code, chance, listed, number, percent, plain, quoted, span
from stockbook.stocks.analysis import Saved

from ..advice import adviser_of
from ..closed_loop.plan import ASSESSMENT, BASE, FORECAST, KNOWN_STATE
from ..closed_loop.saved import read_saved
from ..fit import AgeFit
from ..quantities import TONNES

MANY_FAILED = 0.01
PROCEDURES = {
    FORECAST: N_("As forecast"),
    KNOWN_STATE: N_("Known state"),
    ASSESSMENT: N_("Assessed each year"),
}
CHANGES = {
    "assumptions": N_("the assumptions"),
    "plan": N_("the worlds or the procedures"),
    "advice": N_("the ABC or the target"),
    "year": N_("the year"),
}


def _saved(fit: AgeFit) -> Saved | Message | None:
    """The result, or a warning in its place. None if there is none."""
    if fit.why_failed:
        return None
    try:
        saved = read_saved(fit.once(adviser_of))
    except InputError as error:
        return Message("warning", _("The closed loop is out of date"), str(error))
    if saved is None or not saved.changed:
        return saved
    cause = _(
        "Since the loop ran, these have changed: {changes}. Run: {command}",
        changes=with_commas(_(CHANGES[one]) if one in CHANGES else one for one in saved.changed),
        command=_command(fit),
    )
    return Message("warning", _("The closed loop is out of date"), cause)


def _command(fit: AgeFit) -> str:
    stock = fit.inputs.folder.path.resolve().name
    return shlex.join(["stockbook", "evaluate", stock, "--year", str(fit.year)])


def _procedure(name: str) -> str:
    return _(PROCEDURES[name]) if name in PROCEDURES else name


def _world(name: str) -> str:
    return _("Base") if name == BASE else name


def _course(saved: Saved, procedure: str, quantity: str) -> pd.DataFrame:
    """By year, in the base world."""
    rows = saved.tables["trajectories"].set_index(["world", "procedure", "quantity"]).sort_index()
    return rows.loc[(BASE, procedure, quantity)].set_index("year").sort_index()


def _measures(saved: Saved) -> pd.DataFrame:
    """A row for each world and procedure, and a column for each measure."""
    rows = saved.tables["performance"].set_index(["world", "procedure", "measure"])["estimate"]
    return rows.unstack().loc[rows.index.droplevel("measure").unique()]


def sheet_advice(fit: AgeFit) -> str:
    """The chance of meeting the target in the loop, which follows the forecast's on the sheet."""
    if (saved := fit.once(_saved)) is None:
        return ""
    if isinstance(saved, Message):
        return _("The saved closed loop is out of date, so its chance is not given.")
    chances = _course(saved, ASSESSMENT, "above_target")["mean"]
    last = chances.index[-1]
    years = dict.fromkeys([min(fit.once(adviser_of).judged_year, last), last])
    said = _(
        """In a closed loop, where the stock is assessed anew each year, the chance under the rule
        is {chances}.""",
        chances=listed(
            _("{chance} in {year}", chance=chance(chances[year]), year=year) for year in years
        ),
    )
    failed = _measures(saved).loc[(BASE, ASSESSMENT), "failed_fits"]
    if failed < MANY_FAILED:
        return said
    return paragraph(said, _("There, {share} of the refits fail.", share=percent(failed)))


def unused_methods(fit: AgeFit) -> list[str]:
    """A report's documents carry the loop's methods only with its result."""
    return [] if isinstance(fit.once(_saved), Saved) else ["closed-loop"]


def _verdict(saved: Saved, measures: pd.DataFrame, last: int) -> str:
    base, assessed = measures.loc[BASE], measures.xs(ASSESSMENT, level="procedure")
    sentences = [
        _(
            """The rule was run {runs} times to {year}, with the stock sampled and assessed anew in
            each year. The chance of being above the target then is {assessed}. It is {known} if
            each assessment is exact, and {forecast} if F also follows the true SSB at once, as the
            forecast assumes. The chance of ever being below the limit is {below} (@1, @2, @3).""",
            runs=number(saved.record["runs"], 0),
            year=last,
            assessed=chance(base["above_target"][ASSESSMENT]),
            known=chance(base["above_target"][KNOWN_STATE]),
            forecast=chance(base["above_target"][FORECAST]),
            below=chance(base["ever_below_limit"][ASSESSMENT]),
        )
    ]
    if len(others := assessed["above_target"].drop(BASE)):
        worst = _(
            "Of the other worlds, the chance of the target is lowest in {world}, at {chance}.",
            world=quoted(plain(str(others.idxmin()))),
            chance=chance(others.min()),
        )
        sentences.append(worst)
    if (failed := measures["failed_fits"].max()) >= MANY_FAILED:
        caution = _(
            """Up to {share} of the refits fail. Each keeps the last ABC, so those rows partly
            describe a catch that no longer follows the stock.""",
            share=percent(failed),
        )
        sentences.append(caution)
    return paragraph(*sentences)


def _table(saved: Saved, measures: pd.DataFrame, years: tuple[int, int]) -> Table:
    catch = with_unit(_("Mean catch"), _(TONNES))
    columns = {
        _("Above the target in {year} (%)", year=years[1]): 100 * measures["above_target"],
        _("Ever below the limit (%)"): 100 * measures["ever_below_limit"],
        catch: measures["mean_catch"],
        _("Variation of the catch (%)"): 100 * measures["catch_variation"],
        _("Error in SSB (%)"): 100 * measures["ssb_error"],
        _("Failed refits (%)"): 100 * measures["failed_fits"],
    }
    frame = pd.DataFrame(columns).rename(_world, level=0).rename(_procedure, level=1)
    shares = saved.tables["performance"]["measure"].isin(["above_target", "ever_below_limit"])
    caption = _(
        """Each procedure in each world, in {years}. A world is judged by its own reference points.
        The catch is the true one, with any that goes unreported. The error is the median of the
        estimated over the true SSB, less one.""",
        years=span(years),
    )
    if np.isfinite(error := saved.tables["performance"].loc[shares, "se"].max()):
        sampling = _("A chance has a standard error of {most} at most.", most=percent(error))
        caption = paragraph(caption, sampling)
    decimals = {name: 0 for name in columns if name != catch} | {_("Failed refits (%)"): 1}
    frame = frame.reset_index(names=[_("World"), _("Procedure")])
    return Table(caption, frame, decimals, stub=2, banded=True)


def _cautions(fit: AgeFit, saved: Saved, measures: pd.DataFrame) -> Iterator[Section | Message]:
    """What a closure catches, and any reason to doubt the result."""
    if "bycatch" in saved.record:
        sentence = _(
            """Bycatch and surveys go on in a closure, so F is never below {share} of Fmsy under a
            procedure that sets an ABC.""",
            share=percent(saved.record["bycatch"]),
        )
        yield Section(sentence)
    elif measures["failed_fits"].any() or re.search(
        "catch_(change|given)", repr(saved.record["keys"])
    ):
        cause = _(
            """An earlier release ran this loop, and was wrong after a closure, under a limit on
            change, and with a procedure's given catch. Run: {command}""",
            command=_command(fit),
        )
        yield Message("warning", _("The closed loop is out of date"), cause)
    for warning in saved.record.get("warnings", []):
        yield Message("warning", _("Check the data"), warning)


def _catch_and_risk(measures: pd.DataFrame, years: tuple[int, int]) -> Figure:
    rows = measures.reset_index()
    rows = rows.assign(
        risk=100 * rows["ever_below_limit"],
        procedure=rows["procedure"].map(_procedure),
        world=rows["world"].map(_world),
    )
    panel = "world" if rows["world"].nunique() > 1 else None
    points = layer("symbol", rows, x="risk", y="mean_catch", group="procedure", panel=panel)
    x, y = _("Risk (%)"), with_unit(_("Mean catch"), _(TONNES))
    caption = _(
        """Catch against risk in {years}. The risk is the chance of ever being below the limit.
        Higher, and further left, is better.""",
        years=span(years),
    )
    return Figure(caption, plot(points, x=x, y=y, zero="x", shared=True, height=160))


def _ssb_figure(saved: Saved) -> Figure:
    lines = [
        layer("line", _course(saved, name, "ssb"), _procedure(name), y="mean", band=is_ours)
        for name in saved.record["procedures"]
        for is_ours in [name == ASSESSMENT]
    ]
    target = level(saved.record["targets"][BASE], _("Target"))
    caption = _(
        """The mean true SSB in the base world. The band holds 80% of the runs in which the stock is
        assessed each year."""
    )
    return Figure(caption, plot(*lines, target, y=with_unit(_("SSB"), _(TONNES))))


def _parts(fit: AgeFit) -> Iterator[Section | Message | Listing]:
    saved = fit.once(_saved)
    if isinstance(saved, Message):
        yield saved
    elif saved:
        measures, years = _measures(saved), (fit.year + ABC_AFTER, fit.year + saved.record["years"])
        figures = _catch_and_risk(measures, years), _ssb_figure(saved)
        yield Section(_verdict(saved, measures, years[1]), _table(saved, measures, years), *figures)
        yield from _cautions(fit, saved, measures)
        yield Section(_("[The methods](../../methods/closed-loop.md) give the steps and limits."))
        if fit.inputs.equations.get("future_weight"):
            yield Section(
                _(
                    """The weights from the equation future_weight hold for the true SSB and catch
                    alone. The indices and the assessments have the usual ones, which adds to the
                    error in SSB."""
                )
            )
        if keys := saved.record["keys"]:
            yield Section(_("It was run with these keys of evaluation.yml."))
            yield Listing(yaml_file.written(keys))
    elif not fit.why_failed and np.isfinite(fit.once(adviser_of).abc):
        yield Section(
            _(
                """The forecasts take each future assessment to be exact. To test the advice without
                that assumption, run: {command}""",
                command=as_code(_command(fit)),
            )
        )


def closed_loop(fit: AgeFit) -> Section:
    """The result that is saved for this year, or a warning in its place if it is out of date."""
    return Section(parts=_parts(fit))
