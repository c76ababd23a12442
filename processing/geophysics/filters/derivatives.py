"""Derivatives of a potential field (Blakely, 1995, chapter 12). Lengths are in metres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from ..basics.trend import Plane
from .continuation import upward_continuation
from .expected_error import Claim, Filtered, filtered
from .wavenumber import Filter, Spectrum, radial

SQUARE_ACROSS = 1e-3  # a wave with less than this share of a sample along a bearing runs square across it
EXACT_DECIMALS = 15  # rounding a unit vector to these makes it exact along the axes


class Toward(Enum):
    DOWN = "Down"
    EAST = "East"
    NORTH = "North"
    AZIMUTH = "Azimuth"


@dataclass(frozen=True)
class Differentiation:
    """East and north are the grid's own axes."""

    toward: Toward = Toward.DOWN
    order: float = 1  # may be fractional; a negative one integrates
    azimuth: float = 0  # degrees clockwise from true north
    height: float = 0  # metres by which the field is first continued upward


def differentiate(
    grid: Grid, settings: Differentiation, padding: float | None, warn: Warn, progress: Progress = SILENT
) -> Filtered:
    """The derivative, in the grid's unit per metre to the order's power. Down is positive over a dense body."""
    if settings.toward is Toward.DOWN:
        filter_ = downward_derivative(settings.order)
    else:
        bearings = {Toward.EAST: 90, Toward.NORTH: 0, Toward.AZIMUTH: settings.azimuth - grid.convergence}
        filter_ = horizontal_derivative(bearings[settings.toward], settings.order)
    if settings.azimuth and settings.toward is not Toward.AZIMUTH:
        warn("The azimuth is not used, because the direction is not Azimuth.")
    if settings.height:
        filter_ = upward_continuation(settings.height).then(filter_)
    spectrum = Spectrum(grid, padding, progress.part(0, 0.6))
    return filtered(spectrum, Claim(filter_, free_level=settings.order < 0), progress.part(0.6, 1))


def downward_derivative(order: float = 1) -> Filter:
    """|k|ⁿ: positive over a dense body. A negative order integrates, leaving the level arbitrary."""
    if order == 0:
        return upward_continuation(0)
    return Filter(lambda kx, ky: _power(radial(kx, ky), order))


def horizontal_derivative(bearing: float, order: float = 1) -> Filter:
    """(i k·u)ⁿ along ``bearing``, in degrees clockwise from grid north."""
    if order == 0:
        return upward_continuation(0)
    east = round(math.sin(math.radians(bearing)), EXACT_DECIMALS)
    north = round(math.cos(math.radians(bearing)), EXACT_DECIMALS)

    def component(kx: Array, ky: Array) -> Array:
        """k·u. Along an axis it stays one row or column, which is faster."""
        if not north:
            return east * kx
        if not east:
            return north * ky
        return east * kx + north * ky

    def response(kx: Array, ky: Array) -> Array:
        along = component(kx, ky)
        if order == 1:
            return 1j * along
        size = np.abs(along)
        if order < 0:
            # Waves that run across the bearing have no integral along it. Those within one sample of
            # doing so are held back, or rounding would decide their gain.
            step = max(abs(east) * _spacing(kx), abs(north) * _spacing(ky))
            size = np.where(size > SQUARE_ACROSS * step, np.maximum(size, step), 0)
        return _power(size, order) * np.exp(0.5j * np.pi * order * np.sign(along))

    def trend(plane: Plane) -> Plane:
        if order != 1:
            return Plane()
        return Plane(east * plane.east_slope + north * plane.north_slope)

    return Filter(response, trend, odd=True, local=order > 0 and order == int(order))


def _power(base: Array, order: float) -> Array:
    """``base ** order`` for a non-negative base, with 0 where the base is 0."""
    if order == 1:
        return base
    return np.power(base, order, out=np.zeros_like(base), where=base > 0)


def _spacing(wavenumbers: Array) -> float:
    flat = wavenumbers.ravel()
    return float(abs(flat[1] - flat[0])) if flat.size > 1 else 0.0


EAST = horizontal_derivative(90)
NORTH = horizontal_derivative(0)
DOWN = downward_derivative()
