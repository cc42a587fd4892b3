"""The book's Sphinx extension: each page's language and scripts, and the reports' downloads."""

import json
import re
import shutil
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from stockbook.report.card import language_of_card
from stockbook.report.passages import translated
from stockbook.runtime.languages import ENGLISH, Language, language_named, speaking
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.book_language import book_language

from . import assets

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
    if '<div class="sb-chart"' in body:
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("stockbook.js", loading_method="defer")


def _page(app: Sphinx, name: str, _template: str, context: dict[str, Any], doctree: object) -> None:
    if "pagetitle" in context:  # the theme prints it raw
        context["pagetitle"] = escape(context["pagetitle"])
    _scripts(app, context)
    if name in _pages(Path(app.srcdir)):  # Sphinx counts pictures on from other stocks' reports
        context["body"] = re.sub('<span class="caption-number">.*?</span>', "", context["body"])
    language = _language(app, name)
    if language != ENGLISH:
        _translate_theme(context, language)
    if why := _pages(Path(app.srcdir)).get(name, {}).get("stale"):
        with speaking(language):
            title = f'<p class="admonition-title">{escape(_("Out of date"))}</p>'
        box = f'<div class="admonition warning">{title}<p>{escape(why)}</p></div>'
        context["body"] = box + context["body"]


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    out = Path(app.outdir)
    assets.finish(out)
    for page in Path(app.srcdir).glob("book/reports/*/*.ipynb"):
        files = page.with_suffix("")
        shutil.copytree(files, out / files.relative_to(app.srcdir), dirs_exist_ok=True)
    # Search results insert these section titles as HTML.
    index = out / "searchindex.js"
    head, _bracket, rest = index.read_text("utf-8").partition("(")
    content = json.loads(rest.removesuffix(")"))
    if not content.get("escaped"):
        content["alltitles"] = {escape(k, quote=False): v for k, v in content["alltitles"].items()}
        index.write_text(f"{head}({json.dumps(content | {'escaped': True})})", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    """What Sphinx calls, since _config.yml names this module."""
    app.add_css_file("stockbook.css")
    app.add_js_file("navigation.js", loading_method="defer")
    app.connect("config-inited", _configure)
    app.connect("source-read", _translate_own_pages)
    app.connect("html-page-context", _page, priority=900)
    app.connect("build-finished", _finish, priority=900)  # after MathJax is copied in
    return {"parallel_read_safe": True, "parallel_write_safe": True}
