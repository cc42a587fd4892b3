"""The sections that only the mantis shrimp has."""

from . import (
    contours,
    elasticity,
    landings,
    life_cycle,
    management,
    parameters,
    scenarios,
    structure,
    targets,
)
from .checks import findings as findings
from .parameters import data_label as data_label
from .small_charts import sheet_charts as sheet_charts

SECTIONS = {
    "options": [management.headline, management.cut_table, contours.contour_figure],
    "rates": [parameters.survival_verdict, parameters.parameter_table],
    "growth": [parameters.growth_verdict, parameters.growth_figure],
    "calibration": [targets.calibration],
    "matrix": [structure.matrix_verdict, life_cycle.life_cycle_figure, structure.matrix_table],
    "structure": [structure.structure_verdict, structure.structure_table],
    "recruits": [structure.recruits_verdict, structure.recruits_table],
    "elasticities": [
        elasticity.elasticity_verdict,
        elasticity.elasticity_figure,
        elasticity.elasticity_table,
    ],
    "landings": [landings.landings_verdict, landings.landings_table],
    "published_scenarios": [scenarios.published_scenarios],
    "seasonal_discards": [contours.seasonal_verdict, contours.seasonal_contour_figure],
}
"""For `sections.own`: what writes the finding of each, and then its tables and figures."""
