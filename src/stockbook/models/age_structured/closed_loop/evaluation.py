"""The whole job: fit each world and procedure, share out the runs, and write the result."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ABC_AFTER, ReferencePoints
from stockbook.assessing.adviser import Adviser
from stockbook.assessing.warnings import doubtful_amounts, doubtful_catch
from stockbook.inputs import InputError
from stockbook.runtime.errors import FitError
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Record
from stockbook.stocks.fit import fit_inputs
from stockbook.stocks.loop_options import LoopOptions
from stockbook.stocks.year import Inputs

from ..advice import Ages, adviser_of
from ..assumptions import Assumptions
from ..fit import AgeFit
from . import saved
from .future_data import Records, Schedule
from .kept import kept_files
from .loop import BYCATCH, COLLAPSE, OnTheTrueSsb, Runs, performance, run_loop, trajectories
from .plan import (
    ASSESSMENT,
    BASE,
    FORECAST,
    KNOWN_STATE,
    ConstantKeys,
    IndexKeys,
    Plan,
    PlanKeys,
    WorldKeys,
    read_plan,
)
from .procedures import Assessed, ByIndex, ConstantCatch, Forecaster, KnownState, Procedure
from .refits import FutureYear, SamRefits, refits_of
from .world import TrueStock, World, with_recruitment

TOGETHER, ONE_BY_ONE = 500, 10
"""The runs in a task: where they are worked as arrays, and where each is worked by itself."""
log = logging.getLogger("stockbook")
AnyProcedure = Procedure | OnTheTrueSsb


class Loop(NamedTuple):
    """All that the runs need, by name."""

    worlds: Mapping[str, World]
    procedures: Mapping[str, AnyProcedure]
    years: int
    fits: Mapping[tuple[str, str], str]
    """For each "world" or "procedure" that has a fit, by name, a hash of its code and advice."""
    warnings: list[str]
    """About the amounts that the worlds and the procedures give."""


@contextmanager
def _about(place: str, name: str) -> Iterator[None]:
    """An error within names the world or the procedure that it belongs to."""
    try:
        yield
    except (InputError, FitError) as error:
        cause = _("'{name}' cannot be run: {cause}", name=name, cause=error)
        raise type(error)(f"{place}: {cause}") from None


def _adviser(inputs: Inputs[Assumptions]) -> Adviser[Ages]:
    """Raises FitError if the fit fails."""
    return cast(AgeFit, fit_inputs(inputs)).once(adviser_of)


def _points(adviser: Adviser[Ages]) -> ReferencePoints:
    points = adviser.outlook if isinstance(adviser.outlook, Absent) else adviser.points
    if isinstance(points, Absent):
        raise InputError(_("it has no reference points. {reason}", reason=points.reason))
    return points


def _require_abc(adviser: Adviser[Ages]) -> None:
    if np.isnan(adviser.abc):
        reason = cast(Absent, adviser.fit.assessment().abc).reason
        cause = _("there is no ABC, and so no advice to test. {reason}", reason=reason)
        raise InputError(f"{adviser.fit.inputs.folder.path}: {cause}")


def _check_refits(inputs: Inputs[Assumptions]) -> None:
    if inputs.assumptions.method == "vpa" and inputs.assumptions.terminal_f == "given":
        cause = _("is given, so a later year cannot be assessed; choose a rule for the closed loop")
        raise inputs.refusal("terminal_f", cause)


def _fit_hash(adviser: Adviser[Ages]) -> str:
    return digest(adviser.fit.inputs.code_hash, f"{adviser.abc:.6g} {_points(adviser).target:.6g}")


def _records(adviser: Adviser[Ages], schedule: Schedule) -> Records:
    return Records.of(cast(AgeFit, adviser.fit), adviser, _points(adviser), schedule)


def _assessor(adviser: Adviser[Ages], schedule: Schedule, last: int) -> Assessed:
    """For each assessment up to that of the `last` year."""
    fit, records = cast(AgeFit, adviser.fit), _records(adviser, schedule)
    schedule.require_data_of(fit)
    years = [FutureYear.of(records, year) for year in range(fit.year, last + 1)]
    forecaster, quotas = Forecaster(adviser.recruitment), Quotas.of(fit.assumptions)
    return Assessed(forecaster, years, quotas, refits_of(fit, years[1:]), adviser.abc)


def _by_index(keys: IndexKeys, world: World, future: FutureYear) -> ByIndex:
    world.schedule.require(keys.index_rule)
    procedure = ByIndex(keys, future)
    if procedure.rule(TrueStock(world, range(1)), world.schedule.today).applied is None:
        raise InputError(_("the data are too few for the index rule"))
    return procedure


def _world(
    adviser: Adviser[Ages], keys: WorldKeys, schedule: Schedule, runs: int, plan: PlanKeys
) -> World:
    points = _points(with_recruitment(adviser, keys.recruitment))
    records = _records(adviser, schedule)
    return World.of(adviser, records, points, keys, runs=runs, plan=plan)


def set_up(plan: Plan, own: Adviser[Ages], options: LoopOptions) -> Loop:
    """Fit every world and procedure. `own` is the stock's own advice."""
    fit, points = cast(AgeFit, own.fit), _points(own)
    # Any year may be kept, and the stock is fished on to the year of its ABC.
    schedule, last = Schedule.of(fit, own, options.years + ABC_AFTER), fit.year + options.years
    worlds, fits, assessor = {}, {}, _assessor(own, schedule, last)
    doubts: list[tuple[str, str]] = []
    for name, (differences, inputs, place) in plan.worlds.items():
        with _about(place, name):
            adviser = own if inputs is plan.worlds[BASE].inputs else _adviser(inputs)
            worlds[name] = _world(adviser, differences, schedule, options.runs, plan.keys)
            fits["world", name] = _fit_hash(adviser)
            doubts += [(name, doubt) for doubt in doubtful_amounts(adviser)]
    keys, spawner_f = fit.assumptions, float(own.managed.spawner_f) * points.multiplier
    rule = keys.beta, assessor.quotas, fit.inputs.equations
    procedures: dict[str, AnyProcedure] = {
        FORECAST: OnTheTrueSsb(points, spawner_f, *rule),
        KNOWN_STATE: KnownState(assessor.forecaster, assessor.years, assessor.quotas),
        ASSESSMENT: assessor,
    }
    for name, (given, place) in plan.procedures.items():
        with _about(place, name):
            if isinstance(given, ConstantKeys):
                procedures[name] = ConstantCatch(given.constant_catch)
                doubts.append((name, doubtful_catch(own, "constant_catch", given.constant_catch)))
            elif isinstance(given, IndexKeys):
                procedures[name] = _by_index(given, worlds[BASE], assessor.years[-1])
            else:
                _check_refits(given)
                _require_abc(adviser := _adviser(given))
                catches = adviser.catch_given if adviser.catch_given != own.catch_given else None
                procedures[name] = replace(_assessor(adviser, schedule, last), catch_given=catches)
                fits["procedure", name] = _fit_hash(adviser)
                doubts += [(name, doubt) for doubt in doubtful_amounts(adviser)]
    of_the_stock = {"", *doubtful_amounts(own)}
    warnings = [f"{name}: {doubt}" for name, doubt in doubts if doubt not in of_the_stock]
    return Loop(worlds, procedures, options.years, fits, warnings)


def some_runs(loop: Loop, task: Record) -> Record:
    """One task, as the checkpoint saves it."""
    stock = TrueStock(loop.worlds[task["world"]], range(*task["runs"]))
    runs = run_loop(stock, loop.procedures[task["procedure"]], loop.years)
    return {name: values.tolist() for name, values in runs._asdict().items()}


def _tasks(plan: Plan, loop: Loop, runs: int) -> list[Record]:
    """Each names its own world and procedure, so a change to one leaves the others' saved."""
    tasks, (of_worlds, of_procedures) = [], saved.part_hashes(plan)
    for world, (name, procedure) in product(loop.worlds, loop.procedures.items()):
        is_slow = isinstance(procedure, Assessed) and isinstance(procedure.estimator, SamRefits)
        size = ONE_BY_ONE if is_slow else TOGETHER
        task = {"world": world, "procedure": name}
        fits = (
            loop.fits["world", BASE],
            loop.fits["world", world],
            loop.fits.get(("procedure", name)),
        )
        task["hash"] = digest(of_worlds[world], of_procedures.get(name), fits)[:16]
        tasks += [task | {"runs": [run, min(run + size, runs)]} for run in range(0, runs, size)]
    return tasks


def _tables(loop: Loop, tasks: list[Record], results: list[Record]) -> dict[str, pd.DataFrame]:
    batches: dict[tuple[str, str], list[Record]] = {}
    for task, result in zip(tasks, results, strict=True):
        batches.setdefault((task["world"], task["procedure"]), []).append(result)
    measures, by_year = {}, {}
    for names, parts in batches.items():
        runs = Runs(*(np.hstack([part[name] for part in parts]) for name in Runs._fields))
        world = loop.worlds[names[0]]
        measures[names] = performance(runs, world.points)
        by_year[names] = trajectories(runs, world.points, world.schedule.today)
    return {
        name: pd.concat(frames, names=["world", "procedure", ""]).droplevel("").reset_index()
        for name, frames in zip(saved.TABLES, (measures, by_year), strict=True)
    }


def _ceiling_figures(own: Adviser[Ages], base: World) -> Record | None:
    """Return the ceiling as a mean F over the ages, and against the record and Fmsy; or None."""
    if np.isinf(multiplier := base.outlook.ceiling):
        return None
    f, on_record = multiplier * own.managed.group_f.mean(), own.past_f.mean(axis=1).max()
    return {"f": f, "over_record": f / on_record, "over_fmsy": multiplier / base.points.multiplier}


def evaluate(inputs: Inputs[Assumptions], options: LoopOptions) -> pd.DataFrame:
    """For `Stock.evaluate`."""
    _check_refits(inputs)
    plan, own = read_plan(inputs), _adviser(inputs)
    _require_abc(own)
    loop = set_up(plan, own, options)
    for warning in filter(None, [*own.fit.warnings, *doubtful_amounts(own), *loop.warnings]):
        log.warning(_("Warning: {warning}", warning=warning))
    analysis = saved.analysis_of(own.fit.inputs, options.out, plan)
    analysis = replace(analysis, size=(options.runs, options.years))
    tasks = _tasks(plan, loop, options.runs)
    results = analysis.run(partial(some_runs, loop), tasks, _("Batches of runs"))
    tables, kept = _tables(loop, tasks, results), {}
    if options.keep:
        base, assessor = loop.worlds[BASE], cast(Assessed, loop.procedures[ASSESSMENT])
        kept = kept_files(base, assessor, _records(own, base.schedule), *options.keep)
    analysis.save(
        tables,
        {options.out / "kept" / name: content for name, content in kept.items()},
        runs=options.runs,
        years=options.years,
        targets={name: world.points.target for name, world in loop.worlds.items()},
        procedures=list(loop.procedures),
        bycatch=BYCATCH,
        collapse=COLLAPSE,
        ceiling=_ceiling_figures(own, loop.worlds[BASE]),
        warnings=loop.warnings,
        **saved.notes(own, plan, tables),
    )
    return tables["performance"]
