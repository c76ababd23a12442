"""The three ways to give 3D bodies: map polygons, a layer between surfaces, and polygons on sections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array, Grid
from ...geophysics.basics.progress import Progress
from ...geophysics.forward.gridded_layers import layer_at_points, layer_on_grid
from ...geophysics.forward.measurement import Measurement, Properties
from ...geophysics.forward.polygons import SENSOR_CLEARANCE, Body, require_simple
from ...geophysics.forward.polyhedra import Polyhedron, loft, upright_prism
from ...geophysics.forward.prisms import corner_function
from ...layers.bodies import feature_number, read_body, require_property
from ...layers.crs import transform
from ...layers.metric import MetricPlane
from ...layers.quantities import ELEVATIONS
from ...layers.raster import Frame, Raster
from ...layers.shapes import polygon_rings, read_shapes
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


@dataclass(frozen=True)
class Places:
    """Where the field is wanted: rows of east, north and up on the plane, and their frame if they are a grid."""

    points: Array
    frame: Frame | None = None


@dataclass(frozen=True)
class Solid:
    body: Body
    field: Callable[[Places, Properties, Progress], Array]
    corners: Array  # rows of east, north and up that span it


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


def read_solids(run: Run, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    solids = _upright(run, plane, measurement) if run.has(Algorithm.INPUT) else []
    solids += [_layer(run, plane, measurement)] if run.has(TOP) or run.has(BOTTOM) else []
    return solids + (_lofted(run, plane, measurement) if run.has(SECTIONS) else [])


def _of_polyhedra(body: Body, parts: list[Polyhedron], measurement: Measurement) -> Solid:
    def field(places: Places, properties: Properties, progress: Progress) -> Array:
        return np.sum([part.field(places.points, measurement, properties, progress) for part in parts], axis=0)

    return Solid(body, field, np.concatenate([part.start for part in parts]))


def _upright(run: Run, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    source, solids = run.source(), []
    require_property(source.features.fields(), measurement.fitted_property, source.name)
    names = run.field(TOP_FIELD, source, required=True), run.field(BOTTOM_FIELD, source, required=True)
    for feature in read_shapes(source, plane.crs, run.context.transformContext()):
        parts = [
            [ring * [plane.scale.x, plane.scale.y] for ring in part] for part in polygon_rings(feature.geometry())
        ]
        for part in parts:
            require_simple(body := read_body(feature, [ring @ [1, 1j] for ring in part], run.warn))
        top, bottom = (feature_number(feature, name, np.nan) for name in names)
        if not top > bottom:
            raise InputError(
                f"Body '{body.name}' has its top at {top:g} and its bottom at {bottom:g}. Both must be "
                "elevations, "
                "negative below sea level, with the top above the bottom."
            )
        solids.append(_of_polyhedra(body, [upright_prism(part, top, bottom) for part in parts], measurement))
    return solids


def surface_raster(run: Run) -> Raster:
    return run.raster(TOP if run.has(TOP) else BOTTOM)


def _layer(run: Run, plane: MetricPlane, measurement: Measurement) -> Solid:
    raster, transforms = surface_raster(run), run.context.transformContext()
    frame, given = raster.frame, raster.grid.values
    other = np.zeros(frame.shape)
    if run.has(TOP) and run.has(BOTTOM):
        lower = run.raster(BOTTOM)
        other = lower.grid.values if lower.frame == frame else warp(lower, frame, transforms)
    upper, bottom = (given, other) if run.has(TOP) else (other, given)
    top = Grid(upper, raster.grid.dx, raster.grid.dy)
    if not (upper > bottom).any():
        raise InputError(
            "The layer's top is nowhere above its bottom. Both must be elevations; negate a raster of depths."
        )
    if inverted := int((upper < bottom).sum()):
        run.warn(f"In {inverted:,} cells the layer's top is below its bottom; they count as empty.")
    on_layer = replace(measurement, north=frame.scale.convergence)

    def field(places: Places, properties: Properties, progress: Progress) -> Array:
        corner = corner_function(on_layer, properties)
        lift = 0 if measurement.is_gravity else SENSOR_CLEARANCE
        if (
            places.frame is not None
            and places.frame.geotransform == frame.geotransform
            and places.frame.shape == frame.shape
        ):
            return layer_on_grid(top, bottom, places.points[0, 2] + lift, corner, progress).ravel()
        x, y = transform(*plane.to_map(places.points[:, 0], places.points[:, 1]), plane.crs, frame.crs, transforms)
        return layer_at_points(
            top, bottom, np.column_stack([*frame.to_grid(x, y), places.points[:, 2] + lift]), corner, progress
        )

    susceptibility = run.number(LAYER_SUSCEPTIBILITY)
    x, y = outline(frame, plane.crs, transforms)
    corners = np.column_stack([x * plane.scale.x, y * plane.scale.y, np.full(len(x), upper[upper > bottom].max())])
    return Solid(Body("Layer", (), Properties(run.density(LAYER_DENSITY), susceptibility)), field, corners)


def _lofted(run: Run, plane: MetricPlane, measurement: Measurement) -> list[Solid]:
    if not run.has(LINE):
        raise InputError("Polygons on sections need the line that their distances and offsets are measured from.")
    source, track = run.source(SECTIONS), read_line(run, plane.crs).track
    require_property(source.features.fields(), measurement.fitted_property, source.name)
    origin, along = complex(*np.ravel(track.at(np.zeros(1)))), np.exp(1j * np.radians(90 - track.bearing))
    outlines: dict[str, list[tuple[float, Body]]] = defaultdict(list)
    for feature in read_shapes(source, source.crs, run.context.transformContext()):
        for rings in polygon_rings(feature.geometry()):
            require_simple(body := read_body(feature, [ring @ [1, 1j] for ring in rings], run.warn))
            outlines[body.name].append((feature_number(feature, "offset", np.nan), body))
    solids = []
    for name, found in outlines.items():
        offsets, bodies = zip(*sorted(found, key=lambda each: each[0]))
        if len(offsets) < 2 or not (np.diff(offsets) > 0).all() or any(len(body.rings) > 1 for body in bodies):
            raise InputError(
                f"Body '{name}' needs one polygon without holes on each of two or more sections, each with its "
                "own 'offset'."
            )
        if len({body.properties for body in bodies}) > 1:
            run.warn(
                f"The polygons of body '{name}' differ in their properties; those at offset {offsets[0]:g} are "
                "used."
            )
        rings = [body.rings[0] for body in bodies]
        on_map = [origin + along * (ring.real - 1j * offset) for ring, offset in zip(rings, offsets)]
        placed = [np.column_stack([flat.real, flat.imag, ring.imag]) for flat, ring in zip(on_map, rings)]
        solids.append(
            _of_polyhedra(
                bodies[0], [loft([np.column_stack([r.real, r.imag]) for r in rings], placed)], measurement
            )
        )
    return solids
