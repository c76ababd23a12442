"""The gravity of a density interface.

It is Parker's (1973) field, but found by interpolating between a few depths, which unlike his series converges
even where the interface reaches the surface.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.grid import Array, Grid
from ..basics.lazy import fft
from ..basics.machine import core_count
from ..filters.wavenumber import Filter, radial
from ..forward.gridded_layers import depth_nodes, node_weights

SLAB = 2 * np.pi * G_MGAL  # mGal for each metre of an endless slab of 1 kg/m³
DOUBLED_UP_TO = 128  # cells; a longer axis is padded by this many, or by half its length if that is more
NODES_PER_UNIT = 1.6  # how closely ``depth_nodes`` sets the depths
STEP_NODES_PER_UNIT = 0.8  # the same for a step's direction, which need not be exact
MAX_DECAYS = 3  # steps take the contrast from no deeper than so many decay depths, which limits their size
LEAST_DECAY = 1e-14  # per metre; keeps the zero wavenumber from dividing by zero


@dataclass(frozen=True)
class Interface:
    """Depths are metres, positive down from the observation surface."""

    contrast: float  # kg/m³ at the surface: the density above less that below
    decay_depth: float = np.inf  # at which the contrast has fallen to 1/e
    mean_depth: float = 0.0  # 0 for a basin, whose floor rises to the surface where there is no anomaly

    @property
    def is_basin(self) -> bool:
        return not self.mean_depth

    def contrast_at(self, depth: Array | float) -> Array:
        return self.contrast * np.exp(-np.asarray(depth) / self.decay_depth)

    def slab_thickness(self, anomaly: Array, depth: Array) -> Array:
        """Metres of an endless slab at ``depth`` that would cause an anomaly in mGal."""
        return anomaly / (SLAB * self.contrast_at(np.minimum(depth, MAX_DECAYS * self.decay_depth)))

    def explicable(self, misfit: Array, depth: Array) -> Array:
        """Where the floor is already at the surface, an anomaly of the wrong sign is not the basin's."""
        return np.where((depth <= 0) & (misfit * self.contrast < 0), 0, misfit)


class InterfaceGravity:
    """Fields and filters on one grid. Beyond it, the interface keeps the depth that it has at the edge."""

    def __init__(self, grid: Grid, interface: Interface) -> None:
        self._interface = interface
        self._cell = min(grid.dx, grid.dy)
        self._padded = tuple(_padded_length(cells) for cells in grid.shape)
        self._margins = []
        inner = []
        for padded, cells in zip(self._padded, grid.shape):
            before = (padded - cells) // 2
            self._margins.append((before, padded - cells - before))
            inner.append(slice(before, before + cells))
        self._inner = tuple(inner)
        self._kx = 2 * np.pi * fft.rfftfreq(self._padded[1], grid.dx)
        self._ky = 2 * np.pi * fft.fftfreq(self._padded[0], grid.dy)[:, None]
        # A wave's field and the contrast both fade exponentially with depth, so their rates add.
        self._decay = (radial(self._kx, self._ky) + 1 / interface.decay_depth + LEAST_DECAY).astype(np.float32)

    def _transform(self, values: Array) -> Array:
        padded = np.pad(values.astype(np.float32), self._margins, "edge")
        return fft.rfft2(padded, workers=core_count())

    def filter(self, values: Array, filter_: Filter) -> Array:
        spectrum = self._transform(values) * filter_.response(self._kx, self._ky)
        return fft.irfft2(spectrum, self._padded, workers=core_count())[self._inner]

    def response(self, filter_: Filter) -> Array:
        return filter_.response(self._kx, self._ky).astype(np.float32)

    def felt_at(self, depth: Array, misfit: Array, response: Array) -> Array:
        """The filtered misfit, averaged around each cell as widely as a change at its depth would show.

        This is the misfit continued upward by that depth, and the direction in which its square falls fastest.
        """
        nodes, places = depth_nodes(depth.min(), depth.max(), self._cell, STEP_NODES_PER_UNIT)
        weights = node_weights(depth.astype(np.float32), places, self._cell)
        spectrum = self._transform(misfit) * response
        wavenumber = self._decay - np.float32(1 / self._interface.decay_depth)
        total = np.zeros(depth.shape, np.float32)
        for node, weight in zip(nodes.tolist(), weights):
            continued = fft.irfft2(spectrum * np.exp(-wavenumber * node), self._padded, workers=core_count())
            total += weight * continued[self._inner]
        return total

    def of(self, depth: Array) -> Array:
        """The downward gravity in mGal of the contrast between the mean depth and ``depth``."""
        nodes, places = depth_nodes(depth.min(), depth.max(), self._cell, NODES_PER_UNIT)
        weights = node_weights(depth.astype(np.float32), places, self._cell)
        mean = self._interface.mean_depth
        decay = self._decay
        total = np.zeros(decay.shape, np.complex64)
        for node, weight in zip(nodes.tolist(), weights):
            # Minus the integral of exp(−decay z) over the depths between the mean and the node.
            column = np.exp(-decay * min(mean, node)) * np.expm1(-decay * abs(node - mean)) / decay
            total -= float(np.sign(node - mean)) * column * self._transform(weight)
        return SLAB * self._interface.contrast * fft.irfft2(total, self._padded)[self._inner].astype(float)


def _padded_length(cells: int) -> int:
    padding = max(cells // 2, min(cells, DOUBLED_UP_TO))
    return int(fft.next_fast_len(cells + padding, True))
