"""The tables, figures and sentences of catch advice, for any stock with an adviser."""

from .advised import Advised
from .kobe import kobe

__all__ = ["Advised", "kobe"]
