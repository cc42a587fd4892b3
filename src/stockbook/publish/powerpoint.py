"""A report's slides as a PowerPoint file, whose text and tables can be edited.

Lengths are in points. PowerPoint shrinks no text until it is edited, so sizes are chosen here.
"""

import copy
import math
from base64 import b64decode
from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

from pptx import Presentation
from pptx.enum.lang import MSO_LANGUAGE_ID
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from stockbook.inputs import InputError, limits
from stockbook.inputs.files import read_bytes
from stockbook.inputs.japanese_text import display_width
from stockbook.report.card import Card
from stockbook.report.slide import Slide, SlideExhibit
from stockbook.runtime.sentences import _

WIDTH, HEIGHT, MARGIN, GAP = 960, 540, 40, 10
TITLE, TEXT, TABLE, CAPTION, LABEL, SMALLEST = 28, 20, 16, 13, 11, 8
"""The largest type for each kind of text, and the smallest for any."""
LETTER, LINE = 0.56, 1.25
"""The width of a Latin letter and the height of a line, over the type's size. The width allows
for a font that is wider than the usual one."""
CELL_PADDING = (15, 8)
LANGUAGES = {"en": MSO_LANGUAGE_ID.ENGLISH_UK, "ja": MSO_LANGUAGE_ID.JAPANESE}


class Box(NamedTuple):
    """A rectangle on a slide."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def of(cls, shape: Any) -> "Box":
        """Return the rectangle of a shape."""
        return cls(*(getattr(shape, side) / Pt(1) for side in cls._fields))

    def cut(self, height: float) -> tuple["Box", "Box"]:
        """Return the top of the box, which is so high, and the rest."""
        rest = self._replace(top=self.top + height, height=self.height - height)
        return self._replace(height=height), rest

    def place(self, shape: Any) -> None:
        """Move a shape into this rectangle."""
        shape.left, shape.top, shape.width, shape.height = map(Pt, self)


def _ours() -> Any:
    """Return python-pptx's plain presentation, made wide and with its titles on the left."""
    deck: Any = Presentation()
    wider = Pt(WIDTH) / deck.slide_width
    for page in (deck.slide_master, *deck.slide_layouts):
        for frame in page.element.xpath(".//p:spPr/a:xfrm"):
            frame.x, frame.cx = round(frame.x * wider), round(frame.cx * wider)
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    title, body, *_footers = deck.slide_master.placeholders
    Box(MARGIN, 18, WIDTH - 2 * MARGIN, 52).place(title)
    Box(MARGIN, 74, WIDTH - 2 * MARGIN, HEIGHT - 90).place(body)
    [style] = deck.slide_master.element.xpath(".//p:titleStyle/a:lvl1pPr")
    style.set("algn", "l")
    style[-1].set("b", "1")
    return deck


def _theirs(path: Path) -> Any:
    """Return the book's reference.pptx, without its slides."""
    try:
        deck: Any = Presentation(BytesIO(read_bytes(path, limits.TABLE_BYTES)))
    except (BadZipFile, KeyError, ValueError, SyntaxError):
        cause = _("is no PowerPoint file. Save it from PowerPoint as .pptx, without a password")
        raise InputError(f"{path}: {cause}") from None
    for slide in deck.element.xpath("p:sldIdLst/p:sldId"):
        deck.part.drop_rel(slide.rId)
    for listing in deck.element.xpath("p:sldIdLst | p:custShowLst | p:extLst"):  # of those slides
        deck.element.remove(listing)
    return deck


def _layout(deck: Any, path: Path) -> Any:
    """Return the first layout that has a title and one box of content."""
    contents = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)
    for content in contents:  # a section's heading has a box of the second kind
        for layout in deck.slide_layouts:
            kinds = [one.placeholder_format.type for one in layout.iter_cloneable_placeholders()]
            if sorted(kinds) == sorted([PP_PLACEHOLDER.TITLE, content]):
                return layout
    cause = _("has no layout with just a title and one box of content. Add one in the slide master")
    raise InputError(f"{path}: {cause}")


def _height(paragraphs: Sequence[str], size: float, width: float) -> float:
    """Return the room that some text needs, with half a line between its paragraphs."""
    in_a_line = max(width / (LETTER * size), 1)
    lines = sum(math.ceil(display_width(text) / in_a_line) for text in paragraphs)
    return size * (LINE * lines + 0.5 * max(len(paragraphs) - 1, 0))


class _Writer(NamedTuple):
    """Fills one slide."""

    page: Any
    title: str
    language: MSO_LANGUAGE_ID

    def size_to_fit(self, largest: int, height_at: Callable[[int], float], room: float) -> int:
        """Return the largest type at which something fits. Raises ValueError if none does."""
        for size in range(largest, SMALLEST - 1, -1):
            if height_at(size) <= room:
                return size
        raise ValueError(_("the slide '{title}' has more than fits; split it", title=self.title))

    def write(self, frame: Any, paragraphs: Sequence[str], size: int) -> None:
        """Put text in a shape or a cell. It is never read as anything but text."""
        for i, text in enumerate(paragraphs):
            paragraph = frame.add_paragraph() if i else frame.paragraphs[0]
            paragraph.space_before = Pt(size / 2 if i else 0)
            paragraph.line_spacing = Pt(LINE * size)  # a font's own is much more in Japanese
            run = paragraph.add_run()
            run.text, run.font.size, run.font.language_id = text, Pt(size), self.language
            look = paragraph._p.get_or_add_pPr()  # a layout's text may be a list with bullets
            look.attrib.update({"marL": "0", "indent": "0"})
            look.append(look.makeelement(f"{{{look.nsmap['a']}}}buNone"))

    def text(self, shape: Any, paragraphs: Sequence[str], largest: int, box: Box) -> float:
        """Write text at the top of a box, as large as fits. Return the height that it takes."""
        size = self.size_to_fit(
            largest, lambda size: _height(paragraphs, size, box.width), box.height
        )
        frame = shape.text_frame
        frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        self.write(frame, paragraphs, size)
        box.place(shape)
        return _height(paragraphs, size, box.width)

    def note(self, text: str, size: int, box: Box) -> None:
        """Add a box of small text."""
        self.text(self.page.shapes.add_textbox(0, 0, 0, 0), [text], size, box)

    def picture(self, exhibit: SlideExhibit, box: Box) -> Box:
        """Add a picture as large as fits, and return its place."""
        shape = self.page.shapes.add_picture(BytesIO(b64decode(exhibit["picture"])), 0, 0)
        scale = min(box.width / shape.width, box.height / shape.height)
        place = box._replace(width=scale * shape.width, height=scale * shape.height)
        place.place(shape)
        shape.element.xpath("p:nvPicPr/p:cNvPr")[0].set("descr", exhibit["description"])
        return place

    def table(self, exhibit: SlideExhibit, box: Box) -> Box:
        """Add a table whose type is as large as fits, and return its place."""
        rows, stub = exhibit["rows"], exhibit["stub"]
        # A heading may take several lines, so the cells below it set a column's width.
        shares = [
            min(max([10, *map(display_width, cells[1:])]), 30) for cells in zip(*rows, strict=True)
        ]
        widths = [box.width * share / sum(shares) for share in shares]

        def heights(size: int) -> list[float]:
            def of_cell(text: str, width: float) -> float:
                return _height([text or " "], size, 0.9 * width - CELL_PADDING[0]) + CELL_PADDING[1]

            return [max(map(of_cell, row, widths)) for row in rows]

        size = self.size_to_fit(TABLE, lambda size: sum(heights(size)), box.height)
        place = box._replace(height=sum(heights(size)))
        table = self.page.shapes.add_table(len(rows), len(widths), *map(Pt, place)).table
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Pt(width)
        for row, texts, height in zip(table.rows, rows, heights(size), strict=True):
            row.height = Pt(height)
            for i, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                cell.text_frame.paragraphs[0].alignment = (
                    PP_ALIGN.LEFT if i < stub else PP_ALIGN.RIGHT
                )
                self.write(cell.text_frame, [text or " "], size)
        return place

    def exhibits(self, exhibits: Sequence[SlideExhibit], box: Box) -> None:
        """Add tables and pictures side by side, each over its caption."""
        width = (box.width + 2 * GAP) / len(exhibits) - 2 * GAP
        for_captions = max(_height([one["caption"]], CAPTION, width) for one in exhibits)
        for_captions = min(for_captions, 0.3 * box.height)
        for i, exhibit in enumerate(exhibits):
            column = box._replace(left=box.left + i * (width + 2 * GAP), width=width)
            room = column.cut(box.height - for_captions - GAP / 2)[0]
            place = (self.table if "rows" in exhibit else self.picture)(exhibit, room)
            if exhibit["caption"]:
                below = column.cut(place.height + GAP / 2)[1]
                self.note(exhibit["caption"], CAPTION, below._replace(height=for_captions))


def _add(deck: Any, layout: Any, slide: Slide, card: Card) -> None:
    page = deck.slides.add_slide(layout)
    writer, title = _Writer(page, slide["title"], LANGUAGES[card["language"]]), page.shapes.title
    [body] = (one for one in page.placeholders if one != title)
    writer.text(title, [slide["title"]], TITLE, Box.of(title))
    # Slides are copied one by one, so each says whose it is and what its data are.
    label, area = f"{card['title']} | {card['data']}", Box.of(body)
    for_label = _height([label], LABEL, 0.9 * area.width)
    area, foot = area.cut(area.height - for_label)
    writer.note(label, LABEL, foot._replace(width=0.9 * area.width))
    area, exhibits, taken = area.cut(area.height - GAP)[0], slide["exhibits"], 0.0
    if paragraphs := slide["paragraphs"]:
        room = area.cut(0.3 * area.height)[0] if exhibits else area
        taken = writer.text(body, paragraphs, TEXT if exhibits else TITLE - 4, room)
        room.cut(taken)[0].place(body)
        body.text_frame.vertical_anchor = MSO_ANCHOR.TOP
    else:
        page.shapes.element.remove(body.element)
    if exhibits:
        writer.exhibits(exhibits, area.cut(taken + GAP)[1])
    for number in layout.element.xpath(".//p:sp[.//p:ph[@type='sldNum']]"):
        page.shapes.element.insert_element_before(shown := copy.deepcopy(number), "p:extLst")
        shown.xpath("p:nvSpPr/p:cNvPr")[0].set("id", str(page.shapes.element.max_shape_id + 1))


def pptx(slides: Sequence[Slide], card: Card, reference: Path) -> bytes:
    """Return the file, in the look of the book's `reference` if there is such a file.

    Raises ValueError for a slide that has more than fits.
    """
    deck = _theirs(reference) if reference.is_file() else _ours()
    layout = _layout(deck, reference)
    for slide in slides:
        _add(deck, layout, slide, card)
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = (
        card["title"][:255],
        "",
        "",
        "",
    )
    deck.save(saved := BytesIO())
    return saved.getvalue()
