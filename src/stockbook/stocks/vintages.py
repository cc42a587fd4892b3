"""Read a stock's folder as it stood in one year, or in each of its years."""

from functools import partial
from pathlib import Path

from stockbook.inputs import Folder, InputError, Problems, yaml_file
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.inputs.settings import Keys, Locate, locate_under, read_yaml, validate
from stockbook.runtime.sentences import _

from .book_language import book_language
from .closed_defaults import closed_defaults, merged
from .closing import recorded
from .model import model_named
from .prose import check_pictures
from .settings import Settings
from .unread_edits import unread_edits
from .wording import check_wording
from .year import Inputs, read_tables


def _settings_file(stock: Path, year: int | None) -> Path:
    return Folder(stock).find("stock", year, YAML_SUFFIXES) or stock / "stock.yml"


def read_settings(stock: Path, year: int | None = None) -> Settings:
    """The stock's own stock.yml, or the one that a year reads, which may be a vintage's."""
    return _in_its_book(read_yaml(_settings_file(stock, year), Settings)[0], stock)


def _in_its_book(settings: Settings, stock: Path) -> Settings:
    data = stock.absolute().parent
    if "language" in settings.model_fields_set or data.name != "data":
        return settings
    return settings.model_copy(update={"language": book_language(data.parent)})


def awaits_fetch(stock: Path, settings: Settings) -> bool:
    """Whether its data are to be downloaded, and none has been."""
    tables = [table for table in model_named(settings.model).tables if not table.optional]
    return bool(settings.fetch) and not Folder(stock).table_files(tables, settings.years[0])


def _locate_at_top(locate: Locate, keys: Keys) -> str:
    return locate(keys if keys[:1] == ("equations",) else ("assumptions", *keys))


def read_inputs(stock: Path, year: int | None = None) -> Inputs:
    """The data and assumptions of one year; by default, of the last."""
    own, locate = read_yaml(own_file := _settings_file(stock, None), Settings)
    settings = own = _in_its_book(own, stock)
    years = own.years
    year = years[-1] if year is None else year
    if (settings_file := _settings_file(stock, year)) != own_file:
        settings, locate = read_yaml(settings_file, Settings)
        settings = _in_its_book(settings, stock)
    if awaits_fetch(stock, own):
        cause = _("no data yet; run `stockbook fetch {name}`", name=stock.name)
        raise InputError(f"{stock}: {cause}")
    # A vintage's own stock.yml says which year was the last when its tables were current.
    last = max(year, settings.years[-1])
    settings = settings.model_copy(update={"years": [y for y in years if y <= year]})

    model, folder, problems = model_named(settings.model), Folder(stock), Problems()
    locate_assumption = locate_under(locate, "assumptions")
    if settings.equations:
        if settings.assumptions.get("equations"):
            cause = _("'equations' is also under 'assumptions'; keep one")
            raise InputError(f"{locate(('equations',))}: {cause}")
        written = settings.assumptions | {"equations": settings.equations}
        settings = settings.model_copy(update={"assumptions": written})
        locate_assumption = partial(_locate_at_top, locate)
    with problems.gather():
        place = locate_assumption(("tables",))
        as_read, tables = read_tables(folder, model, year, last, settings.assumptions, place)
    with problems.gather():
        assumptions = validate(model.assumptions, settings.assumptions, locate_assumption)
    with problems.gather():
        unused_wordings = check_wording(settings, locate)
    problems.raise_any()
    if kept := closed_defaults(stock / str(year), assumptions, tables):
        keys = merged(assumptions.model_dump(exclude_unset=True), kept)
        assumptions = validate(model.assumptions, keys, locate_assumption)

    warnings = [*yaml_file.parse(read_text(settings_file), str(settings_file)).warnings]
    warnings += unused_wordings
    if year == years[-1]:
        warnings += unread_edits(stock, own)
    inputs = Inputs(
        folder,
        settings,
        year,
        tables,
        assumptions,
        places={key: locate_assumption((key,)) for key in settings.assumptions},
        as_read=as_read,
        last_listed=last,
        closed_defaults=kept or {},
        closed_with=None if kept is None else (year, assumptions.model_dump()),
        settings_warnings=warnings,
    )
    return inputs.with_indices_checked().with_named_equations()


def read_scenario(base: Inputs, name: str) -> Inputs:
    """Return the inputs of one scenario in stock.yml. Raises InputError if it cannot be fitted."""
    locate = read_yaml(_settings_file(base.folder.path, base.year), Settings)[1]
    inputs = base.assuming(base.settings.scenarios[name], locate_under(locate, "scenarios", name))
    base.model.check(inputs)
    return inputs


def scenario_problems(base: Inputs) -> Problems:
    """Return whatever stops any scenario from being fitted. The base can do without them."""
    problems = Problems()
    for name in base.settings.scenarios:
        with problems.gather():
            read_scenario(base, name)
    return problems


def checked_inputs(stock: Path, year: int) -> Inputs:
    """One year's inputs, once it is known that they can be fitted."""
    inputs, problems = read_inputs(stock, year), Problems()
    with problems.gather():
        inputs.model.check(inputs)
    with problems.gather():
        recorded(inputs.folder, year)
    with problems.gather():
        check_pictures(inputs.folder, year)
    if problems:
        raise InputError(*inputs.warnings, *dict.fromkeys([*problems, *scenario_problems(inputs)]))
    return inputs


def checked_history(stock: Path) -> list[Inputs]:
    """The checked inputs of every year."""
    history, problems = [], Problems()
    for year in read_settings(stock).years:
        with problems.gather():
            history.append(checked_inputs(stock, year))
    problems.raise_any()
    return history
