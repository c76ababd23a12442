"""Bodies as polygon features: a section model is an ordinary layer in distance and elevation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPointXY

from ..formats.text.numbers import parse_number
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.units import in_kilograms
from ..geophysics.forward.measurement import Properties
from ..geophysics.forward.polygons import Body
from ..geophysics.modelling.linear_fit import WIDEST
from .compat import INTEGER, REAL, TEXT, is_null, make_field
from .shapes import polygon_rings
from .vector import as_text

#: The version of the fields below and of the editor's settings.
SECTION_FORMAT = 1

PROPERTY_FIELDS = dict(
    zip((f.name for f in fields(Properties)), ("density", "suscept", "remanence", "rem_inc", "rem_dec"))
)
LIMIT_FIELDS = {"density": ("dens_min", "dens_max"), "susceptibility": ("susc_min", "susc_max")}
_LONG_NAMES = {"suscept": "susceptibility"}


def section_fields() -> QgsFields:
    result = QgsFields()
    numbers = [*PROPERTY_FIELDS.values(), "strike", *(name for pair in LIMIT_FIELDS.values() for name in pair)]
    for name, kind in [("name", TEXT), *((name, REAL) for name in numbers), ("fixed", INTEGER)]:
        result.append(make_field(name, kind))
    return result


def find_field(layer_fields: QgsFields, name: str) -> int:
    """A field by its name, in any case, or by its spelling in full, which a shapefile may have cut."""
    full = _LONG_NAMES.get(name, name)
    return int(max(layer_fields.lookupField(each) for each in (name, full, full[:10])))


def feature_name(feature: QgsFeature) -> str:
    index = find_field(feature.fields(), "name")
    return (as_text(feature[index]) if index >= 0 else "") or f"feature {feature.id()}"


def feature_number(feature: QgsFeature, field: str, default: float) -> float:
    index = find_field(feature.fields(), field)
    value = feature[index] if index >= 0 else None
    if is_null(value) or value == "":
        return default
    number = parse_number(value.replace(",", ".")) if isinstance(value, str) else value
    if not isinstance(number, (int, float)) or np.isnan(number):
        raise InputError(f"'{field}' of body '{feature_name(feature)}' is '{value}', which is not a number.")
    return float(number)


def read_body(feature: QgsFeature, rings: Sequence[Any], warn: Warn) -> Body:
    """A body with the feature's properties. Missing ones are zero."""
    name = feature_name(feature)
    values = {key: feature_number(feature, field, 0.0) for key, field in PROPERTY_FIELDS.items()}
    values["density"] = in_kilograms(values["density"], warn)
    limits = {}
    for key, pair in LIMIT_FIELDS.items():
        low, high = (feature_number(feature, field, widest) for field, widest in zip(pair, WIDEST[key]))
        limits[key] = (in_kilograms(low, warn), in_kilograms(high, warn)) if key == "density" else (low, high)
        if limits[key][0] > limits[key][1]:
            raise InputError(f"'{pair[0]}' of body '{name}' is above its '{pair[1]}'.")
    strike = feature_number(feature, "strike", 0.0)
    if strike < 0:
        raise InputError(f"The strike length of body '{name}' is negative.")
    attributes = dict(zip(feature.fields().names(), feature.attributes()))
    return Body(
        name,
        tuple(rings),
        Properties(**values),
        strike or np.inf,
        limits,
        bool(feature_number(feature, "fixed", 0)),
        attributes,
    )


def section_bodies(features: Sequence[QgsFeature], warn: Warn) -> list[Body]:
    """A body for each part of each polygon. Coordinates are distance and elevation, whatever the layer's CRS."""
    bodies = []
    for feature in features:
        for rings in polygon_rings(feature.geometry()):
            bodies.append(read_body(feature, [ring @ [1, 1j] for ring in rings], warn))
    return bodies


def require_property(layer_fields: QgsFields, name: str, source: str) -> None:
    needed = [PROPERTY_FIELDS[name]] + ["remanence"] * (name == "susceptibility")
    if all(find_field(layer_fields, field) < 0 for field in needed):
        raise InputError(f"{source} has no field '{needed[0]}'. Add one with each body's {name} contrast.")


def body_geometry(body: Body) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY(
        [[QgsPointXY(v.real, v.imag) for v in [*ring, ring[0]]] for ring in body.rings]
    )


def body_feature(body: Body, layer_fields: QgsFields) -> QgsFeature:
    """The body's own values laid over the attributes that it came with."""
    feature = QgsFeature(layer_fields)
    values = {name: value for name, value in body.attributes.items() if name.lower() != "fid"}
    values |= {field: getattr(body.properties, key) for key, field in PROPERTY_FIELDS.items()}
    values |= {
        "name": body.name,
        "strike": body.strike if np.isfinite(body.strike) else None,
        "fixed": int(body.fixed),
    }
    for key, pair in LIMIT_FIELDS.items():
        values |= {
            f: None if v == widest else v
            for f, v, widest in zip(pair, body.limits.get(key, WIDEST[key]), WIDEST[key])
        }
    for name, value in values.items():
        if (index := find_field(layer_fields, name)) >= 0:
            feature[index] = value
    feature.setGeometry(body_geometry(body))
    return feature


def with_section_fields(layer_fields: QgsFields) -> QgsFields:
    """A layer's fields with any of the section's that it lacks, and with room for fitted decimals."""
    own = section_fields()
    places = {find_field(layer_fields, field.name()): field for field in own}
    result = QgsFields()
    for index, field in enumerate(layer_fields):
        kept = QgsField(places.get(index, field))
        kept.setName(field.name())
        if field.name().lower() != "fid":
            result.append(kept)
    for field in own:
        if find_field(result, field.name()) < 0:
            result.append(field)
    return result
