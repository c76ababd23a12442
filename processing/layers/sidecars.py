"""The files that lie beside a dataset and belong to it."""

from __future__ import annotations

from pathlib import Path

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.messages import Warn
from .crs import Crs
from .raster_writer import DRIVERS

# Statistics, overviews and masks, SQLite's logs, and Geosoft's index.
_AFTER_THE_NAME = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal", ".gi")
_FOR_THE_SUFFIX = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".asc": (".prj",),
    ".bil": (".prj", ".hdr", ".stx"),
    ".sdat": (".prj", ".sgrd"),
}
_RASTERS = [f".{extension}" for extension in DRIVERS]
_VECTORS = [".shp", ".csv", ".geojson", ".fgb", ".tab", ".gml", ".kml"]


def _namesakes(path: Path) -> list[Path]:
    """Other datasets that take their CRS from the same .prj file."""
    others = [
        suffix for suffix, parts in _FOR_THE_SUFFIX.items() if ".prj" in parts and suffix != path.suffix.lower()
    ]
    return [path.with_suffix(suffix) for suffix in others if path.with_suffix(suffix).exists()]


def sidecars(path: Path) -> list[Path]:
    """Those that exist, and that would misdescribe a new dataset of this name."""
    suffixes = [
        each for each in _FOR_THE_SUFFIX.get(path.suffix.lower(), ()) if each != ".prj" or not _namesakes(path)
    ]
    found = [*(Path(f"{path}{ending}") for ending in _AFTER_THE_NAME), *map(path.with_suffix, suffixes)]
    return [file for file in found if file.is_file()]


def spare_namesakes(staged: Path, target: Path, warn: Warn) -> None:
    """Keep stations.asc, say, from taking over the CRS or the style of stations.shp."""
    new, old = staged.with_suffix(".prj"), target.with_suffix(".prj")
    if new.exists() and old.exists() and _namesakes(target):
        if Crs.fromWkt(new.read_text(errors="replace")) != Crs.fromWkt(old.read_text(errors="replace")):
            raise InputError(
                f"{target.name} would change the CRS of {_namesakes(target)[0].name}, since they share "
                f"{old.name}. Give the output another name."
            )
        new.unlink()
    new, old = staged.with_suffix(".qml"), target.with_suffix(".qml")
    if not new.exists() or not old.exists() or _styles_raster(new) == _styles_raster(old):
        return
    candidates = _RASTERS if _styles_raster(old) else _VECTORS
    owners = [path for path in map(target.with_suffix, candidates) if path.exists() and path != target]
    if owners:
        warn(f"{old.name} holds the style of {owners[0].name}, so {target.name} is saved without its own.")
        new.unlink()


def _styles_raster(style: Path) -> bool:
    return b"<rasterrenderer" in style.read_bytes()
