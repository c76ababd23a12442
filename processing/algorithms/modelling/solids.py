"""The three ways to give 3D bodies: map polygons, a layer between surfaces, and polygons on sections."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.forward.measurement import Measurement, Properties
from ...geophysics.forward.polygons import Body
from ...geophysics.forward.solids import GriddedLayer, Slice, Solid, layer_solid, lofted_solids, upright_solid
from ...layers.bodies import feature_bodies, feature_number, require_property
from ...layers.crs import transform
from ...layers.metric import MetricPlane
from ...layers.quantities import ELEVATIONS
from ...layers.raster import Raster
from ...layers.shapes import read_shapes
from ...layers.warping import outline, warp
from ..common.section_lines import LINE, add_line, read_line
from ..framework.algorithm import POLYGONS, Algorithm
from ..framework.run import Run

TOP_FIELD = "TOP_FIELD"
BOTTOM_FIELD = "BOTTOM_FIELD"
TOP = "TOP"
BOTTOM = "BOTTOM"
LAYER_DENSITY = "LAYER_DENSITY"
LAYER_SUSCEPTIBILITY = "LAYER_SUSCEPTIBILITY"
SECTIONS = "SECTIONS"


def add_solids(algorithm: Algorithm) -> None:
    algorithm.addSource(
        algorithm.INPUT, "Map polygons", "Upright bodies with flat tops and bottoms.", POLYGONS, True
    )
    algorithm.addField(
        TOP_FIELD, "Top elevation field (m)", "If empty, top.", optional=True, holds=ELEVATIONS, likely=["top"]
    )
    algorithm.addField(
        BOTTOM_FIELD,
        "Bottom elevation field (m)",
        "If empty, bottom.",
        optional=True,
        holds=ELEVATIONS,
        likely=["bottom", "base"],
    )
    algorithm.addRaster(
        TOP, "Top of a layer (m)", "Elevations. If only the bottom is given, 0.", optional=True, holds=ELEVATIONS
    )
    algorithm.addRaster(
        BOTTOM,
        "Bottom of a layer (m)",
        "Elevations. If only the top is given, 0.",
        optional=True,
        holds=ELEVATIONS,
    )
    algorithm.addNumber(LAYER_DENSITY, "Density contrast of the layer (kg/m³)", "For gravity.", 0)
    algorithm.addNumber(LAYER_SUSCEPTIBILITY, "Susceptibility of the layer (SI)", "For magnetics.", 0)
    algorithm.addSource(
        SECTIONS,
        "Polygons on parallel sections",
        "In distance and elevation, with name and offset.",
        POLYGONS,
        True,
    )
    add_line(algorithm, optional=True)


def read_surface(run: Run) -> Raster | None:
    """The raster whose cells are the layer's, if there is a layer."""
    for name in (TOP, BOTTOM):
        if run.has(name):
            return run.raster(name)
    return None


def read_solids(run: Run, surface: Raster | None, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    solids = []
    if run.has(Algorithm.INPUT):
        solids += _upright(run, plane, measurement)
    if surface is not None:
        solids.append(_layer(run, surface, plane, measurement))
    if run.has(SECTIONS):
        solids += _lofted(run, plane, measurement)
    if not solids:
        raise InputError("Give map polygons, a layer's surfaces, or polygons on sections.")
    return solids


def _upright(run: Run, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    source = run.source()
    require_property(source.features.fields(), measurement.fitted_property, source.name)
    top_field = run.field(TOP_FIELD, source, required=True)
    bottom_field = run.field(BOTTOM_FIELD, source, required=True)
    solids = []
    for feature in read_shapes(source, plane.crs, run.context.transformContext()):
        parts = feature_bodies(feature, run.warn, (plane.scale.x, plane.scale.y))
        top = feature_number(feature, top_field, np.nan)
        bottom = feature_number(feature, bottom_field, np.nan)
        solids.append(upright_solid(parts, top, bottom, measurement))
    return solids


def _layer(run: Run, surface: Raster, plane: MetricPlane, measurement: Measurement) -> Solid:
    frame, context = surface.frame, run.context.transformContext()
    top = surface.grid.values if run.has(TOP) else np.zeros(frame.shape)
    if not run.has(TOP):
        bottom = surface.grid.values
    elif run.has(BOTTOM):
        lower = run.raster(BOTTOM)
        bottom = lower.grid.values if lower.frame == frame else warp(lower, frame, context)
    else:
        bottom = np.zeros(frame.shape)
    layer = GriddedLayer.checked(frame.grid(top), bottom, run.warn)
    body = Body("Layer", (), Properties(run.density(LAYER_DENSITY), run.number(LAYER_SUSCEPTIBILITY)))

    def to_grid(east: Array, north: Array) -> tuple[Array, Array]:
        x, y = transform(*plane.to_map(east, north), plane.crs, frame.crs, context)
        return frame.to_grid(x, y)

    # The layer's field is computed along its own axes, whose north need not be the plane's.
    measurement = replace(measurement, north=frame.scale.convergence)
    x, y = outline(frame, plane.crs, context)
    return layer_solid(layer, body, np.column_stack([x * plane.scale.x, y * plane.scale.y]), to_grid, measurement)


def _lofted(run: Run, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    if not run.has(LINE):
        raise InputError("Polygons on sections need the line that their distances and offsets are measured from.")
    source = run.source(SECTIONS)
    track = read_line(run, plane.crs).track_on(plane)
    require_property(source.features.fields(), measurement.fitted_property, source.name)
    slices = []
    for feature in read_shapes(source, source.crs, run.context.transformContext()):
        for body in feature_bodies(feature, run.warn):
            slices.append(Slice(body, feature_number(feature, "offset", np.nan)))
    return lofted_solids(slices, track, measurement, run.warn)
