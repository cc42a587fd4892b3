"""What can go wrong: bad input, or a fit that fails. Users get words, and no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Literal

from .sentences import _

MOST_SHOWN = 100
Status = Literal["converged", "boundary", "failed"]
"""How a fit ended. The numbers of one that failed must not be used."""


class InputError(Exception):
    """One or more problems with the inputs, each naming its file, row and cause."""

    @property
    def problems(self) -> tuple[str, ...]:
        """One line for each problem."""
        return self.args

    def __str__(self) -> str:
        lines = list(self.args[:MOST_SHOWN])
        if len(self.args) > MOST_SHOWN:
            lines.append(_("... and {count} more", count=len(self.args) - MOST_SHOWN))
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return str(self).splitlines()


class FitError(Exception):
    """A fit or a notebook failed, so its numbers must not be used."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class Problems(list[str]):
    """Gathers problems, so that one run reports them all."""

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep the problems of an InputError raised in this block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def raise_any(self) -> None:
        """Raise them as one InputError, if there are any."""
        if self:
            raise InputError(*dict.fromkeys(self))


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The end of a message: the nearest choice, or else all of them."""
    choices = list(choices)
    close = get_close_matches(word.lower(), choices, n=1)
    if close:
        return _("did you mean '{choice}'?", choice=close[0])
    return _("expected one of: {choices}", choices=", ".join(choices))
