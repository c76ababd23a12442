"""Closed forms for rectangular prisms (Nagy, Papp and Benedek, 2000). x is east, y north and z down."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.grid import Array
from ..basics.lazy import fft
from .measurement import FLIP_VERTICAL, NT_PER_AMPERE, Measurement, Properties

#: Takes a corner's offsets east, north and down from the point of observation.
Corner = Callable[[Array, Array, Array], Array]

_TINY = 1e-9  # metres; keeps a point on a face or an edge off the singularities


def gravity_corner(x: Array, y: Array, z: Array) -> Array:
    """The function whose sum over a prism's corners, + at the far ones, is its downward pull over Gρ."""
    z = np.abs(z) + _TINY
    r = np.sqrt(x * x + y * y + z * z)
    return (
        z * np.arctan(x * y / (z * r))
        - x * np.arcsinh(y / np.sqrt(x * x + z * z))
        - y * np.arcsinh(x / np.sqrt(y * y + z * z))
    )


def face_sum(west: Array, east: Array, south: Array, north: Array, z: Array) -> Array:
    """``gravity_corner`` summed over a horizontal face. A prism's pull is its bottom's less its top's."""
    return (
        gravity_corner(east, north, z)
        - gravity_corner(west, north, z)
        - gravity_corner(east, south, z)
        + gravity_corner(west, south, z)
    )


def magnetic_corner(x: Array, y: Array, z: Array, sensor: Array, magnetisation: Array) -> Array:
    """Like ``gravity_corner``, for the field along ``sensor`` over μ₀/4π. Both vectors are x, y and up."""
    x, y, z = _off_zero(x), _off_zero(y), _off_zero(z)
    weights = np.outer(sensor * FLIP_VERTICAL, magnetisation * FLIP_VERTICAL)
    r = np.sqrt(x * x + y * y + z * z)
    total = np.zeros(())
    # Each axis in turn gives the potential's second derivative along it, and the mixed one of the other two.
    for i, (a, b, c) in enumerate(((x, y, z), (y, z, x), (z, x, y))):
        j, k = (i + 1) % 3, (i + 2) % 3
        total = total + (weights[j, k] + weights[k, j]) * np.arcsinh(a / np.sqrt(b * b + c * c))
        total = total - weights[i, i] * np.arctan(b * c / (a * r))
    return total


def _off_zero(offset: Array) -> Array:
    return np.where(np.abs(offset) < _TINY, _TINY, offset)


def corner_function(measurement: Measurement, body: Properties) -> Corner:
    """The corner function of a body, in mGal or nT."""
    if measurement.is_gravity:
        return lambda x, y, z: G_MGAL * body.density * gravity_corner(x, y, z)
    magnetisation = NT_PER_AMPERE * measurement.magnetisation(body)
    return lambda x, y, z: magnetic_corner(x, y, z, measurement.sensor, magnetisation)


def face_kernel(corner: Corner, shape: tuple[int, int], dx: float, dy: float, depth: float) -> Array:
    """The face sums at ``depth`` of cells from −n to n rows and columns away from a point, n being ``shape``."""
    rows, columns = shape
    x_edges = (np.arange(-columns, columns + 2) - 0.5) * dx
    y_edges = (np.arange(-rows, rows + 2) - 0.5) * dy
    at_corners = corner(x_edges, y_edges[:, None], np.asarray(depth))
    return np.diff(np.diff(at_corners, axis=0), axis=1)


def kernel_spectrum(kernel: Array, padded: tuple[int, int]) -> Array:
    """The transform by which that of a grid of sources is multiplied to give their field."""
    wrapped = np.zeros(padded, np.float32 if kernel.dtype == np.float32 else float)
    wrapped[: kernel.shape[0], : kernel.shape[1]] = kernel[::-1, ::-1]
    centre_to_origin = [-(length // 2) for length in kernel.shape]
    return fft.rfft2(np.roll(wrapped, centre_to_origin, (0, 1)))
