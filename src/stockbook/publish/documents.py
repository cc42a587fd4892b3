"""A report's PDF, made like its Word file from the built HTML, so that all three say the same."""

import os
import re
import tempfile
from collections.abc import Collection
from pathlib import Path
from urllib.parse import unquote

import pypandoc
import typst
from bs4 import BeautifulSoup, Tag

from stockbook.report.card import Card, language_of_card
from stockbook.report.exhibits import FONT
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _

from .table_widths import Paper, fit_to_paper

STATIC = Path(__file__).parent / "static"
PAPER = Paper(width=481, type_size=7.5)
"""As report.typ has it. Its English type is larger, but narrower."""
_SCREEN_ONLY = ".sb-web, script, .headerlink, .cell_input, details.hide, .toctree-wrapper, .eqno"

# pypandoc tries each pandoc on the machine in turn, and keeps the newest. Documents are made on
# several threads, and one that asked meanwhile would get an old pandoc, such as R's.
pypandoc.get_pandoc_path()


def _cover(card: Card) -> dict[str, str]:
    """The words that report.typ sets around the report."""
    with speaking(language_of_card(card)):
        words = {"series": _("Stock assessment"), "contents": _("Contents")}
    words |= {key: str(value) for key, value in card.items()}
    return words | {
        "language": card["language"],
        "byline": "\n".join(card["byline"]),
    }


def _article(path: Path, without: Collection[str] = ()) -> Tag:
    """A page's own content, without what only a screen can use, or the sections so headed."""
    article = BeautifulSoup(path.read_text("utf-8"), "lxml").select("article.bd-article")[0]
    for element in article.select(_SCREEN_ONLY):
        element.extract()
    for heading in article.select("section > h2"):
        if heading.get_text() in without and heading.parent:
            heading.parent.extract()
    for element in article.select("section, .sb-table .sb-scroll"):
        element.unwrap()
    for image in article.select("img"):
        source = path.parent / unquote(str(image["src"]))
        if os.path.isfile(source):
            image["src"] = str(source.resolve())
        else:  # Jupyter Book has said so, unless it is on the web
            image.replace_with(str(image.get("alt", "")))
    return article


def _mark_equations(soup: BeautifulSoup) -> None:
    """Turn MathJax's elements into the scripts that pandoc reads as TeX."""
    for equation in soup.select(".math"):
        displayed = equation.name == "div"
        script = soup.new_tag("script", type="math/tex; mode=display" if displayed else "math/tex")
        # To TeX the added space means nothing. To pandoc, "</script>" would end the equation.
        script.string = re.sub(r"<(?=[/!])", "< ", equation.get_text().strip()[2:-2])
        equation.replace_with(script)
        if displayed:
            script.wrap(soup.new_tag("p"))


def _drop_dead_links(soup: BeautifulSoup) -> None:
    """Only a link to the web, or to an exhibit of this document, leads anywhere."""
    anchors = {f"#{element['id']}" for element in soup.select(".sb-table, .sb-figure")}
    for link in soup.select("a"):
        target = str(link.get("href"))
        if target not in anchors and not target.startswith("http"):
            link.unwrap()


def _fit_tables(soup: BeautifulSoup, paper: Paper) -> None:
    for holder in soup.select(".sb-table"):
        fit_to_paper(holder.find_all("table"), int(str(holder["data-stub"])), paper)
    for table in soup.select(".sb-output table"):
        if table.tbody and not table.select("[colspan], [rowspan], table"):
            fit_to_paper([table], 1, paper)


def _drop_uncited(soup: BeautifulSoup, references: Tag) -> None:
    """One page of references serves every model. A work stays if its first author is named."""
    text = "".join(one.get_text() for one in soup.select("article") if one is not references)
    for entry in references.select("li"):
        if re.split(r"[,(]| and ", entry.get_text().strip())[0].strip() not in text:
            entry.extract()
    if not references.select("li, p"):
        references.extract()


def _title_sheet(soup: BeautifulSoup) -> None:
    """On the site the sheet stands under the report's title, which here has a page of its own."""
    if soup.select(".sb-sheet"):
        heading = soup.new_tag("h1")
        heading.string = _("Summary sheet")
        soup.insert(0, heading)


def content(page: Path, appendices: list[Path], card: Card, paper: Paper) -> BeautifulSoup:
    """The report, then its methods and references, as plain HTML that pandoc reads well."""
    report = _article(page)
    for title in [report.select("h1")[0], *report.select(".sb-byline")]:
        title.extract()  # they have a page of their own
    for heading in report.select("h2, h3, h4, h5, h6"):
        heading.name = f"h{int(heading.name[1]) - 1}"
    soup = BeautifulSoup("", "html.parser")
    articles = {path.stem: _article(path, card["other_methods"]) for path in appendices}
    soup.extend([report, *articles.values()])
    if "references" in articles:
        _drop_uncited(soup, articles["references"])
    with speaking(language_of_card(card)):
        _title_sheet(soup)
        for title in soup.select("h1"):
            if title.get_text() == "References":  # one such page serves every language
                title.string = _("References")
    _mark_equations(soup)
    _drop_dead_links(soup)
    _fit_tables(soup, paper)
    for title in soup.select(".admonition-title"):
        title.name = "strong"
        title.wrap(soup.new_tag("p"))
    for article in soup.select("article"):
        article.unwrap()
    return soup


def pdf(page: Path, appendices: list[Path], card: Card) -> bytes:
    """By pandoc and Typst, with the charts as vector drawings."""
    with tempfile.TemporaryDirectory() as scratch:
        soup = content(page, appendices, card, PAPER)
        for i, image in enumerate(soup.select("img")):
            source = Path(str(image["src"]))
            Path(scratch, f"{i}{source.suffix}").write_bytes(source.read_bytes())
            image["src"] = f"{i}{source.suffix}"
        body = pypandoc.convert_text(
            str(soup),
            "typst-smart",
            "html-auto_identifiers",
            filters=[str(STATIC / "typst.lua")],
            extra_args=["--wrap=none", "--eol=lf"],
        )
        main = Path(scratch, "report.typ")
        main.write_text((STATIC / "report.typ").read_text("utf-8") + body, "utf-8", newline="\n")
        return typst.compile(
            str(main),
            font_paths=[str(FONT.parent)],
            ignore_system_fonts=True,
            sys_inputs=_cover(card),
        )
