"""What the age-structured template calls."""

from .at_age import at_age_table, at_age_verdict, biology_table, biology_verdict, current_verdict
from .findings import (
    abc_verdict,
    curve_verdict,
    kobe_verdict,
    level_verdict,
    mean_catch_verdict,
    outcome_verdict,
    points_verdict,
    recruitment_verdict,
)
from .fishery import (
    catch_at_age_figure,
    catch_figure,
    data_sets,
    data_verdict,
    exploitation_verdict,
    fishery_verdict,
)
from .history import earlier_assessments, history_verdict
from .indices import (
    catch_fit_figure,
    catch_fit_verdict,
    index_figure,
    index_fit_verdict,
    index_table,
    index_verdict,
)
from .management import Management
from .per_recruit import per_recruit_verdict
from .review import Review
from .status import (
    f_at_age_figure,
    f_at_age_verdict,
    method_verdict,
    parameter_verdict,
    series_figure,
    series_verdict,
    status_verdict,
    stock_table,
    truth_verdict,
)
from .summary import sheet
