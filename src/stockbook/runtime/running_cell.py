"""Which cell of a notebook is running, and which have failed."""

import traceback
from dataclasses import dataclass, field
from typing import Any

from .sentences import _


@dataclass
class RunningCell:
    """IPython tells this of each cell, as it starts and as it ends."""

    key: str = ""
    """The cell's id, or its code where the notebook gives no id."""
    run: int = 0
    """How many cells have started."""
    errors: dict[str, str] = field(default_factory=dict)
    """For each cell that failed when it last ran, the line and the cause."""

    def starts(self, info: Any) -> None:
        """Note the cell, and forget its last error."""
        self.key, self.run = info.cell_id or info.raw_cell, self.run + 1
        self.errors.pop(self.key, None)

    def ends(self, result: Any) -> None:
        """Note any error, unless the cell only shows those of the others."""
        error, lines = (
            result.error_before_exec or result.error_in_exec,
            result.info.raw_cell.splitlines(),
        )
        if error is None or "show_errors" in result.info.raw_cell:
            return
        frames = traceback.extract_tb(error.__traceback__)
        in_cell = (frame.lineno for frame in frames if frame.name == "<module>")
        line = min(getattr(error, "lineno", None) or next(in_cell, None) or 1, len(lines))
        self.errors[self.key] = _(
            "A cell above failed at its line {line}, `{code}`: {error}",
            line=line,
            code=lines[line - 1].strip(),
            error=f"{type(error).__name__}: {error}",
        )


CELL = RunningCell()
