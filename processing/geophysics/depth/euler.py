"""Moving-window Euler deconvolution (Reid and others, 1990).

In each window, (x − x₀) Tx + (y − y₀) Ty + (z − z₀) Tz = A − N T is solved for the source and for A. With z
down and the grid at z = 0, z₀ is the depth. A is N times the base level; for N = 0 it is Reid's offset, so
one system serves every index. The normal equations of all windows come from running sums.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import Spectrum

TILE = (96, 256)  # windows; small enough to stay in cache and to keep coordinates small

BLANK = "touch NoData"
SINGULAR = "have no unique solution"
DEPTH_RANGE = "lie outside the depth range"
DEPTH_ERROR = "exceed the depth error"
DISTANCE = "lie too far from their window"
RULES = (BLANK, SINGULAR, DEPTH_RANGE, DEPTH_ERROR, DISTANCE)


@dataclass(frozen=True)
class Solutions:
    """Source positions on the grid and depths below it, with standard errors, in metres."""

    east: Array
    north: Array
    depth: Array
    depth_error: Array
    position_error: Array
    base: Array  # NaN for index 0, at which the base level drops out of the equation
    index: Array

    def __len__(self) -> int:
        return len(self.depth)

    @classmethod
    def joined(cls, parts: Sequence[Solutions]) -> Solutions:
        return cls(*(np.concatenate([[], *(getattr(p, f.name) for p in parts)]) for f in fields(cls)))


@dataclass(frozen=True)
class Acceptance:
    """The rules that a solution must pass. By default the source must lie under its window."""

    tolerance: float = 15.0  # standard error of depth, % of depth
    min_depth: float = 0.0
    max_depth: float = np.inf
    max_distance: float | None = None  # from the window's centre


def euler_deconvolution(
    grid: Grid,
    index: float,
    window: int = 11,
    acceptance: Acceptance = Acceptance(),
    on_vertical_gradient: bool = False,
    progress: Progress = SILENT,
) -> tuple[Solutions, Counter[str]]:
    """The accepted solutions, and how many windows fell to each of ``RULES``, which apply in order.

    ``index`` is that of the field, also when the work is on its vertical gradient, whose own is one higher.
    """
    _check_window(grid, window)
    spectrum = Spectrum(grid, progress=progress.part(0, 0.2))
    axes = [DOWN.then(axis) if on_vertical_gradient else axis for axis in (EAST, NORTH, DOWN)]
    gradient = [spectrum.apply(axis, progress.part(0.2, 0.4).step(i, 3)) for i, axis in enumerate(axes)]
    if on_vertical_gradient:
        grid = grid.with_values(spectrum.apply(DOWN))
    del spectrum
    found, rejected = solve_windows(
        grid, gradient, index + on_vertical_gradient, window, acceptance, progress.part(0.4, 1)
    )
    return replace(found, index=np.full(len(found), float(index))), rejected


def _check_window(grid: Grid, window: int) -> None:
    if not 3 <= window <= min(grid.shape):
        raise InputError(
            f"A window of {window} cells does not suit a grid of {grid.shape[1]} × {grid.shape[0]} cells. "
            "It must be at least 3 and fit in the grid."
        )


def solve_windows(
    grid: Grid,
    gradient: Sequence[Array],
    index: float,
    window: int,
    acceptance: Acceptance = Acceptance(),
    progress: Progress = SILENT,
) -> tuple[Solutions, Counter[str]]:
    """Euler deconvolution given the east, north and downward derivatives."""
    rows, columns = (cells - window + 1 for cells in grid.shape)
    tiles = [(r, c) for r in chunks(rows, max(TILE[0], window)) for c in chunks(columns, TILE[1])]

    def solve(tile: tuple[slice, slice]) -> tuple[Solutions, Counter[str]]:
        with np.errstate(all="ignore"):
            return _solve_tile(grid, gradient, tile, index, window, acceptance)

    results = parallel_map(solve, tiles, progress)
    return Solutions.joined([part for part, _ in results]), sum((count for _, count in results), Counter())


def window_sums(values: Array, window: int) -> Array:
    """The sum over every whole square window.

    Runs double in length and are then combined, so nothing is ever subtracted: differences of a cumulative
    sum would lose a quiet window's digits to a strong anomaly elsewhere in its row.
    """
    for _ in range(2):
        count, runs, length, covered = len(values) - window + 1, values, 1, 0
        total = None
        while covered < window:
            if window & length:
                piece = runs[covered : covered + count]
                total = piece if total is None else total + piece
                covered += length
            if covered < window:
                runs, length = runs[:-length] + runs[length:], 2 * length
        values = np.transpose(values if total is None else total)
    return values


def _solve_tile(
    grid: Grid,
    gradient: Sequence[Array],
    tile: tuple[slice, slice],
    index: float,
    window: int,
    acceptance: Acceptance,
) -> tuple[Solutions, Counter[str]]:
    cells = tuple(slice(part.start, part.stop + window - 1) for part in tile)
    field = grid.values[cells].astype(float)
    known = np.isfinite(field)
    level = field[known].mean() if known.any() else 0.0
    east, north = grid.east[cells[1]], grid.north[cells[0], None]
    origin = east.mean(), north.mean()
    east, north = east - origin[0], north - origin[1]
    tx, ty, tz = (part[cells].astype(float) for part in gradient)
    terms = (tx, ty, tz, east * tx + north * ty + index * (field - level))

    # Subtracting each window's means eliminates A and leaves a symmetric 3 × 3 system.
    count = window * window
    sums = [window_sums(term, window) for term in terms]
    means = [total / count for total in sums]
    (xx, xy, xz, xr), (yy, yz, yr), (zz, zr), (rr,) = (
        [window_sums(terms[i] * terms[j], window) - sums[i] * means[j] for j in range(i, 4)] for i in range(4)
    )
    cxx, cxy, cxz = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    cyy, cyz, czz = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    determinant = xx * cxx + xy * cxy + xz * cxz
    x = (cxx * xr + cxy * yr + cxz * zr) / determinant
    y = (cxy * xr + cyy * yr + cyz * zr) / determinant
    depth = (cxz * xr + cyz * yr + czz * zr) / determinant
    variance = np.maximum(rr - x * xr - y * yr - depth * zr, 0) / ((count - 4) * determinant)
    depth_error = np.sqrt(variance * czz)

    half = (window - 1) / 2
    off_east = x - (east[: x.shape[1]] + half * grid.dx)
    off_north = y - (north[: x.shape[0]] + half * grid.dy)
    if acceptance.max_distance is None:
        near = (np.abs(off_east) <= window * grid.dx / 2) & (np.abs(off_north) <= window * grid.dy / 2)
    else:
        near = off_east**2 + off_north**2 <= acceptance.max_distance**2
    # Over a plane the gradient varies only by the rounding of the stored values.
    spread = xx + yy + zz
    rounding = np.finfo(np.result_type(grid.values.dtype, np.float32)).eps * np.abs(field[known]).max(initial=0)
    passes = {
        BLANK: np.isfinite(sums[3]),
        SINGULAR: (determinant > 1e-14 * spread**3) & (spread > count * (rounding / min(grid.dx, grid.dy)) ** 2),
        DEPTH_RANGE: (depth > 0) & (depth >= acceptance.min_depth) & (depth <= acceptance.max_depth),
        DEPTH_ERROR: depth_error <= acceptance.tolerance / 100 * depth,
        DISTANCE: near,
    }
    keep, remaining = np.ones(x.shape, bool), x.size
    rejected: Counter[str] = Counter()
    for rule in RULES:
        keep &= passes[rule]
        rejected[rule] = remaining - int(np.count_nonzero(keep))
        remaining -= rejected[rule]

    x, y, depth = x[keep], y[keep], depth[keep]
    offset = means[3][keep] - x * means[0][keep] - y * means[1][keep] - depth * means[2][keep]
    base = level + offset / index if index else np.full_like(offset, np.nan)
    position_error = np.sqrt(variance[keep] * (cxx[keep] + cyy[keep]))
    return Solutions(
        x + origin[0], y + origin[1], depth, depth_error[keep], position_error, base, np.full_like(x, index)
    ), rejected
