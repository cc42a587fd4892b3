"""The data and the fishery: sections 1 to 3 of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.report.section import Section
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import measure, number, plain, span, standing

from ..classes import CLASSES, FEMALE, FISHED, FISHED_NAMES, LABELS, NAMES
from ..data import notices
from ..fit import THOUSAND_CRABS, CrabFit
from .series import table_by_class

CONTENTS = {
    "survey": (
        N_("Survey"),
        N_("Crabs in the bottom-trawl survey by class, before allowing for catch efficiency"),
    ),
    "catch": (N_("Catch"), N_("Catch in weight by fishable class")),
    "size": (N_("Body size"), N_("Mean carapace width and body weight by class")),
    "landings": (N_("Landings"), N_("Landings by prefecture; not fitted")),
    "landings_by_sex": (N_("Landings"), N_("Landings by sex, for exploitation rates; not fitted")),
}
# Those of the North Pacific stock are translated. Any other is shown as the data have it.
PREFECTURES = [N_("Aomori"), N_("Iwate"), N_("Miyagi"), N_("Fukushima"), N_("Ibaraki")]


def data_verdict(fit: CrabFit) -> str:
    """How many observations the fit rests on."""
    return _(
        "The assessment rests on {count} observations of the survey and the catch in {years}.",
        count=number(fit.statistics["n_observations"], 0),
        years=span((fit.data.years[0], fit.year)),
    )


def notices_in_words(fit: CrabFit) -> Section:
    """What was left out of the data or filled in, with the classes in words."""

    def label(name: str) -> str:
        return _("“{words}”", words=_(LABELS[name]))

    text = paragraph(*notices(fit.data, fit.assumptions.catch_limit, label))
    return Section(parts=[Message("notice", _("Notices about the data"), text)] if text else [])


def data_sets(fit: CrabFit) -> Table:
    """Each input table that the stock has, and its years."""
    rows = []
    for name, (title, contents) in CONTENTS.items():
        table = fit.inputs.tables.get(name)
        if table is not None and len(table):
            years = span((table["year"].min(), table["year"].max()))
            rows.append((_(title), _(contents), years))
    columns = [_("Data"), _("Description"), _("Years")]
    return Table(_("Data sets."), pd.DataFrame(rows, columns=columns))


def class_verdict(fit: CrabFit) -> str:
    """How many classes there are."""
    return _("The model follows 17 classes of sex, instar and maturity, of which 8 may be landed.")


def class_table(fit: CrabFit) -> Table:
    """The classes, with their carapace widths (mm) if the stock has a table of them."""
    frame = pd.DataFrame({_("Sex and instar"): [_(LABELS[name]) for name in NAMES]}, NAMES)
    if (classes := fit.inputs.tables.get("classes")) is not None:
        widths = classes.set_index("class")
        frame[_("From (mm)")] = widths["width_from"]
        frame[_("To (mm)")] = widths["width_to"]
    frame[_("Fishable")] = [_("yes") if crab.fishing_group else _("no") for crab in CLASSES]
    caption = _("The classes, by carapace width. Mature crabs have had their terminal molt.")
    return Table(caption, frame, decimals=0)


def _landings(fit: CrabFit) -> pd.DataFrame:
    """Tonnes, as years by prefectures or, without that table, by sex. The largest is first."""
    table = fit.inputs.tables.get("landings")
    if table is None:
        by_sex = {_("male"): fit.landings["male"], _("female"): fit.landings["female"]}
        landings = pd.DataFrame(by_sex).rename_axis("year")
    else:
        landings = table.pivot(index="year", columns="prefecture", values="tonnes")
        landings = landings.rename(columns={name: _(name) for name in PREFECTURES})
    largest_first = landings.sum().sort_values(ascending=False).index
    return landings[largest_first]


def landings_table(fit: CrabFit) -> Table:
    """Landings (t), their total, and the first column's share in years that have every record."""
    landings = _landings(fit)
    total, largest = landings.sum(axis=1, min_count=1), landings.columns[0]
    complete = landings.notna().all(axis=1)
    share = (100 * landings[largest] / total).where(complete)
    share_heading = _("Share of {part} (%)", part=largest)
    frame = pd.concat([landings, total.rename(_("Total")), share.rename(share_heading)], axis=1)
    caption = _("Catch in weight (t) by fishing year. A dash means that there is no record.")
    return Table(caption, frame.rename_axis(_("Year")).reset_index(), decimals=1)


def landings_figure(fit: CrabFit) -> Figure:
    """Landings (t) as stacked bars."""
    tonnes = _landings(fit).rename_axis(columns="place").stack().dropna()
    chart = plot(layer("bar", tonnes, group="place"), y=_("Catch (t)"))
    return Figure(_("Catch in weight."), chart)


def fishery_verdict(fit: CrabFit) -> str:
    """The latest catch and who lands most, as Markdown."""
    landings = _landings(fit)
    total = landings.sum(axis=1, min_count=1).dropna()
    return paragraph(
        _(
            "The catch was {tonnes} t in {year}, {standing}.",
            tonnes=measure(total.iloc[-1], digits=number(total.iloc[-1], 1)),
            year=total.index[-1],
            standing=standing(total),
        ),
        _(
            "The largest part of all recorded landings is that of {part}.",
            part=plain(landings.columns[0]),
        ),
    )


def catch_in_number(fit: CrabFit) -> np.ndarray:
    """Thousands of crabs, as years by fishable classes: tonnes caught over grams a crab."""
    return 1000 * fit.data.catch / fit.data.weight[:, FISHED]


def catch_number_verdict(fit: CrabFit) -> str:
    """The latest catch in number, and its largest class."""
    thousands = pd.DataFrame(catch_in_number(fit), fit.data.years, FISHED_NAMES)
    landed = thousands[thousands.sum(axis=1) > 0]
    if landed.empty:
        return _("No class has a recorded catch.")
    latest = landed.iloc[-1]
    return _(
        """The recorded catch of {year} was {thousands} thousand crabs, and its largest class was
        “{crabs}”.""",
        year=landed.index[-1],
        thousands=measure(latest.sum(), THOUSAND_CRABS),
        crabs=_(LABELS[latest.idxmax()]),
    )


def catch_number_figure(fit: CrabFit) -> Figure:
    """The catch (thousand crabs) by class, as stacked bars."""
    thousands = pd.DataFrame(
        catch_in_number(fit),
        index=pd.Index(fit.data.years, name="year"),
        columns=pd.Index([_(LABELS[name]) for name in FISHED_NAMES], name="crab"),
    )
    bars = layer("bar", thousands.stack().dropna(), group="crab")
    caption = _("Catch in number by class: catch in weight over mean body weight.")
    return Figure(caption, plot(bars, y=_("Catch (thousand crabs)")))


def survey_table(fit: CrabFit) -> Table:
    """The survey as observed (thousand crabs), by class."""
    caption = _("Crabs in the survey (thousands), before allowing for catch efficiency.")
    return table_by_class(caption, fit, fit.data.survey, NAMES, decimals=0)


def male_catch_table(fit: CrabFit) -> Table:
    """The catch of males (t), by class."""
    male = ~FEMALE[FISHED]
    classes = [name for name, is_male in zip(FISHED_NAMES, male, strict=True) if is_male]
    caption = _("Catch of fishable males by class (t).")
    return table_by_class(caption, fit, fit.data.catch[:, male], classes, decimals=2)
