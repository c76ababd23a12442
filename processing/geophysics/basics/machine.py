"""The computer's cores and memory."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from .errors import InputError
from .progress import SILENT, Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# Beyond this, numpy's short calls mostly wait for the interpreter lock.
MAX_THREADS = 8
USABLE_SHARE = 0.8  # of the memory; the rest is left to QGIS and the system
ASSUMED_USABLE = 8e9  # bytes, if Windows does not say
CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")  # holds bytes, or the word "max"


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MAX_THREADS)


def parallel_map(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = SILENT
) -> list[Result]:
    """``map`` on threads: processes would start new copies of QGIS on Windows and macOS."""
    if len(items) < 2:
        progress(0)
        return [work(item) for item in items]
    results = []
    pool = ThreadPoolExecutor(core_count())
    try:
        for result in pool.map(work, items):
            results.append(result)
            progress(len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def chunks(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def usable_memory() -> float:
    """Bytes that a computation may count on."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX is eight words of 64 bits. The first must state its size, and the second gets the total.
        status = (ctypes.c_uint64 * 8)()
        status[0] = ctypes.sizeof(status)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        total = status[1]
        return USABLE_SHARE * total if total else ASSUMED_USABLE
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limit = CONTAINER_LIMIT.read_text().strip() if CONTAINER_LIMIT.exists() else ""
    if limit.isdigit():
        total = min(total, int(limit))
    return USABLE_SHARE * total


def require_memory(needed: float, task: str, remedy: str) -> None:
    """Refuse at once a task that would not fit."""
    usable = usable_memory()
    if not needed <= usable:
        raise InputError(
            f"{task} needs about {needed / 1e9:,.0f} GB of memory and this computer can spare "
            f"{usable / 1e9:,.0f} GB. {remedy}"
        )
