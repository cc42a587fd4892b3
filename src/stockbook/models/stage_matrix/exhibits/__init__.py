"""What the mantis shrimp template calls."""

from .checks import findings
from .contours import contour_figure, seasonal_contour_figure, seasonal_verdict
from .elasticity import elasticity_figure, elasticity_table, elasticity_verdict
from .landings import landings_table, landings_verdict
from .life_cycle import life_cycle_figure
from .management import cut_table, headline
from .parameters import data_label, growth_figure, growth_verdict, parameter_table, survival_verdict
from .scenarios import scenario_exhibits, scenario_verdict
from .structure import (
    matrix_table,
    matrix_verdict,
    recruits_table,
    recruits_verdict,
    structure_table,
    structure_verdict,
)
from .summary import sheet
from .targets import calibration
