"""Long jobs that save each result as it comes, and resume after a kill."""

import json
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .errors import InputError
from .parallel import as_finished
from .sentences import _

Record = dict[str, Any]
"""A row that is saved as JSON."""
log = logging.getLogger("stockbook")


def resume(
    path: Path,
    signature: str,
    function: Callable[[Record], Record],
    tasks: Sequence[Record],
    progress: str,
) -> list[Record]:
    """The result of each task, running only those that `path` does not hold yet.

    `signature` is a hash of all else that results depend on; lines with another are ignored.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path.with_suffix(".lock")).acquire(timeout=0)
    except Timeout:
        cause = _("another run is writing here; wait for it to end")
        raise InputError(f"{path}: {cause}") from None
    with lock, path.open("a+", encoding="utf-8", errors="replace") as ledger:
        ledger.seek(0)
        done, line = {}, "\n"
        for line in ledger:
            try:
                entry = json.loads(line)
                if entry["signature"] == signature:
                    done[_key(entry["task"])] = entry["result"]
            except (ValueError, KeyError, TypeError):
                log.warning("stockbook: %s has a line cut short, whose task runs again", path)
        if not line.endswith("\n"):
            ledger.write("\n")
        waiting = list({_key(task): task for task in tasks if _key(task) not in done}.values())
        if waiting and len(waiting) < len(tasks):
            saved = len(tasks) - len(waiting)
            progress = _("{heading} ({count} already saved)", heading=progress, count=saved)
        for task, result in as_finished(function, waiting, progress):
            done[_key(task)] = result
            ledger.write(
                json.dumps({"signature": signature, "task": task, "result": result}) + "\n"
            )
            ledger.flush()
    return [done[_key(task)] for task in tasks]


def _key(task: Record) -> str:
    return json.dumps(task, sort_keys=True)
