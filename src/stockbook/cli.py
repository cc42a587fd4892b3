"""The `stockbook` command."""

import argparse
import logging
import math
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stockbook import api
from stockbook.inputs import InputError, yaml_file
from stockbook.runtime.cache import versions
from stockbook.runtime.errors import FitError
from stockbook.runtime.parallel import cluster
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files
from stockbook.stocks.fit import Fit
from stockbook.stocks.importing import import_stock, new_folder
from stockbook.stocks.reading import account
from stockbook.stocks.stock import load
from stockbook.stocks.vintages import checked_history, read_inputs
from stockbook.stocks.year import Inputs

if TYPE_CHECKING:
    from stockbook.report import Figure, Table

BAD_INPUT, FAILED, INTERRUPTED = 2, 3, 130


def _show(paths: Sequence[Path]) -> None:
    for path in paths:
        inside = path.absolute().is_relative_to(Path.cwd())
        print(os.path.relpath(path) if inside else path)


def _warn(warning: str) -> None:
    print(_("Warning: {warning}", warning=warning))


def _build(args: argparse.Namespace) -> None:
    _show(api.build(*args.targets, docx=args.docx, scheduler=args.scheduler))


def _open(args: argparse.Namespace) -> None:
    from stockbook.publish import lab  # slow to import

    notebook = lab.working_copy(args.target, args.new)
    _show([notebook])
    sys.stdout.flush()
    lab.serve(notebook, browser=not args.no_browser)


def _changes(settings: Sequence[str]) -> dict[str, object]:
    changes = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (key and equals):
            raise InputError(_("--set {setting}: expected KEY=VALUE", setting=setting))
        changes[key.strip()] = yaml_file.parse(value, f"--set {key}")[0]
    return changes


def _fit(args: argparse.Namespace) -> None:
    base = read_inputs(load(args.stock).path, args.year)
    fit = base.assuming(_changes(args.set), "--set").fit()
    comparison = _comparison(base, fit) if args.set and fit.status != "failed" else None
    # An earlier run's comparison would pass for this one's, so it is removed.
    files: dict[str, bytes | None] = {**fit.files(), "comparison.csv": None, "comparison.svg": None}
    if comparison:
        table, chart = comparison
        files["comparison.csv"] = to_csv(table.frame)
        files["comparison.svg"] = chart.svg.encode() if chart else None
    write_files({args.out / name: content for name, content in files.items()})

    status = f"{fit.status} ({fit.reason})" if fit.reason else fit.status
    print(f"{base.settings.name}, {fit.year}: {status}")
    for warning in fit.warnings:
        _warn(warning)
    for notice in fit.notices:
        print(notice)
    if comparison:
        print(
            table.frame.set_index(table.frame.columns[0]).T.to_string(float_format="{:.5g}".format)
        )
    elif fit.status != "failed":
        for line in fit.headlines:
            last = fit.series(line.quantity, line.group).iloc[-1]
            print(f"{line.label}: {last['estimate']:.4g} ({last['unit']})")
    _show([args.out / name for name, content in files.items() if content])
    fit.require()


def _advise(args: argparse.Namespace) -> None:
    inputs = read_inputs(load(args.stock).path, args.year).assuming(_changes(args.set), "--set")
    inputs.model.check(inputs)
    fit = inputs.fit()
    advice = fit.advice()
    advice.save(args.out)
    print(f"{inputs.settings.name}, {fit.year}: {fit.status}")
    if fit.status == "boundary":
        _warn(fit.reason)
    for warning in advice.summary["warnings"]:
        _warn(warning)
    for notice in fit.notices:
        print(notice)
    if fit.status != "failed":
        for figure in inputs.model.advice(fit):
            value = _("none") if math.isnan(figure.value) else f"{figure.value:,.6g}"
            print(f"{figure.label}: {value}")
        for reason in dict.fromkeys(stock["reason"] for stock in advice.stocks.values()):
            if reason:
                print(reason)
    _show([args.out / name for name in advice.files()])
    fit.require()


def _comparison(base: Inputs, fit: Fit) -> "tuple[Table, Figure | None] | None":
    try:
        return api.compare({_("Base"): base.fit(), "--set": fit})
    except InputError:
        print(_("There is no comparison, since stock.yml cannot be fitted as it stands."))
        return None


def _select(args: argparse.Namespace) -> None:
    table = load(args.stock).select(
        args.out, args.year, exhaustive=args.all, scheduler=args.scheduler
    )
    print(table.drop(columns="reason").head(5).to_string(index=False))
    print(
        ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    )
    _show([args.out / "models.csv"])
    if (table["status"] == "failed").all():
        raise FitError(_("Every candidate failed."))


def _check(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    history = checked_history(stock.path)
    for line in account(history):
        print(line)
    doubts = dict.fromkeys(doubt for inputs in history for doubt in inputs.doubts)
    for doubt in doubts:
        _warn(doubt)
    years = ", ".join(map(str, stock.years))
    if doubts:
        verdict = _(
            "{years} can be fitted, but see the warnings ({count})", years=years, count=len(doubts)
        )
    else:
        verdict = _("no problems in {years}", years=years)
    print(f"{stock.path}: {verdict}")


def _close(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    _show(stock.close(args.year))
    for doubt in read_inputs(stock.path, args.year).doubts:
        _warn(doubt)
    print(_("{year} is closed. Keep these files under version control.", year=args.year))


def _init(args: argparse.Namespace) -> None:
    print(
        _(
            "Started a book in {folder}. Run `stockbook build` there.",
            folder=api.init(args.directory),
        )
    )


def _import(args: argparse.Namespace) -> None:
    stock = new_folder(args.out)
    imported = import_stock(args.folder, stock)
    for line in imported.account:
        print(line)
    _show([stock / "stock.yml"])
    if imported.to_confirm:
        print(imported.to_confirm)
    for doubt in checked_history(load(stock).path)[-1].doubts:
        _warn(doubt)


def _fetch(args: argparse.Namespace) -> None:
    _show(api.fetch(args.stock, args.source))


def _simulate(args: argparse.Namespace) -> None:
    _show(load(args.stock).simulate())


def _study(args: argparse.Namespace) -> None:
    inputs = read_inputs(load(args.stock).path)
    model = inputs.model
    if args.advice is not None and args.advice < 1:
        raise InputError(_("--advice must be a count above zero"))
    if min(args.seasons, args.integrated) < 0 or not args.seasons + args.integrated:
        raise InputError(_("--seasons and --integrated must be counts, and not both zero"))
    with cluster(args.scheduler):
        if model.study and args.advice is None:
            model.study(inputs, args.out, args.seasons, args.integrated)
        elif model.advice_study:
            print(model.advice_study(inputs, args.out, args.advice).to_string(index=False))
        else:
            cause = _("the {model} model has no simulation study", model=inputs.settings.model)
            raise InputError(f"{args.stock}: {cause}")
    _show([args.out / "summary.csv"])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("stockbook", description="Executable fish stock assessments.")
    parser.add_argument("--version", action="version", version=versions("stockbook")["stockbook"])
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

    def command(
        run: Callable[[argparse.Namespace], None], summary: str, *arguments: str
    ) -> argparse.ArgumentParser:
        one = commands.add_parser(
            run.__name__[1:], help=summary, description=summary, allow_abbrev=False
        )
        one.set_defaults(run=run)
        for name in arguments:
            one.add_argument(name, **shared[name])
        return one

    build = command(_build, "run what is out of date, and write the site and PDFs", "--scheduler")
    build.add_argument("targets", nargs="*", metavar="STOCK[:YEAR]", help="by default, all")
    build.add_argument("--docx", action="store_true", help="also write Word files")
    opening = command(_open, "try other assumptions in a copy of a report, in JupyterLab")
    opening.add_argument("target", metavar="STOCK[:YEAR]", help="by default, its last year")
    opening.add_argument(
        "--new", action="store_true", help="start a fresh copy beside earlier ones"
    )
    opening.add_argument("--no-browser", action="store_true", help="only print the address")
    command(
        _fit,
        "fit one stock, and compare any change with the base",
        "stock",
        "--year",
        "--set",
        "--out",
    )
    command(
        _advise, "give the ABC, reference points and forecasts", "stock", "--year", "--set", "--out"
    )
    select = command(_select, "rank candidate models", "stock", "--year", "--out", "--scheduler")
    select.add_argument("--all", action="store_true", help="fit every candidate, not stepwise")
    command(_check, "say what was read, and every problem, without fitting", "stock")
    close = command(_close, "keep a year's inputs and numbers, so that they cannot move", "stock")
    close.add_argument("year", type=int, metavar="YEAR")
    command(_init, "start a book of your own").add_argument(
        "directory", metavar="DIR", nargs="?", default="."
    )
    importing = command(_import, "start a stock from frasyr's CSV files or Lowestoft files")
    importing.add_argument("folder", type=Path, metavar="FOLDER", help="where those files are")
    importing.add_argument(
        "--out", required=True, metavar="STOCK", help="a new folder's name under data/, or a path"
    )
    fetch = command(_fetch, "get data that Stockbook may not carry", "stock")
    fetch.add_argument("--from", dest="source", metavar="DIR", help="read them from this folder")
    command(_simulate, "write a simulated stock's tables from its simulation.yml", "stock")
    study = command(
        _study,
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
    args = _parser().parse_args(argv)
    log, handler = logging.getLogger("stockbook"), logging.StreamHandler()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        args.run(args)
    except (InputError, FitError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except OSError as error:
        said = _("{cause}. Earlier results are unchanged.", cause=error.strerror or error)
        print(f"{error.filename}: {said}" if error.filename else said, file=sys.stderr)
        # A path that cannot be written is the user's to correct; a full disk is not bad input.
        return BAD_INPUT if type(error) is not OSError else FAILED
    except KeyboardInterrupt:
        print(_("Interrupted. What had finished is saved, and a new run goes on."), file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(handler)
    return 0
