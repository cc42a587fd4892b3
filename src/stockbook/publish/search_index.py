"""What the site's search reads: the words of each section of each page.

Sphinx's own search cuts text at spaces, which Japanese does not have.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import lxml.html

from stockbook.runtime.languages import Code, language_named, speaking
from stockbook.runtime.sentences import _

_UNSEEN = (
    "//script | //details | //*[contains(@class, 'headerlink') or contains(@class, 'sb-web')"
    " or starts-with(@class, 'math ') or contains(@class, 'toctree-wrapper')]"
    " | //*[@class='sb-table']//td[not(@class='words')]"
)
_BLOCKS = ("p", "li", "td", "th", "dt", "dd", "div")


def _words(element: lxml.html.HtmlElement) -> str:
    return " ".join(element.text_content().split())


def sections_of(body: str) -> Iterator[tuple[str, str, str, bool]]:
    """Yield the anchor, heading and text of each, and whether it only lists the settings.

    The text is without hidden code or the numbers of tables.
    """
    page = lxml.html.fragment_fromstring(body, create_parent=True)
    for element in page.xpath(_UNSEEN):
        element.drop_tree()
    for element in page.iter(*_BLOCKS):
        element.tail = f" {element.tail or ''}"
    for section in list(page.iter("section")):
        for inner in section.findall("section"):
            section.remove(inner)
        headings = section.xpath("h1 | h2 | h3 | h4 | h5 | h6")
        title = _words(headings[0]) if headings else ""
        for heading in headings:
            heading.drop_tree()
        yield (
            section.get("id", ""),
            title,
            _words(section),
            bool(section.xpath("*[contains(@id, '-table-p-')]")),
        )


def _labels(code: Code) -> dict[str, str]:
    with speaking(language_named(code)):
        return {
            "found": _("Search finished. Sections found: {count}", count="{count}"),
            "none": _("Search finished. Nothing was found."),
            "old": _("superseded"),
        }


def write(site: Path, pages: list[dict[str, object]]) -> None:
    """As a script, since a page that is opened from a disk may not fetch a file."""
    index = {"pages": pages, "labels": {"en": _labels("en"), "ja": _labels("ja")}}
    text = json.dumps(index, ensure_ascii=False, separators=(",", ":"))
    (site / "searchindex.js").write_text(f"window.stockbookIndex = {text};", "utf-8")
