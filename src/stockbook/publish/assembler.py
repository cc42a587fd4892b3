"""Jupyter Book, in a process of its own, which can load while the build does other work."""

import errno
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from stockbook.runtime import process
from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import _

_SLOW_TO_LOAD = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "stockbook.publish.sphinx")
_DISK_IS_FULL = rf"\[Errno (?:{errno.ENOSPC}|{errno.EDQUOT})\]|\[WinError 112\]"
_IN_A_REPORT = r"book[/\\]reports[/\\]([^/\\]+)[/\\](\d{4})\.ipynb\S* (?:WARNING|ERROR): (.*)"


def wait_and_build() -> None:
    """What that process runs. Its arguments come on standard input, unless the build has ended."""
    process.start()
    from jupyter_book.cli.main import main

    for name in _SLOW_TO_LOAD:
        import_module(name)
    import_module("stockbook.publish.assets").vega_bundle()  # now, while the reports run
    if given := sys.stdin.read():
        process.PROCESS.has_users_code = True  # _config.yml may name an extension
        main(["build", *json.loads(given)], standalone_mode=False)


class Assembler:
    """One such process, which makes one site at most."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", f"import {__name__} as book; book.wait_and_build()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # It prints paths, which the code page of a Windows pipe may not have letters for.
            env=os.environ | {"PYTHONIOENCODING": "utf-8:replace"},
            encoding="utf-8",
            errors="replace",
        )

    def build(self, arguments: Sequence[str]) -> list[str]:
        """Run `jupyter-book build` with these arguments, of which the first is the book.

        Return the faults in the reports' own text. A broken link in one holds back no other.
        """
        said, _nothing = self.process.communicate(json.dumps(arguments))
        if re.search(_DISK_IS_FULL, said):
            cause = _("The disk is full, so the site could not be written")
            raise OSError(errno.ENOSPC, cause, arguments[0])
        lines = list(dict.fromkeys(re.sub(r"\x1b\[[\d;]*m", "", said).splitlines()))
        warnings = [line for line in lines if re.search("(WARNING|ERROR|CRITICAL): ", line)]
        in_reports = [found for line in warnings if (found := re.search(_IN_A_REPORT, line))]
        if self.process.returncode or len(in_reports) < len(warnings):
            causes = [line for line in lines if re.search("WARNING|ERROR|CRITICAL|Error", line)]
            failed = _("Jupyter Book failed, and the last book is unchanged:")
            raise FitError("\n".join([failed, *(causes or lines[-10:])]))
        return [
            _(
                "{slot} is published with a fault in its text: {cause}",
                slot=f"{found[1]}:{found[2]}",
                cause=found[3],
            )
            for found in in_reports
        ]


@contextmanager
def standing_by() -> Iterator[Assembler]:
    """An assembler that ends with this block, whether or not it was used."""
    assembler = Assembler()
    with assembler.process:
        try:
            yield assembler
        finally:
            assembler.process.kill()
