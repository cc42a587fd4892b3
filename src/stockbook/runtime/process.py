"""Whose code this process runs, which decides what it may leave behind for other processes."""

import atexit
import gc
from dataclasses import dataclass


@dataclass
class Process:
    """By default it is a user's Python, in which any function may have been replaced."""

    is_ours: bool = False
    """Whether Stockbook started it: as a command, or to run a report or assemble the site."""
    has_users_code: bool = False
    """Whether it has since run a template or an equation that is not Stockbook's."""
    builds_a_report: bool = False
    """If so, charts are drawn and files are made. In JupyterLab the browser draws the charts."""

    @property
    def is_trusted(self) -> bool:
        """Whether its results follow from the package's source, so that others may use them."""
        return self.is_ours and not self.has_users_code


PROCESS = Process()


def start(*, builds_a_report: bool = False, has_users_code: bool = False) -> None:
    """Declare that Stockbook itself has started this process."""
    PROCESS.is_ours = True
    PROCESS.builds_a_report, PROCESS.has_users_code = builds_a_report, has_users_code
    collect_seldom()


def collect_seldom() -> None:
    """Collect garbage less often. Importing and compiling make millions of objects that last, and
    looking through them again and again takes up to a fifth of a short command's time."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
