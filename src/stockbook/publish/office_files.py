"""A folder of Word files, workbooks or slides. People revise those, so an edited one is never
lost."""

import json
import logging
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from stockbook.runtime.hashes import digest
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import may_be_open, write_files

log = logging.getLogger("stockbook")


def update(
    folder: Path,
    keys: Mapping[str, str],
    make: Callable[[str], bytes | None],
    again: Collection[str] = (),
) -> None:
    """Leave no file that is out of date. `keys` says, by name, what each should be made from.

    `make` gives a new one, or None if there is to be none. An edited one is set aside first.
    Those in `again` are made even if their keys are the same.
    """
    record = folder / ".written.json"
    try:
        written = dict(json.loads(record.read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        written = {}
    files: dict[Path, str | bytes | None] = {}
    set_aside, lacking = {}, []
    for name in dict.fromkeys([*keys, *written]):
        path = folder / name
        key, content = written.get(name, (None, None))
        if path.exists() and key and key == keys.get(name) and name not in again:
            continue
        written.pop(name, None)
        if path.exists():
            with may_be_open(path):
                old = path.read_bytes()
            files[path] = None
            if (found := digest(old)) != content:
                set_aside[path] = path.with_stem(f"{path.stem}-edited-{found[:6]}")
                files[set_aside[path]] = old
        if name in keys:
            lacking.append(name)
    for name, new in zip(lacking, run_all(make, lacking), strict=True):
        if new:
            files[folder / name], written[name] = new, (keys[name], digest(new))
    if files:
        write_files(files | {record: json.dumps(written)})
    for path in (path for path, content in files.items() if content is None):
        if path not in set_aside:
            log.info(_("{file} was out of date, and is removed", file=path.name))
    for path, aside in set_aside.items():
        log.warning(
            _("{file} had been edited, and is kept as {aside}", file=path.name, aside=aside.name)
        )
