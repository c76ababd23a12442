"""The depth of a density interface from gravity.

Each step turns the misfit into a change of depth by the slab formula (Bott, 1960), first continued down to the
interface's mean depth if it has one (Oldenburg, 1974). The field of the relief is Parker's (1973), but found by
interpolating between a few depths, which unlike his series converges even where the floor reaches the surface.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.errors import InputError
from ..basics.grid import Array, Grid, Stations, sample_bilinear
from ..basics.lazy import fft
from ..basics.machine import core_count
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..filters.bands import low_pass
from ..filters.downward_continuation import downward_continuation, noise_cutoff
from ..filters.grid_preparation import level_grid
from ..filters.spectra import tapered_spectrum
from ..filters.wavenumber import Filter, radial
from ..forward.gridded_layers import depth_nodes, node_weights
from ..gridding.kriging import krige
from ..gridding.variogram import Model, Variogram

MAX_ITERATIONS = 60
TOLERANCE = 4e-5  # of the anomaly's range
_REMEMBERED = 5  # steps, for Anderson's acceleration
_SLAB = 2 * np.pi * G_MGAL


@dataclass(frozen=True)
class Interface:
    contrast: float  # kg/m³ at the surface: the density above less that below
    decay_depth: float = np.inf  # at which the contrast has fallen to 1/e
    mean_depth: float = 0.0  # 0 for a basin, whose floor rises to the surface where there is no anomaly

    def contrast_at(self, depth: Array | float) -> Array:
        return self.contrast * np.exp(-np.asarray(depth) / self.decay_depth)


@dataclass(frozen=True)
class Relief:
    depth: Array
    predicted: Array  # includes ``regional``
    regional: Array  # what is not the interface's: the mean, or what the boreholes demand
    iterations: int
    converged: bool


class _Forward:
    """Beyond the grid the interface keeps the depth that it has at the edge."""

    def __init__(self, grid: Grid, interface: Interface) -> None:
        self._grid, self._interface, self._cell = grid, interface, min(grid.dx, grid.dy)
        self.padded = tuple(
            fft.next_fast_len(cells + max(cells // 2, min(cells, 128)), True) for cells in grid.shape
        )
        self._margins = [((p - n) // 2, p - n - (p - n) // 2) for p, n in zip(self.padded, grid.shape)]
        self._inner = tuple(slice(before, before + cells) for (before, _), cells in zip(self._margins, grid.shape))
        self._kx = 2 * np.pi * fft.rfftfreq(self.padded[1], grid.dx)
        self._ky = 2 * np.pi * fft.fftfreq(self.padded[0], grid.dy)[:, None]
        self._decay = (radial(self._kx, self._ky) + 1 / interface.decay_depth + 1e-14).astype(np.float32)

    def _transform(self, values: Array) -> Array:
        return fft.rfft2(np.pad(values.astype(np.float32), self._margins, "edge"), workers=core_count())

    def filter(self, values: Array, filter_: Filter) -> Array:
        spectrum = self._transform(values) * filter_.response(self._kx, self._ky)
        return fft.irfft2(spectrum, self.padded, workers=core_count())[self._inner]

    def __call__(self, depth: Array) -> Array:
        nodes, places = depth_nodes(depth.min(), depth.max(), self._cell, 1.6)
        top, total = self._interface.mean_depth, np.zeros(self._decay.shape, np.complex64)
        for node, weight in zip(nodes.tolist(), node_weights(depth.astype(np.float32), places, self._cell)):
            column = np.exp(-self._decay * min(top, node)) * np.expm1(-self._decay * abs(node - top)) / self._decay
            total -= float(np.sign(node - top)) * column * self._transform(weight)
        return _SLAB * self._interface.contrast * fft.irfft2(total, self.padded)[self._inner].astype(float)


def invert_interface(
    grid: Grid, interface: Interface, cutoff: float, boreholes: Stations | None = None, progress: Progress = SILENT
) -> Relief:
    """Wavelengths shorter than ``cutoff`` are not fitted. Boreholes are met by shifting the regional."""
    values, plane = level_grid(grid, False)
    known, data = np.isfinite(grid.values), values + plane.at(grid.east, grid.north[:, None])
    regional = np.full(grid.shape, data[known].mean() if interface.mean_depth else 0.0)
    if not interface.mean_depth and boreholes is None:
        _require_plausible(data[known], interface)
    forward = _Forward(grid, interface)
    data = forward.filter(data, low_pass(cutoff))
    depth, iterations, rounds = np.full(grid.shape, interface.mean_depth), 0, 1 if boreholes is None else 16
    for done in range(rounds):
        depth, predicted, count, converged = _iterate(
            forward, grid, data - regional, depth, interface, cutoff, progress.step(done, rounds)
        )
        iterations += count
        if boreholes is None or done == rounds - 1:
            break
        places = boreholes.north / grid.dy, boreholes.east / grid.dx
        found = sample_bilinear(depth, *places)
        if np.abs(found - boreholes.values).max() < 0.002 * max(depth.max(), 1):
            break
        # Where the floor is at the surface, the misfit itself says how far the regional is out.
        shifts = _SLAB * interface.contrast_at(boreholes.values) * (found - boreholes.values)
        shifts += np.where(found <= 0, sample_bilinear(data - regional - predicted, *places), 0)
        # A wrong zero is the likeliest fault, so it is mended first. Depth answers more strongly than a slab's
        # would, hence the short steps.
        common = done < rounds // 2 and abs(shifts.mean()) > 0.2 * rms(shifts)
        regional = regional + (
            0.7 * shifts.mean() if common else _spread(replace(boreholes, values=shifts / 2), grid)
        )
    blank = np.where(known, 0, np.nan)
    return Relief(depth + blank, predicted + regional + blank, regional + blank, iterations, converged)


def _spread(shifts: Stations, grid: Grid) -> Array:
    if not np.ptp(shifts.positions, axis=0).any():
        return np.full(grid.shape, shifts.values.mean())
    nodes = np.stack(np.meshgrid(grid.east, grid.north), axis=-1).reshape(-1, 2)
    variogram = Variogram(Model.POWER, 1, float(grid.east[-1]), 1e-6, 1.5)
    return krige(shifts, nodes, variogram, with_error=False).reshape(grid.shape)


def _require_plausible(anomaly: Array, interface: Interface) -> None:
    sign = np.sign(interface.contrast)
    if (sign * anomaly).max() <= 0.25 * np.percentile(-sign * anomaly, 95):
        raise InputError(
            f"The anomaly is mostly {'positive' if sign < 0 else 'negative'}, which a contrast of "
            f"{interface.contrast:g} kg/m³ cannot cause. Light fill needs a negative contrast and a negative "
            "residual."
        )
    if (sign * anomaly).max() >= (most := _SLAB * abs(interface.contrast) * interface.decay_depth):
        raise InputError(
            f"The iteration would diverge: however deep, this fill gives at most {most:.1f} mGal, and the anomaly "
            f"reaches {(sign * anomaly).max():.1f}. Raise the contrast or its decay depth, or remove more "
            "regional."
        )


def _iterate(
    forward: _Forward,
    grid: Grid,
    data: Array,
    depth: Array,
    interface: Interface,
    cutoff: float,
    progress: Progress,
) -> tuple[Array, Array, int, bool]:
    sharpen, smooth = downward_continuation(interface.mean_depth, cutoff), low_pass(cutoff)
    known, deepest = np.isfinite(grid.values), max(grid.east[-1], grid.north[-1]) + interface.mean_depth
    states: list[tuple[Array, Array]] = []
    errors: list[float] = []
    best = depth, data
    for count in range(MAX_ITERATIONS):
        progress(count / MAX_ITERATIONS)
        predicted = forward(depth)
        # Where the floor is already at the surface, an anomaly of the wrong sign is not the basin's.
        misfit = np.where((depth <= 0) & ((data - predicted) * interface.contrast < 0), 0, data - predicted)
        errors.append(rms(forward.filter(misfit, smooth)[known]))
        if errors[-1] <= min(errors):
            best = depth, predicted
        else:
            states.clear()
        if errors[-1] <= TOLERANCE * np.ptp(data) or (count >= 6 and min(errors) > 0.95 * min(errors[:-5])):
            break
        step = forward.filter(misfit, sharpen) / (
            _SLAB * interface.contrast_at(np.minimum(depth, 3 * interface.decay_depth))
        )
        states = [*states[-_REMEMBERED:], (depth, np.maximum(depth + step, 0) - depth)]
        depth = np.maximum(_extrapolate(states), 0)
        if not depth.max() < deepest:
            raise InputError(
                f"The iteration diverged: the depth passed {deepest / 1000:.0f} km, the grid's own width. "
                "Raise the "
                "contrast, give a longer cutoff wavelength, or remove more regional."
            )
    if interface.mean_depth and best[0][known].min() <= 0:
        raise InputError(
            "The iteration diverged: the interface reached the surface. Raise the contrast or the mean depth, or "
            "give a longer cutoff wavelength."
        )
    return best[0], best[1], len(errors), min(errors) <= 0.02 * np.ptp(data)


def _extrapolate(states: list[tuple[Array, Array]]) -> Array:
    """Anderson's acceleration: the mix of the last few steps whose correction would be least."""
    depth, step = states[-1]
    if len(states) == 1:
        return depth + step
    changes = np.array([(step - other).ravel() for _, other in states[:-1]])
    shares = np.linalg.lstsq(changes @ changes.T, changes @ step.ravel(), rcond=1e-8)[0]
    return depth + step - sum(share * (depth + step - old - other) for share, (old, other) in zip(shares, states))


def default_cutoff(grid: Grid, interface: Interface) -> float:
    """The wavelength at which, seen from the interface's likely depth, the signal sinks into the noise."""
    half_slab = np.nanmax(np.abs(grid.values)) / (_SLAB * abs(interface.contrast)) / 2
    depth = interface.mean_depth or min(half_slab, grid.east[-1] / 10)
    # A basin's shallow rim carries shorter waves than its middle.
    return noise_cutoff(tapered_spectrum(grid)[0], depth / (1 if interface.mean_depth else 3))
