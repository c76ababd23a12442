"""Joining grids: resampling, levelling on their overlaps, and blending the seams."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..basics.gaps import fill_gaps
from ..basics.grid import Array, sample_bilinear
from ..basics.lazy import csgraph, ndimage, sparse
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms, robust_solve

OVERLAP_SAMPLES = 20_000


def resample(values: Array, row: Array, column: Array) -> Array:
    """Cubic interpolation at a lattice of fractional indices, averaging first if that lattice is coarser."""
    known = np.isfinite(sample_bilinear(values, row, column))
    if not known.any():
        return np.full(row.shape, np.nan)
    level = float(np.nanmean(values))
    # Mirroring through the edge keeps a slope from bending there.
    filled = (values - level).astype(float)
    fill_gaps(filled)
    strides = [
        np.nanmedian(np.hypot(*np.gradient(index))) if min(index.shape) > 1 else 1 for index in (row, column)
    ]
    margin = int(max(strides)) + 8
    filled = np.pad(filled, margin, "reflect", reflect_type="odd")
    filled = ndimage.gaussian_filter(filled, [np.sqrt(max(stride**2 - 1, 0) / 12) for stride in strides])
    result = np.full(row.shape, np.nan)
    result[known] = level + ndimage.map_coordinates(
        filled, [row[known] + margin, column[known] + margin], mode="nearest"
    )
    return result


@dataclass(frozen=True)
class Overlap:
    first: int
    second: int
    cells: int
    before: float  # RMS difference
    after: float


def level_grids(grids: list[Array], slopes: bool) -> tuple[Array, list[Overlap]]:
    """Shift the grids in place onto the level of the first.

    Returns each one's mean correction, NaN if no chain of overlaps joins it to the first, and the overlaps.
    """
    count, (rows, columns) = len(grids), grids[0].shape
    pairs, blocks, differences = [], [], []
    for first, second in combinations(range(count), 2):
        difference = grids[second] - grids[first]
        shared = np.flatnonzero(np.isfinite(difference))
        if shared.size:
            some = np.random.default_rng(0).permutation(shared)[:OVERLAP_SAMPLES]
            pairs.append((first, second, shared.size))
            blocks.append(np.divmod(some, columns))
            differences.append(difference.ravel()[some].astype(float))
    links = sparse.coo_matrix(
        (np.ones(len(pairs)), ([p[0] for p in pairs], [p[1] for p in pairs])), (count, count)
    )
    group = csgraph.connected_components(links, directed=False)[1]
    corrections = np.where(group == group[0], 0.0, np.nan)
    if not pairs:
        return corrections, []

    frames = [[(index.mean(), index.std() + 1) for index in np.nonzero(np.isfinite(grid))] for grid in grids]

    def terms(grid: int, row: Array, column: Array) -> Array:
        """A plane's three terms, about the grid's own centre; none for the first grid of a group."""
        tilts = [slopes * (index - mean) / spread for index, (mean, spread) in zip((row, column), frames[grid])]
        return np.stack(np.broadcast_arrays(1.0, *tilts), axis=-1) * (grid != np.argmax(group == group[grid]))

    parts = []
    for (first, second, _), (row, column) in zip(pairs, blocks):
        part = sparse.lil_matrix((len(row), 3 * count))
        for grid, sign in ((first, -1), (second, 1)):
            part[:, 3 * grid : 3 * grid + 3] = sign * terms(grid, row, column)
        parts.append(part.tocsr())
    weight = np.concatenate([np.full(len(each), 1 / len(each)) for each in differences])
    # A thin overlap fixes the slope along it but hardly that across, which the damping then keeps level.
    solution = robust_solve(
        sparse.vstack(parts), np.concatenate(differences), weight, np.tile([1e-12, 1e-6, 1e-6], count)
    )[0]
    for number, values in enumerate(grids):
        level, north, east = solution[3 * number : 3 * number + 3]
        (mean_row, row_spread), (mean_column, column_spread) = frames[number]
        values -= (level + north * (np.arange(rows) - mean_row) / row_spread)[:, None]
        values -= east * (np.arange(columns) - mean_column) / column_spread
        corrections[number] -= level
    return corrections, [
        Overlap(*pair, rms(before), rms(before - part @ solution))
        for pair, before, part in zip(pairs, differences, parts)
    ]


def blend_grids(grids: list[Array], width: float, progress: Progress = SILENT) -> Array:
    """Lay each grid over those before it, fading it in across ``width`` cells or as much overlap as there is."""
    result = grids[0].copy()
    for done, top in enumerate(grids[1:]):
        progress(done / len(grids))
        has_top, has_under = np.isfinite(top), np.isfinite(result)
        both = has_top & has_under
        from_under, from_top = (
            ndimage.distance_transform_edt(~alone)[both] if alone.any() else np.full(both.sum(), 1e9)
            for alone in (has_under & ~has_top, has_top & ~has_under)
        )
        share = (
            np.sin(np.pi / 2 * np.minimum(from_under / np.minimum(from_under + from_top, max(width, 1)), 1)) ** 2
        )
        result[both] += share * (top[both] - result[both])
        np.copyto(result, top, where=~has_under)
    return result
