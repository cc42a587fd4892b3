"""How the words that a report shows are written, so that gettext can find and translate them.

Each sentence is one whole string, with a named blank for each value:

    _("The catch was {tonnes} t in {year}.", tonnes=number(catch), year=year)

A long one goes in triple quotes, where line breaks count as spaces. Where the wording depends on a
result, write each wording whole and choose between them with an `if`.
`make catalogues` then adds them to the gettext catalogues.
"""

import pickle
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from string import Formatter
from typing import Any, Self

from .languages import current


class Sentence(str):
    """Finished words that remember how they were made.

    They are made again when a saved fit is loaded, so that one fit serves every language.
    """

    recipe: tuple[Callable[..., str], tuple[Any, ...]]

    @classmethod
    def made_by(cls, text: str, function: Callable[..., str], *arguments: object) -> Self:
        made = cls(text)
        made.recipe = function, arguments
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr(self, "recipe", (str, (str(self),)))

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Amount(Sentence):
    """A number with its unit, in the unit that the report shows."""

    unit: str
    """The fit's own, in English."""
    bare: str
    """The number alone, in that unit."""
    is_converted: bool


def _with_its_unit(name: str, unit: str) -> str:
    return rf"\{{{name}\}} ?(?:{re.escape(unit)}(?![a-z])|\{{unit\}})"


def _in_shown_units(
    message: str, wording: str, blanks: Mapping[str, object]
) -> tuple[str, Mapping[str, object]]:
    """Where a message spells out an amount's unit, as in "{tonnes} t", replace the two together.

    If a stock's own wording puts the unit anywhere else, the sentence keeps the fit's units.
    """
    spelt = {
        name: one
        for name, one in blanks.items()
        if isinstance(one, Amount) and re.search(_with_its_unit(name, one.unit), message)
    }
    bare = {**blanks, **{name: one.bare for name, one in spelt.items()}}
    changed, shown = wording, dict(bare)
    for name, one in spelt.items():
        if one.is_converted:
            changed, count = re.subn(_with_its_unit(name, _(one.unit)), f"{{{name}}}", changed)
            if count < wording.count(f"{{{name}}}"):
                return wording, bare
            shown[name] = one
    return changed, shown


def _filled(message: str, blanks: Mapping[str, object]) -> str:
    wording, shown = _in_shown_units(message, current().wordings.get(message, message), blanks)
    text = wording.format(**shown) if blanks else wording
    return Sentence.made_by(text, _filled, message, blanks)


def _(sentence: str, /, **blanks: object) -> str:
    """A sentence or a label in the report's language, with its blanks filled."""
    values = {
        name: one if isinstance(one, str | Real) else str(one) for name, one in blanks.items()
    }
    return _filled(" ".join(sentence.split()), values)


def ngettext(singular: str, plural: str, count: int, /, **blanks: object) -> str:
    """The wording that suits `count`, which fills the blank `{count}`."""
    sentence = singular if count == 1 else plural
    return _(sentence, count=count, **blanks)


def N_(label: str) -> str:
    """Mark words that are kept in a constant, and go through `_` where they are shown."""
    return label


def paragraph(*sentences: str) -> str:
    """Whole sentences, one after another. Empty ones are skipped."""
    text = current().space.join(sentence for sentence in sentences if sentence)
    return Sentence.made_by(text, paragraph, *sentences)


def _joined(items: list[str], english: str, japanese: str) -> str:
    mark = japanese if current().code == "ja" else english
    return Sentence.made_by(mark.join(items), _joined, items, english, japanese)


def with_commas(items: Iterable[object]) -> str:
    """As in "a, b, c"."""
    return _joined([one if isinstance(one, str) else str(one) for one in items], ", ", "、")


def with_semicolons(clauses: Iterable[str]) -> str:
    """As in "a is low; b is high"."""
    return _joined(list(clauses), "; ", "；")


def labelled(name: str, text: str) -> str:
    """As in "Base: converged"."""
    return _("{name}: {text}", name=name, text=text)


def with_unit(quantity: str, unit: str) -> str:
    """A heading or an axis title, as in "Catch (t)"."""
    return _("{quantity} ({unit})", quantity=quantity, unit=unit)


def stock_name(label: str) -> str:
    """Such as "autumn stock", from its label in the tables, which may already say "stock"."""
    if "stock" in label.casefold().split() or label.endswith("群"):
        return label
    return _("{label} stock", label=label)


def blanks_of(message: str) -> set[str]:
    """Each as it is written, with any format. Raises ValueError for a stray brace."""
    return {
        name + (f"!{conversion}" if conversion else "") + (f":{form}" if form else "")
        for _text, name, form, conversion in Formatter().parse(message)
        if name is not None
    }


def retold(text: str) -> str:
    """A sentence that was made in another language, in the current one."""
    return str(pickle.loads(pickle.dumps(text)))
