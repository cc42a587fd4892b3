"""Tables, charts and numbers in prose, for templates. Nothing here fits a model."""

from stockbook.runtime import quick_jsonschema  # noqa: F401

from .exhibits import Figure, Table
from .words import number, percent, plain, standing, trend

__all__ = ["Figure", "Table", "number", "percent", "plain", "standing", "trend"]
