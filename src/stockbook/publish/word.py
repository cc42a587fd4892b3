"""A report's Word file. All of its look is in styles, so that an institute can change them."""

import copy
import re
import tempfile
from io import BytesIO
from pathlib import Path

import pypandoc
import vl_convert
from bs4 import BeautifulSoup
from docx import Document as open_document
from docx.document import Document
from docx.shared import Mm
from docx.text.paragraph import Paragraph

from stockbook.report.card import Card, language_of_card
from stockbook.report.exhibits import register_font
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _

from .documents import content
from .table_widths import Paper
from .word_styles import NOTE, TABLE_TEXT, TABLE_TITLE, field, reference

STYLES = {".sb-table > .sb-caption": "Table Caption", ".sb-block": TABLE_TITLE, ".admonition": NOTE}
MOST_ROWS_KEPT_TOGETHER = 26


def _paper(styles: Document) -> Paper:
    page, style = styles.sections[-1], styles.styles[TABLE_TEXT]
    while not style.font.size and style.base_style:
        style = style.base_style
    margins = sum(Mm(25) if one is None else one for one in (page.left_margin, page.right_margin))
    width = ((page.page_width or Mm(210)) - margins) / Mm(25.4) * 72
    return Paper(width, style.font.size.pt if style.font.size else 10.5)


def _as_pictures(soup: BeautifulSoup, scratch: Path, paper: Paper) -> None:
    register_font()
    for i, image in enumerate(soup.select("img")):
        source = Path(str(image["src"]))
        picture, suffix = source.read_bytes(), source.suffix
        if suffix.lower() == ".svg":  # older versions of Word do not draw it
            picture, suffix = vl_convert.svg_to_png(picture.decode(), ppi=200), ".png"
        copied = scratch / f"{i}{suffix}"  # pandoc would read a path as an address
        copied.write_bytes(picture)
        image["src"] = str(copied)
    for holder in soup.select("figure > div"):
        holder.unwrap()  # or pandoc would put the picture in a table, which cuts it
    for image in soup.select(".sb-panel img"):
        image["width"] = f"{paper.width / 72 / 4.8:.2f}in"  # four fit in a row


def _style_tables(document: Document) -> None:
    """No row is cut by the end of a page, and nor is a short table."""
    style = document.styles[TABLE_TEXT].style_id
    for table in document.element.body.xpath("w:tbl"):
        rows = table.tr_lst
        for row in rows:
            row.get_or_add_trPr().insert(0, row.makeelement(f"{{{row.nsmap['w']}}}cantSplit"))
            is_kept = row is not rows[-1] and len(rows) <= MOST_ROWS_KEPT_TOGETHER
            for paragraph in row.xpath("w:tc/w:p"):
                paragraph.style = style
                if is_kept:
                    paragraph.pPr.keepNext_val = True


def _describe_pictures(document: Document) -> None:
    """pandoc describes a picture by its path, which has the user's name."""
    for drawing in document.element.body.xpath(".//wp:inline"):
        for picture in drawing.xpath(".//pic:cNvPr"):
            picture.set("descr", drawing.docPr.get("descr", ""))


def _number(caption: Paragraph) -> None:
    """Make its number a field, by which Word lists the tables and the figures."""
    label = caption.runs[0] if caption.runs else None
    if not (
        label and (parts := re.fullmatch(r"(\D*?(表|図|Table|Figure).*?)(\d+)(\D*)", label.text))
    ):
        return
    after, number = copy.deepcopy(label._r), copy.deepcopy(label._r)
    label.text, number.text, after.text = parts[1], parts[3], parts[4]
    counter = field(rf"SEQ {parts[2]} \r {parts[3]}", "")
    counter[:] = [number]
    label._r.addnext(counter)
    counter.addnext(after)


def _list_chapters(document: Document) -> None:
    """Fill pandoc's empty table of contents, for readers that do not. Word adds the page
    numbers."""
    [end] = document.element.body.xpath("w:sdt//w:fldChar[@w:fldCharType='end']")
    contents, chapter = (
        next(end.iterancestors(f"{{{end.nsmap['w']}}}sdtContent")),
        document.styles["Heading 1"],
    )
    for heading in [one for one in document.paragraphs if one._p.style == chapter.style_id]:
        line = document.add_paragraph(heading.text)
        contents.append(line._p)
        line.add_run()._r.append(end)  # which so ends up after the last


def docx(page: Path, appendices: list[Path], card: Card, own_styles: Path | None = None) -> bytes:
    """By pandoc, with the equations as Word's own. `own_styles` is the book's reference.docx."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        styles = reference(own_styles, scratch, card["data"])
        styles.save(str(scratch / "styles.docx"))
        soup = content(page, appendices, card, paper := _paper(styles))
        _as_pictures(soup, scratch, paper)
        for selector, style in STYLES.items():
            for element in soup.select(selector):
                element.wrap(soup.new_tag("div", attrs={"custom-style": style}))
        about = [("title", card["title"]), ("subtitle", card["data"])]
        about += [("author", line) for line in card["byline"]]
        about += [("lang", "ja-JP")] * (card["language"] == "ja")
        with speaking(language_of_card(card)):
            about.append(("toc-title", _("Contents")))
        arguments = [f"--metadata={name}:{value}" for name, value in about]
        arguments += [f"--reference-doc={scratch / 'styles.docx'}", "--toc", "--toc-depth=1"]
        out = scratch / "report.docx"
        pypandoc.convert_text(str(soup), "docx", "html", outputfile=out, extra_args=arguments)
        document = open_document(str(out))
    _list_chapters(document)
    _style_tables(document)
    _describe_pictures(document)
    captions = {document.styles[name].style_id for name in ("Table Caption", "Image Caption")}
    for paragraph in document.paragraphs:
        if paragraph._p.style in captions:
            _number(paragraph)
    document.save(saved := BytesIO())
    return saved.getvalue()
