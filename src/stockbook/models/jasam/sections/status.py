"""Abundance and recruitment: section 4 of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.advice.assessment import TimeSeries
from stockbook.report import Figure, Table
from stockbook.report.charts import Chart, layer, plot
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import _
from stockbook.runtime.words import measure, percent, standing
from stockbook.sections.estimates import with_bands
from stockbook.sections.state import latest_in_words

from ..advice import RECRUITMENT_LAG
from ..classes import FISHING_GROUP_LABELS
from ..fit import THOUSAND_CRABS, CrabFit
from .series import SEX_LABELS, estimate, named_series
from .swept_area import swept_area


def biomass_verdict(fit: CrabFit) -> str:
    """The latest fishable biomass, and where it stands."""
    biomass = TimeSeries.estimated(fit, _("Fishable biomass"), "biomass")
    return latest_in_words(biomass, biomass.coverage)


def ssb_verdict(fit: CrabFit) -> str:
    """The latest SSB, and where it stands."""
    ssb = TimeSeries.estimated(fit, _("SSB after the season"), "ssb")
    return latest_in_words(ssb, ssb.coverage)


def sex_verdict(fit: CrabFit) -> str:
    """The males' share of the fishable biomass, now and at first."""
    share = estimate(fit, "biomass", "male") / estimate(fit, "biomass")
    return _(
        "Males are {share} of the fishable biomass, and were {first_share} in {first_year}.",
        share=percent(share.iloc[-1]),
        first_share=percent(share.iloc[0]),
        first_year=share.index[0],
    )


def survey_verdict(fit: CrabFit) -> str:
    """The latest fishable biomass by the survey alone."""
    biomass = swept_area(fit)["biomass_total"].dropna()
    if not biomass.any():
        return _("No year's survey gives the biomass of all the fishable classes.")
    return _(
        """The survey alone, raised by the trawl's mean catch efficiency, puts the fishable biomass
        of {year} at {tonnes} t, {standing}.""",
        year=biomass.index[-1],
        tonnes=measure(biomass.iloc[-1]),
        standing=standing(biomass),
    )


def total_f(fit: CrabFit) -> pd.Series:
    """The F (per year) that would give the whole stock's exploitation rate. NaN from 100% up."""
    rate = estimate(fit, "exploitation_rate")
    return -np.log1p(-rate.where(rate < 1))


def _abundance_rows(fit: CrabFit) -> list[YearRow]:
    trawl = swept_area(fit)
    rows = []
    for quantity, title in {"number": _("Number (thousands)"), "biomass": _("Biomass (t)")}.items():
        for sex, label in SEX_LABELS.items():
            by_trawl, by_model = _("{sex}, trawl", sex=_(label)), _("{sex}, model", sex=_(label))
            rows.append(YearRow((title, by_trawl), trawl[f"{quantity}_{sex}"], decimals=0))
            rows.append(YearRow((title, by_model), estimate(fit, quantity, sex), decimals=0))
    rows.append(YearRow((_("SSB (t)"), _("trawl")), trawl["ssb"], decimals=0))
    rows.append(YearRow((_("SSB (t)"), _("model")), estimate(fit, "ssb"), decimals=0))
    return rows


def _fishing_rows(fit: CrabFit) -> list[YearRow]:
    rows = []
    for sex, label in SEX_LABELS.items():
        rows.append(YearRow((_("Catch (t)"), _(label)), fit.landings[sex], decimals=1))
    for group, label in FISHING_GROUP_LABELS.items():
        rows.append(YearRow((_("F"), _(label)), estimate(fit, "f", group), decimals=3))
    rows.append(YearRow((_("F"), _("total")), total_f(fit), decimals=3))
    for sex, label in SEX_LABELS.items():
        rate = 100 * estimate(fit, "exploitation_rate", sex)
        rows.append(YearRow((_("Exploitation (%)"), _(label)), rate, decimals=1))
    return rows


def stock_table(fit: CrabFit) -> Table:
    """Abundance by the survey and by the model, with the catch and the fishing pressure."""
    caption = _(
        """The fishable stock (males of 80 mm or more, and mature females) by the swept-area method
        (trawl) and by the model, with SSB after the season. Total F is −ln(1 − exploitation
        rate)."""
    )
    rows = _abundance_rows(fit) + _fishing_rows(fit)
    return across_years(caption, rows, [_("Quantity"), _("Part")])


def survey_figure(fit: CrabFit) -> Figure:
    """Fishable biomass and SSB (t) from the survey alone."""
    trawl = swept_area(fit)
    chart = plot(
        layer("line", trawl["biomass_total"], _("Fishable stock")),
        layer("point", trawl["biomass_total"], _("Fishable stock")),
        layer("line", trawl["ssb"], _("SSB")),
        layer("point", trawl["ssb"], _("SSB")),
        y=_("Swept-area biomass (t)"),
    )
    return Figure(_("Standing stock in the bottom-trawl survey."), chart)


def _model_and_survey(model: pd.DataFrame, survey: pd.Series, title: str) -> Chart:
    return plot(layer("line", model, _("Model")), layer("point", survey, _("Survey")), y=title)


def biomass_figure(fit: CrabFit) -> Figure:
    """Fishable biomass (t), by the model and by the survey."""
    survey = swept_area(fit)["biomass_total"]
    chart = _model_and_survey(fit.series("biomass"), survey, _("Biomass (t)"))
    return with_bands(_("Fishable biomass."), fit, chart)


def ssb_figure(fit: CrabFit) -> Figure:
    """SSB (t), by the model and by the survey."""
    chart = _model_and_survey(fit.series("ssb"), swept_area(fit)["ssb"], _("SSB (t)"))
    return with_bands(_("Spawning stock biomass after the season."), fit, chart)


def sex_figure(fit: CrabFit) -> Figure:
    """Fishable biomass (t) of males and of females."""
    by_sex = named_series(fit, "biomass", {"male": _("Males"), "female": _("Females")})
    chart = plot(layer("line", by_sex, group="name"), y=_("Biomass (t)"))
    return with_bands(_("Fishable biomass by sex."), fit, chart)


def recruits_per_spawner(fit: CrabFit) -> pd.Series:
    """Recruits per kg of the SSB that they came from, by the recruits' year."""
    return (estimate(fit, "recruits") / estimate(fit, "ssb").shift(RECRUITMENT_LAG)).dropna()


def recruitment_verdict(fit: CrabFit) -> str:
    """The latest recruitment, and where it stands."""
    return _(
        "Recruitment in {year} is {thousands} thousand crabs of each sex, {standing}.",
        year=fit.year,
        thousands=measure(fit.last("recruits"), THOUSAND_CRABS),
        standing=standing(estimate(fit, "recruits")),
    )


def recruitment_figure(fit: CrabFit) -> Figure:
    """Recruits (thousands of one sex), and recruits per kg of SSB."""
    recruits = fit.series("recruits").assign(what=_("Recruits (thousands)"))
    per_kg = recruits_per_spawner(fit).to_frame("estimate").assign(what=_("Recruits per kg of SSB"))
    chart = plot(
        layer("line", recruits, _("Estimate"), panel="what"),
        layer("bar", per_kg, _("Estimate"), panel="what"),
        y=None,
    )
    caption = _(
        "Recruits of one sex at instar 8, and per kg of the SSB {lag} years before.",
        lag=RECRUITMENT_LAG,
    )
    return with_bands(caption, fit, chart)
