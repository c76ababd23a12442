"""Arrays to features."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFeatureSink, QgsFields, QgsGeometry, QgsPoint, QgsWkbTypes

from ..formats.tables.table import Columns
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.machine import chunks
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.progress import Progress
from .compat import INTEGER, REAL, TEXT, make_field
from .vector import Rows

_FORMULA = re.compile(r"\s*(?:[=@].|[+-].*[(|!])", re.DOTALL)
BATCH = 5000
SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Points:
    """A position for each row; NaN gives a row without geometry."""

    x: Array
    y: Array
    wkb_type = QgsWkbTypes.Type.Point

    def __iter__(self) -> Iterator[QgsGeometry | None]:
        known = np.isfinite(self.x) & np.isfinite(self.y)
        for x, y, placed in zip(self.x.tolist(), self.y.tolist(), known.tolist()):
            yield QgsGeometry(QgsPoint(x, y)) if placed else None


@dataclass(frozen=True)
class Shapes:
    geometries: Iterable[QgsGeometry | None]
    wkb_type: Any

    def __iter__(self) -> Iterator[QgsGeometry | None]:
        return iter(self.geometries)


NO_GEOMETRY = Shapes(repeat(None), QgsWkbTypes.Type.NoGeometry)


def fields_for(columns: Columns, existing: QgsFields | None = None) -> QgsFields:
    fields = QgsFields(existing) if existing is not None else QgsFields()
    for name, values in columns.items():
        fields.append(
            make_field(name, {"f": REAL, "i": INTEGER, "u": INTEGER, "b": INTEGER}.get(values.dtype.kind, TEXT))
        )
    return fields


def free_names(wanted: Sequence[str], taken: Iterable[str]) -> dict[str, str]:
    """New fields' names. On a clash they all take one suffix, so that one run's fields stay together."""
    used = {name.lower() for name in taken}
    names, copy = list(wanted), 1
    while used.intersection(name.lower() for name in names):
        suffix = f"_{(copy := copy + 1)}"
        names = [name[: SHAPEFILE_NAME_LENGTH - len(suffix)].rstrip("_") + suffix for name in wanted]
    return dict(zip(wanted, names))


def plain_values(values: Array) -> list[Any]:
    """Python values, with None for blanks."""
    if values.dtype.kind == "f":
        blank = ~np.isfinite(values)
        values = np.where(blank, None, values) if blank.any() else values  # type: ignore[call-overload]
    elif values.dtype.kind == "b":
        values = values.astype(int)
    return list(values.tolist())


def attribute_rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    for part in chunks(row_count(columns), BATCH):
        yield from zip(*(plain_values(values[part]) for values in columns.values()))


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def new_features(columns: Columns, geometries: Points | Shapes) -> Iterator[QgsFeature]:
    for attributes, geometry in zip(attribute_rows(columns), geometries):
        feature = QgsFeature()
        feature.setAttributes(list(attributes))
        if geometry is not None:
            feature.setGeometry(geometry)
        yield feature


def extended_features(rows: Rows, columns: Columns) -> Iterator[QgsFeature]:
    """The source's features with ``columns`` appended, matched by id in case a provider changes the order."""
    place = {feature_id: row for row, feature_id in enumerate(rows.ids.tolist())}
    added = [plain_values(values) for values in columns.values()]
    for count, feature in enumerate(rows.source.iterate()):
        in_order = count < len(rows) and rows.ids[count] == feature.id()
        row = count if in_order else place.get(feature.id())
        if row is None:
            raise InputError(f"{rows.source.name} changed while it was being read. Run the algorithm again.")
        feature.setAttributes(feature.attributes() + [values[row] for values in added])
        yield feature


def without_formulas(features: Iterator[QgsFeature], warn: Warn) -> Iterator[QgsFeature]:
    """For CSV, which cannot mark a cell as text: an apostrophe keeps a spreadsheet from running it."""
    for feature in features:
        for place, value in enumerate(feature.attributes()):
            if isinstance(value, str) and _FORMULA.match(value):
                feature.setAttribute(place, "'" + value)
                warn("Text that a spreadsheet would run as a formula was given a leading apostrophe in the CSV.")
        yield feature


def fill_sink(sink: QgsFeatureSink, features: Iterator[QgsFeature], count: int, progress: Progress) -> None:
    done = 0
    try:
        while batch := list(islice(features, BATCH)):
            progress(done / max(count, 1))
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise InputError(f"The output cannot be written: {sink.lastError()}")
            done += len(batch)
        sink.flushBuffer()
    finally:
        del sink  # a traceback would otherwise keep the file open
