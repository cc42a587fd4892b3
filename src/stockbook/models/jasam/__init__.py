"""JASAM: a state-space model of snow crab by sex, instar and maturity (Shibata et al. 2021)."""

from .assumptions import Assumptions
from .data import TABLES, cut
from .fit import fit
from .setup import check
from .selection import select

__all__ = ["TABLES", "Assumptions", "check", "cut", "fit", "select"]
