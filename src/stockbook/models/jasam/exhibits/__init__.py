"""What the snow crab template calls."""

from stockbook.report.review import Review

from .comparisons import compare_with_agency, msy_table, parameter_table
from .fishery import (
    catch_number_figure,
    class_table,
    data_sets,
    fishery_verdict,
    landings_figure,
    landings_table,
    male_catch_table,
    survey_table,
)
from .management import Management, advice_figures
from .model_choice import cv_sensitivity, model_selection
from .status import (
    biomass_figure,
    efficiency_figure,
    exploitation_figure,
    f_figure,
    fit_figure,
    fitted_survey_table,
    m_figure,
    m_table,
    molt_figure,
    molt_table,
    mortality_verdict,
    recruitment_figure,
    residual_figure,
    retrospective_biomass,
    retrospective_m,
    retrospective_verdict,
    sex_figure,
    ssb_figure,
    status_verdict,
    stock_table,
    survey_figure,
    varying,
)
