"""Bodies as polygon features: a section model is an ordinary layer in distance and elevation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPointXY

from ..formats.text.numbers import parse_number
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.messages import Warn
from ..geophysics.basics.units import in_kilograms
from ..geophysics.forward.measurement import Properties
from ..geophysics.forward.polygons import Body
from ..geophysics.modelling.linear_fit import WIDEST, Limits, limits_of
from .compat import INTEGER, REAL, TEXT, is_null, make_field
from .shapes import polygon_rings
from .vector import as_text

#: The version of the fields below and of the editor's settings.
SECTION_FORMAT = 1

#: The field of each of a body's ``Properties``.
PROPERTY_FIELDS = {
    "density": "density",
    "susceptibility": "suscept",
    "remanence": "remanence",
    "remanent_inclination": "rem_inc",
    "remanent_declination": "rem_dec",
}
LIMIT_FIELDS = {"density": ("dens_min", "dens_max"), "susceptibility": ("susc_min", "susc_max")}
_LONG_NAMES = {"suscept": "susceptibility"}
_SHAPEFILE_LETTERS = 10


def section_fields() -> QgsFields:
    result = QgsFields()
    result.append(make_field("name", TEXT))
    for name in (*PROPERTY_FIELDS.values(), "strike", *LIMIT_FIELDS["density"], *LIMIT_FIELDS["susceptibility"]):
        result.append(make_field(name, REAL))
    result.append(make_field("fixed", INTEGER))
    return result


def find_field(layer_fields: QgsFields, name: str) -> int:
    """A field by its name, in any case, or by its spelling in full, which a shapefile may have cut."""
    full = _LONG_NAMES.get(name, name)
    return int(max(layer_fields.lookupField(each) for each in (name, full, full[:_SHAPEFILE_LETTERS])))


def feature_name(feature: QgsFeature) -> str:
    index = find_field(feature.fields(), "name")
    name = as_text(feature[index]) if index >= 0 else ""
    return name or f"feature {feature.id()}"


def feature_number(feature: QgsFeature, field: str, default: float) -> float:
    index = find_field(feature.fields(), field)
    value = feature[index] if index >= 0 else None
    if is_null(value) or value == "":
        return default
    number = parse_number(value.replace(",", ".")) if isinstance(value, str) else value
    if not isinstance(number, (int, float)) or np.isnan(number):
        raise InputError(f"'{field}' of body '{feature_name(feature)}' is '{value}', which is not a number.")
    return float(number)


def _read_limits(feature: QgsFeature, name: str, warn: Warn) -> Limits:
    low_field, high_field = LIMIT_FIELDS[name]
    low = feature_number(feature, low_field, WIDEST[name][0])
    high = feature_number(feature, high_field, WIDEST[name][1])
    if name == "density":
        low, high = in_kilograms(low, warn), in_kilograms(high, warn)
    if low > high:
        raise InputError(f"'{low_field}' of body '{feature_name(feature)}' is above its '{high_field}'.")
    return low, high


def _read_body(feature: QgsFeature, rings: Sequence[Array], warn: Warn) -> Body:
    """A body with the feature's properties. Missing ones are zero."""
    name = feature_name(feature)
    values = {key: feature_number(feature, field, 0.0) for key, field in PROPERTY_FIELDS.items()}
    values["density"] = in_kilograms(values["density"], warn)
    limits = {key: _read_limits(feature, key, warn) for key in LIMIT_FIELDS}
    strike = feature_number(feature, "strike", 0.0)
    if strike < 0:
        raise InputError(f"The strike length of body '{name}' is negative.")
    fixed = bool(feature_number(feature, "fixed", 0))
    attributes = dict(zip(feature.fields().names(), feature.attributes()))
    return Body(name, tuple(rings), Properties(**values), strike or np.inf, limits, fixed, attributes)


def feature_bodies(feature: QgsFeature, warn: Warn, scale: tuple[float, float] = (1.0, 1.0)) -> list[Body]:
    """A body for each part of a polygon. ``scale`` is the metres in a unit of x and of y."""
    bodies = []
    for part in polygon_rings(feature.geometry()):
        rings = [ring[:, 0] * scale[0] + 1j * ring[:, 1] * scale[1] for ring in part]
        bodies.append(_read_body(feature, rings, warn))
    return bodies


def section_bodies(features: Sequence[QgsFeature], warn: Warn) -> list[Body]:
    """A body for each part of each polygon. Coordinates are distance and elevation, whatever the layer's CRS."""
    return [body for feature in features for body in feature_bodies(feature, warn)]


def require_property(layer_fields: QgsFields, name: str, source: str) -> None:
    """Refuse a layer with no field that could cause the anomaly."""
    needed = [PROPERTY_FIELDS[name]]
    if name == "susceptibility":
        needed.append("remanence")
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
        for field, limit, widest in zip(pair, limits_of(body, key), WIDEST[key]):
            values[field] = None if limit == widest else limit
    for name, value in values.items():
        index = find_field(layer_fields, name)
        if index >= 0:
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
