"""`stockbook.models.jasam.exhibits`."""

from stockbook import sections
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.jasam.fitted import CrabFit
from stockbook.models.jasam.sections import agency, future, model_choice, per_recruit
from stockbook.models.jasam.sections.fishery import *
from stockbook.models.jasam.sections.fishery import notices_in_words
from stockbook.models.jasam.sections.fit_to_data import *
from stockbook.models.jasam.sections.rates import *
from stockbook.models.jasam.sections.rates import natural_mortality_verdict
from stockbook.models.jasam.sections.status import *
from stockbook.released.forwards import (
    SharedManagement,
    adding,
    exhibit_of,
    first,
    fit_of,
    headline,
    on_fit,
    text_of,
)
from stockbook.report.comparison import advice_values
from stockbook.report.exhibits import Figure
from stockbook.report.parameters import parameter_table
from stockbook.report.review import Review
from stockbook.report.review.peels import retrospective_figure
from stockbook.runtime.sentences import N_, paragraph
from stockbook.sections.estimates import mohns_rho
from stockbook.sections.sheet import sheet

retrospective_verdict = mohns_rho
advice_figures, findings, status_verdict = advice_values, Review.findings, text_of(sections.summary)
msy_period_verdict, msy_table = on_fit(future.msy_period_verdict), on_fit(future.msy_table)
show_notices, compare_with_agency = (
    adding(notices_in_words, "1"),
    adding(agency.beside_the_agency, "A"),
)
model_selection = adding(model_choice.model_selection, "M")
cv_sensitivity = adding(model_choice.cv_sensitivity, "M")


def mortality_verdict(fit: CrabFit) -> str:
    return paragraph(natural_mortality_verdict(fit), exploitation_verdict(fit))


def parameter_verdict(fit: CrabFit) -> str:
    return sections.parameters(fit).text


def retrospective_biomass(retro: Retrospective) -> Figure:
    return retrospective_figure(retro, "biomass")


def retrospective_m(retro: Retrospective) -> Figure:
    return retrospective_figure(retro, "m")


class Management(SharedManagement):
    per_recruit_verdict = on_fit(per_recruit.per_recruit_verdict)
    per_recruit_table = on_fit(per_recruit.per_recruit_table)
    per_recruit_figure = on_fit(per_recruit.per_recruit_figure)
    spr_verdict, spr_figure = on_fit(per_recruit.spr_verdict), on_fit(per_recruit.spr_figure)
    persistence_verdict = on_fit(future.persistence_verdict)
    forecast_rates_verdict = on_fit(future.forecast_rates_verdict)
    forecast_parameters = on_fit(future.forecast_parameters)


# A paragraph of that release's template, which the catalogue must go on translating.
_FORECAST = N_(
    """The [forecast](../../methods/advice.md) starts from the last year's numbers, with the rates
    of Supplementary Table 2-3. Current F is the mean of the last three years."""
)
