"""Run a notebook with papermill, within limits."""

import logging
import math
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from stockbook.runtime import cache
from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

KERNEL = {"name": "python3", "language": "python", "display_name": "Python 3"}
CELL_MINUTES, REMINDER_MINUTES, MEMORY_SHARE = 60, 2, 0.5
PRINTED_MB, SHOWN_MB, OUTPUTS = 10, 200, 50_000
_FIRST_LINE = (
    "__import__('stockbook.runtime.process').runtime.process"
    ".start(builds_a_report={}, has_users_code={})"
)
_KERNEL_OPTIONS = [
    "--HistoryManager.enabled=False",
    "--log-level=CRITICAL",
    "--IPKernelApp.exec_PYTHONSTARTUP=False",
]
log = logging.getLogger("stockbook")


class NotebookError(Exception):
    """A template could not be read or run, or did not make a report."""


def cell_minutes() -> float:
    """How long a cell may run: STOCKBOOK_CELL_MINUTES, or else an hour."""
    chosen = os.environ.get("STOCKBOOK_CELL_MINUTES") or CELL_MINUTES
    with suppress(ValueError):
        if float(chosen) > 0:
            return float(chosen)
    raise InputError(_("STOCKBOOK_CELL_MINUTES: '{value}' is not a number above 0", value=chosen))


class _Watchdog:
    """Ends a kernel whose cell runs, prints or grows without end."""

    def __init__(self, name: str) -> None:
        self.name, self.minutes = name, cell_minutes()
        self.manager: Any = None
        self.cause = ""
        self.next_cell(nbformat.v4.new_code_cell(), 0)
        self.began = math.inf  # the kernel's start has a limit of its own

    def next_cell(self, cell: NotebookNode, cell_index: int) -> None:
        """papermill calls this as each cell starts."""
        self.cell, self.began = cell, time.monotonic()
        name = repr(cell.metadata["name"]) if "name" in cell.metadata else cell_index + 1
        self.place = _("{template}, cell {name}", template=self.name, name=name)

    def _excess(self, kernel: psutil.Process) -> str:
        if time.monotonic() - self.began > 60 * self.minutes:
            return _(
                """it was stopped at the limit of {minutes} minutes for a cell. If it needs longer,
                set STOCKBOOK_CELL_MINUTES""",
                minutes=f"{self.minutes:g}",
            )
        outputs = list(self.cell.outputs)
        if sum(len(one.get("text", "")) for one in outputs) > PRINTED_MB * 1e6:
            return _("it was stopped at the limit of {size} MB of printed text", size=PRINTED_MB)
        if sum(len(str(one.get("data"))) for one in outputs) > SHOWN_MB * 1e6:
            return _("it was stopped at the limit of {size} MB of output", size=SHOWN_MB)
        if len(outputs) > OUTPUTS:
            return _("it was stopped at the limit of {count:,} outputs", count=OUTPUTS)
        if kernel.memory_info().rss > (most := MEMORY_SHARE * psutil.virtual_memory().total):
            return _("it was stopped at the limit of {size} GB of memory", size=f"{most / 1e9:.1f}")
        return ""

    def _watch(self, ended: threading.Event) -> None:
        reminded = None
        while not (self.cause or ended.wait(0.5)):
            if time.monotonic() - self.began > 60 * REMINDER_MINUTES and reminded != self.place:
                reminded = self.place
                log.info(_("{place} is still running", place=self.place))
            with suppress(AttributeError, psutil.Error):  # the kernel is starting or ending
                launched = psutil.Process(self.manager.provisioner.pid)
                # On Windows a virtual environment's Python starts the real one.
                processes = [launched, *launched.children(recursive=True)]
                if cause := self._excess(max(processes, key=lambda one: one.memory_info().rss)):
                    self.cause = cause
                    for process in processes:
                        process.kill()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Watch the kernel while this block runs the notebook."""
        ended = threading.Event()
        threading.Thread(target=self._watch, args=[ended], daemon=True).start()
        try:
            yield
        finally:
            ended.set()


def _kernel_manager(watchdog: _Watchdog, first_line: str) -> type[AsyncKernelManager]:
    folder = cache.directory()
    with suppress(OSError):  # or IPython would warn that it is missing
        folder.mkdir(parents=True, exist_ok=True)
    # With a profile of its own, since the user's may run code as it starts.
    environment = {"STOCKBOOK_CACHE": str(folder), "IPYTHONDIR": str(folder / "ipython")}
    options = [*_KERNEL_OPTIONS, f"--IPKernelApp.exec_lines={first_line}"]

    class ThisPython(AsyncKernelManager):
        """Always our own interpreter, whatever kernels the user has installed."""

        @property
        def kernel_spec(self) -> KernelSpec:
            watchdog.manager = self
            return KernelSpec(**get_kernel_dict(options) | {"env": environment})

    return ThisPython


def run(
    notebook: NotebookNode,
    name: str,
    book: Path,
    is_standard: bool = False,
    *,
    for_lab: bool = False,
) -> NotebookNode:
    """Execute a notebook in the book's folder. Only a standard one may write to the cache.

    If it is `for_lab`, its charts are left for the browser to draw.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    notebook.metadata["kernelspec"] = dict(KERNEL)
    watchdog, first_line = _Watchdog(name), _FIRST_LINE.format(not for_lab, not is_standard)
    try:
        with watchdog.watching():
            return papermill.execute_notebook(
                notebook,
                None,
                progress_bar=False,
                start_timeout=300,
                resources={"metadata": {"path": str(book)}},
                kernel_manager_class=_kernel_manager(watchdog, first_line),
                on_cell_execute=watchdog.next_cell,
            )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("FitError", "InputError"):  # which say where and why themselves
            raise NotebookError(error.evalue) from None
        raise NotebookError(f"{watchdog.place}: {error.ename}: {error.evalue}") from None
    except RuntimeError as error:
        cause = _("its Python process ended early ({error}); memory may have run out", error=error)
        raise NotebookError(f"{watchdog.place}: {watchdog.cause or cause}") from None
