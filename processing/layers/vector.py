"""Vector layers to arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..formats.text.numbers import likely_mark, parse_leniently
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.messages import some_of
from ..geophysics.basics.progress import SILENT, Progress
from .arrow import read_points_in_bulk
from .compat import is_null
from .crs import Crs
from .provenance import Provenance, Quantity

REPORT_EVERY = 5000


@dataclass(frozen=True)
class Source:
    """A feature source. ``layer`` is the layer behind it, and ``whole`` says that it gives all its features."""

    features: QgsProcessingFeatureSource
    layer: QgsVectorLayer | None
    whole: bool
    provenance: Provenance

    @property
    def name(self) -> str:
        return f"'{self.features.sourceName()}'"

    @property
    def crs(self) -> Crs:
        return self.features.sourceCrs()

    @property
    def field_names(self) -> list[str]:
        return list(self.features.fields().names())

    def field_index(self, name: str) -> int:
        index = int(self.features.fields().lookupField(name))
        if index < 0:
            raise InputError(
                f"{self.name} has no field '{name}'. Its fields are: {some_of(self.field_names, 30)}."
            )
        return index

    def quantity(self, field: str) -> Quantity:
        return self.provenance.fields.get(field) or Quantity(field, _unit_in_name(field))

    def iterate(self, request: QgsFeatureRequest | None = None) -> Any:
        """Every feature: a missing or odd geometry is no reason to drop a row."""
        flag = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return self.features.getFeatures(request or QgsFeatureRequest(), flag)


def _unit_in_name(field: str) -> str:
    last = field.lower().strip(")] ").replace("(", "_").replace("[", "_").replace(" ", "_").rsplit("_", 1)[-1]
    return {"mgal": "mGal", "ugal": "µGal", "nt": "nT", "gu": "g.u.", "m": "m"}.get(last, "")


@dataclass(frozen=True)
class Rows:
    """Chosen attributes of each feature, and a position, which is NaN where it has none."""

    source: Source
    ids: Array
    x: Array
    y: Array
    z: Array
    attributes: dict[str, Any]

    def __len__(self) -> int:
        return len(self.ids)

    def numbers(self, field: str) -> Array:
        """The field as numbers, also when they are held as text; NaN for anything else."""
        values = self.attributes[field]
        if not isinstance(values, np.ndarray):
            if any(isinstance(value, str) for value in values):
                return self._parsed(field)
            values = np.array([v if isinstance(v, (int, float)) else np.nan for v in values], float)
        return np.where(np.abs(values) < 1e29, values, np.nan)

    def _parsed(self, field: str) -> Array:
        cells = self.texts(field)
        mark = likely_mark(cells)
        if mark is None:
            example = next(cell for cell in cells if "," in cell)
            raise InputError(
                f"'{example}' in field '{field}' could have a decimal comma or a thousands separator. Open "
                "the file with Import table, which takes a decimal mark."
            )
        values = parse_leniently(cells, mark)
        return np.where(np.abs(values) < 1e29, values, np.nan)

    def texts(self, field: str) -> list[str]:
        """The field as text, with dates in ISO 8601 and an empty string for NULL."""
        return [as_text(value) for value in self.attributes[field]]

    def name_some(self, chosen: Array) -> str:
        """How a message counts and names the rows where ``chosen`` is true."""
        ids = np.unique(self.ids[chosen]).tolist()
        return f"{len(ids):,} of {len(np.unique(self.ids)):,} rows (feature id {some_of(ids)})"


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        if np.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() else repr(float(value))
    if isinstance(value, (QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODateWithMs))
    if isinstance(value, QDate):
        return str(value.toString(Qt.DateFormat.ISODate))
    return "" if is_null(value) else str(value)


def read_rows(
    source: Source, fields: Sequence[str], progress: Progress = SILENT, each_point: bool = False
) -> Rows:
    """Read positions and ``fields``. A multipoint gives its centroid, or with ``each_point`` a row a point."""
    indices = {name: source.field_index(name) for name in fields if name}
    if source.whole and source.layer and (bulk := read_points_in_bulk(source.layer, indices, progress)):
        return Rows(source, *bulk)
    request = QgsFeatureRequest().setSubsetOfAttributes(list(indices.values()))
    total = max(source.features.featureCount(), 1)
    ids, positions = [], []
    attributes: dict[str, list[Any]] = {name: [] for name in indices}
    for count, feature in enumerate(source.iterate(request)):
        if count % REPORT_EVERY == 0:
            progress(count / total)
        for position in _positions(feature.geometry(), each_point):
            ids.append(feature.id())
            positions.append(position)
            for name, index in indices.items():
                attributes[name].append(feature.attribute(index))
    if not ids:
        raise InputError(
            f"{source.name} is empty: it has no features, or none that are selected or pass its filter."
        )
    x, y, z = np.array(positions, float).T
    return Rows(source, np.array(ids), x, y, z, attributes)


def _positions(geometry: Any, each_point: bool) -> list[tuple[float, float, float]]:
    if geometry.isEmpty():
        return [(np.nan, np.nan, np.nan)]
    if not geometry.isMultipart() and geometry.type() == QgsWkbTypes.GeometryType.PointGeometry:
        point = geometry.constGet()
        return [(point.x(), point.y(), point.z())]
    points = [(point.x(), point.y(), point.z()) for point in geometry.vertices()]
    return points if each_point else [tuple(np.mean(points, axis=0))]


def source_of(layer: QgsVectorLayer, provenance: Provenance | None = None) -> Source:
    features = QgsProcessingFeatureSource(layer, QgsProcessingContext())
    return Source(features, layer, True, provenance or Provenance.of_layer(layer))
