"""The page and the styles of a Word file: ours, or those of the book's reference.docx."""

import copy
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile

import docx
import pypandoc
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor

from stockbook.inputs import InputError, limits
from stockbook.inputs.files import read_bytes
from stockbook.runtime.sentences import _

W = nsdecls("w")
TABLE_TEXT, TABLE_TITLE, NOTE = "Table Text", "Table Block Title", "Note"
TYPE_SIZES = {"Normal": 10.5, "Title": 18, "Subtitle": 11, "Author": 11, "Caption": 9}
TYPE_SIZES |= {"Heading 1": 13, "Heading 2": 11, "Heading 3": 10.5, TABLE_TEXT: 8, TABLE_TITLE: 9}
_FONTS = (
    f'<w:rFonts {W} w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:eastAsia="MS Mincho"/>'
)
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'
    for side, size, colour in [
        ("top", 6, "000000"),
        ("bottom", 6, "000000"),
        ("insideH", 2, "C8C8C8"),
    ]
)
_TABLE = f"""<w:tblPr {W}><w:tblBorders>{_RULES}</w:tblBorders><w:tblCellMar>
<w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>"""


def field(instruction: str, result: str) -> BaseOxmlElement:
    """One that Word keeps up to date, such as the page's number."""
    run = f"<w:r><w:t>{result}</w:t></w:r>"
    return parse_xml(f'<w:fldSimple {W} w:instr="{instruction}">{run}</w:fldSimple>')


def _set_a4(document: Document) -> None:
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(20)
    page.top_margin = page.bottom_margin = Mm(23)
    page.header_distance = page.footer_distance = Mm(12)
    page.gutter = Mm(0)


def _ours(scratch: Path, header: str) -> Document:
    """pandoc's styles, in black and on A4, with a header and numbered pages."""
    pypandoc.convert_text("", "docx", "html", outputfile=scratch / "plain.docx")
    document = docx.Document(str(scratch / "plain.docx"))
    _set_a4(document)
    for name in (TABLE_TEXT, TABLE_TITLE, NOTE):
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
            "Normal"
        ]
    styles = {style.name.title(): style for style in document.styles}
    for fonts in document.styles.element.xpath("//w:rFonts[@w:asciiTheme]"):
        fonts.getparent().replace(fonts, parse_xml(_FONTS))
    for name, size in TYPE_SIZES.items():
        font = styles[name].font
        font.size, font.italic, font.color.rgb = Pt(size), False, RGBColor(0, 0, 0)
        font.bold = name.startswith("Heading") or name == "Title" or None
    for name, (before, after) in {
        TABLE_TEXT: (1, 1),
        TABLE_TITLE: (6, 2),
        "Table Caption": (10, 3),
        "Captioned Figure": (10, 0),
        NOTE: (4, 4),
    }.items():
        spacing = styles[name].paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
    styles[NOTE].paragraph_format.left_indent = Mm(6)
    styles[TABLE_TITLE].paragraph_format.keep_with_next = True
    table = styles["Table"].element
    table.replace(table.find(qn("w:tblPr")), parse_xml(_TABLE))
    top, bottom = (
        part.paragraphs[0] for part in (document.sections[0].header, document.sections[0].footer)
    )
    top.text, top.alignment, bottom.alignment = (
        header,
        WD_ALIGN_PARAGRAPH.RIGHT,
        WD_ALIGN_PARAGRAPH.CENTER,
    )
    top.style = bottom.style = styles[TABLE_TEXT]
    bottom._p.append(field("PAGE", "1"))
    return document


def _add_lacking(theirs: Document, ours: Document) -> None:
    """Styles are matched by name, since a Japanese Word gives them other identifiers."""
    known = {style.name.lower(): style.style_id for style in theirs.styles if style.name}
    same = {style.style_id: known.get(style.name.lower(), style.style_id) for style in ours.styles}
    for style in (style for style in ours.styles if style.name.lower() not in known):
        theirs.styles.element.append(added := copy.deepcopy(style.element))
        for link in added.xpath("w:basedOn | w:next | w:link"):
            link.set(qn("w:val"), same.get(link.get(qn("w:val")), link.get(qn("w:val"))))


def reference(own: Path | None, scratch: Path, header: str) -> Document:
    """The book's `own`, if it has one, with any of our styles that it lacks."""
    ours = _ours(scratch, header)
    if own is None or not own.is_file():
        return ours
    try:
        theirs = docx.Document(BytesIO(read_bytes(own, limits.TABLE_BYTES)))
    except (BadZipFile, KeyError, ValueError, SyntaxError):
        cause = _("is no Word document. Save it from Word as .docx, without a password")
        raise InputError(f"{own}: {cause}") from None
    if not (theirs.sections and theirs.sections[-1].page_width):
        theirs.element.body.get_or_add_sectPr()
        _set_a4(theirs)
    _add_lacking(theirs, ours)
    return theirs
