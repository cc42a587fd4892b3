"""Tables, charts and numbers in prose, for templates. Nothing here fits a model."""

from .exhibits import Figure, Table
from .words import number, percent, plain, standing, trend

__all__ = ["Figure", "Table", "number", "percent", "plain", "standing", "trend"]
