"""What the snow crab template calls."""

from stockbook.report.review import Review

from .agency import compare_with_agency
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
from .fit_to_data import (
    efficiency_figure,
    fit_figure,
    fitted_survey_table,
    residual_figure,
    retrospective_biomass,
    retrospective_m,
    retrospective_verdict,
)
from .management import Management, advice_figures
from .model_choice import cv_sensitivity, model_selection
from .paper import msy_table, parameter_table
from .rates import (
    exploitation_figure,
    f_figure,
    m_figure,
    m_table,
    method_verdict,
    molt_figure,
    molt_table,
    mortality_verdict,
    varying,
)
from .status import (
    biomass_figure,
    recruitment_figure,
    sex_figure,
    ssb_figure,
    status_verdict,
    stock_table,
    survey_figure,
)
