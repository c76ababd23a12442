"""Radially averaged power spectra."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .grid_preparation import level_grid
from .wavenumber import BLOCK_CELLS, Spectrum, radial


@dataclass(frozen=True)
class Rings:
    """Means over rings of wavenumber, in rad/m, up to the Nyquist limit of the coarser axis."""

    wavenumber: Array
    power: Array  # spectral density, in the grid's unit squared times m²
    count: Array  # independent coefficients in the ring

    @property
    def wavelength(self) -> Array:
        """In metres."""
        return 2 * np.pi / self.wavenumber


class Tapered(NamedTuple):
    spectrum: Spectrum
    kept: float  # the share of the power that the window keeps


def radial_power(spectrum: Spectrum) -> Rings:
    """The mean power in rings that are as wide as the grid's shorter side can resolve, whatever the padding."""
    grid = spectrum.grid
    width = 2 * np.pi / min(grid.shape[0] * grid.dy, grid.shape[1] * grid.dx)
    nyquist = np.pi / max(grid.dx, grid.dy)
    # The first bin takes the mean, and the last all that lies beyond the Nyquist limit. Neither is a ring.
    bins = max(int(nyquist / width), 2) + 2
    count, total_k, total_power = np.zeros((3, bins))
    for block in chunks(len(spectrum.kx), BLOCK_CELLS // len(spectrum.ky)):
        kx = spectrum.kx[block, None]
        k = radial(kx, spectrum.ky[None]).astype(float)
        ring = np.minimum(np.rint(k / width), bins - 1).astype(np.intp).ravel()
        # The column kx = 0 holds each of its waves twice.
        weight = np.broadcast_to(np.where(kx == 0, 0.5, 1.0), k.shape)
        power = np.abs(spectrum.coefficients[block]).astype(float) ** 2
        count += np.bincount(ring, weight.ravel(), bins)
        total_k += np.bincount(ring, (weight * k).ravel(), bins)
        total_power += np.bincount(ring, (weight * power).ravel(), bins)
    rings = 1 + np.flatnonzero(count[1:-1])
    known_cells = grid.values.size - int(spectrum.blank.sum())
    return Rings(
        wavenumber=total_k[rings] / count[rings],
        power=total_power[rings] / count[rings] * grid.dx * grid.dy / known_cells,
        count=count[rings] * known_cells / np.prod(spectrum.padded_shape),
    )


def noise_power(rings: Rings) -> float:
    """The spectral density of white noise: that of the last quarter of the rings, where sources have faded."""
    quarter = max(len(rings.power) // 4, 1)
    return float(np.median(rings.power[-quarter:]))


def tapered_spectrum(grid: Grid, progress: Progress = SILENT) -> Tapered:
    """The transform under a Hann window instead of padding, and the share of the power that the window keeps."""
    values, _ = level_grid(grid, False, progress.part(0, 0.4))
    rows, columns = grid.shape
    window = np.outer(_hann(rows).astype(values.dtype), _hann(columns).astype(values.dtype))
    values -= np.sum(values * window) / window.sum()
    spectrum = Spectrum(grid.with_values(values * window), 0, progress.part(0.4, 1))
    return Tapered(spectrum, float(np.mean(window**2 * np.isfinite(grid.values))))


def _hann(cells: int) -> Array:
    """Its zeros lie just outside the grid, so that every cell counts."""
    return np.hanning(cells + 2)[1:-1]
