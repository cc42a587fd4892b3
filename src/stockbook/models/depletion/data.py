"""A season's tables, checked against each other and put on one calendar of days."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR, Column, InputError, InputTable, Problems, did_you_mean, where
from stockbook.inputs.values import fold
from stockbook.stocks.year import Inputs

from .assumptions import EVERY_FLEET, Assumptions

LENGTHS = np.arange(5.0, 120, 10)  # mm, the middles of the 12 classes
BETWEEN_SEASONS, LONGEST_SEASON = 120, 1000  # days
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


def _after_a_gap(frame: pd.DataFrame) -> pd.Series:
    """In order of date, whether each row starts a new season."""
    return pd.to_datetime(frame["date"]).sort_values().diff().dt.days > BETWEEN_SEASONS


def _season_of(frame: pd.DataFrame) -> pd.Series | None:
    """A long gap ends a season, which is named for the year of its last day."""
    if "year" in frame:
        return frame["year"]
    if "date" not in frame:
        return None
    years = pd.to_datetime(frame["date"]).dt.year
    return years.groupby(_after_a_gap(frame).cumsum()).transform("max")


def cut(tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    """One season's catches and lengths, and the yearly tables up to it."""
    kept = {name: f[f["year"] <= year] for name, f in tables.items() if "year" in f}
    if (catch := tables.get("catch")) is None:
        return kept
    if (season := _season_of(catch)) is not None:
        catch = catch[season == year]
        if catch.empty:
            raise InputError(
                f"{where(catch)}: no season ends in {year}; "
                "for a closed season, add one row with no effort and no catch"
            )
    if "date" in catch and (late := _after_a_gap(catch)).any():
        raise InputError(
            f"{where(catch, late.idxmax())}: after a gap of over {BETWEEN_SEASONS} days, a second "
            f"season is named {year}; give each season its own name in a 'year' column"
        )
    kept["catch"] = catch
    if (lengths := tables.get("lengths")) is not None:
        if "year" in lengths:
            lengths = lengths[lengths["year"] == year]
        elif "date" in lengths and "date" in catch:
            margin = timedelta(BETWEEN_SEASONS // 2)
            first, last = catch["date"].min() - margin, catch["date"].max() + margin
            lengths = lengths[lengths["date"].between(first, last)]
        elif season is not None and season.nunique() > 1:
            raise InputError(
                f"{where(lengths)}: the catch has several seasons, so this needs 'year'"
            )
        kept["lengths"] = lengths
    return kept


@dataclass(frozen=True)
class Season:
    """`day` counts from the first fished day, which is 0."""

    landings: pd.DataFrame
    """A row for each fleet and fished day: day, fleet, effort, catch, kg, mean_weight."""
    samples: pd.DataFrame
    """A row for each sample: day, mean_weight."""
    counts: np.ndarray
    """Samples by length classes."""
    opening: date | None
    in_oku: bool
    notices: list[str]
    first_day: int = 1
    """The user's own number for the first fished day."""

    @property
    def days(self) -> int:
        return int(self.landings["day"].to_numpy().max(initial=-1)) + 1

    @property
    def fished_days(self) -> int:
        return self.landings["day"].nunique()


def _days(frame: pd.DataFrame, clock: str | None) -> pd.Series:
    if clock == "date":
        return frame["date"].map(date.toordinal).astype(int)
    return frame["day"].astype(int) if clock else frame.groupby("fleet").cumcount()


def _kg(inputs: Inputs[Assumptions], catch: pd.DataFrame) -> pd.Series:
    given = {fold(name): kg for name, kg in (inputs.assumptions.catch_unit_kg or {}).items()}
    kg = catch["fleet"].map(lambda name: given.get(fold(name), given.get(EVERY_FLEET, np.nan)))
    if len(given) == 1 and "fleet" not in inputs.tables["catch"]:
        kg = kg.fillna(*given.values())
    if given and kg.isna().any():
        row = kg.index[kg.isna()][0]
        name = catch.loc[row, "fleet"]
        cause = f"has no fleet '{name}' ({where(catch, row)}); {did_you_mean(name, given)}"
        raise inputs.refusal("catch_unit_kg", cause)
    return kg.astype(float)


def _landings(inputs: Inputs[Assumptions], clock: str | None, notices: list[str]) -> pd.DataFrame:
    catch, problems = inputs.tables["catch"], Problems()
    catch = catch.assign(fleet=catch.get("fleet", "fleet"))
    catch = catch.assign(day=_days(catch, clock), mean_weight=catch.get("mean_weight", np.nan))
    for row in catch.index[(catch["effort"] == 0) & (catch["catch"] > 0)]:
        problems.append(f"{where(catch, row)}: a catch with no effort; leave unknown effort blank")
    for row in catch.index[(catch["effort"] > 0) & catch["catch"].isna()]:
        problems.append(f"{where(catch, row)}: catch is missing, so the total removed is unknown")
    if np.ptp(catch["day"].to_numpy()) >= LONGEST_SEASON:
        problems.append(f"{where(catch)}: the season is over the limit of {LONGEST_SEASON} days")
    fished = catch[(catch["effort"] > 0) | (catch["catch"] > 0)]
    if "hours" in fished:
        for row in fished.index[fished["hours"] == 0]:
            problems.append(f"{where(catch, row)}: hours is zero on a day of fishing")
        # Longer days are more effort. Equation 12 of the paper divides instead.
        fished = fished.assign(effort=fished["effort"] * fished["hours"] / STANDARD_HOURS)
        notices.append(f"Effort is multiplied by the hours fished over {STANDARD_HOURS}.")
    problems.raise_any()
    if unknown := int(fished["effort"].isna().sum()):
        notices.append(f"Effort is unknown in {unknown} of the {len(fished)} landings.")
    if count := inputs.assumptions.first_fished_days:
        fished = fished[fished["day"].rank(method="dense") <= count]
        notices.append(f"Only the first {count} fished days are used.")
    fished = fished.assign(kg=_kg(inputs, fished))
    columns = ["day", "fleet", "effort", "catch", "kg", "mean_weight"]
    return fished.sort_values(["day", "fleet"], ignore_index=True)[columns]


def _samples(lengths: pd.DataFrame | None, clock: str | None) -> tuple[pd.DataFrame, np.ndarray]:
    if lengths is None or lengths.empty:
        return pd.DataFrame({"day": [], "mean_weight": []}), np.zeros((0, len(LENGTHS)))
    if clock is None or clock not in lengths:
        raise InputError(f"{where(lengths)}: it and the catch need a 'date' column, or both 'day'")
    problems = Problems()
    for row in lengths.index[lengths["length"] > 150]:
        problems.append(f"{where(lengths, row)}: length is far over the largest class, 110-120 mm")
    fish = lengths.assign(
        day=_days(lengths, clock),
        size=(lengths["length"] // 10).clip(upper=len(LENGTHS) - 1).astype(int),
        count=lengths.get("count", 1.0),
        mean_weight=lengths.get("mean_weight", np.nan),
    )
    weights = fish.groupby(["day", "sample"])["mean_weight"]
    for row in fish.index[(fish["mean_weight"] - weights.transform("first")).abs() > 0]:
        problems.append(f"{where(lengths, row)}: mean_weight differs within one sample")
    problems.raise_any()
    counts = fish.groupby(["day", "sample", "size"])["count"].sum().unstack(fill_value=0)
    counts = counts.reindex(columns=range(len(LENGTHS)), fill_value=0)
    counts = counts[counts.sum(axis=1) > 0]
    return weights.first().reindex(counts.index).reset_index(), counts.to_numpy(float)


def arrange(inputs: Inputs[Assumptions]) -> Season:
    if (catch := inputs.tables.get("catch")) is None:
        raise InputError(f"{inputs.folder.path / 'catch.csv'}: the file is missing")
    a = inputs.assumptions
    clock = next((name for name in ("date", "day") if name in catch), None)
    notices: list[str] = []
    if not clock:
        notices.append("The catch has no 'date' or 'day', so its rows are consecutive steps.")
    if "lengths" in inputs.tables and "count" not in inputs.tables["lengths"]:
        notices.append("The lengths have no 'count', so each row is one fish.")
    landings = _landings(inputs, clock, notices)
    samples, counts = _samples(inputs.tables.get("lengths"), clock)
    first = int(landings["day"].min()) if len(landings) else 0
    within = samples["day"].between(first, landings["day"].max()).to_numpy()
    if not within.all() and not a.first_fished_days:
        notices.append(f"{(~within).sum()} length samples outside the fished days are left out.")
    return Season(
        landings.assign(day=landings["day"] - first),
        samples.assign(day=samples["day"].astype(int) - first)[within].reset_index(drop=True),
        counts[within],
        date.fromordinal(first) if clock == "date" and first else None,
        a.catch_unit_kg is not None,
        notices,
        first if clock == "day" else 1,
    )
