"""How the words that a report shows are written, so that gettext can find and translate them.

Each sentence is one whole string, with a named blank for each value:

    _("The catch was {tonnes} t in {year}.", tonnes=number(catch), year=year)

A long one goes in triple quotes, where line breaks count as spaces. Where the wording depends on a
result, write each wording whole and choose between them with an `if`.
"""


def _(sentence: str, /, **blanks: object) -> str:
    """A sentence or a label, with its blanks filled."""
    text = " ".join(sentence.split())
    return text.format(**blanks) if blanks else text


def ngettext(singular: str, plural: str, count: int, /, **blanks: object) -> str:
    """The wording that suits `count`, which fills the blank `{count}`."""
    sentence = singular if count == 1 else plural
    return _(sentence, count=count, **blanks)


def N_(label: str) -> str:
    """Mark words that are kept in a constant, and go through `_` where they are shown."""
    return label


def paragraph(*sentences: str) -> str:
    """Whole sentences, one after another. Empty ones are skipped."""
    return " ".join(sentence for sentence in sentences if sentence)
