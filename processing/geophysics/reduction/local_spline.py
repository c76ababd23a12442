"""What a station's neighbours say its value should be."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.machine import chunks

NEIGHBOURS = 12
SMOOTHING = 1e-3  # with distances in units of the farthest neighbour's
SLOPE_DAMPING = 1e-6  # stations along a road fix no slope across it
TARGETS_AT_ONCE = 5000  # bounds the memory of their systems


def local_spline(known: Stations, neighbours: Array, targets: Stations) -> Array:
    """At each target, a lightly smoothed thin-plate spline through its own neighbours (targets × neighbours)."""
    result = np.empty(len(targets))
    count = neighbours.shape[1]
    for part in chunks(len(targets), TARGETS_AT_ONCE):
        near = neighbours[part]
        east = known.east[near] - targets.east[part, None]
        north = known.north[near] - targets.north[part, None]
        offsets = east + 1j * north
        offsets /= np.maximum(np.abs(offsets).max(axis=1, keepdims=True), 1e-9)
        plane = np.stack([np.ones(offsets.shape), offsets.real, offsets.imag], axis=1)

        system = np.zeros((len(near), count + 3, count + 3))
        system[:, :count, :count] = _kernel(offsets[:, :, None] - offsets[:, None]) + SMOOTHING * np.eye(count)
        system[:, count:, :count] = plane
        system[:, :count, count:] = plane.transpose(0, 2, 1)
        system[:, -2:, -2:] = -SLOPE_DAMPING * np.eye(2)
        load = np.pad(known.values[near], ((0, 0), (0, 3)))
        weights = np.linalg.solve(system, load[..., None])[..., 0]
        result[part] = np.sum(weights[:, :count] * _kernel(offsets), axis=1) + weights[:, count]
    return result


def _kernel(offsets: Array) -> Array:
    distance = np.maximum(np.abs(offsets), 1e-30)
    return distance**2 * np.log(distance)
