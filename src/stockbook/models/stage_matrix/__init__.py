"""A stage-structured matrix model of mantis shrimp (Nakajima et al. 2010)."""

from collections.abc import Mapping

import pandas as pd

from stockbook.inputs import InputTable
from stockbook.stocks.fit import Inputs

from .assumptions import Assumptions
from .doubts import doubts
from .fitted import check, fit

TABLES: list[InputTable] = []
METHODS = ["stage-matrix"]
__all__ = ["METHODS", "TABLES", "Assumptions", "check", "cut", "doubts", "fit", "template"]


def cut(tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    return dict(tables)


def template(inputs: Inputs) -> str:
    return "stage-matrix"
