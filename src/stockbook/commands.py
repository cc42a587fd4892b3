"""What each command but `build` does, and prints. `cli` has their arguments."""

import argparse
import json
import math
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from stockbook import api
from stockbook.inputs import InputError, yaml_file
from stockbook.runtime.book import show_paths
from stockbook.runtime.errors import FitError
from stockbook.runtime.parallel import cluster
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files
from stockbook.runtime.words import plain_digits
from stockbook.stocks.check import account, check_the_rest
from stockbook.stocks.closing import assess, recomputed
from stockbook.stocks.fit import Fit, against_the_official, fit_inputs
from stockbook.stocks.loop_options import usual_folder
from stockbook.stocks.stock import Stock, load
from stockbook.stocks.unread_edits import unread_edits
from stockbook.stocks.vintages import checked_history, read_inputs
from stockbook.stocks.year import Inputs

if TYPE_CHECKING:
    from stockbook.report import Figure, Table


def _warn(warning: str) -> None:
    print(_("Warning: {warning}", warning=warning))


def _warn_about(stock: Stock, warnings: Sequence[str] = ()) -> None:
    """These warnings, and whatever the command, that of any edit which no year reads."""
    for warning in dict.fromkeys([*unread_edits(stock.path, stock.settings), *warnings]):
        _warn(warning)


def _print_notices(fit: Fit) -> None:
    for notice in filter(None, [recomputed(fit.inputs), *fit.notices]):
        print(notice)


def _warn_if_another_run(path: Path, summary: Mapping[str, object]) -> None:
    """`fit` and `advise` may share a folder, where the other's files would pass for this run's."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        other = json.loads(path.read_bytes())
        if any(other[key] != summary[key] for key in ("name", "year", "assumptions", "hashes")):
            _warn(_("{path} is from other data, assumptions or code than this run.", path=path))


def run_open(args: argparse.Namespace) -> None:
    from stockbook.publish import lab, plan, working_copy  # slow to import

    _warn_about(plan.target(args.target)[0])
    notebook = working_copy.working_copy(args.target, args.new)
    show_paths([notebook])
    sys.stdout.flush()
    lab.serve(notebook, browser=not args.no_browser)


def run_keep(args: argparse.Namespace) -> None:
    show_paths(list(filter(None, [api.keep(args.target)])))


def run_pdf(args: argparse.Namespace) -> None:
    show_paths([api.pdf(args.target)])


def _changes(settings: Sequence[str]) -> dict[str, object]:
    changes = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (key and equals):
            raise InputError(_("--set {setting}: expected KEY=VALUE", setting=setting))
        if key.strip() in changes:
            raise InputError(_("--set {key}: given twice; keep one", key=key.strip()))
        changes[key.strip()] = yaml_file.parse(value, f"--set {key}")[0]
    return changes


def run_fit(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    base = read_inputs(stock.path, args.year)
    fit = assess(base, _changes(args.set), "--set")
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
    _warn_about(stock, fit.warnings)
    _warn_if_another_run(args.out / "advice.json", fit.summary)
    _print_notices(fit)
    if comparison:
        by_fit = table.frame.set_index(table.frame.columns[0]).T
        print(by_fit.to_string(float_format=lambda value: plain_digits(value, 5)))
    elif fit.status != "failed":
        for line in fit.headlines:
            last = fit.series(line.quantity, line.group).iloc[-1]
            print(f"{line.label}: {plain_digits(last['estimate'], 4)} ({last['unit']})")
    show_paths([args.out / name for name, content in files.items() if content])
    fit.require()


def run_advise(args: argparse.Namespace) -> None:
    stock, changes = load(args.stock), _changes(args.set)
    inputs = read_inputs(stock.path, args.year)
    inputs.model.check(inputs.assuming(changes, "--set"))
    fit = assess(inputs, changes, "--set")
    advice = fit.advice()
    advice.save(args.out)
    print(f"{inputs.settings.name}, {fit.year}: {fit.status}")
    if fit.status == "boundary":
        _warn(fit.reason)
    _warn_about(stock, advice.summary["warnings"])
    _warn_if_another_run(args.out / "summary.json", advice.summary)
    _print_notices(fit)
    if fit.status != "failed":
        for figure in fit.advice_numbers():
            value = _("none") if math.isnan(figure.value) else plain_digits(figure.value)
            print(f"{figure.label}: {value}")
        if (official := fit.once(against_the_official)) and official.is_close:  # or else it warned
            print(official.sentence)
        for reason in dict.fromkeys(one["reason"] for one in advice.stocks.values()):
            if reason:
                print(reason)
    show_paths([args.out / name for name in advice.files()])
    fit.require()


def _comparison(base: Inputs, fit: Fit) -> "tuple[Table, Figure | None] | None":
    try:
        return api.compare({_("Base"): fit_inputs(base), "--set": fit})
    except InputError:
        print(_("There is no comparison, since stock.yml cannot be fitted as it stands."))
        return None


def run_select(args: argparse.Namespace) -> None:
    _warn_about(stock := load(args.stock))
    table = stock.select(args.out, args.year, exhaustive=args.all, scheduler=args.scheduler)
    print(table.drop(columns="reason").head(5).to_string(index=False))
    print(
        ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    )
    show_paths([args.out / "models.csv"])
    if (table["status"] == "failed").all():
        raise FitError(_("Every candidate failed."))


def run_evaluate(args: argparse.Namespace) -> None:
    _warn_about(stock := load(args.stock))
    usual = usual_folder(stock.path, args.year or stock.years[-1])
    out, sizes = args.out or usual, {"runs": args.runs, "years": args.years}
    table = stock.evaluate(out, args.year, **sizes, keep=args.keep, scheduler=args.scheduler)
    wide = table.pivot_table("estimate", ["world", "procedure"], "measure", sort=False)
    print(wide.round(3).rename_axis(columns=None).to_string(float_format=plain_digits, na_rep=""))
    show_paths(
        [out / "performance.csv", out / "trajectories.csv", *[out / "kept"] * bool(args.keep)]
    )
    if out.resolve() != usual.resolve():
        print(_("The report shows only a result that is in {folder}.", folder=usual))


def run_check(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    history = checked_history(stock.path)
    check_the_rest(history)
    for line in account(history):
        print(line)
    doubts = dict.fromkeys(doubt for inputs in history for doubt in inputs.warnings)
    for doubt in doubts:
        _warn(doubt)
    years = ", ".join(map(str, stock.years))
    if doubts:
        verdict = _(
            "{years} can be fitted, but see the warnings ({count})", years=years, count=len(doubts)
        )
    else:
        verdict = _("no problems in {years}", years=years)
    if any(path.suffix.lower() == ".py" for path in stock.path.iterdir()):
        print(_("The stock's own Python files were not run: a fit or a build does that."))
    print(f"{stock.path}: {verdict}")


def run_close(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    try:
        show_paths(stock.close(args.year))
    except InputError:  # as when it is closed again, in the hope of taking an edit in
        _warn_about(stock)
        raise
    _warn_about(stock, read_inputs(stock.path, args.year).warnings)
    print(_("{year} is closed. Keep these files under version control.", year=args.year))


def run_init(args: argparse.Namespace) -> None:
    print(
        _(
            "Started a book in {folder}. Run `stockbook build` there.",
            folder=api.init(args.directory, args.language),
        )
    )


def run_import(args: argparse.Namespace) -> None:
    from stockbook.importers.new_stock import import_stock, new_folder  # slow to import

    stock = new_folder(args.out)
    imported = import_stock(args.folder, stock)
    for line in imported.account:
        print(line)
    show_paths([stock / "stock.yml"])
    if imported.to_confirm:
        print(imported.to_confirm)
    for warning in imported.warnings:
        _warn(warning)


def run_fetch(args: argparse.Namespace) -> None:
    show_paths(api.fetch(args.stock, args.source))
    _warn_about(load(args.stock))


def run_simulate(args: argparse.Namespace) -> None:
    stock = load(args.stock)
    show_paths(stock.simulate())
    _warn_about(stock)


def run_study(args: argparse.Namespace) -> None:
    _warn_about(stock := load(args.stock))
    inputs = read_inputs(stock.path)
    model = inputs.model
    if inputs.named_equations:
        raise inputs.refusal("equations", _("cannot be studied: the simulator has the usual ones"))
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
