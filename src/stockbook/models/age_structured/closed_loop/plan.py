"""What evaluation.yml may say: further procedures, and further worlds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, TypeAdapter

from stockbook import inputs as checked
from stockbook.advice.assumptions import QuotaAssumptions
from stockbook.advice.index_rule import IndexRuleAssumptions
from stockbook.advice.rule import ABC_AFTER
from stockbook.assessing.checks import ended_limit
from stockbook.inputs import InputError, Problems, did_you_mean, yaml_file
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.inputs.settings import (
    Amount,
    Locate,
    Number,
    Share,
    Text,
    in_any_form,
    locate_under,
    read_yaml,
    validate,
)
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _
from stockbook.stocks.vintages import read_scenario
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions, named_by_text

BASE = "base"
FORECAST, KNOWN_STATE, ASSESSMENT = STANDARD = ("forecast", "known-state", "assessment")
MOST_PAIRS = 1_000
Named = BeforeValidator(named_by_text)


class WorldKeys(checked.Assumptions):
    """How the truth differs from the fit. A world with no keys is the scenario of its name."""

    scenario: Annotated[
        Text | None, BeforeValidator(lambda name: None if name is None else str(name))
    ] = None
    """One of stock.yml, whose fit is the truth."""
    recruitment: Annotated[Number, Field(ge=0.01, le=10)] = 1.0
    """Multiplies all future wild recruits."""
    unreported: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """The share of the true catch that is in no record, and comes on top of the ABC."""
    q_rise: Annotated[dict[Text, Annotated[Number, Field(ge=-0.5, le=0.5)]], Named] = {}
    """By index, the share by which its catchability rises each year."""
    quota_used: Share | None = None
    """The share of each quota that is taken, in place of the one that a procedure assumes."""
    quota_sd: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The SD of the log of the catch about that share. The catch may then exceed the quota."""


Ceiling = Annotated[Number, Field(ge=0.1, le=100)] | Literal["auto", "none"]


def _ceiling(value: object) -> object:
    cause = _("must be auto, none, or a multiple from 0.1 to 100 of the highest F on record")
    return in_any_form(
        TypeAdapter(Ceiling), fold(value) if isinstance(value, str) else value, cause
    )


class PlanKeys(checked.Assumptions):
    """All of evaluation.yml."""

    procedures: Annotated[dict[Text, dict[str, object]], Named] = {}
    """By name: assumptions to change, or an `index_rule`, or a `constant_catch`."""
    worlds: Annotated[dict[Text, WorldKeys], Named] = {}
    catch_sd: Annotated[Number, Field(ge=0, le=1)] | None = None
    """Of the log catch at age, in a world that is a VPA. By default, that of the world's fit."""
    f_ceiling: Annotated[Ceiling, BeforeValidator(_ceiling)] = "auto"
    """The highest true F, as a multiple of the highest on record. `auto` is 1, or twice Fmsy if
    that is more."""


class ConstantKeys(checked.Assumptions):
    """A procedure that never looks at the stock."""

    constant_catch: Amount
    """Tonnes."""


class IndexKeys(QuotaAssumptions, IndexRuleAssumptions):
    """A procedure that follows one index, by the rule for stocks without ages."""

    index_rule: Annotated[str, BeforeValidator(str)]
    """The name of the index."""


class PlannedWorld(NamedTuple):
    """One world, before it is fitted."""

    keys: WorldKeys
    inputs: Inputs[Assumptions]
    place: str


class PlannedProcedure(NamedTuple):
    """One of the user's procedures, before it is fitted."""

    keys: ConstantKeys | IndexKeys | Inputs[Assumptions]
    place: str


@dataclass(frozen=True)
class Plan:
    """The worlds, of which the first is the base, and the procedures beyond the standard ones."""

    keys: PlanKeys
    worlds: Mapping[str, PlannedWorld]
    procedures: Mapping[str, PlannedProcedure]


def _check_index(inputs: Inputs[Assumptions], name: str, place: str) -> None:
    names = (
        list(inputs.tables_in_use["index"]["index"].unique()) if "index" in inputs.tables else []
    )
    if fold(name) not in map(fold, names):
        hint = did_you_mean(name, names) if names else _("it has none")
        cause = _("the stock has no index '{name}'; {hint}", name=name, hint=hint)
        raise InputError(f"{place}: {cause}")


def _world(inputs: Inputs[Assumptions], name: str, keys: WorldKeys, place: str) -> PlannedWorld:
    for index in keys.q_rise:
        _check_index(inputs, index, place)
    if (scenario := keys.scenario if keys.model_fields_set else name) is None:
        return PlannedWorld(keys, inputs, place)
    names = list(inputs.settings.scenarios)
    if scenario not in names:  # YAML reads the value ① as 1, and keeps the key as it is
        scenario = next((one for one in names if fold(one) == fold(scenario)), scenario)
    if scenario not in names:
        hint = did_you_mean(scenario, names) if names else _("it has none")
        cause = _("stock.yml has no scenario '{name}'; {hint}", name=scenario, hint=hint)
        raise InputError(f"{place}: {cause}")
    return PlannedWorld(keys, read_scenario(inputs, scenario), place)


def _procedure(
    inputs: Inputs[Assumptions], keys: Mapping[str, object], locate: Locate
) -> PlannedProcedure:
    place = locate(())
    if "constant_catch" in keys:
        return PlannedProcedure(validate(ConstantKeys, keys, locate), place)
    if "index_rule" not in keys:
        changed = inputs.assuming(keys, locate)
        inputs.model.check(changed)
        return PlannedProcedure(changed, place)
    of_the_stock = inputs.assumptions.model_dump(include=set(QuotaAssumptions.model_fields))
    rule = validate(IndexKeys, of_the_stock | dict(keys), locate)
    if cause := ended_limit(rule, inputs.year + ABC_AFTER):
        raise InputError(f"{locate(('catch_change_limit',))}: 'catch_change_limit' {cause}")
    _check_index(inputs, rule.index_rule, place)
    if rule.equations:
        cause = _("the index rule takes no equations here")
        raise InputError(f"{place}: {cause}")
    return PlannedProcedure(rule, place)


def read_plan(inputs: Inputs[Assumptions]) -> Plan:
    """From the stock's evaluation.yml, if it has one. Raises InputError, and fits nothing."""
    path = inputs.folder.find("evaluation", None, YAML_SUFFIXES)
    if path is None or yaml_file.parse(read_text(path), str(path))[0] is None:
        return plan_of(inputs, PlanKeys())
    return plan_of(inputs, *read_yaml(path, PlanKeys))


def plan_of(inputs: Inputs[Assumptions], keys: PlanKeys, locate: Locate = str) -> Plan:
    """The same from its keys. `locate` gives the file and the line of any of them."""
    if (pairs := (len(keys.worlds) + 1) * (len(keys.procedures) + len(STANDARD))) > MOST_PAIRS:
        cause = _(
            "the procedures times the worlds are {count:,}, more than the limit of {limit:,}",
            count=pairs,
            limit=MOST_PAIRS,
        )
        raise InputError(f"{locate(())}: {cause}")
    worlds = {BASE: PlannedWorld(WorldKeys(), inputs, str(inputs.folder.path))}
    procedures, problems = {}, Problems()
    taken = [("worlds", name) for name in keys.worlds if name == BASE]
    for where in taken + [("procedures", name) for name in keys.procedures if name in STANDARD]:
        cause = _("'{name}' is always run; give this one another name", name=where[1])
        problems.append(f"{locate(where)}: {cause}")
    for name, world in keys.worlds.items():
        with problems.gather():
            worlds[name] = _world(inputs, name, world, locate(("worlds", name)))
    for name, changes in keys.procedures.items():
        with problems.gather():
            within = locate_under(locate, "procedures", name)
            procedures[name] = _procedure(inputs, changes, within)
    problems.raise_any()
    return Plan(keys, worlds, procedures)
