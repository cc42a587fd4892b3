"""A report's title and byline, as the agency writes them."""

from stockbook.inputs.values import ERAS
from stockbook.runtime.languages import current
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.settings import Settings


def era_year(year: int) -> str:
    """Such as 令和6 for 2024."""
    for name, before in ERAS.items():
        if (count := year - before) > 0:
            return f"{name}{count if count > 1 else '元'}"
    return str(year)


def _with_years(text: str, year: int) -> str:
    """The fiscal year is the one after the last year of data. Any other braces stay as text."""
    years = {"year": year, "fiscal_year": year + 1, "era_year": era_year(year + 1)}
    for name, value in years.items():
        text = text.replace(f"{{{name}}}", str(value))
    return text


def title_of(settings: Settings, year: int) -> str:
    """The stock's own, or else the usual one of its language."""
    if settings.title:
        return _with_years(settings.title, year)
    plain_title = {"{stock}, {year}", "{stock}（{year}年）"}
    if current().code == "ja" and not plain_title & settings.wording.keys():
        return f"{era_year(year + 1)}（{year + 1}）年度{settings.name}の資源評価"
    return _("{stock}, {year}", stock=settings.name, year=year)


def byline(settings: Settings, year: int) -> list[str]:
    """A line each for the organisations, the authors and the document number that are given."""
    number = _with_years(settings.document_number, year)
    lines = with_commas(settings.organisations), with_commas(settings.authors), number
    return [str(line) for line in lines if line]
