"""GravMag: gravity and magnetic surveys in QGIS."""

from __future__ import annotations

from typing import Any

# QGIS asks for the last while it unloads the plugin, and fails if that imports anything.
_NOT_IN_API = ("plugin", "processing", "ui", "qCleanupResources")


def __getattr__(name: str) -> Any:
    """The functions on arrays, imported only when asked for, so that QGIS starts without them."""
    if name == "__all__" or not (name.startswith("_") or name in _NOT_IN_API):
        from .processing.api import PUBLIC

        if name == "__all__":
            return list(PUBLIC)
        if name in PUBLIC:
            return PUBLIC[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__getattr__("__all__"))


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import waits until here so that the package also works without QGIS."""
    from .plugin import GravMagPlugin

    return GravMagPlugin(iface)
