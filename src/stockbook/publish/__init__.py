"""papermill, Jupyter Book, PDF and Word. Nothing here knows any model."""
