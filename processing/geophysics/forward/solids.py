"""3D bodies from map polygons, from a layer between surfaces, or from polygons on sections.

Positions are metres east, north and up on one plane. Fields are mGal, positive down, or nT.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from ..basics.rounding import nearest_round
from ..basics.tracks import Track
from .gridded_layers import layer_at_points, layer_on_grid
from .measurement import Measurement, Properties
from .outlines import require_simple
from .polygons import Body, sensor_lift
from .polyhedra import Polyhedron, loft, upright_prism
from .prisms import corner_function

CELLS_ACROSS = 150  # of a grid of the bodies' field, by default


@dataclass(frozen=True)
class Places:
    """Where the field is wanted, as rows of east, north and up."""

    points: Array
    are_layer_cells: bool = False  # one for each of the layer's cells in turn, and level: then it is much faster


@dataclass(frozen=True)
class Solid:
    body: Body  # its name, properties and limits
    field: Callable[[Places, Properties, Progress], Array]
    corners: Array  # rows of east, north and up that span it

    def with_property(self, name: str, value: float) -> Solid:
        return replace(self, body=self.body.with_property(name, value))


def total_field(solids: Sequence[Solid], places: Places, progress: Progress = SILENT) -> Array:
    """The sum of the solids' fields at each place."""
    total = np.zeros(len(places.points))
    for done, solid in enumerate(solids):
        total += solid.field(places, solid.body.properties, progress.step(done, len(solids)))
    return total


def _of_polyhedra(body: Body, parts: list[Polyhedron], measurement: Measurement) -> Solid:
    def field(places: Places, properties: Properties, progress: Progress) -> Array:
        return np.sum([part.field(places.points, measurement, properties, progress) for part in parts], axis=0)

    return Solid(body, field, np.concatenate([part.start for part in parts]))


def _as_rows(ring: Array) -> Array:
    return np.column_stack([ring.real, ring.imag])


def upright_solid(parts: Sequence[Body], top: float, bottom: float, measurement: Measurement) -> Solid:
    """A body between two elevations. Its parts share their properties, and their rings are east + i north."""
    for part in parts:
        require_simple(part)
    if not top > bottom:
        raise InputError(
            f"Body '{parts[0].name}' has its top at {top:g} and its bottom at {bottom:g}. Both must be "
            "elevations, negative below sea level, with the top above the bottom."
        )
    prisms = [upright_prism([_as_rows(ring) for ring in part.rings], top, bottom) for part in parts]
    return _of_polyhedra(parts[0], prisms, measurement)


@dataclass(frozen=True)
class Slice:
    """A body's polygon in distance and elevation, on the section ``offset`` metres to the right of a line."""

    body: Body
    offset: float


def lofted_solids(slices: Sequence[Slice], line: Track, measurement: Measurement, warn: Warn) -> list[Solid]:
    """One solid for each name, which joins the slices that bear it."""
    by_name: dict[str, list[Slice]] = defaultdict(list)
    for each in slices:
        require_simple(each.body)
        by_name[each.body.name].append(each)
    solids = []
    for named in by_name.values():
        named.sort(key=lambda each: each.offset)
        _check_slices(named, warn)
        outlines = [_as_rows(each.body.rings[0]) for each in named]
        placed = [_in_space(each, line) for each in named]
        solids.append(_of_polyhedra(named[0].body, [loft(outlines, placed)], measurement))
    return solids


def _check_slices(slices: list[Slice], warn: Warn) -> None:
    name = slices[0].body.name
    offsets = [each.offset for each in slices]
    has_holes = any(len(each.body.rings) > 1 for each in slices)
    if len(slices) < 2 or not (np.diff(offsets) > 0).all() or has_holes:
        raise InputError(
            f"Body '{name}' needs one polygon without holes on each of two or more sections, each with its "
            "own 'offset'."
        )
    if len({each.body.properties for each in slices}) > 1:
        warn(f"The polygons of body '{name}' differ in their properties; those at offset {offsets[0]:g} are used.")


def _in_space(section: Slice, line: Track) -> Array:
    """A slice's vertices as rows of east, north and up. Only the line's two ends count."""
    east, north = line.at(np.zeros(1))
    origin = complex(east[0], north[0])
    along = np.exp(1j * np.radians(90 - line.bearing))
    ring = section.body.rings[0]
    on_map = origin + along * (ring.real - 1j * section.offset)
    return np.column_stack([on_map.real, on_map.imag, ring.imag])


@dataclass(frozen=True)
class GriddedLayer:
    """What lies between two surfaces of elevations in metres. A cell that is blank in either is empty."""

    top: Grid
    bottom: Array

    @classmethod
    def checked(cls, top: Grid, bottom: Array, warn: Warn) -> GriddedLayer:
        if not (top.values > bottom).any():
            raise InputError(
                "The layer's top is nowhere above its bottom. Both must be elevations; negate a raster of depths."
            )
        inverted = int((top.values < bottom).sum())
        if inverted:
            warn(f"In {inverted:,} cells the layer's top is below its bottom; they count as empty.")
        return cls(top, bottom)

    @property
    def highest(self) -> float:
        return float(self.top.values[self.top.values > self.bottom].max())

    def on_grid(
        self, level: float, measurement: Measurement, properties: Properties, progress: Progress = SILENT
    ) -> Array:
        """The field over each cell at the elevation ``level``."""
        corner = corner_function(replace(measurement, north=self.top.convergence), properties)
        return layer_on_grid(self.top, self.bottom, level + sensor_lift(measurement), corner, progress)

    def at_points(
        self, points: Array, measurement: Measurement, properties: Properties, progress: Progress = SILENT
    ) -> Array:
        """The field at rows of east and north of the grid's first cell, and elevation."""
        corner = corner_function(replace(measurement, north=self.top.convergence), properties)
        sensors = points + [0, 0, sensor_lift(measurement)]
        return layer_at_points(self.top, self.bottom, sensors, corner, progress)


def layer_solid(
    layer: GriddedLayer,
    body: Body,
    outline: Array,
    to_grid: Callable[[Array, Array], tuple[Array, Array]],
    measurement: Measurement,
) -> Solid:
    """``outline`` is rows of east and north around the layer. ``to_grid`` gives their place on its grid."""

    def field(places: Places, properties: Properties, progress: Progress) -> Array:
        east, north, up = places.points.T
        if places.are_layer_cells:
            return layer.on_grid(up[0], measurement, properties, progress).ravel()
        return layer.at_points(np.column_stack([*to_grid(east, north), up]), measurement, properties, progress)

    return Solid(body, field, np.column_stack([outline, np.full(len(outline), layer.highest)]))


def default_level(highest: float) -> float:
    """The elevation of a grid over bodies that rise to ``highest``: 0, or the next whole metre above them."""
    return float(np.floor(highest) + 1) if highest > 0 else 0.0


def default_bounds(corners: Array, level: float) -> tuple[float, float, float, float]:
    """West, south, east and north of a grid that shows the anomaly's flanks, which widen with depth."""
    west, south = corners[:, :2].min(axis=0)
    east, north = corners[:, :2].max(axis=0)
    width = max(east - west, north - south)
    depth = level - corners[:, 2].mean()
    margin = max(width / 2, 2 * depth)
    return west - margin, south - margin, east + margin, north + margin


def default_cell(width: float, height: float) -> float:
    """The cell size of a grid with these sides, all in metres."""
    return nearest_round(max(width, height) / CELLS_ACROSS)
