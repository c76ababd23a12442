"""Moving-window Euler deconvolution (Reid and others, 1990).

In each window, (x − x₀) Tx + (y − y₀) Ty + (z − z₀) Tz = A − N T is solved for the source and for A. With z
down and the grid at z = 0, z₀ is the depth. A is N times the base level; for N = 0 it is Reid's offset, so
one system serves every index.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.machine import chunks, parallel_map
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import Spectrum
from .far_solutions import far_from_any_source
from .solutions import Solutions, joined
from .window_fits import WindowFits, fit_windows

DEFAULT_INDEX = 1
DEFAULT_WINDOW = 11  # cells
DEFAULT_TOLERANCE = 15  # % of depth
GRIDS_IN_MEMORY = 16
# Windows in a tile: few enough to stay in cache and to keep coordinates small.
TILE_ROWS = 96
TILE_COLUMNS = 256
LEAST_DETERMINANT = 1e-14  # of the trace cubed: a system below this counts as singular

BLANK = "touch NoData"
SINGULAR = "have no unique solution"
DEPTH_RANGE = "lie outside the depth range"
DEPTH_ERROR = "exceed the depth error"
DISTANCE = "lie too far from their window"
FAR = "lie in the far field of other sources"  # only for the vertical gradient
RULES = (BLANK, SINGULAR, DEPTH_RANGE, DEPTH_ERROR, DISTANCE)


@dataclass(frozen=True)
class Acceptance:
    """The rules that a solution must pass. Limits are in metres, and one that is None or 0 is not set."""

    tolerance: float = DEFAULT_TOLERANCE  # standard error of depth, % of depth
    min_depth: float | None = None
    max_depth: float | None = None
    max_distance: float | None = None  # from the window's centre; if not set, the source must lie under the window

    def __post_init__(self) -> None:
        if self.min_depth and self.max_depth and self.min_depth >= self.max_depth:
            raise InputError("The least depth must be smaller than the greatest depth.")

    def allows_depth(self, depth: Array) -> Array:
        return (depth > 0) & (depth >= (self.min_depth or 0.0)) & (depth <= (self.max_depth or math.inf))

    def allows_offset(self, east: Array, north: Array, width: float, height: float) -> Array:
        """Whether a source may lie so far from the centre of a window of this size."""
        if self.max_distance:
            return east**2 + north**2 <= self.max_distance**2
        return (np.abs(east) <= width / 2) & (np.abs(north) <= height / 2)


class Outcome(NamedTuple):
    accepted: Solutions
    rejected: Counter[str]  # how many windows fell to each of ``RULES``, which apply in order


def euler_deconvolution(
    grid: Grid,
    index: float,
    window: int,
    acceptance: Acceptance,
    journal: Journal,
    on_vertical_gradient: bool = False,
    progress: Progress = SILENT,
) -> Solutions:
    """The accepted solutions of all windows of ``window`` × ``window`` cells. The journal counts the others.

    ``index`` is that of the field, also when the work is on its vertical gradient, whose own is one higher.
    """
    _check_window(grid, window)
    spectrum = Spectrum(grid, progress=progress.part(0, 0.2))
    axes = [DOWN.then(axis) if on_vertical_gradient else axis for axis in (EAST, NORTH, DOWN)]
    gradient = [spectrum.apply(axis, progress.part(0.2, 0.4).step(i, 3)) for i, axis in enumerate(axes)]
    own_index = index
    if on_vertical_gradient:
        grid = grid.with_values(spectrum.apply(DOWN))
        own_index = index + 1
    del spectrum
    found, rejected = solve_windows(grid, gradient, own_index, window, acceptance, progress.part(0.4, 1))
    if on_vertical_gradient:
        far = far_from_any_source(found, grid, gradient, window)
        rejected[FAR] = int(far.sum())
        found = found.only(~far)
    journal.log(f"Accepted {len(found):,} of {len(found) + sum(rejected.values()):,} windows.")
    for rule in (*RULES, FAR) if on_vertical_gradient else RULES:
        journal.log(f"Rejected {rejected[rule]:,} that {rule}.")
    if not len(found):
        journal.warn("No solution passed. Try a larger window or tolerance, or another structural index.")
    return replace(found, index=np.full(len(found), float(index)))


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
) -> Outcome:
    """Euler deconvolution given the east, north and downward derivatives, per metre."""
    row_blocks = chunks(grid.shape[0] - window + 1, max(TILE_ROWS, window))
    column_blocks = chunks(grid.shape[1] - window + 1, TILE_COLUMNS)
    tiles = [
        (slice(rows.start, rows.stop + window - 1), slice(columns.start, columns.stop + window - 1))
        for rows in row_blocks
        for columns in column_blocks
    ]

    def solve(cells: tuple[slice, slice]) -> Outcome:
        with np.errstate(all="ignore"):
            return _solve_tile(grid, gradient, cells, index, window, acceptance)

    outcomes = parallel_map(solve, tiles, progress)
    accepted = joined([outcome.accepted for outcome in outcomes])
    return Outcome(accepted, sum((outcome.rejected for outcome in outcomes), Counter()))


def _solve_tile(
    grid: Grid,
    gradient: Sequence[Array],
    cells: tuple[slice, slice],
    index: float,
    window: int,
    acceptance: Acceptance,
) -> Outcome:
    field = grid.values[cells].astype(float)
    known = field[np.isfinite(field)]
    level = known.mean() if known.size else 0.0
    east, north = grid.east[cells[1]], grid.north[cells[0], None]
    x, y = east - east.mean(), north - north.mean()
    tx, ty, tz = [part[cells].astype(float) for part in gradient]
    fits = fit_windows(tx, ty, tz, x * tx + y * ty + index * (field - level), window)

    rows, columns = fits.z.shape
    half = (window - 1) / 2
    off_east = fits.x - (x[:columns] + half * grid.dx)
    off_north = fits.y - (y[:rows] + half * grid.dy)
    depth_error = np.sqrt(fits.variance_scale * fits.czz)
    passes = {
        BLANK: np.isfinite(fits.mean_right),
        SINGULAR: _is_unique(fits, grid, np.abs(known).max(initial=0), window),
        DEPTH_RANGE: acceptance.allows_depth(fits.z),
        DEPTH_ERROR: depth_error <= acceptance.tolerance / 100 * fits.z,
        DISTANCE: acceptance.allows_offset(off_east, off_north, window * grid.dx, window * grid.dy),
    }
    keep = np.ones((rows, columns), bool)
    remaining = keep.size
    rejected: Counter[str] = Counter()
    for rule in RULES:
        keep &= passes[rule]
        rejected[rule] = remaining - int(np.count_nonzero(keep))
        remaining -= rejected[rule]

    accepted = Solutions(
        east=fits.x[keep] + east.mean(),
        north=fits.y[keep] + north.mean(),
        depth=fits.z[keep],
        depth_error=depth_error[keep],
        position_error=np.sqrt(fits.variance_scale[keep] * (fits.cxx[keep] + fits.cyy[keep])),
        base=level + fits.constant(keep) / index if index else np.full(remaining, np.nan),
        index=np.full(remaining, float(index)),
    )
    return Outcome(accepted, rejected)


def _is_unique(fits: WindowFits, grid: Grid, largest_value: float, window: int) -> Array:
    # Over a plane the gradient varies only by the rounding of the stored values.
    rounding = np.finfo(np.result_type(grid.values.dtype, np.float32)).eps * largest_value
    varies = fits.trace > window * window * (rounding / min(grid.dx, grid.dy)) ** 2
    return (fits.determinant > LEAST_DETERMINANT * fits.trace**3) & varies
