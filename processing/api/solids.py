"""The field of 3D bodies and of layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.tracks import Track
from ..geophysics.forward.measurement import Measurement, Properties
from ..geophysics.forward.solids import (
    GriddedLayer,
    Slice,
    Solid,
    default_level,
    layer_solid,
    lofted_solids,
    upright_solid,
)
from ..geophysics.modelling.solid_fit import model_solids
from .arguments import CallersGrid, CallersPoints, columns, one_of, read_grid, read_points
from .body_arguments import (
    QUANTITIES,
    Body,
    Layer,
    UsedStations,
    list_of_bodies,
    read_body,
    read_properties,
    rings_of,
    vertices_of,
    warn_of_no_contrast,
)
from .data_arrays import laid_out_like, per_station, takes_grid
from .modelling_options import read_measurement
from .other_grids import beside_data, grid_position, move, read_any_grid
from .results import JOURNAL


@per_station
def model_bodies(
    east: ArrayLike,
    north: ArrayLike,
    height: ArrayLike,
    bodies: Body | Layer | Sequence[Body | Layer],
    *,
    line: ArrayLike | None = None,
    observed: ArrayLike | None = None,
    fit: bool = False,
    quantity: str = "gravity",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    crs: Any = None,
) -> dict[str, Any]:
    """The field of 3D bodies at any points, in mGal positive down or in nT: a dict of ``calculated``, which
    includes the fitted ``level``, ``residual``, which is observed less calculated, its ``rms``, and the ``bodies``
    as fitted. For a grid, give the arrays of ``numpy.meshgrid``; the results have their shape.

    height: The points' elevations in metres.
    bodies: Any mixture of a ``Body`` with a top and a bottom, which is an upright prism; two or more of one name
        with an offset each, which are joined into a closed solid; and a ``Layer``. Their fields add.
    line: For bodies with an offset, rows of east and north for the start and the end of the line from which
        their distances and offsets are measured.
    observed: If None, the residual and its rms are NaN.
    fit: Whether to fit the densities or susceptibilities to the observations, with a level.
    quantity, inclination, declination, intensity: As for ``model_section``.
    """
    if fit not in (True, False):
        raise InputError("fit must be True or False. Only the contrasts of 3D bodies can be fitted.")
    given = list_of_bodies(bodies, Body, Layer)
    x, y, up, values = columns(
        east=east, north=north, height=height, observed=np.nan if observed is None else observed
    )
    scene = _Scene(given, line, crs)
    component = one_of("quantity", quantity, QUANTITIES)
    measurement = read_measurement(component, inclination, declination, intensity, scene.plane.convergence)
    solids, solid_of = scene.solids(measurement)
    if not fit:
        warn_of_no_contrast([solid.body.properties for solid in solids], measurement)
    points = np.column_stack([*scene.plane.from_caller(x, y), up])
    stations = UsedStations(np.isfinite(points).all(axis=1), east, "a position or a height")
    values = values[stations.used]
    known = values if np.isfinite(values).any() else None
    model = model_solids(solids, points[stations.used], known, measurement, fit, JOURNAL)
    if fit:
        name = measurement.fitted_property
        found = [getattr(solid.body.properties, name) for solid in model.solids]
        given = [replace(body, **{name: found[number]}) for body, number in zip(given, solid_of)]
    return {
        "calculated": stations.restore(model.calculated),
        "residual": stations.restore(model.residual),
        "level": model.level,
        "rms": np.nan if model.rms is None else model.rms,
        "bodies": given,
    }


@takes_grid
def model_layer(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    bottom: ArrayLike = 0.0,
    *,
    density: float = 0.0,
    susceptibility: float = 0.0,
    level: float | None = None,
    quantity: str = "gravity",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    crs: Any = None,
) -> Array:
    """The field of a layer between two surfaces, on their own grid, in mGal positive down or in nT. Each cell is
    a prism. For the field at stations, or to fit the contrast, give a ``Layer`` to ``model_bodies``.

    values: The elevations of the layer's top in metres, negative below sea level.
    bottom: Those of its bottom, on the same axes or one for all. Cells that are blank in either are empty.
    density, susceptibility: Contrasts in kg/m³ and SI.
    level: The elevation in metres at which the field is wanted. If None, 0, or just above the layer.
    quantity, inclination, declination, intensity: As for ``model_section``.
    """
    given = read_grid(values, east, north, crs)
    component = one_of("quantity", quantity, QUANTITIES)
    measurement = read_measurement(component, inclination, declination, intensity, given.grid.convergence)
    properties = read_properties(Properties(density, susceptibility), "the layer")
    warn_of_no_contrast([properties], measurement)
    layer = _between(given, bottom)
    if level is None:
        level = default_level(layer.highest)
        JOURNAL.log(f"Level of the grid: {level:g} m, above the layer.")
    elif not np.isfinite(level):
        raise InputError("The level must be an elevation in metres, or None.")
    return given.restore(layer.on_grid(level, measurement, properties))


def _between(top: CallersGrid, bottom: ArrayLike) -> GriddedLayer:
    lower = top.like(bottom, "bottom")
    return GriddedLayer.checked(top.grid, np.where(np.isfinite(lower), lower, np.nan), JOURNAL.warn)


def _corners(given: CallersGrid, crs: Any) -> Array:
    """The centres of two opposite corner cells, as rows of x and y in ``crs``."""
    x, y = given.to_caller(given.grid.east[[0, -1]], given.grid.north[[0, -1]])
    return np.column_stack(move(x, y, given.crs, crs))


class _Scene:
    """The caller's bodies, and one plane in metres about all of them."""

    def __init__(self, bodies: list[Any], line: ArrayLike | None, crs: Any) -> None:
        self._bodies = bodies
        self._line = None if line is None else vertices_of(line, "The line", 2)
        self._tops: dict[int, CallersGrid] = {}
        on_map = []
        for number, body in enumerate(bodies):
            name = self._name(number)
            if isinstance(body, Layer):
                subject = f"The top of '{name}'"
                self._tops[number] = read_any_grid(beside_data(body.top, subject, crs), subject, crs)
                on_map.append(_corners(self._tops[number], crs))
            elif body.offset is None and body.top is not None and body.bottom is not None:
                on_map.append(rings_of(body, name)[0])
            elif body.offset is None or body.top is not None or body.bottom is not None:
                raise InputError(f"Body '{name}' needs either a top and a bottom, or an offset from the line.")
            elif self._line is None:
                raise InputError("Bodies with an offset need the line that it is measured from. Give line.")
            else:
                on_map.append(self._line)
        x, y = np.concatenate(on_map).T
        self.plane: CallersPoints = read_points(x, y, crs)

    def _name(self, number: int) -> str:
        body = self._bodies[number]
        is_slice = isinstance(body, Body) and body.offset is not None
        return str(body.name) or ("unnamed" if is_slice else f"body {number + 1}")

    def solids(self, measurement: Measurement) -> tuple[list[Solid], list[int]]:
        """The solids, and for each of the caller's bodies the index of its solid."""
        solids: list[Solid] = []
        solid_of: dict[int, int] = {}
        slices: dict[int, Slice] = {}
        for number, body in enumerate(self._bodies):
            name = self._name(number)
            if isinstance(body, Body) and body.offset is not None:
                slices[number] = Slice(read_body(body, name, rings_of(body, name)), body.offset)
                continue
            solid_of[number] = len(solids)
            if isinstance(body, Layer):
                solids.append(self._layer(body, name, self._tops[number], measurement))
            else:
                solids.append(self._upright(body, name, measurement))
        if slices and self._line is not None:
            track = Track(*self.plane.from_caller(*self._line.T))
            lofted = lofted_solids(list(slices.values()), track, measurement, JOURNAL.warn)
            index = {solid.body.name: place for place, solid in enumerate(lofted, len(solids))}
            solid_of.update({number: index[each.body.name] for number, each in slices.items()})
            solids += lofted
        return solids, [solid_of[number] for number in range(len(self._bodies))]

    def _on_plane(self, rows: Array) -> Array:
        return np.column_stack(self.plane.from_caller(rows[:, 0], rows[:, 1]))

    def _upright(self, body: Any, name: str, measurement: Measurement) -> Solid:
        if np.isinf([body.top, body.bottom]).any():
            raise InputError(f"The top and the bottom of body '{name}' must be finite elevations in metres.")
        rings = [self._on_plane(ring) for ring in rings_of(body, name)]
        return upright_solid([read_body(body, name, rings)], body.top, body.bottom, measurement)

    def _layer(self, layer: Layer, name: str, top: CallersGrid, measurement: Measurement) -> Solid:
        def to_grid(east: Array, north: Array) -> tuple[Array, Array]:
            return grid_position(top, *self.plane.to_caller(east, north), self.plane.crs)

        bottom = laid_out_like(layer.top, layer.bottom)
        outline = self._on_plane(_corners(top, self.plane.crs))
        # The layer's field is computed along its own axes, whose north need not be the plane's.
        measurement = replace(measurement, north=top.grid.convergence)
        return layer_solid(_between(top, bottom), read_body(layer, name), outline, to_grid, measurement)
