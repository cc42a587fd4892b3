"""`stockbook.models.stage_matrix.exhibits`."""

from stockbook.models.stage_matrix.sections import targets
from stockbook.models.stage_matrix.sections.checks import *
from stockbook.models.stage_matrix.sections.contours import *
from stockbook.models.stage_matrix.sections.elasticity import *
from stockbook.models.stage_matrix.sections.landings import *
from stockbook.models.stage_matrix.sections.life_cycle import *
from stockbook.models.stage_matrix.sections.management import *
from stockbook.models.stage_matrix.sections.parameters import *
from stockbook.models.stage_matrix.sections.scenarios import *
from stockbook.models.stage_matrix.sections.structure import *
from stockbook.released.forwards import adding
from stockbook.sections.sheet import sheet

calibration = adding(targets.calibration, "1")
