"""One package for each model: its data, likelihood, results and exhibits."""

import re
import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location

from stockbook import inference  # noqa: F401  (it turns on float64)
from stockbook.runtime.languages import PACKAGE


class _ReleasedNames:
    """Finds `stockbook.models.NAME.exhibits`, which earlier templates import, in `released/`."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        match = re.fullmatch(r"stockbook\.models\.(\w+)\.exhibits", name)
        if match and (file := PACKAGE / "released" / f"{match[1]}.py").is_file():
            return spec_from_file_location(name, file)
        return None


sys.meta_path.insert(0, _ReleasedNames())
