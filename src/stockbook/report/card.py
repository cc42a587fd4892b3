"""What a report tells the front page and the build about itself."""

from typing import NotRequired, TypedDict


class Card(TypedDict):
    """All of it is plain text. A report that an earlier release saved may lack some keys."""

    name: str
    species: str
    title: str
    data: str
    """What kind of data the report rests on, in words."""
    kind: NotRequired[str]
    """The same, as the key `data` of stock.yml gives it."""
    status: str
    """The fit's, or `none` where nothing was fitted."""
    headline: str
    moved: NotRequired[str]
    """How its numbers differ from those that its year was closed with, if they do."""
