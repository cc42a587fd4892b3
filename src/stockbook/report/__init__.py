"""Tables, charts and numbers in prose, for templates. Nothing here fits a model."""

from stockbook.runtime import quick_jsonschema  # noqa: F401
from stockbook.runtime.words import number, percent, plain, standing, trend

from .exhibits import Figure
from .tables import Table

__all__ = ["Figure", "Table", "number", "percent", "plain", "standing", "trend"]
