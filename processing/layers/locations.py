"""Which file, and which table in it, a layer or a destination stands for."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProviderRegistry, QgsRasterLayer

from .containers import tables_in

# GDAL's name for one raster in a file, such as GPKG:survey.gpkg:tilt or NETCDF:"world.nc":z.
_SUBDATASET = re.compile(r'[A-Z][A-Za-z0-9]+:(?:"(?P<quoted>.+)"|(?P<plain>.+)):(?P<table>[^:]+)')
# Two letters or more, since one is a Windows drive.
_PROVIDER = re.compile(r"(?P<provider>\w{2,}):(?://)?(?P<uri>.*)", re.DOTALL)


@dataclass(frozen=True)
class Location:
    """``table`` is empty for the whole file."""

    path: Path
    table: str = ""

    def shares_file(self, other: Location) -> bool:
        if os.path.exists(self.path) and os.path.exists(other.path):
            return self.path.samefile(other.path)
        return os.path.normcase(self.path.resolve()) == os.path.normcase(other.path.resolve())

    def overlaps(self, other: Location) -> bool:
        apart = self.table and other.table and self.table.lower() != other.table.lower()
        return not apart and self.shares_file(other)

    def address(self, is_raster: bool) -> str:
        """The source of a layer on it."""
        if not self.table:
            return str(self.path)
        return f"GPKG:{self.path}:{self.table}" if is_raster else f"{self.path}|layername={self.table}"

    def as_opened(self, is_raster: bool) -> Location:
        """With the table that is read when a GeoPackage is named by its path alone."""
        if self.table:
            return self
        tables = tables_in(self.path)
        candidates = tables.rasters if is_raster else tables.vectors
        return Location(self.path, candidates[0]) if len(candidates) == 1 else self


def provider_of(text: str) -> str:
    """The prefix of a destination, such as memory, ogr or postgres. A plain path has none."""
    match = _PROVIDER.fullmatch(text)
    return match["provider"] if match else ""


def locate_text(text: str) -> Location | None:
    """The place that a destination or a source names; None if it is in no file."""
    if match := _SUBDATASET.fullmatch(text):
        return Location(Path(match["quoted"] or match["plain"]), match["table"])
    if match := _PROVIDER.fullmatch(text):
        if match["provider"] not in ("ogr", "spatialite"):
            return None
        uri = QgsDataSourceUri(match["uri"])
        return Location(Path(uri.database()), uri.table()) if uri.database() else locate_text(match["uri"])
    table = re.search(r"\|layername=([^|]*)", text)
    name = table[1] if table else ""
    return Location(Path(text.split("|")[0]), name) if text else None


def locate_layer(layer: QgsMapLayer) -> Location | None:
    if layer.providerType() == "gdal":  # QGIS 3.22 decodes only some of GDAL's names
        return locate_text(layer.source())
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Location(Path(parts["path"]), parts.get("layerName") or "") if parts.get("path") else None


def reads_from(layer: QgsMapLayer, place: Location) -> bool:
    own = locate_layer(layer)
    if own is None or not own.shares_file(place):
        return False
    return not place.table or own.as_opened(isinstance(layer, QgsRasterLayer)).overlaps(place)
