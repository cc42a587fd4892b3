"""What a model declares, and how the `model` of stock.yml finds it."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from stockbook.advice.assessment import Assessment
from stockbook.inputs import Assumptions, InputTable
from stockbook.inputs.equations import Replaceable
from stockbook.inputs.folder import Tables, up_to
from stockbook.runtime.languages import PACKAGE
from stockbook.runtime.messages import Message

from .loop_options import LoopOptions

# Type variables, since `Inputs` and `Fit` are built on this module.
ItsInputs = TypeVar("ItsInputs")
ItsFit = TypeVar("ItsFit")
Plan = TypeVar("Plan", bound=Assumptions)


@dataclass(frozen=True)
class Simulator(Generic[Plan]):
    """What `stockbook simulate` runs."""

    plan: type[Plan]
    """The keys of simulation.yml."""
    tables: Callable[[Plan], Tables]


def _none(anything: object) -> tuple[()]:
    return ()


def _no_words(anything: object) -> str:
    return ""


@dataclass(frozen=True, kw_only=True)
class Reviewed:
    """What a model adds to the review and the summary sheet. Each function takes a fit."""

    checks: Callable[[Any], Iterable[Message]] = _none
    """Its own rows of the checklist."""
    diagnostics: Sequence[str] = ()
    """The slow checks that it always has, named as under `diagnostics` in stock.yml."""
    peeled: Sequence[str] = ()
    """The quantities whose peels are drawn."""
    ages: Callable[[Any], Mapping[str, str]] | None = None
    """Each age's label by its group, if the peels of `number` and `f` are shown by age."""
    further_advice: Callable[[Any], str] = _no_words
    data_label: Callable[[Any], str] = _no_words
    """In place of the usual words for the kind of data."""
    unused_methods: Callable[[Any], Sequence[str]] = _none
    """Further `other_methods`, which depend on more than the assumptions."""


@dataclass(frozen=True, kw_only=True)
class Model(Generic[ItsInputs, ItsFit]):
    """Each package under `models` has one of these, named `MODEL`."""

    tables: Sequence[InputTable]
    assumptions: type[Assumptions]
    """The keys under `assumptions` in stock.yml."""
    template: str | Callable[[ItsInputs], str]
    """The name of its file in book/templates, or a function that chooses one."""
    methods: Sequence[str]
    """The names of the pages in book/methods that its reports link to and its PDFs carry."""
    check: Callable[[ItsInputs], object]
    """Raises InputError for anything that would stop a fit, without fitting."""
    fit: Callable[[ItsInputs], ItsFit]

    equations: Sequence[Replaceable] = ()
    """Those that a stock may replace. Its `assumptions` must then be `WithEquations`."""
    other_methods: Callable[[Any], Sequence[str]] = _none
    """Those of the `methods`, and of their headings, that a report's documents leave out. So is a
    key whose description starts with one of them, as in "SAM: ..."."""
    cut: Callable[[Tables, int], Tables] = up_to
    """The tables as they stood in a year. By default, without the rows of later years."""
    ahead: Callable[[ItsInputs], Tables] | None = None
    """The rows of the year after the assessment's that its assumptions ask for, by table."""
    doubts: Callable[[ItsInputs], Iterable[Message]] = _none
    """Warnings about values that could be fitted, but are probably wrong. The subject of each is a
    key of stock.yml, or else a column, with its `rows`."""
    assess: Callable[[ItsFit], Sequence[Assessment]] | None = None
    """What a fit says of each of its stocks, from which come the report's shared sections,
    the files of `stockbook advise`, and the figures that a closed year records."""
    review: Reviewed = Reviewed()
    advice_study: Callable[[ItsInputs, Path, int | None], pd.DataFrame] | None = None
    """Tests its advice on so many simulated assessments, or on its usual number."""
    select: Callable[[ItsInputs, Path, bool], pd.DataFrame] | None = None
    """Ranks candidate models into a folder: all of them, or stepwise."""
    study: Callable[[ItsInputs, Path, int, int], pd.DataFrame] | None = None
    """Tests its methods on simulated data, given the counts of `stockbook study`."""
    evaluate: Callable[[ItsInputs, LoopOptions], pd.DataFrame] | None = None
    """Tests its advice in a closed loop, and gives the performance of each procedure."""
    check_plan: Callable[[ItsInputs], object] | None = None
    """Raises InputError for anything wrong in the evaluation.yml that `evaluate` reads."""
    simulator: Simulator | None = None
    sources: Mapping[str, Callable[[Path, Path | None], list[Path]]] = field(default_factory=dict)
    """For each value of `fetch` in stock.yml, what writes the tables into the stock's folder."""


@cache
def model_names() -> list[str]:
    """The folders under `models`, which are not imported, since that is slow."""
    found = pkgutil.iter_modules([str(PACKAGE / "models")])
    return [package.name.replace("_", "-") for package in found if package.ispkg]


def package_of(model: str) -> str:
    """The folder of a model: `stage_matrix` for `stage-matrix`."""
    return model.replace("-", "_")


def model_named(name: str) -> Model:
    """Import a model, by its name in stock.yml."""
    return import_module(f"stockbook.models.{package_of(name)}").MODEL
