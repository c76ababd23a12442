"""Fitting a section's properties, vertices and regional to observations."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import optimize
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..forward.measurement import Measurement, Properties
from ..forward.polygons import Body, body_field, edge_fields, edges_of, moved, require_simple, section_field, weld
from .linear_fit import WIDEST, fit_linear, regional_terms


@dataclass(frozen=True)
class FitOptions:
    properties: bool = False
    vertices: bool = False
    regional: int = 1  # 0 none, 1 a level, 2 a level and a slope
    max_shift: float | None = None  # of a vertex; by default a quarter of the profile
    max_level: float = np.inf  # the regional's size


def fit_regional(distance: Array, misfit: Array, options: FitOptions) -> Array:
    """The regional at every station, from those that have a misfit."""
    terms, known = regional_terms(distance, options.regional), np.isfinite(misfit)
    if not options.regional or known.sum() < options.regional:
        return np.zeros(len(distance))
    return terms @ fit_linear(terms[known], misfit[known], [0.0], [(-options.max_level, options.max_level)])


def _with_value(body: Body, name: str, value: float) -> Body:
    return replace(body, properties=replace(body.properties, **{name: float(value)}))


def _unit_field(body: Body, stations: Array, measurement: Measurement) -> Array:
    return body_field(
        replace(body, properties=Properties(**{measurement.fitted_property: 1.0})), stations, measurement
    )


def fit_section(
    bodies: Sequence[Body],
    stations: Array,
    observed: Array,
    measurement: Measurement,
    options: FitOptions,
    progress: Progress = SILENT,
) -> list[Body]:
    known = np.isfinite(observed)
    if not known.any():
        raise InputError("Fitting needs observed values.")
    stations, observed, name = stations[known], observed[known], measurement.fitted_property
    bodies = list(bodies)
    free = [number for number, body in enumerate(bodies) if options.properties and not body.fixed]
    limits = [bodies[number].limits.get(name, WIDEST[name]) for number in free]
    if free:
        start = [getattr(bodies[number].properties, name) for number in free]
        without = [_with_value(body, name, 0) if number in free else body for number, body in enumerate(bodies)]
        design = np.column_stack(
            [
                *(_unit_field(bodies[n], stations, measurement) for n in free),
                regional_terms(stations.real, options.regional),
            ]
        )
        level = [(-options.max_level, options.max_level)] * bool(options.regional)
        values = fit_linear(
            design,
            observed - section_field(without, stations, measurement),
            start + [0.0] * len(level),
            limits + level,
        )
        for number, value in zip(free, values):
            bodies[number] = _with_value(bodies[number], name, value)
    if not options.vertices:
        return bodies
    bodies, simple = weld(bodies), []
    shape = _ShapeFit(bodies, stations, observed, measurement, options, free, limits, progress)
    # A freer fit can fold an outline over itself or into a spike, so it is stiffened until none does.
    for stiffness in (0.003, 0.01, 0.03, 0.3, 3):
        fitted = shape.solve(stiffness)
        with suppress(InputError):
            for body in fitted:
                require_simple(body)
            if not any(map(_grew_spike, bodies, fitted)):
                return fitted
            simple.append(fitted)
    if not simple:
        raise InputError("Every fit made an outline cross itself. Lower the largest shift, or use fewer vertices.")
    return simple[0]


def _grew_spike(before: Body, after: Body) -> bool:
    """Whether the outline now doubles back at a vertex where it ran fairly straight."""

    def turns(body: Body) -> Array:
        edges = [np.roll(ring, -1) - ring for ring in body.rings]
        return np.concatenate([np.abs(np.angle(each * np.roll(each, 1).conj(), deg=True)) for each in edges])

    old, new = turns(before), turns(after)
    return len(old) == len(new) and bool(((old < 60) & (new > 150)).any())


class _ShapeFit:
    """The unknowns are the shifts of the movable vertices, along and then up, and the free properties."""

    def __init__(
        self,
        bodies: list[Body],
        stations: Array,
        observed: Array,
        measurement: Measurement,
        options: FitOptions,
        free: list[int],
        limits: list[tuple[float, float]],
        progress: Progress,
    ) -> None:
        self._bodies, self._stations, self._observed, self._measurement = bodies, stations, observed, measurement
        self._options, self._free, self._progress = options, free, progress
        order = np.argsort(stations.real)
        every = np.unique(np.concatenate([ring for body in bodies for ring in body.rings]))
        held = np.concatenate([np.empty(0), *(ring for body in bodies if body.fixed for ring in body.rings)])
        headroom = np.interp(every.real, stations.real[order], stations.imag[order]) - every.imag
        length = float(np.ptp(stations.real))
        # Outcrops are mapped, and vertices far beyond the ends only stand for infinity.
        movable = (
            ~np.isin(every, held)
            & (headroom > 1e-3 * length)
            & (np.abs(every.real - stations.real.mean()) < 1.5 * length)
        )
        if not movable.any():
            raise InputError("No vertex can move: all are at the surface, far off the profile or on fixed bodies.")
        self._vertices, self._shift = every[movable], options.max_shift or length / 4
        count = len(self._vertices)
        low, high = np.array(limits).reshape(-1, 2).T
        self._bounds = (
            np.r_[np.full(2 * count, -self._shift), low],
            np.r_[np.full(count, self._shift), np.minimum(self._shift, 0.99 * headroom[movable]), high + 1e-12],
        )
        self._start = np.r_[
            np.zeros(2 * count), [getattr(bodies[n].properties, measurement.fitted_property) for n in free]
        ]
        self._scale = np.r_[
            np.full(2 * count, length / 4),
            np.maximum(np.abs(self._start[2 * count :]), 1e-3 * (high - low) + 1e-12),
        ]

    def _positions(self, unknowns: Array) -> Array:
        count = len(self._vertices)
        return self._vertices + unknowns[:count] + 1j * unknowns[count : 2 * count]

    def _model(self, unknowns: Array) -> list[Body]:
        bodies = moved(self._bodies, dict(zip(self._vertices.tolist(), self._positions(unknowns).tolist())))
        for number, value in zip(self._free, unknowns[2 * len(self._vertices) :]):
            bodies[number] = _with_value(bodies[number], self._measurement.fitted_property, value)
        return bodies

    def _misfit(self, unknowns: Array) -> Array:
        self._progress.check()
        misfit = self._observed - section_field(self._model(unknowns), self._stations, self._measurement)
        return fit_regional(self._stations.real, misfit, self._options) - misfit

    def _jacobian(self, unknowns: Array) -> Array:
        """A vertex touches only its two edges, so four more evaluations give the derivatives by all of them."""
        bodies, count, step = self._model(unknowns), len(self._vertices), 1e-5 * self._shift
        place = {vertex: number for number, vertex in enumerate(self._positions(unknowns).tolist())}
        jacobian = np.zeros((len(self._stations), len(unknowns) + 1))  # the last column takes the fixed vertices
        for body in bodies:
            ends, rest = (
                edges_of(body),
                (min(body.strike, 1e4 * self._shift + 1e7), self._stations, self._measurement, body.properties),
            )
            plain = edge_fields(ends[0], ends[1], *rest)
            for side, axis in ((0, 0), (0, 1), (1, 0), (1, 1)):
                nudge = step * 1j**axis
                change = edge_fields(ends[0] + nudge * (side == 0), ends[1] + nudge * side, *rest) - plain
                columns = [
                    place[vertex] + axis * count if vertex in place else -1 for vertex in ends[side].tolist()
                ]
                np.add.at(jacobian.T, columns, change.T / step)
        for column, number in enumerate(self._free, 2 * count):
            jacobian[:, column] = _unit_field(bodies[number], self._stations, self._measurement)
        basis = np.linalg.qr(regional_terms(self._stations.real, self._options.regional))[0]
        return (jacobian - basis @ (basis.T @ jacobian))[:, :-1]

    def solve(self, stiffness: float) -> list[Body]:
        """``stiffness`` draws the unknowns back to where they began, which settles what the data leave open."""
        pull = (
            stiffness
            * (rms(self._observed - self._observed.mean()) or 1)
            * np.sqrt(len(self._observed) / len(self._start))
            / self._scale
        )
        found = optimize.least_squares(
            lambda unknowns: np.r_[self._misfit(unknowns), pull * (unknowns - self._start)],
            np.clip(self._start, *self._bounds),
            lambda unknowns: np.vstack([self._jacobian(unknowns), np.diag(pull)]),
            self._bounds,
            x_scale=self._scale,
            method="dogbox",
            ftol=1e-5,
            max_nfev=80,
        )
        return self._model(found.x)
