"""The unknowns of a section's shape, their misfit, and the best of them for one stiffness."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.progress import Progress
from ..basics.robust import rms
from ..forward.measurement import Measurement
from ..forward.outlines import all_vertices, moved, require_simple
from ..forward.polygons import Body, body_field, edge_fields, edges_of
from .damped_fit import damped_fit
from .linear_fit import Regional, limits_of
from .outline_penalty import OutlinePenalty

# These three are shares of the profile's length.
TYPICAL_SHIFT = 0.25  # scales the unknowns, and is the largest shift by default
OUTCROP_DEPTH = 1e-3  # shallower vertices are mapped outcrops, and stay
FARTHEST = 1.5  # from the middle; vertices beyond only stand for infinity, and stay

MAX_RISE = 0.99  # of a vertex's depth, so that it stays below the stations
DIFFERENCE_STEP = 1e-5  # of the largest shift
PROPERTY_WEIGHT = 0.3  # of doubling the properties, against stretching the outlines by their own length
LEAST_PROPERTY_SCALE = 1e-3  # of the span of its limits
SLIVER = 1e-12  # gives a scale to a property whose limits are both zero
# For derivatives, an endless strike is cut to so many largest shifts and so many metres more.
LONG_STRIKE_SHIFTS = 1e4
LONG_STRIKE_METRES = 1e7


@dataclass(frozen=True)
class Target:
    """What a section is to explain: mGal or nT observed at distance + i elevation, none of them blank."""

    stations: Array
    observed: Array
    measurement: Measurement
    regional: Regional

    def unit_field(self, body: Body) -> Array:
        """The body's field for a unit of the fitted property."""
        unit_body = replace(body, properties=self.measurement.unit_properties)
        return body_field(unit_body, self.stations, self.measurement)


def headroom(vertices: Array, stations: Array) -> Array:
    """Metres from each vertex up to the line through the stations."""
    order = np.argsort(stations.real)
    return np.interp(vertices.real, stations.real[order], stations.imag[order]) - vertices.imag


def _is_simple(body: Body) -> bool:
    try:
        require_simple(body)
    except InputError:
        return False
    return True


def _movable_vertices(bodies: list[Body], stations: Array) -> Array:
    vertices = np.unique(all_vertices(bodies))
    length = float(np.ptp(stations.real))
    held = np.isin(vertices, all_vertices([body for body in bodies if body.fixed]))
    buried = headroom(vertices, stations) > OUTCROP_DEPTH * length
    near = np.abs(vertices.real - stations.real.mean()) < FARTHEST * length
    movable = ~held & buried & near
    if not movable.any():
        raise InputError("No vertex can move: all are at the surface, far off the profile or on fixed bodies.")
    return vertices[movable]


class ShapeFit:
    """The unknowns are the shifts of the movable vertices, along and then up, and the free properties' changes.

    Each is in units of its typical size, and zero for the bodies as drawn.
    """

    def __init__(
        self, bodies: list[Body], free: list[int], target: Target, max_shift: float | None, progress: Progress
    ) -> None:
        self._bodies = bodies
        self._free = free
        self._target = target
        self._progress = progress
        self._vertices = _movable_vertices(bodies, target.stations)
        typical_shift = TYPICAL_SHIFT * float(np.ptp(target.stations.real))
        self._max_shift = max_shift or typical_shift

        name = target.measurement.fitted_property
        values = np.array([getattr(bodies[number].properties, name) for number in free])
        low, high = np.array([limits_of(bodies[number], name) for number in free]).reshape(-1, 2).T
        # A property that starts at zero takes its scale from its limits.
        least_scale = LEAST_PROPERTY_SCALE * (high - low) + SLIVER
        value_scale = np.maximum(np.abs(values), least_scale)

        count = len(self._vertices)
        shift = np.full(count, self._max_shift)
        rise = np.minimum(shift, MAX_RISE * headroom(self._vertices, target.stations))
        self._values = np.clip(values, low, high)
        self._typical_shift = typical_shift
        self._scale = np.r_[np.full(2 * count, typical_shift), value_scale]
        self._lower = np.r_[-shift, -shift, low - self._values] / self._scale
        self._upper = np.r_[shift, rise, high - self._values] / self._scale
        self._penalty = OutlinePenalty(bodies, self._vertices, typical_shift)
        self._regional_basis = np.linalg.qr(target.regional.columns(target.stations.real))[0]
        self.as_drawn = np.zeros(len(self._scale))
        self._last_fields: dict[tuple[object, ...], Array] = {}
        self.anomaly = -self.misfit([])  # what the regional alone leaves
        self.spread = rms(self.anomaly) or 1.0

    def _without_regional(self, values: Array) -> Array:
        return values - self._regional_basis @ (self._regional_basis.T @ values)

    def _positions(self, unknowns: Array) -> Array:
        count = len(self._vertices)
        return self._vertices + self._typical_shift * (unknowns[:count] + 1j * unknowns[count : 2 * count])

    def model(self, unknowns: Array) -> list[Body]:
        moves = dict(zip(self._vertices.tolist(), self._positions(unknowns).tolist()))
        bodies = moved(self._bodies, moves)
        changes = (self._scale * unknowns)[2 * len(self._vertices) :]
        for number, value in zip(self._free, self._values + changes):
            bodies[number] = bodies[number].with_property(self._target.measurement.fitted_property, value)
        return bodies

    def _field(self, bodies: list[Body]) -> Array:
        """Only bodies that have changed since the last call cost anything."""
        total = np.zeros(len(self._target.stations))
        fields: dict[tuple[object, ...], Array] = {}
        for number, body in enumerate(bodies):
            key = (number, body.properties, all_vertices([body]).tobytes())
            if key in self._last_fields:
                fields[key] = self._last_fields[key]
            else:
                fields[key] = body_field(body, self._target.stations, self._target.measurement)
            total += fields[key]
        self._last_fields = fields
        return total

    def misfit(self, bodies: list[Body]) -> Array:
        """Calculated, with the best regional, less observed."""
        self._progress.check()
        target = self._target
        unexplained = target.observed - self._field(bodies)
        if np.isinf(target.regional.max_level):
            return -self._without_regional(unexplained)
        return target.regional.fit(target.stations.real, unexplained) - unexplained

    def is_allowed(self, bodies: list[Body], unknowns: Array) -> bool:
        """No outline may cross itself, and no vertex leave the ground, as one could by moving toward a valley."""
        is_buried = headroom(self._positions(unknowns), self._target.stations) > 0
        return bool(is_buried.all()) and all(map(_is_simple, bodies))

    def is_at_largest_shift(self, unknowns: Array) -> bool:
        shifts = self._typical_shift * unknowns[: 2 * len(self._vertices)]
        return bool(np.isclose(np.abs(shifts), self._max_shift).any())

    def displaced(self, unknowns: Array, number: int, along: float, deepening: float) -> Array:
        """With one body as drawn, but slid by a share of the largest shift and so many times deeper."""
        own = np.isin(self._vertices, all_vertices([self._bodies[number]]))
        places = np.flatnonzero(own)
        sinking = (deepening - 1) * headroom(self._vertices[own], self._target.stations)
        changed = unknowns.copy()
        changed[places] = along * self._max_shift / self._typical_shift
        changed[places + len(own)] = -sinking / self._typical_shift
        return np.clip(changed, self._lower, self._upper)

    def _edge_fields(self, body: Body, start: Array, end: Array) -> Array:
        # A very long strike stands for an endless one, whose large terms would swamp a difference.
        strike = min(body.strike, LONG_STRIKE_SHIFTS * self._max_shift + LONG_STRIKE_METRES)
        return edge_fields(start, end, strike, self._target.stations, self._target.measurement, body.properties)

    def _jacobian(self, unknowns: Array) -> Array:
        """A vertex touches only its two edges, so four more evaluations give the derivatives by all of them."""
        target, bodies = self._target, self.model(unknowns)
        count = len(self._vertices)
        step = DIFFERENCE_STEP * self._max_shift
        place = {vertex: number for number, vertex in enumerate(self._positions(unknowns).tolist())}
        jacobian = np.zeros((len(target.stations), len(unknowns) + 1))  # the last column takes the fixed vertices

        def add(vertices: Array, first_column: int, change: Array) -> None:
            columns = [first_column + place[vertex] if vertex in place else -1 for vertex in vertices.tolist()]
            np.add.at(jacobian.T, columns, change.T / step)

        for body in bodies:
            start, end = edges_of(body)
            plain = self._edge_fields(body, start, end)
            for first_column, nudge in ((0, step), (count, 1j * step)):
                add(start, first_column, self._edge_fields(body, start + nudge, end) - plain)
                add(end, first_column, self._edge_fields(body, start, end + nudge) - plain)
        for column, number in enumerate(self._free, 2 * count):
            jacobian[:, column] = target.unit_field(bodies[number])
        # The regional is fitted anew at each step, so it absorbs its share of any change.
        return self._without_regional(jacobian[:, :-1]) * self._scale

    def solve(self, stiffness: float, start: Array, rest: Array) -> Array:
        """The unknowns found from ``start``. The ``stiffness`` draws them back toward the shape of ``rest``.

        It is the misfit, as a share of the anomaly, that is worth stretching the outlines by their own length.
        """
        shifts = slice(2 * len(self._vertices))
        data_weight = 1 / (stiffness * self.spread * np.sqrt(len(self._target.observed)))
        property_pull = PROPERTY_WEIGHT / np.sqrt(len(self._free) or 1) * np.eye(len(start))[shifts.stop :]

        def residuals(unknowns: Array) -> Array | None:
            bodies = self.model(unknowns)
            if not self.is_allowed(bodies, unknowns):
                return None
            deformation = self._penalty.residuals(unknowns[shifts], rest[shifts])
            return np.r_[data_weight * self.misfit(bodies), deformation, property_pull @ unknowns]

        def jacobian(unknowns: Array) -> Array:
            deformation = np.pad(self._penalty.jacobian(unknowns[shifts]), ((0, 0), (0, len(self._free))))
            return np.vstack([data_weight * self._jacobian(unknowns), deformation, property_pull])

        return damped_fit(residuals, jacobian, start, self._lower, self._upper)
