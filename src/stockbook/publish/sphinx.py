"""The book's Sphinx extension: each page's language and scripts, and the reports' downloads."""

import json
import os
import re
import shutil
from functools import cache
from html import escape
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

from stockbook.report.card import Card, language_of_card
from stockbook.report.passages import translated
from stockbook.runtime.languages import ENGLISH, PACKAGE, Language, language_named, speaking
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.stocks.book_language import book_language

from . import assets, search_index

MOST_PAGES_IN_SIDEBAR = 60
THEME_WORDS = (
    N_("Contents"),
    N_("Search"),
    N_("Back to top"),
    N_("Skip to main content"),
    N_("previous"),
    N_("previous page"),
    N_("next"),
    N_("next page"),
)
OWN_PAGES = (
    N_("Stock assessments"),
    N_("Each stock's latest report, with what its data are, its state and its advice."),
    N_("The Stockbook developers"),
)
"""The words of a new book's front page and footer."""
_DOWNLOAD = r'(<a (?:class="sb-web" )?href="\d{4}/)([^"/]+\.(?:csv|json|ipynb)" download>)'
_SEARCHED: dict[str, dict[str, object]] = {}


def notice(card: Card, year: int, latest: Card, latest_year: int, next_year: int) -> str:
    """As HTML for the site alone: the PDF and the Word file stay as they were handed in."""
    with speaking(language_of_card(card)):
        sentences = [_("The assessment of {year} supersedes this report.", year=latest_year)]
        for label, by_year in card["sizes"].items():
            then, now = (
                by_year.get(str(year)),
                latest["sizes"].get(label, {}).get(str(year)),
            )
            if then and now and then != now:
                blanks = {"quantity": label, "year": year, "then": then, "now": now}
                sentences.append(
                    _("It revises {quantity} in {year} from {then} to {now}.", **blanks)
                )
        links = {
            f"{next_year}.html#changes": _("Read why it changed"),
            f"{latest_year}.html": _("Read the latest report"),
        }
        link = " · ".join(f'<a href="{url}">{escape(words)}</a>' for url, words in links.items())
        return (
            '<div class="admonition warning sb-web sb-superseded">'
            f'<p class="admonition-title">{escape(_("This is an old report"))}</p>'
            f"<p>{paragraph(escape(paragraph(*sentences)), link)}</p></div>"
        )


@cache
def _pages(source: Path) -> dict[str, dict[str, Any]]:
    """For each report's page and each stock's, its card and why it is out of date."""
    path = source / "book/reports/pages.json"
    return json.loads(path.read_text("utf-8")) if path.is_file() else {}


@cache
def _book_language(source: Path) -> Language:
    return language_named(book_language(source))


def _configure(app: Sphinx, config: Config) -> None:
    """In a large book the sidebar lists only the years of the stock that is being read."""
    if len(_pages(Path(app.srcdir))) > MOST_PAGES_IN_SIDEBAR:
        config.html_theme_options.setdefault("collapse_navbar", True)
    if (language := _book_language(Path(app.srcdir))) != ENGLISH:
        config.language = language.code
        config.author = language.wordings.get(config.author, config.author)


def _translate_own_pages(app: Sphinx, name: str, source: list[str]) -> None:
    if name in ("book/index", "book/references"):
        with speaking(_book_language(Path(app.srcdir))):
            source[0] = translated(source[0])


def _language(app: Sphinx, name: str) -> Language:
    if about := _pages(Path(app.srcdir)).get(name):
        return language_of_card(about["card"])
    if name.startswith("book/methods/ja/"):
        return language_named("ja")
    return _book_language(Path(app.srcdir))


def _keep_to_its_language(app: Sphinx, name: str, context: dict[str, Any]) -> None:
    """From a Japanese page of an English book, "next" does not lead to an English one."""
    _parent, *neighbours = app.builder.relations.get(name, [None] * 3)  # type: ignore[attr-defined]
    for key, other in zip(("prev", "next"), neighbours, strict=True):
        if other and _language(app, other).code != _language(app, name).code:
            context[key] = None


def _translate_theme(context: dict[str, Any], language: Language) -> None:
    """Sphinx has one language for a site, and the theme's own Japanese has gaps."""
    with speaking(language):
        words = {word: escape(_(word)) for word in THEME_WORDS}
    context["language"], context["theme_search_bar_text"] = language.code, words["Search"]
    context["gettext"] = context["translate"] = lambda word: words.get(word, word)


def _scripts(app: Sphinx, context: dict[str, Any]) -> None:
    scripts, body = context["script_files"], context.get("body", "")
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]
    if '<div class="sb-table"' in body:
        app.add_js_file("tables.js", loading_method="defer")
    if '<div class="sb-chart"' in body:
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("stockbook.js", loading_method="defer")


def _as_report(app: Sphinx, name: str, body: str) -> str:
    """With what it must say of itself, and with its stock and year in each download's name."""
    pages, (stock, year) = _pages(Path(app.srcdir)), name.split("/")[-2:]
    about = pages[name]
    # Sphinx counts pictures on from other stocks' reports.
    body = re.sub('<span class="caption-number">.*?</span>', "", body)
    body = re.sub(_DOWNLOAD, lambda link: f"{link[1]}{quote(stock)}-{year}-{link[2]}", body)
    if (table := body.find('-table-c-1"')) > 0 and (heading := body.rfind("<h2", 0, table)) > 0:
        body = f'{body[:heading]}<span id="changes" class="sb-web"></span>{body[heading:]}'
    if about["latest"] != int(year):
        latest = pages[f"book/reports/{stock}/{about['latest']}"]["card"]
        later = (
            one
            for one in range(int(year) + 1, about["latest"] + 1)
            if f"book/reports/{stock}/{one}" in pages
        )
        body = notice(about["card"], int(year), latest, about["latest"], next(later)) + body
    if why := about["stale"]:
        with speaking(language_of_card(about["card"])):
            title = f'<p class="admonition-title">{escape(_("Out of date"))}</p>'
        body = f'<div class="admonition warning">{title}<p>{escape(why)}</p></div>{body}'
    return body


def _related(app: Sphinx, name: str) -> str:
    """Return links to a page's other language, and from a methods page to the reports that use
    it."""
    pages, links = _pages(Path(app.srcdir)), {}
    card, reports = (
        pages.get(name, {}).get("card", {}),
        {k: v for k, v in pages.items() if "latest" in v},
    )
    stem = name.rpartition("/")[2]
    others = {f"book/methods/{stem}", f"book/methods/ja/{stem}"} if "methods/" in name else set()
    for other, about in reports.items():
        if other.endswith(f"/{stem}") and about["card"].get("data_key", "") == card.get("data_key"):
            others.add(other)
    for other in sorted(others & app.env.found_docs):
        if (code := _language(app, other).code) != _language(app, name).code:
            links[other] = {"en": "English", "ja": "日本語"}[code]
    for other, about in reports.items():
        if other.endswith(f"/{about['latest']}") and name.removeprefix("book/") in about["methods"]:
            links[other] = about["card"]["name"]
    anchors = []
    for other, words in links.items():
        url, code = app.builder.get_relative_uri(name, other), _language(app, other).code
        anchors.append(f'<a href="{url}" lang="{code}">{escape(words)}</a>')
    return f'<p class="sb-web sb-related">{" ".join(anchors)}</p>' if anchors else ""


def _for_search(app: Sphinx, name: str, body: str) -> dict[str, object]:
    """A page's sections, with what searchtools.js orders them by."""
    about, title = _pages(Path(app.srcdir)).get(name, {}), app.env.titles[name].astext()
    card, language = about.get("card", {}), _language(app, name).code
    year = int(name.rpartition("/")[2]) if card else 0
    is_old = year < about.get("latest", 0)
    is_foreign = language != _book_language(Path(app.srcdir)).code
    return {
        "url": app.builder.get_target_uri(name),
        "title": title,
        "name": f"{card['name']} {card['species']} {year}" if card else title,
        "language": language,
        "year": year,
        "superseded": is_old,
        "rank": 2 if is_old else 0 if card else 1,
        "order": 2 * (card.get("kind") == "simulated") + is_foreign,
        "sections": list(search_index.sections_of(body)),
    }


def _page(app: Sphinx, name: str, _template: str, context: dict[str, Any], doctree: object) -> None:
    if "pagetitle" in context:  # the theme prints it raw
        context["pagetitle"] = escape(context["pagetitle"])
    _scripts(app, context)
    about, language = _pages(Path(app.srcdir)).get(name), _language(app, name)
    if doctree and (about is None or "latest" in about):  # a stock's page only lists its reports
        _SEARCHED[name] = _for_search(app, name, context["body"])
    if about and "latest" in about:
        context["body"] = _as_report(app, name, context["body"])
    if doctree:
        context["body"] = _related(app, name) + context["body"]
    is_foreign = language.code != _book_language(Path(app.srcdir)).code
    if is_foreign or language != ENGLISH:
        _translate_theme(context, language)
    if is_foreign:
        _keep_to_its_language(app, name, context)


def _sources(app: Sphinx) -> list[str]:
    """Return the files and folders that Sphinx made the site from, so that a build can watch them.

    The pages may include a file from anywhere, and _config.yml may name a logo or an extension.
    """
    env, config = app.env, app.config
    found: list[Any] = [*map(env.doc2path, env.found_docs), *chain(*env.dependencies.values())]
    found += [config.html_logo, config.html_favicon]
    found += getattr(config, "bibtex_bibfiles", None) or []
    found += [*config.html_static_path, *config.html_extra_path, *config.templates_path]
    found += [getattr(one.module, "__file__", None) for one in app.extensions.values()]
    root = Path(app.srcdir)
    paths = {Path(os.path.normpath(root / one)) for one in found if one}
    return sorted(
        (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
        for path in paths
        if "site-packages" not in path.parts
        and not any(map(path.is_relative_to, (PACKAGE, root / "book/reports", root / "_build")))
    )


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    out = Path(app.outdir)
    (out.parent / "sources.json").write_text(json.dumps(_sources(app)), "utf-8")
    assets.finish(out)
    search_index.write(out, list(_SEARCHED.values()))
    for page in Path(app.srcdir).glob("book/reports/*/*.ipynb"):
        files, stem = page.with_suffix(""), f"{page.parent.name}-{page.stem}"
        copy = out / files.relative_to(app.srcdir)
        shutil.copytree(files, copy, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*", "~$*"))
        # A page from a disk cannot rename a download. The plain names stay, for programs.
        for path in [path for path in copy.iterdir() if path.suffix in (".csv", ".json", ".ipynb")]:
            shutil.copyfile(path, path.with_name(f"{stem}-{path.name}"))


def setup(app: Sphinx) -> dict[str, bool]:
    """What Sphinx calls, since _config.yml names this module."""
    app.add_css_file("stockbook.css")
    app.add_js_file("navigation.js", loading_method="defer")
    app.connect("config-inited", _configure)
    app.connect("source-read", _translate_own_pages)
    app.connect("html-page-context", _page, priority=900)
    app.connect("build-finished", _finish, priority=900)  # after MathJax is copied in
    return {"parallel_read_safe": True, "parallel_write_safe": False}
