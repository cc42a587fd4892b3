"""Import jsonschema without its check of IRIs. Import this before Altair or any part of Jupyter.

JupyterLab installs rfc3987_syntax for that check. Neither charts nor notebooks use it, but it
builds its parsers whenever jsonschema is imported, which costs each process two seconds.
"""

import importlib
import sys

_SLOW = "rfc3987_syntax"

if _SLOW not in sys.modules:
    sys.modules[_SLOW] = None  # type: ignore[assignment]  # Python then takes it to be missing
    try:
        importlib.import_module("jsonschema")
    finally:
        del sys.modules[_SLOW]
