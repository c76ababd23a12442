"""Watching a folder's files, and making the file system behave badly."""

import errno
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

# SQLite's header says how a file is journalled and counts its openings for writing. QGIS changes those bytes
# whenever it opens or closes a layer, and keeps a log beside the file meanwhile.
_JOURNAL_MODE, _CHANGE_COUNTERS = slice(18, 20), (slice(24, 28), slice(92, 96))


def contents(folder):
    """Each file's bytes by its name, and None for a folder."""
    found = {}
    for path in folder.iterdir():
        if not path.name.endswith(("-wal", "-shm")):
            found[path.name] = None if path.is_dir() else _settled(bytearray(path.read_bytes()))
    return found


def _settled(content):
    if content.startswith(b"SQLite format 3"):
        for part in (_JOURNAL_MODE, *_CHANGE_COUNTERS):
            content[part] = bytes(part.stop - part.start)
    return bytes(content)


def open_files():
    return {os.path.realpath(f"/proc/self/fd/{number}") for number in os.listdir("/proc/self/fd")}


@contextmanager
def as_on_windows(below):
    """In this folder, a file that is open cannot be renamed, replaced or removed."""

    def guarded(act):
        def attempt(*paths, dir_fd=None):
            folder = "" if dir_fd is None else f"/proc/self/fd/{dir_fd}"
            for path in paths:
                real = os.path.realpath(os.path.join(folder, os.fsdecode(path)))
                if real.startswith(str(below)) and real in open_files():
                    raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))
            return act(*paths) if dir_fd is None else act(*paths, dir_fd=dir_fd)

        return attempt

    with ExitStack() as patches:
        for name in ("replace", "rename", "unlink", "remove"):
            patches.enter_context(patch.object(os, name, guarded(getattr(os, name))))
        yield


@contextmanager
def failing_to_move(target):
    """The disk fills just as a new file is to take this name."""
    replace = os.replace

    def attempt(old, new):
        if Path(new) == target and Path(old).parent != target.parent:
            raise OSError(errno.ENOSPC, "No space left on device", str(new))
        replace(old, new)

    with patch.object(os, "replace", attempt):
        yield
