"""Jupyter Book, in a process of its own, which can load while the build does other work."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from stockbook.runtime.errors import FitError
from stockbook.runtime.garbage import collect_seldom
from stockbook.runtime.sentences import _

_SLOW_TO_LOAD = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "stockbook.publish.sphinx")


def wait_and_build() -> None:
    """What that process runs. Its arguments come on standard input, unless the build has ended."""
    collect_seldom()
    from jupyter_book.cli.main import main

    for name in _SLOW_TO_LOAD:
        import_module(name)
    if arguments := sys.stdin.read():
        main(["build", *json.loads(arguments)])


class Assembler:
    """One such process, which makes one site at most."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", f"import {__name__} as book; book.wait_and_build()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )

    def build(self, arguments: Sequence[str]) -> None:
        """As `jupyter-book build` with these arguments."""
        said, _nothing = self.process.communicate(json.dumps(arguments))
        if self.process.returncode:
            lines = re.sub(r"\x1b\[[\d;]*m", "", said).splitlines()
            causes = [line for line in lines if re.search("WARNING|ERROR|Error", line)]
            detail = "\n".join(dict.fromkeys(causes or lines[-10:]))
            failed = _("Jupyter Book failed, and the last book is unchanged:")
            raise FitError(f"{failed}\n{detail}")


@contextmanager
def standing_by() -> Iterator[Assembler]:
    """An assembler that ends with this block, whether or not it was used."""
    assembler = Assembler()
    with assembler.process:
        try:
            yield assembler
        finally:
            assembler.process.kill()
