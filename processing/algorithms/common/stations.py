"""Reading stations' heights and values, for the algorithms that take points."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ...formats.tables.coordinates import could_be_degrees, likely_degrees, require_degrees
from ...formats.text.column_names import words
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.gravity_anomalies import possible_heights
from ...geophysics.reduction.table_rows import RowJournal
from ...geophysics.reduction.table_rows import for_all_rows as for_all_rows
from ...geophysics.reduction.table_rows import number_labels as number_labels
from ...layers.crs import NO_CRS_ADVICE, Crs, bounds_of, crs_name, transform, utm_zone, working_scale
from ...layers.metric import MetricPlane
from ...layers.vector import Rows, Source
from ..framework.run import Run

STATION_NAMES = ("station", "stationid", "stn", "sta", "site", "name", "point", "id")
ANOMALY_NAMES = ("complete", "bouguer", "levelled", "residual", "anomaly", "value", "gravity")
TOTAL_FIELD_NAMES = ("tmi", "mag", "total", "field", "reading")
VALUE_NAMES = ("clean", *ANOMALY_NAMES, *TOTAL_FIELD_NAMES)
GRAVITY_NAMES = ("gravity", "grav", "gobs", "obsg", "observed", "obs", "g")
HEIGHT_NAMES = ("height", "elevation", "elev", "altitude", "alt", "z", "h")
HEIGHT_FIELD = "HEIGHT_FIELD"
HEIGHT_HELP = "Height above the datum in metres. If empty, the points' Z, or else found by name."
MOST_SAMPLED = 2000  # positions, in finding a layer's bounds in another CRS


def find_height_field(run: Run, source: Source) -> str:
    """The one given. Else none for points with Z, and for others the one with a likely name."""
    return run.field(HEIGHT_FIELD, source, search=not QgsWkbTypes.hasZ(source.features.wkbType()))


def heights(run: Run, rows: Rows, field: str) -> Array:
    """Metres, from a field or else from Z; NaN where there is none that makes sense."""
    if {"ft", "feet"}.intersection(words(field)):
        run.warn(f"The name '{field}' suggests feet, but heights are taken as metres. Convert them if so.")
    height = possible_heights(rows.numbers(field) if field else rows.z)
    if np.isnan(height).all():
        cause = f"Field '{field}' holds no heights" if field else f"The points of {rows.source.name} have no Z"
        raise InputError(f"{cause}. Choose the field with the stations' heights in metres.")
    return height


def field_values(run: Run, rows: Rows, field: str) -> Array:
    """A field that must hold some numbers."""
    later = rows.source.provenance.extra.get("superseded", {}).get(field)
    if later in rows.source.field_names:
        run.warn(f"Field '{field}' is used as asked, but '{later}' holds a later result of the same name.")
    values = rows.numbers(field)
    if np.isnan(values).all():
        raise InputError(f"Field '{field}' of {rows.source.name} holds no numbers. Choose another field.")
    return values


def optional_values(run: Run, rows: Rows, field: str) -> Array | None:
    """As ``field_values``, or None if no field is chosen."""
    return field_values(run, rows, field) if field else None


def row_journal(run: Run, rows: Rows) -> RowJournal:
    """The run's log, naming rows by their feature ids."""
    return RowJournal(run, rows.source.name, rows.name_some)


def warn_incomplete(run: Run, rows: Rows, failed: Array, lacking: str, outcome: str = "get NULL") -> None:
    """Count and name the rows that ``failed``, or refuse if all did."""
    row_journal(run, rows).incomplete(failed, lacking, outcome)


def plane_for(run: Run, x: Array, y: Array, source: Source, crs_parameter: str = "") -> MetricPlane:
    """A plane on which to work with positions of ``source``: in the CRS asked for, its own, or its UTM zone."""
    crs = run.algorithm.parameterAsCrs(run.parameters, crs_parameter, run.context) if crs_parameter else Crs()
    if not source.crs.isValid():
        if crs.isGeographic() or likely_degrees(x, y) or (crs.isValid() and could_be_degrees(x, y)):
            raise InputError(f"{source.name} has no CRS, and may be in degrees. {NO_CRS_ADVICE}")
        if crs.isValid():
            run.warn(f"{source.name} has no CRS, so its coordinates are taken as they are, in {crs_name(crs)}.")
    elif source.crs.isGeographic():
        require_degrees(x, y)
    if not crs.isValid():
        crs = utm_zone(x, y, source.crs) if source.crs.isGeographic() else source.crs
        if crs_parameter and crs != source.crs:
            run.chose(crs_parameter, crs_name(crs), "the points' UTM zone")
    some = _outline(x, y)
    x, y = transform(x[some], y[some], source.crs, crs, run.context.transformContext())
    if np.isnan(x).all():
        raise InputError(f"{source.name} lies outside the area that {crs_name(crs)} can describe.")
    return MetricPlane(crs, working_scale(crs, bounds_of(x, y), source.name, run.warn))


def _outline(x: Array, y: Array) -> Array:
    """The rows of an even sample of the positions, and of the outermost four."""
    known = np.flatnonzero(np.isfinite(x + y))
    sample = known[:: len(known) // MOST_SAMPLED + 1]
    return np.r_[sample, np.nanargmin(x), np.nanargmin(y), np.nanargmax(x), np.nanargmax(y)]


def metric_plane(run: Run, rows: Rows, crs_parameter: str = "") -> tuple[MetricPlane, Array, Array]:
    """A plane on which to work, and the rows' positions on it in metres east and north."""
    if np.isnan(rows.x + rows.y).all():
        raise InputError(f"No row of {rows.source.name} has a position. Make points of it with Import table.")
    plane = plane_for(run, rows.x, rows.y, rows.source, crs_parameter)
    east, north = plane.from_map(rows.x, rows.y, rows.source.crs, run.context.transformContext())
    return plane, east, north
