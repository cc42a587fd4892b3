"""Reading and checking a stock's tables and its stock.yml."""

from stockbook.runtime.errors import InputError, Problems, did_you_mean

from .columns import YEAR, Column, InputTable
from .folder import Folder, keep_lag
from .settings import Assumptions
from .tables import read_table, where

__all__ = [
    "YEAR",
    "Assumptions",
    "Column",
    "Folder",
    "InputError",
    "Problems",
    "InputTable",
    "did_you_mean",
    "keep_lag",
    "read_table",
    "where",
]
