"""Reading and checking a stock's tables and its stock.yml.

`read_table` takes a file through these steps, and keeps an `Account` of what each has to say:

    files, workbook    bytes to rows of cells
    layout, headers    which sheet and row hold the header, and what it means
    records            rows to observations, whether the table is long or a matrix
    meanings, series   which of several series are the catch, or indices
    cells, conversion  text to values, in the model's units
    totals             no total is counted twice
    catch_parts        a catch by fleet or by quarter becomes one for each year
"""

from stockbook.runtime.errors import InputError, Problems, did_you_mean

from .columns import AGE, YEAR, Column, InputTable
from .folder import Folder, keep_lag
from .settings import Assumptions
from .tables import read_table, where

__all__ = [
    "AGE",
    "YEAR",
    "Assumptions",
    "Column",
    "Folder",
    "InputError",
    "InputTable",
    "Problems",
    "did_you_mean",
    "keep_lag",
    "read_table",
    "where",
]
