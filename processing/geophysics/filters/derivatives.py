"""Derivatives and continuation of a potential field (Blakely, 1995, chapter 12). Lengths are in metres."""

from __future__ import annotations

import math

import numpy as np

from ..basics.grid import Array
from ..basics.trend import Plane
from .wavenumber import Filter, keep_trend, radial


def _power(base: Array, order: float) -> Array:
    """``base ** order`` for a non-negative base, with 0 where the base is 0."""
    if order == 1:
        return base
    return np.power(base, order, out=np.zeros_like(base), where=base > 0)


def downward_derivative(order: float = 1) -> Filter:
    """|k|ⁿ: positive over a dense body. A negative order integrates, leaving the level arbitrary."""
    if order == 0:
        return upward_continuation(0)
    return Filter(lambda kx, ky: _power(radial(kx, ky), order))


def horizontal_derivative(bearing: float, order: float = 1) -> Filter:
    """(i k·u)ⁿ along ``bearing``, in degrees clockwise from grid north."""
    if order == 0:
        return upward_continuation(0)
    east, north = (round(f(math.radians(bearing)), 15) for f in (math.sin, math.cos))

    def response(kx: Array, ky: Array) -> Array:
        along = east * kx if not north else north * ky if not east else east * kx + north * ky
        if order == 1:
            return 1j * along
        size = np.abs(along)
        if order < 0:
            # Waves that run across the bearing have no integral along it. Those within one sample of
            # doing so are held back, or rounding would decide their gain.
            step = max(abs(east) * _spacing(kx), abs(north) * _spacing(ky))
            size = np.where(size > 1e-3 * step, np.maximum(size, step), 0)
        return _power(size, order) * np.exp(0.5j * np.pi * order * np.sign(along))

    def trend(plane: Plane) -> Plane:
        return Plane(east * plane.east_slope + north * plane.north_slope) if order == 1 else Plane()

    return Filter(response, trend, odd=True)


def _spacing(wavenumbers: Array) -> float:
    flat = wavenumbers.ravel()
    return float(abs(flat[1] - flat[0])) if flat.size > 1 else 0.0


def upward_continuation(height: float) -> Filter:
    """exp(−|k| h): the field as it would be measured ``height`` higher."""
    return Filter(lambda kx, ky: np.exp(-height * radial(kx, ky)), keep_trend)


EAST = horizontal_derivative(90)
NORTH = horizontal_derivative(0)
DOWN = downward_derivative()
