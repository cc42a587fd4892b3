"""A report's PDF and Word files, made from its built HTML so that all three say the same."""

import copy
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pypandoc
import typst
import vl_convert
from bs4 import BeautifulSoup

from stockbook.report.exhibits import FONT, register_font

STATIC = Path(__file__).parent / "static"
MOST_COLUMNS = 12
_SCREEN_ONLY = ".sb-web, script, .headerlink, .cell_input, details.hide, .toctree-wrapper, .eqno"


def _article(path: Path) -> Any:
    article: Any = BeautifulSoup(path.read_text("utf-8"), "html.parser").select_one(
        "article.bd-article"
    )
    for element in article.select(_SCREEN_ONLY):
        element.extract()
    for element in article.select("section, .sb-scroll"):
        element.unwrap()
    for image in article.select("img"):
        image["src"] = str((path.parent / image["src"]).resolve())
    return article


def _split(table: Any, stub: int) -> list[Any]:
    """A wide table in blocks of columns, each with the columns that name the rows."""
    count = len(table.tr.contents) - stub
    blocks = -(-count // MOST_COLUMNS) if count > MOST_COLUMNS + 2 else 1
    size, parts = -(-count // blocks), []
    for block in range(blocks):
        parts.append(copy.copy(table))
        for row in parts[-1].select("tr"):
            for i, cell in enumerate(row.contents[stub:]):
                if i // size != block:
                    cell.extract()
    return parts


def _content(page: Path, appendices: list[Path]) -> Any:
    """The report, then its methods and references, as plain HTML that pandoc reads well."""
    soup = BeautifulSoup("", "html.parser")
    soup.append(report := _article(page))
    report.h1.extract()
    for heading in report.find_all(re.compile("^h[2-6]$")):
        heading.name = f"h{int(heading.name[1]) - 1}"
    soup.extend([_article(path) for path in appendices])
    for math in soup.select(".math"):
        script = soup.new_tag("script", type="math/tex" + "; mode=display" * (math.name == "div"))
        # To TeX the added space means nothing. To pandoc, "</script>" would end the equation.
        script.string = re.sub(r"<(?=[/!])", "< ", math.get_text().strip()[2:-2])
        math.replace_with(script)
        if math.name == "div":
            script.wrap(soup.new_tag("p"))
    anchors = {f"#{element['id']}" for element in soup.select(".sb-table, .sb-figure")}
    for link in soup.select("a"):
        if (target := str(link.get("href"))) not in anchors and not target.startswith("http"):
            link.unwrap()
    for cell in soup.select(".sb-table td, .sb-table th"):
        cell["align"] = "left" if cell.get("class") else "right"
    for holder in soup.select(".sb-table"):
        table: Any = holder.table
        table.replace_with(*_split(table, int(str(holder["data-stub"]))))
    for title in soup.select(".admonition-title"):
        title.name = "strong"
        title.wrap(soup.new_tag("p"))
    for article in soup.select("article"):
        article.unwrap()
    return soup


def pdf(page: Path, appendices: list[Path], card: Mapping[str, str]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        soup = _content(page, appendices)
        for i, image in enumerate(soup.select("img")):
            source = Path(image["src"])
            Path(scratch, f"{i}{source.suffix}").write_bytes(source.read_bytes())
            image["src"] = f"{i}{source.suffix}"
        body = pypandoc.convert_text(
            str(soup),
            "typst-smart",
            "html-auto_identifiers",
            filters=[str(STATIC / "typst.lua")],
            extra_args=["--wrap=none"],
        )
        main = Path(scratch, "report.typ")
        main.write_text((STATIC / "report.typ").read_text("utf-8") + body, "utf-8")
        return typst.compile(
            str(main),
            font_paths=[str(FONT.parent)],
            ignore_system_fonts=True,
            sys_inputs=dict(card),
        )


def docx(page: Path, appendices: list[Path], card: Mapping[str, str]) -> bytes:
    register_font()
    with tempfile.TemporaryDirectory() as scratch:
        soup = _content(page, appendices)
        for i, image in enumerate(soup.select("img[src$='.svg']")):
            picture = Path(scratch, f"{i}.png")  # older versions of Word do not draw SVG
            picture.write_bytes(
                vl_convert.svg_to_png(Path(image["src"]).read_text("utf-8"), ppi=200)
            )
            image["src"] = str(picture)
        out = Path(scratch, "report.docx")
        arguments = [f"--metadata=title:{card['title']}", f"--metadata=subtitle:{card['data']}"]
        pypandoc.convert_text(
            str(soup),
            "docx",
            "html",
            outputfile=out,
            filters=[str(STATIC / "docx.lua")],
            extra_args=arguments,
        )
        return out.read_bytes()
