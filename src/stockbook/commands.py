"""What each command but `build` does, and prints. `cli` has their arguments."""

import argparse
import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stockbook import api
from stockbook.inputs import InputError, yaml_file
from stockbook.runtime.book import show_paths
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


def _warn(warning: str) -> None:
    print(_("Warning: {warning}", warning=warning))


def run_open(args: argparse.Namespace) -> None:
    from stockbook.publish import lab  # slow to import

    notebook = lab.working_copy(args.target, args.new)
    show_paths([notebook])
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


def run_fit(args: argparse.Namespace) -> None:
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
    show_paths([args.out / name for name, content in files.items() if content])
    fit.require()


def run_advise(args: argparse.Namespace) -> None:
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
    show_paths([args.out / name for name in advice.files()])
    fit.require()


def _comparison(base: Inputs, fit: Fit) -> "tuple[Table, Figure | None] | None":
    try:
        return api.compare({_("Base"): base.fit(), "--set": fit})
    except InputError:
        print(_("There is no comparison, since stock.yml cannot be fitted as it stands."))
        return None


def run_select(args: argparse.Namespace) -> None:
    table = load(args.stock).select(
        args.out, args.year, exhaustive=args.all, scheduler=args.scheduler
    )
    print(table.drop(columns="reason").head(5).to_string(index=False))
    print(
        ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    )
    show_paths([args.out / "models.csv"])
    if (table["status"] == "failed").all():
        raise FitError(_("Every candidate failed."))


def run_check(args: argparse.Namespace) -> None:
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


def run_close(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    show_paths(stock.close(args.year))
    for doubt in read_inputs(stock.path, args.year).doubts:
        _warn(doubt)
    print(_("{year} is closed. Keep these files under version control.", year=args.year))


def run_init(args: argparse.Namespace) -> None:
    print(
        _(
            "Started a book in {folder}. Run `stockbook build` there.",
            folder=api.init(args.directory),
        )
    )


def run_import(args: argparse.Namespace) -> None:
    stock = new_folder(args.out)
    imported = import_stock(args.folder, stock)
    for line in imported.account:
        print(line)
    show_paths([stock / "stock.yml"])
    if imported.to_confirm:
        print(imported.to_confirm)
    for doubt in checked_history(load(stock).path)[-1].doubts:
        _warn(doubt)


def run_fetch(args: argparse.Namespace) -> None:
    show_paths(api.fetch(args.stock, args.source))


def run_simulate(args: argparse.Namespace) -> None:
    show_paths(load(args.stock).simulate())


def run_study(args: argparse.Namespace) -> None:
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
    show_paths([args.out / "summary.csv"])
