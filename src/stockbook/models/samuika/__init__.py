"""SAMUIKA: a state-space model of several stocks of an annual species (Nishijima et al. 2021)."""

from .assumptions import Assumptions
from .data import TABLES, cut
from .fit import fit
from .selection import select
from .setup import prepare as check

__all__ = ["TABLES", "Assumptions", "check", "cut", "fit", "select"]
