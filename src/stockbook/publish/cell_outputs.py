"""What a cell prints or displays by itself, in a form that the site, PDF and Word all take."""

import base64
import re
from html import escape

from bs4 import BeautifulSoup, Comment
from nbformat import NotebookNode

from stockbook.inputs.markdown import as_markdown, without_comments
from stockbook.report import charts
from stockbook.report.exhibits import as_svg
from stockbook.report.page import Part, raw_html
from stockbook.report.section import Listing
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _

_PICTURES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpeg", "image/gif": "gif"}
_COLOUR_CODES = r"\x1b\[[\d;]*m"


def _printed(text: str) -> Part:
    return Part(myst=raw_html(Listing(re.sub(_COLOUR_CODES, "", text)).html()), files={})


def _picture(content: bytes, kind: str, year: int) -> Part:
    name = f"picture-{digest(content)[:12]}.{kind}"
    image = f'<p class="sb-picture"><img src="{year}/{name}" alt="{escape(_("Figure"))}"></p>'
    return Part(myst=raw_html(image), files={name: base64.b64encode(content).decode()})


def _without_hidden(html: str) -> str:
    """Without comments or scripts. A script may hold data, and a PDF cannot run it."""
    soup = BeautifulSoup(html, "html.parser")
    comments = soup.find_all(string=lambda text: isinstance(text, Comment))
    for element in [*soup.select("script, style"), *comments]:
        element.extract()
    return str(soup)


def _html(html: str) -> Part:
    soup = BeautifulSoup(html, "html.parser")
    for table in soup.select("table"):
        for space in table.find_all(string=re.compile(r"^\s*$")):
            space.extract()
        table.attrs = {}
    kind = "sb-output sb-scroll" if soup.select("table") else "sb-output"
    return Part(myst=raw_html(f'<div class="{kind}">{soup}</div>'), files={})


def _keep_what_is_shown(output: NotebookNode) -> None:
    """Reduce an output to what the page shows of it, since the notebook is published too."""
    if "data" not in output:
        return
    data = output["data"]
    if specs := [data[kind] for kind in data if kind.startswith("application/vnd.vegalite")]:
        config = {"font": charts.FONT} | specs[0].get("config", {})
        data = {"image/svg+xml": as_svg(specs[0] | {"config": config})}
    kinds = (*_PICTURES, "text/html", "text/markdown", "text/latex", "text/plain")
    shown = {kind: data[kind] for kind in [kind for kind in kinds if kind in data][:1]}
    if "text/html" in shown:
        shown["text/html"] = _without_hidden(shown["text/html"])
    if "text/markdown" in shown:
        shown["text/markdown"] = without_comments(shown["text/markdown"])
    output["data"] = shown


def as_part(output: NotebookNode, year: int) -> Part:
    """One output for the page. It is first reduced, in place, to what the page shows."""
    _keep_what_is_shown(output)
    data = output.get("data", {})
    for kind, suffix in _PICTURES.items():
        if kind in data:
            content = data[kind].encode() if suffix == "svg" else base64.b64decode(data[kind])
            return _picture(content, suffix, year)
    if "text/html" in data:
        return _html(data["text/html"])
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return Part(myst=as_markdown(markdown), files={})
    return _printed(output.get("text") or data.get("text/plain") or output.get("evalue", ""))
