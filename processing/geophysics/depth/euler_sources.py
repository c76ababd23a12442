"""One Euler solution for each source, with its structural index.

Sources are found as peaks of the analytic signal. Around each, the equations of ``averaged_equations.py`` are
solved in windows of several widths, with each allowed index.

The index that fits best when left free is a poor guide: noise, neighbours and the body's own width all draw it
down, and the depth with it, often to above the ground. So the solution is the one whose error is the smallest
share of its depth, which has no such leaning. The free fit then shows how far the data leave the index open, and
the stated errors come from it.

From afar, the gravity of a wide, flat body is that of a deeper sphere, and fits it closely. Only the narrowest
window shows the flat top. It does not show how thick the body is, so such a depth keeps a large error.

The weights below were fitted to made-up surveys of blocks, sills, contacts, dikes, pipes and spheres, both lone
and crowded. ``tests/benchmarks/cover/euler.py`` measures the errors on others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import Spectrum
from .averaged_equations import Equations, Fit, averaged_equations
from .signal_peaks import Peak, find_peaks
from .solutions import Solutions

# From a contact to a sphere.
GRAVITY_INDICES = (-1, 0, 1, 2)
USUAL_INDICES = (0, 1, 2, 3)
DEFAULT_THRESHOLD = 1  # % of the strongest peak
DEFAULT_TOLERANCE = 15  # % of depth
GRIDS_IN_MEMORY = 8

WINDOW_WIDTHS = (0.7, 1.0, 1.5, 2.2, 3.2)  # half the window, in half-widths of the peak
LEAST_HALF_CELLS = 4  # half the smallest window
FARTHEST = 2.5  # half-widths of the peak: a solution that lies farther from it belongs to another source
INDEX_SLACK = 0.75  # the free index may be this far from an allowed one,
INDEX_ERRORS = 6  # and farther by this many of its errors, which leave out its leaning
USELESS_ERROR = 0.5  # of depth: two such errors reach the surface
SHAPELESS_SHARE = 0.9  # a warning is given if more of the sources than this fit no simple shape,
SHAPELESS_COUNT = 5  # and at least so many

# A trial's cost is its error over its depth, raised by these.
WIDTH_COST = 0.13  # a power of the window's width, since a wide one takes in neighbours
INDEX_COST = 0.12  # for each unit between its index and the free one
COMPACT_COST = 1.35  # a factor for each unit above a dike's index, if the source is long,
LONG = 0.08  # that is, if its roundness is below this

# A stated error joins two parts.
FREE_SHARE = 0.8  # of the error with the index left free
SHIFT_SHARE = 0.3  # of the way to the solution with the free index,
LARGEST_SHIFT = 1.5  # as far as this many units of index
SIDEWAYS = 1.5  # times those parts, for the position, which neighbours shift without spoiling the fit

# A gravity source may be a wide, flat body if it is solved as a sphere,
SPHERE_INDEX = 2
DISTANT_WIDTHS = 2  # in a window of more than this many half-widths of the peak,
FLAT_TOP_INDEX = -1.25  # while the narrowest window's free index is below this, and so below any real one
FLAT_ERROR = 0.35  # of depth: the least error then, since a thin plate can lie at a third of that depth


@dataclass(frozen=True)
class Sources(Solutions):
    """Each is solved with the allowed index that fixes its depth best. The fitted index is that of a free fit."""

    fitted_index: Array
    index_error: Array

    def columns(self) -> dict[str, Array]:
        return {**super().columns(), "si_fit": self.fitted_index, "si_err": self.index_error}


@dataclass(frozen=True)
class _Source:
    east: float
    north: float
    depth: float
    depth_error: float
    position_error: float
    base: float
    index: float
    fitted_index: float
    index_error: float
    may_be_flat: bool


@dataclass(frozen=True)
class _Trial:
    equations: Equations
    index: float
    fixed: Fit  # with that index
    free: Fit
    cost: float
    may_be_flat: bool


def default_indices(unit: str) -> Sequence[float]:
    """The structural indices of simple shapes, for a grid in this unit."""
    return GRAVITY_INDICES if unit == "mGal" else USUAL_INDICES


def find_sources(
    grid: Grid,
    indices: Sequence[float],
    threshold: float,
    tolerance: float,
    journal: Journal,
    progress: Progress = SILENT,
) -> Sources:
    """The sources, the best determined first, with depths in metres below the grid.

    ``threshold`` is the weakest peak in % of the strongest. ``tolerance`` is the largest error of the fit with the
    chosen index, in % of depth. The stated errors are larger, since they also count the doubt about the index.
    """
    spectrum = Spectrum(grid, progress=progress.part(0, 0.1))
    peaks = find_peaks(spectrum, threshold / 100, progress.part(0.1, 0.6))
    gradient = [spectrum.apply(axis, progress.part(0.6, 0.7)) for axis in (EAST, NORTH, DOWN)]
    found = []
    for done, peak in enumerate(peaks):
        progress(0.7 + 0.3 * done / len(peaks))
        trials = sorted(_trials(grid, gradient, peak, indices, tolerance), key=lambda trial: trial.cost)
        candidates = (_source(grid, peak, trial) for trial in trials)
        best = next((source for source in candidates if _is_under_data(grid, source)), None)
        if best is not None and _relative_error(best) <= max(USELESS_ERROR, tolerance / 100):
            found.append(best)
    kept = _distinct(found)
    journal.log(f"{len(peaks):,} peaks of the analytic signal gave {len(kept):,} sources.")
    if not kept:
        journal.warn("No source was found. Raise the tolerance, or allow other indices.")
    else:
        _tell_of_doubt(kept, journal)
    names = [field.name for field in fields(Sources)]
    return Sources(**{name: np.array([getattr(source, name) for source in kept], float) for name in names})


def _relative_error(source: _Source) -> float:
    return source.depth_error / source.depth


def _tell_of_doubt(sources: list[_Source], journal: Journal) -> None:
    shapeless = sum(abs(source.fitted_index - source.index) > INDEX_SLACK for source in sources)
    finding = f"{shapeless:,} of {len(sources):,} sources fit no simple shape, or are disturbed by neighbours."
    if shapeless >= SHAPELESS_COUNT and shapeless > SHAPELESS_SHARE * len(sources):
        journal.warn(f"{finding} The anomalies may not come from separate bodies, so take the depths as rough.")
    elif shapeless:
        journal.log(f"{finding} Such a depth lies within the body rather than at its top.")
    flat = sum(source.may_be_flat for source in sources)
    if flat:
        journal.warn(
            f"{flat:,} of {len(sources):,} sources may be wide, flat bodies, which can lie at a third of the "
            f"depth given. Their errors are at least {100 * FLAT_ERROR:.0f} % of depth."
        )


def _distinct(found: list[_Source]) -> list[_Source]:
    """Of sources that are closer together than their depth, the best determined."""
    kept = []
    places = np.empty((0, 3))
    for source in sorted(found, key=_relative_error):
        east, north, depth = places.T
        apart = np.hypot(east - source.east, north - source.north)
        if (apart > np.minimum(depth, source.depth)).all():
            kept.append(source)
            places = np.vstack([places, [source.east, source.north, source.depth]])
    return kept


def _trials(
    grid: Grid, gradient: Sequence[Array], peak: Peak, indices: Sequence[float], tolerance: float
) -> Iterator[_Trial]:
    """The credible solutions for one peak, over all windows and indices."""
    least_half = LEAST_HALF_CELLS * max(grid.dx, grid.dy)
    halves = sorted({max(widths * peak.radius, least_half) for widths in WINDOW_WIDTHS})
    windows = [averaged_equations(grid, gradient, peak, half) for half in halves]
    is_long = min(windows, key=lambda window: abs(window.half - peak.radius)).roundness() < LONG
    is_gravity = min(indices) < 0  # only gravity has negative indices
    dike_index = 0 if is_gravity else 1
    free_fits = [equations.with_free_index() for equations in windows]
    has_flat_top = is_gravity and free_fits[0].values[-1] < FLAT_TOP_INDEX
    for equations, free in zip(windows, free_fits):
        is_distant = equations.half > DISTANT_WIDTHS * peak.radius
        reach = min(1, FARTHEST * peak.radius / equations.half)
        for index, fixed in zip(indices, equations.with_indices(indices)):
            x, y, z = fixed.values[:3]
            gap = abs(index - free.values[-1])
            fits = z > 0 and fixed.errors[2] <= tolerance / 100 * z
            if not fits or max(abs(x), abs(y)) > reach or gap > INDEX_SLACK + INDEX_ERRORS * free.errors[-1]:
                continue
            cost = fixed.errors[2] / z * equations.half**WIDTH_COST * (1 + INDEX_COST * gap)
            if is_long:
                cost *= COMPACT_COST ** max(index - dike_index, 0)
            may_be_flat = bool(has_flat_top and is_distant and index >= SPHERE_INDEX)
            yield _Trial(equations, index, fixed, free, cost, may_be_flat)


def _is_under_data(grid: Grid, source: _Source) -> bool:
    row, column = np.array(source.north / grid.dy), np.array(source.east / grid.dx)
    return bool(np.isfinite(sample_bilinear(grid.values, row, column)))


def _source(grid: Grid, peak: Peak, trial: _Trial) -> _Source:
    """The solution with a fixed index, in metres, with errors that allow for that index being wrong."""
    equations, index = trial.equations, trial.index
    fixed, free = trial.fixed, trial.free
    x, y, z = equations.half * fixed.values[:3]
    gap = abs(index - free.values[-1])
    shift = (free.values[:3] - fixed.values[:3]) * LARGEST_SHIFT / max(gap, LARGEST_SHIFT)
    errors = np.maximum(np.hypot(FREE_SHARE * free.errors[:3], SHIFT_SHARE * shift), fixed.errors[:3])
    x_error, y_error, z_error = equations.half * errors
    if trial.may_be_flat:
        z_error = max(z_error, FLAT_ERROR * z)
    return _Source(
        east=grid.east[peak.column] + x,
        north=grid.north[peak.row] + y,
        depth=z,
        depth_error=z_error,
        position_error=SIDEWAYS * np.hypot(x_error, y_error),
        base=equations.level + fixed.values[3] / index if index else np.nan,
        index=index,
        fitted_index=free.values[-1],
        index_error=np.hypot(free.errors[-1], gap),
        may_be_flat=trial.may_be_flat,
    )
