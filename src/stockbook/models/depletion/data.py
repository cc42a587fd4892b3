"""A season's tables, checked against each other and put on one calendar of days."""

from datetime import date

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR, Column, InputError, InputTable, Problems, did_you_mean, where
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _, ngettext
from stockbook.stocks.year import Inputs

from .assumptions import EVERY_FLEET, Assumptions
from .season import CLASSES, Season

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
