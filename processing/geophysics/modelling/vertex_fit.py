"""Fitting the vertices of a section's bodies, by damped least squares within bounds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import optimize
from ..basics.progress import Progress
from ..basics.robust import rms
from ..forward.measurement import Measurement
from ..forward.outlines import all_vertices, moved, require_simple, weld
from ..forward.polygons import Body, body_field, edge_fields, edges_of, section_field
from .linear_fit import Regional, limits_of

# A freer fit can fold an outline over itself or into a spike, so it is stiffened until none does.
STIFFNESSES = (0.003, 0.01, 0.03, 0.3, 3)
STRAIGHT_TURN = 60  # degrees; an outline that turned less at a vertex ran fairly straight
SPIKE_TURN = 150  # degrees; one that turns more doubles back

# These three are shares of the profile's length.
TYPICAL_SHIFT = 0.25  # scales the unknowns, and is the largest shift by default
OUTCROP_DEPTH = 1e-3  # shallower vertices are mapped outcrops, and stay
FARTHEST = 1.5  # from the middle; vertices beyond only stand for infinity, and stay

MAX_RISE = 0.99  # of a vertex's depth, so that it stays below the stations
DIFFERENCE_STEP = 1e-5  # of the largest shift
TOLERANCE = 1e-5  # the fit ends when a step lowers its cost by less than this share
MAX_EVALUATIONS = 80
LEAST_PROPERTY_SCALE = 1e-3  # of the span of its limits
SLIVER = 1e-12  # parts a property's limits if they are equal, which the solver refuses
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


def fit_vertices(
    bodies: list[Body], free: list[int], target: Target, max_shift: float | None, progress: Progress
) -> list[Body]:
    """The bodies with their buried vertices moved, by at most ``max_shift`` metres along and up.

    Shared vertices move together. The properties of the bodies numbered in ``free`` are fitted too.
    """
    bodies = weld(bodies)
    problem = _ShapeFit(bodies, free, target, max_shift, progress)
    spiky = []
    for stiffness in STIFFNESSES:
        fitted = problem.solve(stiffness)
        if not all(map(_is_simple, fitted)):
            continue
        if not any(map(_grew_spike, bodies, fitted)):
            return fitted
        spiky.append(fitted)
    if not spiky:
        raise InputError("Every fit made an outline cross itself. Lower the largest shift, or use fewer vertices.")
    return spiky[0]


def _is_simple(body: Body) -> bool:
    try:
        require_simple(body)
    except InputError:
        return False
    return True


def _turns(body: Body) -> Array:
    """Degrees by which the outline turns at each vertex."""
    turns = []
    for ring in body.rings:
        leaving = np.roll(ring, -1) - ring
        arriving = np.roll(leaving, 1)
        turns.append(np.abs(np.angle(leaving * arriving.conj(), deg=True)))
    return np.concatenate(turns)


def _grew_spike(before: Body, after: Body) -> bool:
    """Whether the outline now doubles back at a vertex where it ran fairly straight."""
    old, new = _turns(before), _turns(after)
    return len(old) == len(new) and bool(((old < STRAIGHT_TURN) & (new > SPIKE_TURN)).any())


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


class _ShapeFit:
    """The unknowns are the shifts of the movable vertices, along and then up, and the free properties."""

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
        self._lower = np.r_[-shift, -shift, low]
        self._upper = np.r_[shift, rise, high + SLIVER]
        self._start = np.r_[np.zeros(2 * count), values]
        self._scale = np.r_[np.full(2 * count, typical_shift), value_scale]

    def _positions(self, unknowns: Array) -> Array:
        count = len(self._vertices)
        return self._vertices + unknowns[:count] + 1j * unknowns[count : 2 * count]

    def _model(self, unknowns: Array) -> list[Body]:
        moves = dict(zip(self._vertices.tolist(), self._positions(unknowns).tolist()))
        bodies = moved(self._bodies, moves)
        for number, value in zip(self._free, unknowns[2 * len(self._vertices) :]):
            bodies[number] = bodies[number].with_property(self._target.measurement.fitted_property, value)
        return bodies

    def _misfit(self, unknowns: Array) -> Array:
        """Calculated, with the best regional, less observed."""
        self._progress.check()
        target = self._target
        unexplained = target.observed - section_field(self._model(unknowns), target.stations, target.measurement)
        return target.regional.fit(target.stations.real, unexplained) - unexplained

    def _edge_fields(self, body: Body, start: Array, end: Array) -> Array:
        # A very long strike stands for an endless one, whose large terms would swamp a difference.
        strike = min(body.strike, LONG_STRIKE_SHIFTS * self._max_shift + LONG_STRIKE_METRES)
        return edge_fields(start, end, strike, self._target.stations, self._target.measurement, body.properties)

    def _jacobian(self, unknowns: Array) -> Array:
        """A vertex touches only its two edges, so four more evaluations give the derivatives by all of them."""
        target, bodies = self._target, self._model(unknowns)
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
        basis = np.linalg.qr(target.regional.columns(target.stations.real))[0]
        return (jacobian - basis @ (basis.T @ jacobian))[:, :-1]

    def solve(self, stiffness: float) -> list[Body]:
        """``stiffness`` draws the unknowns back to where they began, which settles what the data leave open."""
        observed = self._target.observed
        spread = rms(observed - observed.mean()) or 1
        pull = stiffness * spread * np.sqrt(len(observed) / len(self._start)) / self._scale
        found = optimize.least_squares(
            lambda unknowns: np.r_[self._misfit(unknowns), pull * (unknowns - self._start)],
            np.clip(self._start, self._lower, self._upper),
            lambda unknowns: np.vstack([self._jacobian(unknowns), np.diag(pull)]),
            (self._lower, self._upper),
            x_scale=self._scale,
            method="dogbox",
            ftol=TOLERANCE,
            max_nfev=MAX_EVALUATIONS,
        )
        return self._model(found.x)
