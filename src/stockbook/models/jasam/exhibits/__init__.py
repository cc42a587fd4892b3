"""What the snow crab template calls."""

from stockbook.report.review import Review

from .agency import compare_with_agency
from .fishery import (
    catch_number_figure,
    catch_number_verdict,
    class_table,
    data_sets,
    data_verdict,
    fishery_verdict,
    landings_figure,
    landings_table,
    male_catch_table,
    show_notices,
    survey_table,
)
from .fit_to_data import (
    efficiency_figure,
    efficiency_verdict,
    fit_figure,
    fit_verdict,
    fitted_survey_table,
    residual_figure,
    retrospective_biomass,
    retrospective_m,
    retrospective_verdict,
)
from .management import Management, advice_figures
from .model_choice import cv_sensitivity, model_selection
from .paper import msy_period_verdict, msy_table, parameter_table, parameter_verdict
from .rates import (
    exploitation_figure,
    exploitation_verdict,
    f_figure,
    m_figure,
    m_table,
    method_verdict,
    molt_figure,
    molt_table,
    molt_verdict,
    mortality_verdict,
    natural_mortality_verdict,
    varying,
)
from .status import (
    biomass_figure,
    biomass_verdict,
    recruitment_figure,
    recruitment_verdict,
    sex_figure,
    sex_verdict,
    ssb_figure,
    ssb_verdict,
    status_verdict,
    stock_table,
    survey_figure,
    survey_verdict,
)
from .summary import findings, sheet
