"""SciPy's packages, imported at first use: QGIS starts faster, and the plugin loads without them."""

from __future__ import annotations

import importlib
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from types import ModuleType
from typing import Any

from .errors import InputError

_REMEDIES = {
    "darwin": (
        "Some QGIS packages for macOS lack it or have a broken one. Install the newest QGIS package, or QGIS "
        "and scipy from conda-forge."
    ),
    "win32": "Add python3-scipy in the OSGeo4W installer, or use the standalone installer. Then restart QGIS.",
    "linux": (
        "Debian or Ubuntu: sudo apt install python3-scipy. Flatpak: flatpak run --command=pip3 org.qgis.qgis "
        "install --user scipy. Then restart QGIS."
    ),
}


def scipy_advice(cause: str) -> str:
    remedy = _REMEDIES.get(sys.platform, _REMEDIES["linux"])
    return f"GravMag needs the Python package scipy, which cannot be loaded: {cause}. {remedy}"


@lru_cache
def load(name: str) -> ModuleType:
    """Import on a thread that ends at once.

    pybind11, on which SciPy and matplotlib are built, remembers the state of the thread that first imports it.
    QGIS frees that state after a task but reuses the thread, and the next task there would crash.
    """
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(importlib.import_module, name).result()


class _LazyPackage:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        try:
            package = load(self._name)
        except Exception as error:  # a scipy built for another numpy raises ValueError or AttributeError
            raise InputError(scipy_advice(f"{type(error).__name__}: {error}")) from error
        return getattr(package, attribute)


csgraph = _LazyPackage("scipy.sparse.csgraph")
fft = _LazyPackage("scipy.fft")
interpolate = _LazyPackage("scipy.interpolate")
linalg = _LazyPackage("scipy.linalg")
ndimage = _LazyPackage("scipy.ndimage")
optimize = _LazyPackage("scipy.optimize")
sparse = _LazyPackage("scipy.sparse")
sparse_linalg = _LazyPackage("scipy.sparse.linalg")
spatial = _LazyPackage("scipy.spatial")
special = _LazyPackage("scipy.special")
