"""Records what this process reads. It is started only in processes that a build has made."""

import os
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import invalidate_caches
from importlib.util import source_from_cache
from pathlib import Path
from traceback import walk_stack
from typing import Any

from .languages import PACKAGE
from .reads import UNSEEN, Places, Reads, entry, is_clutter, state

_WRITES = {"os.mkdir": 1, "os.remove": 1, "os.rmdir": 1, "os.rename": 2}  # with how many paths
_UNSEEN = {"subprocess.Popen", "os.system", "os.spawn", "os.fork", "socket.getaddrinfo"}
_EVENTS = {"open", "os.listdir", "os.scandir", "sqlite3.connect", *_WRITES, *_UNSEEN}
CHANGED = "changed while it was being read"
_for_year: ContextVar[tuple[Path, int] | None] = ContextVar("year", default=None)


@contextmanager
def reading_for(stock: Path, year: int | None) -> Iterator[None]:
    """What this block reads are one year's inputs, which a build can compare by their values."""
    token = _for_year.set(_for_year.get() or ((stock, year) if year else None))
    try:
        yield
    finally:
        _for_year.reset(token)


def _prefixes(*folders: object) -> tuple[str, ...]:
    forms = (os.path.abspath, os.path.realpath)
    return tuple(os.path.join(form(str(one)), "") for one in folders if one for form in forms)


class Recorder:
    """Python tells it of each file and folder that is opened. It cannot be stopped."""

    def __init__(self) -> None:
        self.seen: dict[tuple[tuple[Path, int] | None, str, str], str] = {}
        self.written: set[str] = set()
        self.unseen: set[str] = set()
        self.inside = threading.local()
        self.is_on = False
        """Only in the kernels of a build."""
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib")]
        libraries += [*site.getsitepackages(), site.getusersitepackages()]
        cache = os.environ.get("STOCKBOOK_CACHE")
        self.ignored = _prefixes(*libraries, cache, "/proc", "/sys", "/dev")
        self.package = _prefixes(PACKAGE)

    def start(self) -> None:
        """From now on, with those of our modules that were needed to come this far."""
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "stockbook":
                self._note("open", module.__file__)
        sys.addaudithook(self._hear)
        self.is_on = True
        invalidate_caches()  # so that imports list their folders again
        # Python does not announce these, by which a program asks whether a file is there.
        os.stat = self._noting(os.stat)
        for name in ("exists", "isfile", "isdir"):
            setattr(os.path, name, self._noting(getattr(os.path, name)))

    def _noting(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def noted(path: object, *arguments: object, **options: object) -> Any:
            self._note("stat", path)
            return function(path, *arguments, **options)

        return noted

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS:
            return
        if event in _UNSEEN:
            if self._is_for_the_user():
                self.unseen.add(event)
        elif event in _WRITES or event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self.written.update(filter(None, map(_absolute, arguments[: _WRITES.get(event, 1)])))
        elif event in ("open", "sqlite3.connect"):
            self._note("open", arguments[0])
        else:
            caller = sys._getframe(1).f_globals.get("__name__", "")  # noqa: SLF001
            self._note("modules" if "importlib" in caller else "list", arguments[0] or ".")

    def _is_for_the_user(self) -> bool:
        """False if a library only asks about the machine, as it is imported or called by us."""
        for frame, _line in walk_stack(sys._getframe(2)):  # noqa: SLF001
            file = frame.f_code.co_filename
            if not file.startswith((*self.ignored, "<frozen")) or file.startswith(self.package):
                return not file.startswith(self.package)
            if frame.f_code.co_name == "<module>":
                return False
        return True

    def _note(self, how: str, given: object) -> None:
        if getattr(self.inside, "state", False) or not (path := _absolute(given)):
            return
        is_bytecode = how == "open" and os.path.basename(os.path.dirname(path)) == "__pycache__"
        if path.startswith(self.package):
            if how != "open":
                return
            path = source_from_cache(path) if is_bytecode else path
        elif os.path.join(path, "").startswith(self.ignored):
            return
        elif is_bytecode:  # Python would miss an edit of the same length within the same second
            raise PermissionError("the source is read instead")
        elif how != "open" and is_clutter(os.path.basename(path)):
            return
        self.inside.state = True
        try:
            found = state(how, path)
        finally:
            self.inside.state = False
        if self.seen.setdefault((_for_year.get(), how, path), found) != found:
            self.seen[_for_year.get(), how, path] = CHANGED

    def reads(self, places: Places) -> dict[str, Reads]:
        """By the year of the stock that they were read for; any others are under ""."""
        self.inside.state = True
        stock, folders = places.get("stock"), {os.path.dirname(path) for path in self.written}
        reads = {"": {f"{UNSEEN} {event}": UNSEEN for event in self.unseen}}
        for (purpose, how, path), found in self.seen.copy().items():
            name = entry(how, path, places)
            if path in self.written or how in ("list", "modules") and path in folders:
                purpose, found = None, state(how, path)  # its own output, as it has left it
            is_input = purpose and str(purpose[0].resolve()) == stock and " stock:" in name
            group = reads.setdefault(str(purpose[1]) if purpose and is_input else "", {})
            group[name] = found if group.get(name, found) == found else CHANGED
        return reads


def _absolute(path: object) -> str | None:
    """None for a file that is already open, and is given by its number."""
    return (
        os.path.abspath(os.fsdecode(path)) if isinstance(path, str | bytes | os.PathLike) else None
    )


RECORDER = Recorder()


def depends_on(path: str) -> None:
    """Count a file by its bytes, where one year's values would not show every change to it."""
    if RECORDER.is_on:
        open(path, "rb").close()  # which the recorder hears
