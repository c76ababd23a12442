"""The data along the editor's line, which come from the Profile algorithm."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate

from ...processing.algorithms.common.section_lines import line_plane
from ...processing.geophysics.basics.errors import InputError
from ...processing.geophysics.basics.grid import Array
from ...processing.geophysics.basics.messages import Warn
from ...processing.geophysics.basics.tracks import LENGTH_PER_CORRIDOR, Track
from ...processing.geophysics.reduction.igrf import igrf
from ...processing.layers.compat import is_vector
from ...processing.layers.crs import Crs, longitude_latitude
from ...processing.layers.metric import MetricPlane
from ...processing.layers.quantities import modelled
from ...processing.layers.raster import RasterSource
from ...processing.layers.shapes import line_parts
from ...processing.layers.vector import read_rows, source_of
from ..feedback import FirstError
from .settings import Settings

MAX_STATIONS = 1000  # more would not show, and would slow the dragging
MAX_DEPTHS = 3000  # of the source depths that are drawn
BARE_STATIONS = 200  # along a line that has neither data nor a DEM


@dataclass(frozen=True)
class Observations:
    track: Track
    plane: MetricPlane
    stations: Array  # distance + i elevation of the sensor, in order
    values: Array  # NaN where there is none
    ground: Array  # under each station
    depths: Array  # distance + i elevation of the source depths in the corridor
    doubt: str = ""  # why the data are not shown, or should not be trusted

    @property
    def azimuth(self) -> float:
        return self.track.bearing + self.plane.scale.convergence

    def ground_at(self, distance: Array | float) -> Array:
        return np.asarray(np.interp(distance, self.stations.real, self.ground))


def read_observations(settings: Settings, project: QgsProject) -> Observations:
    geometry = QgsGeometry.fromWkt(settings.line)
    crs = Crs.fromWkt(settings.crs)
    context = project.transformContext()
    data = project.mapLayer(settings.data)
    dem = project.mapLayer(settings.dem)
    depths = project.mapLayer(settings.depths)
    vertices = line_parts(geometry)[0]
    # The same plane as the algorithm's, so that distances agree.
    data_crs = data.crs() if data is not None else None
    plane = line_plane(vertices, crs, data_crs, context, "The line", lambda _: None)
    track = Track(*plane.from_map(vertices[:, 0], vertices[:, 1], crs, context))
    corridor = settings.corridor or track.length / LENGTH_PER_CORRIDOR
    distance = np.linspace(0, track.length, BARE_STATIONS)
    ground = np.zeros(BARE_STATIONS)
    values = np.full(BARE_STATIONS, np.nan)
    doubts: list[str] = []
    if data is not None or dem is not None:
        parameters = {
            "INPUT": data or dem,
            "FIELD": settings.field,
            "HEIGHT_FIELD": settings.height_field,
            "DEM": dem,
            "CORRIDOR": corridor,
        }
        distance, ground, sampled = _run_profile(parameters, geometry, crs, project)
        usable = data is not None and _suits_model(data, settings, doubts.append)
        values = sampled if usable else np.full(len(distance), np.nan)
    guides = np.empty(0, complex)
    if depths is not None and depths.fields().lookupField("depth") >= 0 and depths.featureCount():
        rows = read_rows(source_of(depths), ["depth"])
        depth = rows.numbers("depth")
        along, offset = track.project(*plane.from_map(rows.x, rows.y, depths.crs(), context))
        near = (np.abs(offset) <= corridor) & np.isfinite(depth)
        sensor = np.interp(along[near], distance, ground) + settings.clearance
        guides = _thinned(along[near] + 1j * (sensor - depth[near]), MAX_DEPTHS)
    stations = distance + 1j * (ground + settings.clearance)
    return Observations(track, plane, stations, values, ground, guides, " ".join(doubts))


def with_igrf(settings: Settings, seen: Observations, date: QDate) -> Settings:
    """The settings with the Earth's field at the middle of the line on that date."""
    x, y = seen.plane.to_map(*seen.track.at(np.array([seen.track.length / 2])))
    year = np.array(date.year() + date.dayOfYear() / 366)
    field = igrf(*longitude_latitude(x, y, seen.plane.crs, "the IGRF"), np.zeros(1), year)
    return replace(
        settings,
        inclination=round(float(field.inclination[0]), 2),
        declination=round(float(field.declination[0]), 2),
        intensity=round(float(field.intensity[0]), 2),
    )


def _thinned(values: Array, most: int) -> Array:
    """At even steps along the last axis."""
    return values[..., :: values.shape[-1] // most + 1]


def _suits_model(data: QgsMapLayer, settings: Settings, warn: Warn) -> bool:
    if is_vector(data):
        source = source_of(data)
        quantity, made = source.quantity(settings.field), source.provenance
    else:
        raster = RasterSource(data)
        quantity, made = raster.quantity(1), raster.provenance
    try:
        modelled(settings.quantity, settings.inclination).check(quantity, made, f"'{data.name()}'", warn)
    except InputError as error:
        warn(str(error))
        return False
    return True


def _run_profile(parameters: dict[str, object], geometry: QgsGeometry, crs: Crs, project: QgsProject) -> Array:
    """Rows of distance, elevation and value."""
    line = QgsVectorLayer("LineString", "line", "memory")
    line.setCrs(crs)
    feature = QgsFeature()
    feature.setGeometry(geometry)
    line.dataProvider().addFeatures([feature])
    context, feedback = QgsProcessingContext(), FirstError()
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById("gravmag:profile")
    results, succeeded = algorithm.run({**parameters, "LINE": line, "OUTPUT": "memory:"}, context, feedback)
    if not succeeded:
        raise InputError(feedback.first)
    names = ["distance", "elevation", "value"]
    rows = read_rows(source_of(context.getMapLayer(results["OUTPUT"])), names)
    columns = np.array([rows.numbers(name) for name in names])
    columns = columns[:, np.isfinite(columns[1])]
    if not columns.size:
        raise InputError("The DEM does not cover the line.")
    return _thinned(columns, MAX_STATIONS)
