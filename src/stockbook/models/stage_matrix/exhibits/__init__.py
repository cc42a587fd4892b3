"""What the mantis shrimp template calls."""

from .checks import findings
from .contours import contour_figure, seasonal_contour_figure
from .elasticity import elasticity_figure, elasticity_table, elasticity_verdict
from .landings import landings_table
from .life_cycle import life_cycle_figure
from .management import cut_table, headline
from .parameters import data_label, growth_figure, parameter_table
from .scenarios import scenario_exhibits
from .structure import matrix_table, recruits_table, structure_table
from .targets import calibration
