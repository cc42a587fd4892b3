"""papermill, Jupyter Book, PDF and Word. Nothing here knows any model."""

from stockbook.runtime import quick_jsonschema  # noqa: F401
