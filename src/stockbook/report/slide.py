"""One slide of a report's short version, as a template hands it to the build."""

from base64 import b64encode
from collections.abc import Sequence
from typing import NotRequired, TypedDict

from .exhibits import Exhibit, Figure, Image, svg_as_png
from .small_charts import Size, shrink
from .tables import Table

CHART_SIZES = {1: Size(560, 215), 2: Size(300, 215), 3: Size(205, 205)}
"""By how many exhibits stand side by side. A slide enlarges them, and so their lettering."""


class SlideExhibit(TypedDict):
    """A picture or a table. All of its text is plain."""

    caption: str
    picture: NotRequired[str]
    """A PNG, JPEG or GIF file, in base 64."""
    description: NotRequired[str]
    rows: NotRequired[list[list[str]]]
    """The headings, and then each row as the report shows it."""
    stub: NotRequired[int]
    """How many columns name the rows."""


class Slide(TypedDict):
    """Its paragraphs stand over its exhibits."""

    title: str
    paragraphs: list[str]
    exhibits: list[SlideExhibit]


def _picture(exhibit: Figure | Image, size: Size) -> tuple[bytes, str]:
    """Return the file of a picture that PowerPoint can show, and its description."""
    if isinstance(exhibit, Image):
        content, kind = exhibit.picture
        return svg_as_png(content.decode()) if kind == "svg" else content, exhibit.caption
    spec = exhibit.spec
    has_panels = spec.keys() & {"facet", "concat", "hconcat", "vconcat", "repeat"}
    svg = exhibit.svg if has_panels else shrink(exhibit.chart, size).svg
    return svg_as_png(svg, scale=4), spec.get("description", exhibit.caption)


def _on_a_slide(exhibit: Exhibit, size: Size) -> SlideExhibit:
    if isinstance(exhibit, Table):
        [block] = Table(exhibit.caption, exhibit.frame, exhibit.decimals, exhibit.stub).blocks()
        rows = [block.columns, *([cell.text for cell in row] for row in block.rows)]
        return SlideExhibit(caption=exhibit.caption, rows=rows, stub=block.stub)
    content, description = _picture(exhibit, size)
    picture = b64encode(content).decode()
    return SlideExhibit(caption=exhibit.caption, picture=picture, description=description)


def slide_of(title: str, paragraphs: Sequence[str], exhibits: Sequence[Exhibit]) -> Slide:
    """Return a slide, with its charts drawn to suit the room that each will have."""
    size = CHART_SIZES.get(len(exhibits), CHART_SIZES[3])
    shown = [_on_a_slide(exhibit, size) for exhibit in exhibits]
    return Slide(title=title, paragraphs=[one for one in paragraphs if one], exhibits=shown)
