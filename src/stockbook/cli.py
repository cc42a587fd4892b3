"""The `stockbook` command: its arguments and its exit codes."""

import argparse
import codecs
import errno
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stockbook import api
from stockbook.runtime import process
from stockbook.runtime.book import show_paths
from stockbook.runtime.errors import FitError, InputError
from stockbook.runtime.sentences import _

BAD_INPUT, FAILED, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141
_PLAINER = str.maketrans(
    {"–": "-", "—": "-", "−": "-", "≤": "<=", "≥": ">=", "·": ".", "\xa0": " "}
)


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """What is printed for signs that the code page lacks, as CP932 does our dash."""
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end].translate(_PLAINER)
    return signs.encode("ascii", "backslashreplace").decode(), error.end


def _run(args: argparse.Namespace) -> None:
    if args.command == "build":
        show_paths(
            api.build(
                *args.targets,
                docx=args.docx,
                xlsx=args.xlsx,
                pptx=args.pptx,
                scheduler=args.scheduler,
            )
        )
    else:
        from stockbook import commands  # slow to import

        getattr(commands, f"run_{args.command}")(args)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("stockbook", description="Executable fish stock assessments.")
    parser.add_argument("--version", action="version", version=version("stockbook"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    shared: dict[str, dict[str, Any]] = {
        "stock": {"metavar": "STOCK", "help": "a folder name under data/, or a path"},
        "--year": {"type": int, "help": "the last year of data; by default, the last in stock.yml"},
        "--set": {
            "action": "append",
            "default": [],
            "metavar": "KEY=VALUE",
            "help": "change an assumption; VALUE is YAML",
        },
        "--out": {"type": Path, "required": True, "metavar": "DIR", "help": "where to write"},
        "--scheduler": {"metavar": "ADDRESS", "help": "run on this Dask cluster"},
    }

    def command(name: str, summary: str, *arguments: str) -> argparse.ArgumentParser:
        one = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        one.set_defaults(command=name)
        for argument in arguments:
            one.add_argument(argument, **shared[argument])
        return one

    build = command("build", "run what is out of date, and write the site and PDFs", "--scheduler")
    build.add_argument("targets", nargs="*", metavar="STOCK[:YEAR]", help="by default, all")
    build.add_argument("--docx", action="store_true", help="also write Word files")
    build.add_argument("--xlsx", action="store_true", help="also write workbooks of the tables")
    build.add_argument("--pptx", action="store_true", help="also write slides for a meeting")
    opening = command("open", "try other assumptions in a copy of a report, in JupyterLab")
    opening.add_argument("target", metavar="STOCK[:YEAR]", help="by default, its last year")
    opening.add_argument(
        "--new", action="store_true", help="start a fresh copy beside earlier ones"
    )
    opening.add_argument("--no-browser", action="store_true", help="only print the address")
    for name, does in (
        ("keep", "keep the cells that you changed in a working copy, in the stock's report"),
        ("pdf", "write a working copy as a PDF, to send"),
    ):
        command(name, does).add_argument(
            "target", metavar="STOCK[:YEAR]", help="by default, its last year"
        )
    command(
        "fit",
        "fit one stock, and compare any change with the base",
        "stock",
        "--year",
        "--set",
        "--out",
    )
    command(
        "advise",
        "give the ABC, reference points and forecasts",
        "stock",
        "--year",
        "--set",
        "--out",
    )
    select = command("select", "rank candidate models", "stock", "--year", "--out", "--scheduler")
    select.add_argument("--all", action="store_true", help="fit every candidate, not stepwise")
    evaluate = command(
        "evaluate", "test the advice in a closed loop", "stock", "--year", "--scheduler"
    )
    evaluate.add_argument("--runs", type=int, default=1000, help="how many futures; 1000 if unset")
    evaluate.add_argument("--years", type=int, default=20, help="after the fit's last; 20 if unset")
    evaluate.add_argument("--keep", metavar="RUN:YEAR", help="also write those data as a stock")
    evaluate.add_argument(
        "--out", type=Path, metavar="DIR", help="by default, where the report looks for it"
    )
    command("check", "say what was read, and every problem, without fitting", "stock")
    close = command("close", "keep a year's inputs and numbers, so that they cannot move", "stock")
    close.add_argument("year", type=int, metavar="YEAR")
    init = command("init", "start a book of your own")
    init.add_argument("directory", metavar="DIR", nargs="?", default=".")
    init.add_argument("--language", choices=["en", "ja"], default="en", help="of its site")
    importing = command("import", "start a stock from the agency's workbook, or others' files")
    importing.add_argument(
        "folder",
        type=Path,
        metavar="PATH",
        help="a workbook, or a folder of frasyr or Lowestoft files",
    )
    importing.add_argument(
        "--out", required=True, metavar="STOCK", help="a new folder's name under data/, or a path"
    )
    fetch = command("fetch", "get data that Stockbook may not carry", "stock")
    fetch.add_argument("--from", dest="source", metavar="DIR", help="read them from this folder")
    command("simulate", "write a simulated stock's tables from its simulation.yml", "stock")
    study = command(
        "study",
        "test the methods, or the advice, on simulated data",
        "stock",
        "--out",
        "--scheduler",
    )
    study.add_argument("--seasons", type=int, default=100, help="a scenario, for DeLury and Phiri")
    study.add_argument(
        "--integrated", type=int, default=20, help="the same, for the integrated model"
    )
    study.add_argument(
        "--advice", type=int, metavar="N", help="test the advice, on so many simulated assessments"
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit code."""
    if argv is None:  # from a shell, and so not within another program
        process.start()
        codecs.register_error("stockbook", _plainer)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="stockbook")
    args = _parser().parse_args(argv)
    log, handler = logging.getLogger("stockbook"), logging.StreamHandler()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        _run(args)
        sys.stdout.flush()
    except (InputError, FitError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except OSError as error:
        # Whatever read the output, such as `head`, has all that it wants. Windows says EINVAL.
        if error.errno in (errno.EPIPE, errno.EINVAL) and not error.filename:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the last flush
            return BROKEN_PIPE
        said = _("{cause}. Earlier results are unchanged.", cause=error.strerror or error)
        # An error with no file may be in printing, and so come after the results were written.
        print(f"{error.filename}: {said}" if error.filename else error, file=sys.stderr)
        # A path that cannot be written is the user's to correct; a full disk is not bad input.
        return BAD_INPUT if type(error) is not OSError else FAILED
    except KeyboardInterrupt:
        print(_("Interrupted. What had finished is saved, and a new run goes on."), file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(handler)
    return 0
