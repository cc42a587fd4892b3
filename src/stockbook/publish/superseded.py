"""The notice on a report that a later year's has superseded."""

from html import escape

from stockbook.report.card import Card, language_of_card
from stockbook.runtime.languages import speaking
from stockbook.runtime.sentences import _, paragraph


def notice(card: Card, year: int, latest: Card, latest_year: int) -> str:
    """As HTML for the site alone: the PDF and the Word file stay as they were handed in."""
    with speaking(language_of_card(card)):
        sentences = [_("The assessment of {year} supersedes this report.", year=latest_year)]
        for label, by_year in card["sizes"].items():
            then, now = (
                by_year.get(str(year)),
                latest["sizes"].get(label, {}).get(str(year)),
            )
            if then and now and then != now:
                blanks = {"quantity": label, "year": year, "then": then, "now": now}
                sentences.append(
                    _("It revises {quantity} in {year} from {then} to {now}.", **blanks)
                )
        link = f'<a href="{latest_year}.html">{escape(_("Read the latest report"))}</a>'
        return (
            '<div class="admonition warning sb-web sb-superseded">'
            f'<p class="admonition-title">{escape(_("This is an old report"))}</p>'
            f"<p>{paragraph(escape(paragraph(*sentences)), link)}</p></div>"
        )
