"""The data along the editor's line, which come from the Profile algorithm."""

from __future__ import annotations

from dataclasses import dataclass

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

from ...processing.geophysics.basics.errors import InputError
from ...processing.geophysics.basics.grid import Array
from ...processing.geophysics.basics.messages import Warn
from ...processing.geophysics.basics.tracks import Track
from ...processing.layers.compat import is_vector
from ...processing.layers.crs import Crs, bounds_of, transform, utm_zone, working_scale
from ...processing.layers.metric import MetricPlane
from ...processing.layers.quantities import modelled
from ...processing.layers.raster import RasterSource
from ...processing.layers.shapes import line_parts
from ...processing.layers.vector import read_rows, source_of
from ..feedback import FirstError
from .settings import Settings

MAX_STATIONS = 1000  # more would not show, and would slow the dragging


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
    geometry, crs = QgsGeometry.fromWkt(settings.line), Crs.fromWkt(settings.crs)
    data, dem, depths = (project.mapLayer(layer) for layer in (settings.data, settings.dem, settings.depths))
    x, y = line_parts(geometry)[0].T
    # The same plane as the algorithm's, so that distances agree.
    own = data.crs() if data is not None and data.crs().isValid() else crs
    own = utm_zone(*transform(x, y, crs, own, project.transformContext()), own) if own.isGeographic() else own
    plane = MetricPlane(
        own,
        working_scale(
            own, bounds_of(*transform(x, y, crs, own, project.transformContext())), "The line", lambda _: None
        ),
    )
    track = Track(*plane.from_map(x, y, crs, project.transformContext()))
    corridor = settings.corridor or track.length / 10
    distance = np.linspace(0, track.length, 200)
    ground, values = 0 * distance, np.nan * distance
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
        values = sampled if usable else np.nan * distance
    guides = np.empty(0, complex)
    if depths is not None and depths.fields().lookupField("depth") >= 0 and depths.featureCount():
        rows = read_rows(source_of(depths), ["depth"])
        along, offset = track.project(*plane.from_map(rows.x, rows.y, depths.crs(), project.transformContext()))
        near = (np.abs(offset) <= corridor) & np.isfinite(rows.numbers("depth"))
        guides = along[near] + 1j * (
            np.interp(along[near], distance, ground) + settings.clearance - rows.numbers("depth")[near]
        )
    return Observations(
        track,
        plane,
        distance + 1j * (ground + settings.clearance),
        values,
        ground,
        guides[:: len(guides) // 3000 + 1],
        " ".join(doubts),
    )


def _suits_model(data: QgsMapLayer, settings: Settings, warn: Warn) -> bool:
    if is_vector(data):
        source = source_of(data)
        quantity, made = source.quantity(settings.field), source.provenance
    else:
        raster = RasterSource(data)
        quantity, made = raster.quantity(1), raster.provenance
    try:
        modelled(settings.measurement(0).component, settings.inclination).check(
            quantity, made, f"'{data.name()}'", warn
        )
    except InputError as error:
        warn(str(error))
        return False
    return True


def _run_profile(parameters: dict[str, object], geometry: QgsGeometry, crs: Crs, project: QgsProject) -> Array:
    line, feature = QgsVectorLayer("LineString", "line", "memory"), QgsFeature()
    line.setCrs(crs)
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
    return columns[:, :: columns.shape[1] // MAX_STATIONS + 1]
