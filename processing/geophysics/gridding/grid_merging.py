"""Joining grids: resampling them to one lattice, and blending the seams once they are level."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid, Lattice, sample_bilinear
from ..basics.lazy import ndimage
from ..basics.machine import require_memory
from ..basics.messages import Chose, Journal
from ..basics.progress import SILENT, Progress
from ..basics.rounding import roundest_between, significant
from .coverage import Bounds, lattice_over
from .grid_levelling import level_grids

KNOTS = 65  # along each side; a transformation is so smooth that the cells between are interpolated
SPLINE_MARGIN = 8  # cells mirrored beyond each edge, besides those that averaging needs
BLENDED_CELLS = 10  # of the coarsest grid
WORKING_GRIDS = 14  # held while merging, besides one for each input
NO_EDGE = 1e9  # cells; the distance to a part that does not exist


class Levelling(Enum):
    """What is fitted on the overlaps and removed."""

    OFFSETS = "offsets"
    TRENDS = "trends"
    NONE = "none"


@dataclass(frozen=True)
class Piece:
    """One of the grids to merge."""

    name: str
    grid: Grid
    on_lattice: Callable[[Lattice], Array]  # its values at the merged grid's nodes, NaN where it has none

    @property
    def cell(self) -> float:
        return min(self.grid.dx, self.grid.dy)


def require_several(count: int) -> None:
    if count < 2:
        raise InputError("Choose at least two grids to merge.")


def merged_lattice(
    pieces: list[Piece], data: Bounds, extent: Bounds | None, cell: float | None, chose: Chose
) -> Lattice:
    """The nodes of the merged grid. The cell, in metres, is by default the finest grid's, rounded within 1 %."""
    finest = min(piece.cell for piece in pieces)
    rounded = roundest_between(0.99 * finest, 1.01 * finest)
    lattice = lattice_over(data, extent, cell, lambda width, height: (rounded, "that of the finest grid"), chose)
    require_memory(8.0 * (len(pieces) + WORKING_GRIDS) * lattice.size, "Merging", "Choose a larger cell size.")
    return lattice


def merge_grids(
    pieces: list[Piece],
    lattice: Lattice,
    levelling: Levelling,
    blend_distance: float | None,
    journal: Journal,
    chose: Chose,
    progress: Progress = SILENT,
) -> Array:
    """One grid on the first piece's level, NaN where none has data.

    Finer grids are laid over coarser ones, and earlier over later. Each fades in across ``blend_distance`` metres.
    """
    grids = []
    for done, piece in enumerate(pieces):
        progress.part(0, 0.7)(done / len(pieces))
        values = piece.on_lattice(lattice)
        if np.isnan(values).all():
            raise InputError(f"{piece.name} has no data within the extent. Remove it or widen the extent.")
        grids.append(values)
    if levelling is not Levelling.NONE:
        _level(grids, [piece.name for piece in pieces], levelling is Levelling.TRENDS, journal)
    if blend_distance is None:
        blend_distance = significant(BLENDED_CELLS * max(piece.cell for piece in pieces))
        chose("blend_distance", blend_distance, "from the coarsest grid")
    top_first = sorted(range(len(pieces)), key=lambda number: significant(pieces[number].cell))
    bottom_first = [grids[number] for number in reversed(top_first)]
    return blend_grids(bottom_first, blend_distance / lattice.cell, progress.part(0.8, 1))


def _level(grids: list[Array], names: list[str], slopes: bool, journal: Journal) -> None:
    corrections, overlaps = level_grids(grids, slopes)
    for name, correction in zip(names[1:], corrections[1:]):
        if np.isnan(correction):
            journal.warn(f"No overlap joins {name} to {names[0]}, so their levels may differ.")
        else:
            journal.log(f"{name} is shifted by {correction:+.4g}.")
    for each in overlaps:
        journal.log(
            f"{names[each.first]} and {names[each.second]} share {each.cells:,} "
            f"cells; their RMS difference goes from {each.before:.4g} to {each.after:.4g}."
        )


def blend_grids(grids: list[Array], width: float, progress: Progress = SILENT) -> Array:
    """Lay each grid over those before it, fading it in across ``width`` cells or as much overlap as there is."""
    result = grids[0].copy()
    for done, top in enumerate(grids[1:]):
        progress(done / len(grids))
        has_top = np.isfinite(top)
        has_under = np.isfinite(result)
        both = has_top & has_under
        from_under = _distance_to(has_under & ~has_top, both)
        from_top = _distance_to(has_top & ~has_under, both)
        fade = np.minimum(from_under + from_top, max(width, 1))
        share = np.sin(np.pi / 2 * np.minimum(from_under / fade, 1)) ** 2
        result[both] += share * (top[both] - result[both])
        np.copyto(result, top, where=~has_under)
    return result


def _distance_to(part: Array, cells: Array) -> Array:
    """In cells, from each of ``cells`` to the nearest of ``part``."""
    if not part.any():
        return np.full(cells.sum(), NO_EDGE)
    return ndimage.distance_transform_edt(~part)[cells]


def knots(east: Array, north: Array) -> tuple[Array, Array]:
    """East and north of ``KNOTS`` × ``KNOTS`` points that span two axes evenly."""
    x, y = np.meshgrid(np.linspace(east[0], east[-1], KNOTS), np.linspace(north[0], north[-1], KNOTS))
    return x, y


def resample_between_knots(values: Array, row: Array, column: Array, shape: tuple[int, int]) -> Array:
    """``values`` on a grid of ``shape``, whose ``knots`` lie at these fractional indices of theirs."""
    down, across = np.meshgrid(
        np.linspace(0, KNOTS - 1, shape[0]), np.linspace(0, KNOTS - 1, shape[1]), indexing="ij"
    )
    return resample(values, sample_bilinear(row, down, across), sample_bilinear(column, down, across))


def resample(values: Array, row: Array, column: Array) -> Array:
    """Cubic interpolation at a lattice of fractional indices, averaging first if that lattice is coarser.

    The result has the shape of ``row``, and is NaN off the data.
    """
    known = np.isfinite(sample_bilinear(values, row, column))
    if not known.any():
        return np.full(row.shape, np.nan)
    level = float(np.nanmean(values))
    filled = (values - level).astype(float)
    fill_gaps(filled)
    strides = [_stride(row), _stride(column)]
    margin = int(max(strides)) + SPLINE_MARGIN
    # Mirroring through the edge keeps a slope from bending there.
    filled = np.pad(filled, margin, "reflect", reflect_type="odd")
    # A Gaussian with the variance of a mean over that many cells.
    deviations = [np.sqrt(max(stride**2 - 1, 0) / 12) for stride in strides]
    filled = ndimage.gaussian_filter(filled, deviations)
    result = np.full(row.shape, np.nan)
    result[known] = level + ndimage.map_coordinates(
        filled, [row[known] + margin, column[known] + margin], mode="nearest"
    )
    return result


def _stride(index: Array) -> float:
    """The old cells along one axis that a new cell spans."""
    if min(index.shape) < 2:
        return 1
    return float(np.nanmedian(np.hypot(*np.gradient(index))))
