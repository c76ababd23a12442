"""Reading many points at once through OGR's Arrow stream, twenty times faster than feature by feature."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFields, QgsProviderRegistry, QgsVectorLayer

from ..geophysics.basics.grid import Array
from ..geophysics.basics.progress import Progress

MIN_FEATURES = 5000
_POINT_TYPES = {21: {1}, 29: {1001, 0x80000001}}  # the WKB types that each length can have


def read_points_in_bulk(
    layer: QgsVectorLayer, fields: dict[str, int], progress: Progress
) -> tuple[Array, Array, Array, Array, dict[str, Array]] | None:
    """Ids, x, y, z and numeric fields; None whenever the layer might show anything but what its file holds."""
    if layer.providerType() != "ogr" or layer.isEditable() or layer.subsetString():
        return None
    location = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if (
        not hasattr(ogr.Layer, "GetArrowStreamAsNumPy")
        or layer.dataProvider().storageType() not in ("GPKG", "ESRI Shapefile", "FlatGeobuf")
        or "geometrytype=" in layer.source()
        or layer.featureCount() < MIN_FEATURES
        or any(layer.fields().fieldOrigin(i) != QgsFields.FieldOrigin.OriginProvider for i in fields.values())
    ):
        return None
    try:
        dataset = gdal.OpenEx(location["path"], gdal.OF_VECTOR)
        if dataset is None:
            return None
        name = location.get("layerName")
        table = dataset.GetLayerByName(name) if name else dataset.GetLayer(int(location.get("layerId") or 0))
        stored = {field: layer.fields().at(index).name() for field, index in fields.items()}
        return _stream(table, stored, layer.featureCount(), progress) if table else None
    except (RuntimeError, ImportError, KeyError):
        return None


def _stream(
    table: ogr.Layer, fields: dict[str, str], count: int, progress: Progress
) -> tuple[Array, Array, Array, Array, dict[str, Array]] | None:
    definitions = {definition.GetName(): definition for definition in table.schema}
    numeric = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)
    if any(name not in definitions or definitions[name].GetType() not in numeric for name in fields.values()):
        return None
    table.SetIgnoredFields([name for name in definitions if name not in fields.values()])
    id_column, geometry_column = table.GetFIDColumn() or "OGC_FID", table.GetGeometryColumn() or "wkb_geometry"
    ids, points = [], []
    values: dict[str, list[Any]] = {field: [] for field in fields}
    for batch in table.GetArrowStreamAsNumPy():
        coordinates = _decode_points(batch[geometry_column])
        if coordinates is None:
            return None
        points.append(coordinates)
        ids.append(np.array(batch[id_column]))
        for field, name in fields.items():
            values[field].append(np.ma.filled(batch[name].astype(float), np.nan))
        progress(sum(map(len, ids)) / count)
    if sum(map(len, ids)) != count:
        return None
    x, y, z = np.concatenate(points).T.copy()
    return np.concatenate(ids), x, y, z, {field: np.concatenate(parts) for field, parts in values.items()}


def _decode_points(geometries: Array) -> Array | None:
    if np.ma.is_masked(geometries):
        return None
    try:
        content = b"".join(np.ma.getdata(geometries).tolist())
    except TypeError:
        return None
    size, remainder = divmod(len(content), len(geometries))
    if remainder or size not in _POINT_TYPES:
        return None
    records = np.frombuffer(content, [("order", "u1"), ("type", "<u4"), ("position", "<f8", size // 8)])
    if (records["order"] != 1).any() or not np.isin(records["type"], list(_POINT_TYPES[size])).all():
        return None
    coordinates = np.full((len(records), 3), np.nan)
    coordinates[:, : size // 8] = records["position"]
    return coordinates
