"""The models' declared tables, and one small table of landings in several layouts."""

import io

import openpyxl
from helpers import ROOT

from stockbook.stocks.model import model_named


def _tables_of(model):
    return {table.name: table for table in model_named(model).tables}


FAULTS = ROOT / "tests/faults"
CRAB, SQUID, LANCE = _tables_of("jasam"), _tables_of("samuika"), _tables_of("depletion")
LANDINGS = "year,prefecture,tonnes\n2019,福島,13.5\n2019,茨城,2\n2020,福島,0.7\n2020,茨城,41\n"
ACROSS = "prefecture,2019,2020\n福島,13.5,0.7\n茨城,2,41\n"
IN_KG = "2019,福島,13500\n2019,茨城,2000\n2020,福島,700\n2020,茨城,41000\n"


def workbook(text, *merges):
    """Comma-separated text as a workbook, with ranges such as "A1:A2" merged."""
    book = openpyxl.Workbook()
    for line in io.StringIO(text):
        book.active.append([cell or None for cell in line.rstrip("\n").split(",")])
    for merge in merges:
        book.active.merge_cells(merge)
    return book
