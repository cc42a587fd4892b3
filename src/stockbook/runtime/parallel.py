"""The one way that independent work is shared out: over this machine's cores, or a Dask cluster."""

import io
import logging
import os
import pickle
import queue
import sys
import threading
import time
import warnings
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tqdm import tqdm

from .errors import FitError, InputError
from .file_hashes import source_hash
from .languages import Language, current, speaking
from .sentences import _

if TYPE_CHECKING:  # Dask is optional
    from distributed import Client, Future

WORKER_WAIT = 60
"""Seconds that a scheduler may be without any worker."""
log = logging.getLogger("stockbook")
Item = TypeVar("Item")
Result = TypeVar("Result")
_client: ContextVar["Client | None"] = ContextVar("client", default=None)
_nested: ContextVar[bool] = ContextVar("nested", default=False)


def cores() -> int:
    """How many tasks run at once: STOCKBOOK_JOBS, or else one for each core."""
    if chosen := os.environ.get("STOCKBOOK_JOBS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise InputError(_("STOCKBOOK_JOBS: '{value}' is not a number of cores", value=chosen))
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send the work within this block to the Dask scheduler at `address`, if one is given."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(_("--scheduler needs Dask: pip install 'stockbook[cluster]'")) from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            _("--scheduler: no Dask scheduler at {address} ({error})", address=address, error=error)
        ) from None
    token = _client.set(client)
    try:
        yield
    finally:
        _client.reset(token)
        client.close()


def _work(function: Callable[[Item], Result], item: Item, language: Language) -> Result:
    token = _nested.set(True)
    try:
        with speaking(language):
            return function(item)
    finally:
        _nested.reset(token)


def as_finished(
    function: Callable[[Item], Result], items: Sequence[Item], progress: str | None = None
) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result, in the order that they finish.

    A task must depend on its arguments alone, since it may run on another machine, or twice.
    Local tasks are threads: JAX and notebook kernels work outside Python's lock, and threads
    share one compilation.
    """
    for position, result in _with_progress(function, items, progress):
        yield items[position], result


def _with_progress(
    function: Callable[[Item], Result], items: Sequence[Item], progress: str | None
) -> Iterator[tuple[int, Result]]:
    if not progress:
        yield from _run(function, items)
        return
    shown = tqdm(
        desc=progress,
        total=len(items),
        disable=not items,
        mininterval=0.2 if sys.stderr.isatty() else 5,
        bar_format="{desc}: {n}/{total}, {elapsed} gone, {remaining} left",
        smoothing=0,
    )
    with shown:
        for position, result in _run(function, items):
            shown.update()
            yield position, result


def _local_path(text: str) -> Path:
    return Path(text)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """Linux cannot load a WindowsPath, nor Windows a PosixPath, so a path travels as text."""
        if isinstance(value, Path):
            return _local_path, (value.as_posix(),)
        return NotImplemented


def _pack(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


def _unpickle_and_work(function: bytes, item: bytes, source: str) -> bytes:
    if source != source_hash():
        raise InputError(
            _("--scheduler: a worker has another version of Stockbook; install this one")
        )
    return _pack(_work(pickle.loads(function), pickle.loads(item), current()))


def _has_workers(client: "Client") -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False


def _while_workers_last(client: "Client", get: Callable[..., Result]) -> Result:
    """Wait for `get`. Left to itself, Dask would wait for a worker in silence and for ever."""
    deadline = None
    while True:
        with suppress(queue.Empty, TimeoutError):
            return get(timeout=2)
        if _has_workers(client):
            deadline = None
        elif deadline is None:
            log.warning("The Dask scheduler has no worker; waiting %d s for one", WORKER_WAIT)
            deadline = time.monotonic() + WORKER_WAIT
        elif time.monotonic() > deadline:
            raise FitError(
                _("--scheduler: there is no worker. Start one with `dask worker`, and try again.")
            )


def _on_cluster(
    client: "Client", function: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[tuple[int, Result]]:
    """Arguments travel as bytes, since Dask would rebuild containers in search of its own types.

    The function is sent once, as a task, which Dask can run again if its worker dies.
    """
    from distributed import KilledWorker

    with warnings.catch_warnings(action="ignore"):  # about the size of that one task
        shared = client.submit(bytes, _pack(function))
    sent = {
        client.submit(_unpickle_and_work, shared, _pack(item), source_hash(), pure=False): position
        for position, item in enumerate(items)
    }
    finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
    for future in sent:
        future.add_done_callback(finished.put)
    for _count in range(len(sent)):
        future = _while_workers_last(client, finished.get)
        try:
            if future.status == "error":  # a task's own TimeoutError is no reason to wait on
                future.result()
            result = _while_workers_last(client, future.result)
        except (KilledWorker, futures.CancelledError, CancelledError) as error:
            raise FitError(
                _("The cluster lost a task; run the command again. {error}", error=error)
            ) from None
        yield sent[future], pickle.loads(result)
        future.release()


def _run(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[tuple[int, Result]]:
    if client := _client.get():
        yield from _on_cluster(client, function, items)
    elif _nested.get() or cores() == 1:
        yield from enumerate(map(function, items))
    else:
        pool = futures.ThreadPoolExecutor(cores())
        try:
            started = {
                pool.submit(_work, function, item, current()): i for i, item in enumerate(items)
            }
            for done in futures.as_completed(started):
                yield started[done], done.result()
        finally:
            pool.shutdown(cancel_futures=True)


def run_all(
    function: Callable[[Item], Result], items: Sequence[Item], progress: str | None = None
) -> list[Result]:
    """Return the results in the order of the items. Any `progress` heads a progress bar."""
    results = dict(_with_progress(function, items, progress))
    return [results[position] for position in range(len(items))]


def meanwhile(preparation: Callable[[], object]) -> None:
    """If a core is free, use it for something that a later step would otherwise do itself."""

    def quietly() -> None:
        with suppress(Exception):  # which that step will meet again, and report
            preparation()

    if not _nested.get() and cores() > 1:
        threading.Thread(target=quietly).start()
