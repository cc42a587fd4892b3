"""Windows' refusal to touch a file that another program has open, imitated."""

import errno
import os
from pathlib import Path

import pytest


@pytest.fixture
def hold_open(monkeypatch):
    """Windows will not move, replace or remove an open file, nor move a folder that holds one."""
    held = []

    def guarded(action):
        def act(*paths, **options):
            for path in map(Path, paths):
                if any(one.is_relative_to(path) for one in held):
                    raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return action(*paths, **options)

        return act

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return held.append


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refusal(action, *arguments):
    """The file that the user is told to close."""
    with pytest.raises(PermissionError, match="close it") as caught:
        action(*arguments)
    return Path(caught.value.filename)
