"""A stock's language: our messages, as `language` and `wording` in stock.yml change them."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from stockbook.inputs import Problems
from stockbook.inputs.settings import Locate
from stockbook.runtime.languages import Language, catalogue, language_named
from stockbook.runtime.sentences import _, blanks_of, with_commas

from .model import package_of
from .settings import Settings


def _messages(settings: Settings) -> dict[str, list[str]]:
    """The English messages, by each way that the stock may name them: in English, or as shown."""
    named: dict[str, list[str]] = {}
    for english, japanese in catalogue("ja", package_of(settings.model)).items():
        named.setdefault(english, []).append(english)
        if settings.language == "ja":
            named.setdefault(japanese, []).append(english)
    return named


def language_of(settings: Settings) -> Language:
    """What the stock's reports are written in."""
    language = language_named(settings.language, package_of(settings.model))
    if not settings.wording:
        return language
    messages = _messages(settings)
    own = {
        english: new for old, new in settings.wording.items() for english in messages.get(old, [])
    }
    return Language(language.code, {**language.wordings, **own})


def _slots(message: str) -> set[str]:
    """Its blanks, and the marks such as @1 by which it cites its tables and figures."""
    return {f"{{{blank}}}" for blank in blanks_of(message)} | set(re.findall(r"@\d", message))


def _fault(old: str, new: str) -> str:
    try:
        unknown = _slots(new) - _slots(old)
    except ValueError:
        return _("this wording has a brace that is no part of a blank")
    if not new:
        return _("this wording is empty")
    if unknown:
        return _(
            "this wording has {unknown}, but the sentence's blanks are: {known}",
            unknown=with_commas(sorted(unknown)),
            known=with_commas(sorted(_slots(old))) or _("none"),
        )
    return ""


def nearest_message(sentence: str, messages: Iterable[str]) -> str:
    """Return the message that a pasted sentence was made from, or else the one most like it."""
    sentence, words = " ".join(sentence.split()), {}
    for message in messages:
        between = re.split(r"\{[^{}]*\}|@\d", message.replace("**", ""))
        # The sentence may have gained the labels of its tables and figures, before its full stop.
        pattern = re.sub(
            r"(?=(\\\.|。)$)", "(?: ?[(（][^()（）]*[)）])?", ".+".join(map(re.escape, between))
        )
        is_whole = message.endswith((".", "。")) == sentence.endswith((".", "。"))
        if (
            is_whole
            and all(part in sentence for part in between[:-1])
            and re.fullmatch(pattern, sentence)
        ):
            words[message] = sum(map(len, between))
    like = get_close_matches(sentence, list(messages), n=1, cutoff=0.8)
    fitting = [one for one in sorted(words, key=lambda one: -words[one]) if words[one] > 4]
    if like and not (fitting and words[fitting[0]] > len(like[0]) / 2):
        return like[0]
    return (fitting or get_close_matches(sentence, list(messages), n=1, cutoff=0))[0]


def check_wording(settings: Settings, locate: Locate) -> list[str]:
    """Raise InputError for a wording that cannot be filled in, and warn of any that is not used.

    That is no error, since a later release may word the sentence differently.
    """
    if not settings.wording:
        return []
    messages, problems, warnings = _messages(settings), Problems(), []
    for old, new in settings.wording.items():
        place = locate(("wording", old))
        if old not in messages:
            warnings.append(
                _(
                    """{place}: a wording is not used, since no report has the sentence that it
                    replaces. The nearest is "{nearest}".""",
                    place=place,
                    nearest=nearest_message(old, messages),
                )
            )
        elif fault := _fault(old, new):
            problems.append(f"{place}: {fault}")
    problems.raise_any()
    return warnings
