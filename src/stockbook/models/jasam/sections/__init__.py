"""The sections that only the snow crab has."""

from . import agency, fishery, fit_to_data, future, model_choice, per_recruit, rates, status
from .fit_to_data import peel_exhibits as peel_exhibits

SECTIONS = {
    "data": [fishery.data_verdict, fishery.data_sets],
    "notices": [fishery.notices_in_words],
    "classes": [fishery.class_verdict, fishery.class_table],
    "landings": [fishery.fishery_verdict, fishery.landings_table, fishery.landings_figure],
    "catch_in_number": [fishery.catch_number_verdict, fishery.catch_number_figure],
    "method": [rates.method_verdict],
    "survey": [status.survey_verdict, status.survey_figure],
    "biomass": [status.biomass_verdict, status.biomass_figure],
    "sexes": [status.sex_verdict, status.sex_figure],
    "ssb": [status.ssb_verdict, status.ssb_figure, status.stock_table],
    "natural_mortality": [rates.natural_mortality_verdict, rates.m_figure, rates.m_table],
    "fishing": [rates.exploitation_verdict, rates.exploitation_figure, rates.f_figure],
    "recruitment": [status.recruitment_verdict, status.recruitment_figure],
    "per_recruit": [
        per_recruit.per_recruit_verdict,
        per_recruit.per_recruit_table,
        per_recruit.per_recruit_figure,
    ],
    "spr": [per_recruit.spr_verdict, per_recruit.spr_figure],
    "msy_by_period": [future.msy_period_verdict, future.msy_table],
    "persistence": [future.persistence_verdict],
    "agency": [agency.beside_the_agency],
    "catch_efficiency": [fit_to_data.efficiency_verdict, fit_to_data.efficiency_figure],
    "survey_fit": [fit_to_data.survey_fit],
    "catch_fit": [fit_to_data.catch_fit],
    "forecast_biology": [future.forecast_rates_verdict, future.forecast_parameters],
    "molt": [rates.molt_verdict, rates.molt_table, rates.molt_figure],
    "model_selection": [model_choice.model_selection],
    "cv_sensitivity": [model_choice.cv_sensitivity],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
