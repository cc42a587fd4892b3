"""What the mantis shrimp template calls."""

from .management import (
    contour_figure,
    cut_table,
    headline,
    landings_table,
    scenario_exhibits,
    seasonal_contour_figure,
)
from .model import (
    calibration,
    data_label,
    elasticity_figure,
    elasticity_table,
    elasticity_verdict,
    findings,
    growth_figure,
    life_cycle_figure,
    matrix_table,
    parameter_table,
    recruits_table,
    structure_table,
)
