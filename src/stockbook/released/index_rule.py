"""`stockbook.models.index_rule.exhibits`."""

from stockbook.models.index_rule.sections.advice import *
from stockbook.models.index_rule.sections.series import *
from stockbook.released.forwards import headline
from stockbook.sections.sheet import sheet
