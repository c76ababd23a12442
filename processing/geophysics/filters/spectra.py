"""Radially averaged power spectra."""

from __future__ import annotations

from dataclasses import dataclass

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


def radial_power(spectrum: Spectrum) -> Rings:
    """Rings are as wide as the grid's shorter side can resolve, whatever the padding."""
    grid = spectrum.grid
    width = 2 * np.pi / min(grid.shape[0] * grid.dy, grid.shape[1] * grid.dx)
    rings = max(int(np.pi / max(grid.dx, grid.dy) / width), 2)
    sums = np.zeros((3, rings + 2))
    for block in chunks(len(spectrum.kx), BLOCK_CELLS // len(spectrum.ky)):
        k = radial(spectrum.kx[block, None], spectrum.ky[None]).astype(float)
        ring = np.minimum(np.rint(k / width), rings + 1).astype(np.intp).ravel()
        # The column kx = 0 holds each of its waves twice.
        weight = np.broadcast_to(np.where(spectrum.kx[block, None] == 0, 0.5, 1.0), k.shape)
        power = np.abs(spectrum.coefficients[block]).astype(float) ** 2
        sums += [np.bincount(ring, (weight * part).ravel(), rings + 2) for part in (1.0, k, power)]
    count, wavenumber, power = sums[:, 1:-1][:, sums[0, 1:-1] > 0]
    known = grid.values.size - int(spectrum.blank.sum())
    return Rings(
        wavenumber / count,
        power / count * grid.dx * grid.dy / known,
        count * known / np.prod(spectrum.padded_shape),
    )


def noise_power(rings: Rings) -> float:
    """The level of white noise: that of the shortest waves, where sources have faded."""
    return float(np.median(rings.power[-max(len(rings.power) // 4, 1) :]))


def tapered_spectrum(grid: Grid, progress: Progress = SILENT) -> tuple[Spectrum, float]:
    """The transform under a Hann window instead of padding, and the share of the power that the window keeps."""
    values = level_grid(grid, False, progress.part(0, 0.4))[0]
    window = np.outer(*(np.hanning(cells + 2)[1:-1].astype(values.dtype) for cells in grid.shape))
    values -= np.sum(values * window) / window.sum()
    spectrum = Spectrum(grid.with_values(values * window), 0, progress.part(0.4, 1))
    return spectrum, float(np.mean(window**2 * np.isfinite(grid.values)))
