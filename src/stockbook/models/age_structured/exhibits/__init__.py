"""What the age-structured template calls."""

from .at_age import at_age_table, biology_table
from .fishery import catch_at_age_figure, catch_figure, data_sets, fishery_verdict
from .history import earlier_assessments
from .indices import catch_fit_figure, index_figure, index_table
from .management import Management
from .review import Review
from .status import (
    f_at_age_figure,
    method_verdict,
    series_figure,
    status_verdict,
    stock_table,
    truth_verdict,
)
