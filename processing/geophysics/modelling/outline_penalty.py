"""What it costs to deform the outlines of a section. Vertices are distance + i elevation in metres."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..basics.grid import Array
from ..forward.outlines import all_vertices
from ..forward.polygons import Body

# By how much an outline turns at a vertex:
SHARP_TURN = np.radians(125)  # a fit pays for more, unless the corner was drawn so
NEEDLE_TURN = np.radians(155)  # with more, a corner that was not drawn sharp has become a needle
SHARPNESS_WEIGHT = 3  # of a radian too much, against stretching the outlines by their own length
SHORTEST_EDGE = 0.2  # of the mean; shorter edges are no stiffer
TRAVEL_WEIGHT = 0.1  # of moving the vertices by the typical shift, likewise

# A body has become a sliver if its outline is so many times longer, and its roundness below both limits.
SLIVER_GROWTH = 1.5
SLIVER_ROUNDNESS = 0.3  # that of a rectangle about eight times longer than wide
SLIVER_SHARE = 0.6  # of the roundness as drawn


def _neighbours(bodies: Sequence[Body], by: int) -> Array:
    """For each of ``all_vertices``, the number of the one so many places on around its ring."""
    numbers = []
    first = 0
    for body in bodies:
        for ring in body.rings:
            numbers.append(first + np.roll(np.arange(len(ring)), -by))
            first += len(ring)
    return np.concatenate(numbers)


def _turns(corners: Array, before: Array, after: Array) -> Array:
    """Radians, positive to the left."""
    return np.angle((corners[after] - corners) * np.conj(corners - corners[before]))


def grew_needle(drawn: Body, fitted: Body) -> bool:
    """Whether the outline now doubles back below ground, where it did not. Both have the same vertices."""
    before, after = _neighbours([drawn], -1), _neighbours([drawn], 1)
    old, new = all_vertices([drawn]), all_vertices([fitted])
    was_blunt = np.abs(_turns(old, before, after)) < SHARP_TURN
    is_needle = np.abs(_turns(new, before, after)) > NEEDLE_TURN
    return bool((was_blunt & is_needle & (old != new)).any())


def _perimeter_and_roundness(body: Body) -> tuple[float, float]:
    """Of the outer ring. Roundness is its area over that of a circle with the same perimeter."""
    corners = body.rings[0] - body.rings[0].mean()
    following = np.roll(corners, -1)
    perimeter = float(np.abs(following - corners).sum())
    area = abs(float((np.conj(corners) * following).imag.sum())) / 2
    return perimeter, 4 * np.pi * area / perimeter**2


def grew_sliver(drawn: Body, fitted: Body) -> bool:
    """Whether the whole body was drawn out long and thin, which it can be with blunt corners."""
    old_perimeter, old_roundness = _perimeter_and_roundness(drawn)
    perimeter, roundness = _perimeter_and_roundness(fitted)
    is_thin = roundness < min(SLIVER_ROUNDNESS, SLIVER_SHARE * old_roundness)
    return is_thin and perimeter > SLIVER_GROWTH * old_perimeter


class OutlinePenalty:
    """Residuals that grow as edges stretch or turn, as corners sharpen, and a little as vertices travel.

    So a side or a whole body moves cheaply, and a lone vertex does not. Shifts are those of the ``movable``
    vertices, along and then up, in units of ``typical_shift`` metres.
    """

    def __init__(self, bodies: Sequence[Body], movable: Array, typical_shift: float) -> None:
        self._corners = all_vertices(bodies)
        self._before = _neighbours(bodies, -1)
        self._after = _neighbours(bodies, 1)
        is_same = self._corners[:, None] == movable
        self._moves = typical_shift * np.hstack([is_same, 1j * is_same])  # of each corner, for each shift
        self._is_movable = is_same.any(axis=1)
        self._free_turn = np.maximum(np.abs(_turns(self._corners, self._before, self._after)), SHARP_TURN)

        can_stretch = self._is_movable | self._is_movable[self._after]
        stretches = (self._moves[self._after] - self._moves)[can_stretch]
        lengths = np.abs(self._corners[self._after] - self._corners)[can_stretch]
        lengths = np.minimum(lengths, typical_shift)  # some stand for infinity
        lengths = np.maximum(lengths, SHORTEST_EDGE * lengths.mean())
        # The mean square strain along the outlines, which is the same however finely they are drawn.
        strains = stretches / np.sqrt(lengths * lengths.sum())[:, None]
        travel = TRAVEL_WEIGHT / np.sqrt(len(movable)) * np.eye(2 * len(movable))
        self._elastic = np.vstack([strains.real, strains.imag, travel])

    def residuals(self, shifts: Array, rest: Array) -> Array:
        """The shifts ``rest`` give the outlines that count as unstretched."""
        turns = _turns(self._corners + self._moves @ shifts, self._before, self._after)
        return np.r_[self._elastic @ (shifts - rest), SHARPNESS_WEIGHT * self._excess(turns)]

    def jacobian(self, shifts: Array) -> Array:
        corners = self._corners + self._moves @ shifts
        turns = _turns(corners, self._before, self._after)
        edges = corners[self._after] - corners
        swings = ((self._moves[self._after] - self._moves) / np.where(edges == 0, 1, edges)[:, None]).imag
        weights = SHARPNESS_WEIGHT * np.sign(turns) * (self._excess(turns) > 0)
        return np.vstack([self._elastic, weights[:, None] * (swings - swings[self._before])])

    def _excess(self, turns: Array) -> Array:
        return self._is_movable * np.maximum(np.abs(turns) - self._free_turn, 0)
