"""Several point layers as one."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsMemoryProviderUtils,
    QgsWkbTypes,
)

from ..formats.tables.table import unique_names
from ..geophysics.basics.errors import InputError
from .compat import REAL, TEXT, is_null, make_field
from .crs import NO_CRS_ADVICE
from .vector import Source, as_text, source_of


def stack_sources(sources: Sequence[Source], context: QgsCoordinateTransformContext) -> tuple[Source, list[str]]:
    """The sources in the first one's CRS with all their fields, and for each row the name of its own."""
    first = sources[0]
    names = unique_names(source.features.sourceName() for source in sources)
    if len(sources) == 1:
        return first, names * sum(1 for _ in first.iterate(QgsFeatureRequest().setNoAttributes()))
    lacking = [source.name for source in sources if not source.crs.isValid()]
    if 0 < len(lacking) < len(sources):
        raise InputError(f"{lacking[0]} has no CRS, unlike the other layers. {NO_CRS_ADVICE}")
    fields = _all_fields(sources)
    kinds = [source.features.wkbType() for source in sources]
    kind = QgsWkbTypes.Type.MultiPoint if any(map(QgsWkbTypes.isMultiType, kinds)) else QgsWkbTypes.Type.Point
    kind = QgsWkbTypes.addZ(kind) if any(map(QgsWkbTypes.hasZ, kinds)) else kind
    layer = QgsMemoryProviderUtils.createMemoryLayer(first.features.sourceName(), fields, kind, first.crs)
    layer.setCrs(first.crs)
    labels, is_text = [], [field.type() == make_field("", TEXT).type() for field in fields]
    for source, name in zip(sources, names):
        places = [source.features.fields().lookupField(field.name()) for field in fields]
        features = []
        for feature in source.iterate(QgsFeatureRequest().setDestinationCrs(first.crs, context)):
            values = [None if place < 0 or is_null(feature[place]) else feature[place] for place in places]
            features.append(QgsFeature(fields))
            features[-1].setAttributes(
                [
                    as_text(v) if text and v is not None and not isinstance(v, str) else v
                    for v, text in zip(values, is_text)
                ]
            )
            features[-1].setGeometry((feature.geometry().coerceToType(kind) or [feature.geometry()])[0])
        if not layer.dataProvider().addFeatures(features)[0]:
            raise InputError(f"{source.name} cannot be joined to the others: {layer.dataProvider().lastError()}")
        labels += [name] * len(features)
    return source_of(layer, first.provenance), labels


def _all_fields(sources: Sequence[Source]) -> QgsFields:
    """A name that has different types takes one that holds them all. GeoPackage keys would collide."""
    kinds: dict[str, list[QgsField]] = {}
    for source in sources:
        for field in source.features.fields():
            kinds.setdefault(field.name().lower(), []).append(field)
    fields = QgsFields()
    for name, found in kinds.items():
        field = found[0]
        if len({each.type() for each in found}) > 1:
            field = make_field(field.name(), REAL if all(each.isNumeric() for each in found) else TEXT)
        field.setLength(0)
        if name != "fid":
            fields.append(field)
    return fields
