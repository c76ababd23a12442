"""Replacing several files so that either all of them change or none does."""

from __future__ import annotations

import gc
import os
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..geophysics.basics.errors import InputError

Wait = Callable[[float], None]

PREFIX = ".gravmag-"
# A map that is still being drawn, or a virus scanner, lets go of a file within a moment.
_PAUSES = (0.02, 0.1, 0.3, 0.6, 1.0)  # seconds


def new_staging_folder(parent: Path) -> Path:
    """A hidden folder beside a result, so that the move is a rename.

    Not from ``tempfile``, whose folders on Windows pass an owner-only access list on to their files.
    """
    folder = parent / f"{PREFIX}{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


def require_movable(path: Path, wait: Wait = time.sleep) -> None:
    """Windows refuses to rename a file that any program has open, even onto itself."""
    _move(path, path, path.name, wait)


def _move(source: Path, target: Path, name: str, wait: Wait) -> None:
    for pause in _PAUSES:
        try:
            os.replace(source, target)
            return
        except PermissionError:
            gc.collect()  # an earlier run's layers may be waiting for it
            wait(pause)
    raise InputError(
        f"{name} cannot be replaced, because it is open in another program or is read-only. Close it there, or "
        "choose another output."
    )


@contextmanager
def replacing(
    moves: Sequence[tuple[Path, Path]], stale: Sequence[Path], wait: Wait = time.sleep
) -> Iterator[None]:
    """Move each staged file onto its target, and remove the ``stale`` files.

    If that fails, or the block does, every earlier file is put back.
    """
    earlier = [path for path in dict.fromkeys([*(target for _, target in moves), *stale]) if os.path.lexists(path)]
    if folders := [path for path in earlier if path.is_dir()]:
        raise InputError(f"The output needs the name {folders[0].name}, which a folder has. Choose another name.")
    set_aside = {path: path.with_name(f"{PREFIX}{secrets.token_hex(3)}-{path.name}") for path in earlier}
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in [*set_aside.items(), *moves]:
            _move(source, target, source.name, wait)
            done.append((source, target))
        yield
    except BaseException:
        _take_back(done, set_aside)
        raise
    for path in set_aside.values():
        with suppress(OSError):  # the new result is in place, and a hidden leftover does it no harm
            path.unlink()


def _take_back(done: Sequence[tuple[Path, Path]], set_aside: dict[Path, Path]) -> None:
    stranded = []
    for source, target in reversed(done):
        try:
            os.replace(target, source)
        except OSError:
            if source in set_aside:
                stranded.append(f"{source.name} is now {target}")
    if stranded:
        raise InputError(f"Writing failed, and an earlier file could not be given its name back: {stranded[0]}.")
