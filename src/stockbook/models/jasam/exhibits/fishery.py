"""The data and the fishery: sections 1 to 3 of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table, number, plain, standing
from stockbook.report.charts import layer, plot
from stockbook.report.exhibits import across_years
from stockbook.report.words import span

from ..classes import CLASSES, FEMALE, FISHED, FISHED_NAMES, LABELS, NAMES
from ..fitted import CrabFit

_CONTENTS = {
    "survey": "Crabs in the bottom-trawl survey by class, before allowing for catch efficiency",
    "catch": "Catch in weight by fishable class",
    "size": "Mean carapace width and body weight by class",
    "landings": "Landings by prefecture; not fitted",
    "landings_by_sex": "Landings by sex, for exploitation rates; not fitted",
}


def by_class(
    caption: str, fit: CrabFit, values: np.ndarray, decimals: int, names: list[str] = NAMES
) -> Table:
    rows = [
        (LABELS[name], pd.Series(column, fit.data.years), decimals)
        for name, column in zip(names, values.T, strict=True)
    ]
    return across_years(caption, rows, ["Sex and instar"])


def data_sets(fit: CrabFit) -> Table:
    rows = [
        (name, text, span((frame["year"].min(), frame["year"].max())))
        for name, text in _CONTENTS.items()
        if len(frame := fit.inputs.tables.get(name, ()))
    ]
    return Table("Data sets.", pd.DataFrame(rows, columns=["Table", "Contents", "Years"]))


def class_table(fit: CrabFit) -> Table:
    frame = pd.DataFrame({"Sex and instar": LABELS})
    if (widths := fit.inputs.tables.get("classes")) is not None:
        frame[["From (mm)", "To (mm)"]] = widths.set_index("class")[["width_from", "width_to"]]
    frame["Fishable"] = ["yes" if crab.fishing_group else "no" for crab in CLASSES]
    return Table(
        "The classes, by carapace width. Mature crabs have had their terminal molt.", frame, 0
    )


def _landings(fit: CrabFit) -> pd.DataFrame:
    """Years by prefectures or, without that table, by sex."""
    if (table := fit.inputs.tables.get("landings")) is None:
        return fit.landings[["male", "female"]].rename_axis("year")
    wide = table.pivot(index="year", columns="prefecture", values="tonnes")
    return wide[wide.sum().sort_values(ascending=False).index]


def landings_table(fit: CrabFit) -> Table:
    wide = _landings(fit)
    total, largest = wide.sum(axis=1, min_count=1), wide.columns[0]
    share = (100 * wide[largest] / total).where(wide.notna().all(axis=1))
    frame = pd.concat(
        [wide, total.rename("Total"), share.rename(f"Share of {largest} (%)")], axis=1
    )
    caption = "Catch in weight (t) by fishing year. A dash means that there is no record."
    return Table(caption, frame.rename_axis("Year").reset_index(), 1)


def landings_figure(fit: CrabFit) -> Figure:
    long = _landings(fit).rename_axis(columns="place").stack().dropna().rename("estimate")
    return Figure("Catch in weight.", plot(layer("bar", long, group="place"), y="Catch (t)"))


def fishery_verdict(fit: CrabFit) -> str:
    wide = _landings(fit)
    total = wide.sum(axis=1, min_count=1).dropna()
    return f"""The catch was {number(total.iloc[-1], 1)} t in {total.index[-1]}, {standing(total)}.
    The largest part of all recorded landings is that of {plain(wide.columns[0])}."""


def catch_number_figure(fit: CrabFit) -> Figure:
    thousands = pd.DataFrame(1000 * fit.data.catch / fit.data.weight[:, FISHED], fit.data.years)
    thousands.columns = pd.Index([LABELS[name] for name in FISHED_NAMES], name="crab")
    long = thousands.rename_axis("year").stack().dropna().rename("estimate")
    chart = plot(layer("bar", long, group="crab"), y="Catch (thousand crabs)")
    return Figure("Catch in number by class: catch in weight over mean body weight.", chart)


def survey_table(fit: CrabFit) -> Table:
    caption = "Crabs in the survey (thousands), before allowing for catch efficiency."
    return by_class(caption, fit, fit.data.survey, 0)


def male_catch_table(fit: CrabFit) -> Table:
    male = ~FEMALE[FISHED]
    names = [name for name, keep in zip(FISHED_NAMES, male, strict=True) if keep]
    return by_class("Catch of fishable males by class (t).", fit, fit.data.catch[:, male], 2, names)
