"""GDAL's modules, imported at first use, so that the formats parsed here can be read without them.

In QGIS that use is never the first import: ``layers`` imports them on the main thread as the provider loads.
"""

from __future__ import annotations

import importlib
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ...geophysics.basics.errors import InputError


@lru_cache
def has_gdal() -> bool:
    try:
        importlib.import_module("osgeo.gdal")
    except ImportError:
        return False
    return True


def require_gdal(name: str, alternative: str) -> None:
    """Refuse the file ``name`` if GDAL is absent. ``alternative`` is a format that can be read without it."""
    if not has_gdal():
        raise InputError(
            f"{name} is in a format that needs GDAL's Python package, osgeo, which cannot be imported. Install "
            f"it, as with 'conda install -c conda-forge gdal', or save the file as {alternative}."
        )


class _LateModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)


if TYPE_CHECKING:
    from osgeo import gdal, ogr, osr
else:
    gdal = _LateModule("osgeo.gdal")
    ogr = _LateModule("osgeo.ogr")
    osr = _LateModule("osgeo.osr")
