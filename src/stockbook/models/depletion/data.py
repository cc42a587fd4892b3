"""A season's tables: checked against each other and plain biology, put on one calendar, and made
ready for the method that suits them.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import (
    YEAR,
    Column,
    InputError,
    InputTable,
    Problems,
    did_you_mean,
    units,
    where,
)
from stockbook.inputs.plausibility import far_from_series, outside_range
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, ngettext
from stockbook.runtime.words import plain_digits
from stockbook.stocks.year import Inputs

from .assumptions import EVERY_FLEET, METHOD_OF, Assumptions, LengthWeight
from .season import CLASSES, FEWEST_WEIGHED, Season, fit_length_weight, numbers_caught

LONGEST_SEASON = 1000  # days
LONGEST_FISH = 150  # mm
STANDARD_HOURS = 3.5
_WHEN = [
    Column("year", "year", key=True, optional=True, also=YEAR.also),
    Column(
        "date",
        "date",
        key=True,
        optional=True,
        also=("日付", "年月日", "操業日", "漁獲日", "採集日", "測定日"),
    ),
    Column("day", "count", key=True, optional=True, also=("日目", "経過日数")),
]
_MEAN_WEIGHT = Column("mean_weight", "positive", optional=True, unit="g", also=("平均体重", "体重"))
TABLES = [
    InputTable(
        "catch",
        [
            *_WHEN,
            Column(
                "fleet", "label", key=True, optional=True, also=("船団", "漁業種類", "県", "県名")
            ),
            Column("effort", also=("努力量", "漁獲努力量", "隻数", "出漁隻数", "統数", "出漁統数")),
            Column("catch", additive=True, also=("漁獲量", "水揚量", "水揚げ量")),
            _MEAN_WEIGHT,
            Column("hours", optional=True, unit="hours", also=("操業時間", "曳網時間")),
        ],
        optional=True,
        needs_one_of=("date", "day"),
    ),
    InputTable(
        "lengths",
        [
            *_WHEN,
            Column("sample", "label", key=True, also=("標本", "標本番号", "サンプル")),
            Column("length", "positive", key=True, unit="mm", also=("体長", "標準体長")),
            Column(
                "count",
                "count",
                optional=True,
                gaps=False,
                unit="individuals",
                also=("尾数", "個体数", "度数"),
            ),
            _MEAN_WEIGHT,
        ],
        optional=True,
        needs_one_of=("count",),
    ),
    InputTable(
        "environment",
        [
            YEAR,
            Column("variable", "label", key=True, also=("項目", "変数")),
            Column("month", "count", key=True, optional=True, blank_key=True, also=("月",)),
            Column(
                "depth", key=True, optional=True, blank_key=True, unit="m", also=("水深", "深度")
            ),
            Column(
                "station",
                "label",
                key=True,
                optional=True,
                blank_key=True,
                also=("測点", "定点", "観測点", "地点"),
            ),
            Column(
                "cast",
                "label",
                key=True,
                optional=True,
                choices=["down", "up"],
                blank_key=True,
                also=("キャスト", "昇降"),
                synonyms={"down": ("下降", "降下"), "up": ("上昇",)},
            ),
            Column("value", "number", also=("値", "観測値", "測定値")),
        ],
        optional=True,
    ),
    InputTable(
        "published/estimates",
        [
            YEAR,
            Column("quantity", "label", key=True, also=("推定量",)),
            Column("median", "number", also=("中央値",)),
            Column("lower_5", "number", also=("下限", "5%点")),
            Column("upper_95", "number", also=("上限", "95%点")),
        ],
        optional=True,
    ),
]


def _days(frame: pd.DataFrame, clock: str | None) -> pd.Series:
    """Each row's day, by the column `clock`. Without one, a fleet's rows are consecutive days."""
    if clock == "date":
        return frame["date"].map(date.toordinal).astype(int)
    if clock == "day":
        return frame["day"].astype(int)
    return frame.groupby("fleet").cumcount()


def _kg(inputs: Inputs[Assumptions], catch: pd.DataFrame) -> pd.Series:
    """The kilograms in each row's unit of catch, or NaN if stock.yml gives none."""
    given = {fold(name): kg for name, kg in (inputs.assumptions.catch_unit_kg or {}).items()}
    kg = catch["fleet"].map(lambda name: given.get(fold(name), given.get(EVERY_FLEET, np.nan)))
    if len(given) == 1 and "fleet" not in inputs.tables["catch"]:
        kg = kg.fillna(*given.values())
    if given and kg.isna().any():
        row = kg.index[kg.isna()][0]
        fleet = catch.loc[row, "fleet"]
        cause = _(
            "has no fleet '{fleet}' ({place}); {suggestion}",
            fleet=fleet,
            place=where(catch, row),
            suggestion=did_you_mean(fleet, given),
        )
        raise inputs.refusal("catch_unit_kg", cause)
    return kg.astype(float)


def _check_catch(catch: pd.DataFrame, fished: pd.DataFrame) -> None:
    problems = Problems()
    for row in catch.index[(catch["effort"] == 0) & (catch["catch"] > 0)]:
        place = where(catch, row)
        problems.append(
            _("{place}: a catch with no effort; leave unknown effort blank", place=place)
        )
    for row in catch.index[(catch["effort"] > 0) & catch["catch"].isna()]:
        place = where(catch, row)
        problems.append(
            _("{place}: catch is missing, so the total removed is unknown", place=place)
        )
    if np.ptp(catch["day"].to_numpy()) >= LONGEST_SEASON:
        problems.append(
            _(
                "{place}: the season is over the limit of {days} days",
                place=where(catch),
                days=LONGEST_SEASON,
            )
        )
    if "hours" in fished:
        for row in fished.index[fished["hours"] == 0]:
            place = where(catch, row)
            problems.append(_("{place}: hours is zero on a day of fishing", place=place))
    problems.raise_any()


def _standard_effort(vessels: pd.Series, hours: pd.Series) -> pd.Series:
    """Equation 12, in standard days. The paper divides, but a longer day is more effort."""
    return vessels * hours / STANDARD_HOURS


def _landings(inputs: Inputs[Assumptions], clock: str | None, notices: list[str]) -> pd.DataFrame:
    """The rows of the catch with any fishing. What is changed is added to `notices`."""
    catch = inputs.tables["catch"]
    catch = catch.assign(fleet=catch.get("fleet", "fleet"))
    catch = catch.assign(day=_days(catch, clock), mean_weight=catch.get("mean_weight", np.nan))
    fished = catch[(catch["effort"] > 0) | (catch["catch"] > 0)]
    _check_catch(catch, fished)
    if "hours" in fished:
        fished = fished.assign(effort=_standard_effort(fished["effort"], fished["hours"]))
        notices.append(
            _("Effort is multiplied by the hours fished over {hours}.", hours=STANDARD_HOURS)
        )
    if unknown := int(fished["effort"].isna().sum()):
        notices.append(
            _("Effort is unknown in {some} of the {all} landings.", some=unknown, all=len(fished))
        )
    if count := inputs.assumptions.first_fished_days:
        fished = fished[fished["day"].rank(method="dense") <= count]
        notices.append(
            ngettext(
                "Only the first fished day is used.",
                "Only the first {count} fished days are used.",
                count,
            )
        )
    fished = fished.assign(kg=_kg(inputs, fished))
    columns = ["day", "fleet", "effort", "catch", "kg", "mean_weight"]
    return fished.sort_values(["day", "fleet"], ignore_index=True)[columns]


def _check_lengths(lengths: pd.DataFrame, fish: pd.DataFrame) -> None:
    problems = Problems()
    for row in lengths.index[lengths["length"] > LONGEST_FISH]:
        place = where(lengths, row)
        problems.append(_("{place}: length is far over the largest class, 110-120 mm", place=place))
    first_weight = fish.groupby(["day", "sample"])["mean_weight"].transform("first")
    for row in fish.index[(fish["mean_weight"] - first_weight).abs() > 0]:
        place = where(lengths, row)
        problems.append(_("{place}: mean_weight differs within one sample", place=place))
    problems.raise_any()


def _samples(lengths: pd.DataFrame | None, clock: str | None) -> tuple[pd.DataFrame, np.ndarray]:
    """A season's `samples` and `counts`."""
    if lengths is None or lengths.empty:
        return pd.DataFrame({"day": [], "mean_weight": []}), np.zeros((0, CLASSES))
    if clock is None or clock not in lengths:
        place = where(lengths)
        raise InputError(
            _("{place}: it and the catch need a 'date' column, or both 'day'", place=place)
        )
    fish = lengths.assign(
        day=_days(lengths, clock),
        size=(lengths["length"] // 10).clip(upper=CLASSES - 1).astype(int),
        count=lengths.get("count", 1.0),
        mean_weight=lengths.get("mean_weight", np.nan),
    )
    _check_lengths(lengths, fish)
    counts = fish.groupby(["day", "sample", "size"])["count"].sum().unstack(fill_value=0)
    counts = counts.reindex(columns=range(CLASSES), fill_value=0)
    counts = counts[counts.sum(axis=1) > 0]
    weights = fish.groupby(["day", "sample"])["mean_weight"].first()
    return weights.reindex(counts.index).reset_index(), counts.to_numpy(float)


def arrange(inputs: Inputs[Assumptions]) -> Season:
    """The season in these tables. Raises InputError where they contradict each other."""
    if "catch" not in inputs.tables:
        raise InputError(_("{place}: the file is missing", place=inputs.folder.path / "catch.csv"))
    catch, lengths = inputs.tables["catch"], inputs.tables.get("lengths")
    clock = next((name for name in ("date", "day") if name in catch), None)
    notices: list[str] = []
    if not clock:
        notices.append(_("The catch has no 'date' or 'day', so its rows are consecutive steps."))
    if lengths is not None and "count" not in lengths:
        notices.append(_("The lengths have no 'count', so each row is one fish."))
    landings = _landings(inputs, clock, notices)
    samples, counts = _samples(lengths, clock)

    first = int(landings["day"].min()) if len(landings) else 0
    within = samples["day"].between(first, landings["day"].max()).to_numpy()
    if not within.all() and not inputs.assumptions.first_fished_days:
        notices.append(
            ngettext(
                "{count} length sample outside the fished days is left out.",
                "{count} length samples outside the fished days are left out.",
                int((~within).sum()),
            )
        )
    samples = samples.assign(day=samples["day"].astype(int) - first)
    return Season(
        landings=landings.assign(day=landings["day"] - first),
        samples=samples[within].reset_index(drop=True),
        counts=counts[within],
        opening=date.fromordinal(first) if clock == "date" and first else None,
        in_oku=inputs.assumptions.catch_unit_kg is not None,
        notices=notices,
        first_day=first if clock == "day" else 1,
    )


# A season's data that can be fitted, but that the other tables or plain biology contradict.


THINNEST, PLUMPEST = 2e-7, 1e-4
"""Grams over cubic mm, of a thread-like larva and of a deep fish. Sand lance have 0.000003."""
SHORTEST_KEPT = 15  # mm
LIGHTEST_KEPT = 0.002  # g


def look_like_cm(lengths: pd.DataFrame) -> bool:
    """The nets keep few fish under 20 mm, and no sand lance reaches 20 cm."""
    return bool(lengths["length"].median() < SHORTEST_KEPT)


def _lengths(lengths: pd.DataFrame) -> Iterator[Message]:
    if look_like_cm(lengths):
        reason = _("Most of the fish are too short for any net. Are the lengths in cm, not mm?")
        yield Message("warning", "length", reason, rows=lengths[lengths["length"] < SHORTEST_KEPT])
    elif "mean_weight" in lengths:
        samples = [lengths[key] for key in ("date", "day", "sample") if key in lengths]
        count = lengths.get("count", pd.Series(1.0, lengths.index))
        cubes = (count * lengths["length"] ** 3).groupby(samples).transform("sum")
        plumpness = lengths["mean_weight"] * count.groupby(samples).transform("sum") / cubes
        if len(rows := lengths[(plumpness < THINNEST) | (plumpness > PLUMPEST)]):
            reason = _("No fish of that sample's lengths have that weight. Is it in grams?")
            yield Message("warning", "mean_weight", reason, rows=rows)


def _far_catches(catch: pd.DataFrame) -> Iterator[Message]:
    """A day with few boats out, or many, rightly has a catch far from the others."""
    rates = catch.assign(catch=catch["catch"] / catch["effort"].where(catch["effort"] > 0))
    far_rates = far_from_series(rates, "catch", ["fleet"], factor=30)
    explained = set(rates.dropna(subset="catch").index) - set(map(_row_of, far_rates))
    for doubt in far_from_series(catch, "catch", ["fleet"], factor=50):
        if _row_of(doubt) not in explained:
            yield doubt


def _row_of(doubt: Message) -> object:
    return None if doubt.rows is None else doubt.rows.index[0]


def _catch(catch: pd.DataFrame, lengths: pd.DataFrame | None) -> Iterator[Message]:
    yield from _far_catches(catch)
    yield from far_from_series(catch, "effort", ["fleet"], factor=30)
    yield from far_from_series(catch, "mean_weight", ["fleet"], factor=8)
    yield from outside_range(catch, "hours", 0, 24, _("A day has only 24 hours."))
    reason = _("No net keeps fish so light. Is it in grams?")
    if too_light := list(outside_range(catch, "mean_weight", LIGHTEST_KEPT, np.inf, reason)):
        yield from too_light
    elif lengths is not None and len(lengths) and not look_like_cm(lengths):
        lightest = THINNEST * lengths["length"].min() ** 3
        heaviest = PLUMPEST * lengths["length"].quantile(0.75) ** 3
        reason = _("No fish of the sampled lengths have that weight. Is it in grams?")
        yield from outside_range(catch, "mean_weight", lightest, heaviest, reason)


def _published(table: pd.DataFrame) -> Iterator[Message]:
    median = table["median"]
    if len(rows := table[(median < table["lower_5"]) | (median > table["upper_95"])]):
        yield Message("warning", "median", _("That lies outside its own interval."), rows=rows)
    initial = table[table["quantity"] == "initial_abundance"]
    final = table[table["quantity"] == "final_abundance"]
    grown = final["median"] > final["year"].map(initial.set_index("year")["median"])
    if grown.any():
        yield Message(
            "warning", "median", _("That is more than the season began with."), rows=final[grown]
        )
    yield from far_from_series(pd.concat([initial, final]), "median", ["quantity"], factor=50)


def _catch_unit(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch is never converted, so a unit in its file must be the one in stock.yml."""
    given = set((inputs.assumptions.catch_unit_kg or {}).values())
    if not given:
        return
    for text in dict.fromkeys(inputs.tables["catch"].attrs["units"]["catch"]):
        unit = units.parse(text)
        if unit and unit.dimension == "mass":
            kg = unit.size / units.named("kg").size
            if not np.allclose(list(given), kg):
                reason = _(
                    "The table gives the catch in '{unit}', which is {kg} kg.",
                    unit=text,
                    kg=plain_digits(kg).replace(",", ""),  # as stock.yml takes it
                )
                yield Message("warning", "catch_unit_kg", reason)
        elif unit and unit.dimension == "number":
            reason = _(
                "The table gives the catch in '{unit}', which is a count and has no weight.",
                unit=text,
            )
            yield Message("warning", "catch_unit_kg", reason)


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Values that could be fitted, but are probably wrong."""
    tables = inputs.tables
    if "lengths" in tables:
        yield from _lengths(tables["lengths"])
    if "catch" in tables:
        yield from _catch(tables["catch"], tables.get("lengths"))
        yield from _catch_unit(inputs)
    if "published/estimates" in tables:
        yield from _published(tables["published/estimates"])
    if "environment" in tables:
        reason = _("A month is from 1 to 12.")
        yield from outside_range(tables["environment"], "month", 1, 12, reason)


# Choose a season's method, and refuse whatever would stop its fit.


class Prepared(NamedTuple):
    """A season that is ready to fit."""

    season: Season
    method: str
    """`integrated`, `delury` or `phiri`."""
    curve: LengthWeight | None
    """The length-weight curve, given or estimated."""
    curve_errors: np.ndarray | None
    """Its standard errors, where it was estimated."""


def _method(inputs: Inputs[Assumptions]) -> str:
    chosen, estimator = inputs.assumptions.method, inputs.assumptions.estimator
    if (required := METHOD_OF.get(estimator)) and chosen and chosen != required:
        cause = _(
            "{estimator} goes only with method: {method}", estimator=estimator, method=required
        )
        raise inputs.refusal("estimator", cause)
    return inputs.assumptions.method_for(inputs.tables)


def _check_integrated(
    inputs: Inputs[Assumptions], season: Season, curve: LengthWeight | None
) -> None:
    lengths = inputs.tables.get("lengths")
    if lengths is None or not season.in_oku:
        cause = _("integrated needs lengths.csv and catch_unit_kg; else use delury")
        raise inputs.refusal("method", cause)
    if curve is None and season.fished_days > 2:
        if look_like_cm(lengths):
            raise InputError(
                _("{place}: the lengths look like cm, and must be in mm", place=where(lengths))
            )
        cause = _(
            "is needed, unless {count} samples in lengths.csv have a mean_weight",
            count=FEWEST_WEIGHED,
        )
        raise inputs.refusal("length_weight", cause)


def prepare(inputs: Inputs[Assumptions]) -> Prepared:
    """The season, its method and its length-weight curve. Raises InputError if they do not suit."""
    season, catch = arrange(inputs), inputs.tables["catch"]
    curve, errors = inputs.assumptions.length_weight, None
    if curve is None and (fitted := fit_length_weight(season)):
        curve, errors = fitted
    method, place = _method(inputs), where(catch)
    if inputs.assumptions.ban_date and "date" not in catch:
        raise inputs.refusal("ban_date", _("needs a 'date' column in {place}", place=place))
    if season.has_catch:
        if season.landings["effort"].isna().all():
            raise InputError(_("{place}: effort is missing on every fished day", place=place))
        if method == "integrated":
            _check_integrated(inputs, season, curve)
        if np.isnan(numbers_caught(season, curve)).any():
            raise InputError(
                _("{place}: no mean_weight, so catch_unit_kg cannot give numbers", place=place)
            )
    return Prepared(season, method, curve, errors)
