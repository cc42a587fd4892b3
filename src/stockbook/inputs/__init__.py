"""Reading and checking a stock's tables and its stock.yml."""

from stockbook.runtime.errors import InputError, Problems, did_you_mean

from .folder import Folder, keep_lag
from .settings import Assumptions, Settings
from .tables import Column, Table, read_table, where

__all__ = [
    "Assumptions",
    "Column",
    "Folder",
    "InputError",
    "Problems",
    "Settings",
    "Table",
    "did_you_mean",
    "keep_lag",
    "read_table",
    "where",
]
