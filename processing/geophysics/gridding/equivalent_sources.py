"""Gridding by equivalent sources (Dampney, 1969): point sources below the stations that reproduce the data.

No system spans all stations. A few deep sources under coarse block means carry the long wavelengths, which
need the whole survey; finer layers fit what is left, patch by patch.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import linalg, spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .patches import blend_patches
from .station_layout import average_blocks, block_folds

WHOLE_POINTS = 1500  # a layer of up to this many sources is solved in one piece
PATCH_POINTS = 600
COARSENING = 3.0
DEPTHS = (0.5, 1, 1.5, 2.2, 3.2, 4.5)  # tried, in station spacings
DAMPINGS = 10.0 ** np.arange(-9, 1.1, 0.5)
COARSE_DEPTHS = (1.5, 2.2)  # in blocks


@dataclass(frozen=True)
class Settings:
    depth: float  # of each source below its station
    damping: float  # relative to the variance of a source's field among the stations


def _fields(points: Array, stations: Array, depth: float) -> Array:
    """The field at each point of a unit source below each station."""
    return depth / spatial.distance.cdist(points[:, :3], stations[:, :3] - [0, 0, depth])


def _fit(table: Array, settings: Settings, points: Array, with_trend: bool, progress: Progress) -> Array:
    """Predict at ``points`` from rows of east, north, height and value."""
    centre, size = table[:, :2].mean(axis=0), np.ptp(table[:, :2], axis=0).max() or 1.0

    def design(positions: Array) -> Array:
        # A level and a slope are harmonic too, and unlike sources they do not fade with height.
        trend = [np.ones((len(positions), 1)), (positions[:, :2] - centre) / size] * with_trend
        return np.hstack([_fields(positions, table, settings.depth), *trend])

    matrix, count = design(table), len(table)
    normal = matrix.T @ matrix
    penalty = settings.damping * _typical_variance(matrix[:, :count]) + 1e-14 * count * normal[0, 0]
    normal[np.diag_indices_from(normal)] += penalty
    strengths = linalg.lu_solve(linalg.lu_factor(normal, overwrite_a=True), matrix.T @ table[:, 3])
    result = np.empty(len(points))
    for part in chunks(len(points), 200_000 // count):
        progress(part.start / len(points))
        result[part] = design(points[part]) @ strengths
    return result


def _typical_variance(fields: Array) -> float:
    return float(len(fields) * fields.var(axis=0).mean())


def _layer(table: Array, settings: Settings, points: Array, first: bool, progress: Progress) -> Array:
    if first:
        return _fit(table, settings, points, True, progress)

    def fit(used: Array, served: Array) -> Array:
        return _fit(table[used], settings, points[served], False, SILENT)

    return blend_patches(table[:, :2], points[:, :2], fit, 1, PATCH_POINTS, progress)[0]


def _choose(table: Array, spacing: float, depths: list[float], dampings: Array, progress: Progress) -> Settings:
    """The settings that best predict held-out blocks, a station spacing wide, in a few parts of the survey."""
    rng = np.random.default_rng(0)
    size = min(len(table), 400)
    centres = table[rng.permutation(len(table))[: min(5, -(-len(table) // size))], :2]
    parts = spatial.cKDTree(table[:, :2]).query(centres, list(range(1, size + 1)))[1]
    errors = np.zeros((len(depths), len(dampings)))
    for done, part in enumerate(table[each] for each in parts):
        fold = block_folds(Stations(part[:, 0], part[:, 1], part[:, 3]), spacing, 6)
        for number in range(6 if len(parts) == 1 else 2):
            progress(done / len(parts))
            kept, held = part[fold != number], part[fold == number]
            if len(kept) < 3:
                continue
            for row, depth in enumerate(depths):
                fields, level = _fields(kept, kept, depth), kept[:, 3].mean()
                mean = fields.mean(axis=0)
                power, modes = np.linalg.eigh((fields - mean).T @ (fields - mean))
                gains = 1 / (np.abs(power[:, None]) + dampings * _typical_variance(fields))
                strengths = modes @ (gains * (modes.T @ ((fields - mean).T @ (kept[:, 3] - level)))[:, None])
                predicted = (_fields(held, kept, depth) - mean) @ strengths + level
                errors[row] += np.sum((predicted - held[:, 3:]) ** 2, axis=0)
    # Of settings that do about as well, the most damped is the safest away from the data.
    near_best = errors <= 1.02 * errors.min()
    column = int(np.flatnonzero(near_best.any(axis=0))[-1])
    return Settings(depths[int(np.argmin(errors[:, column]))], float(dampings[column]))


def predict_by_sources(
    table: Array,
    points: Array,
    spacing: float,
    depth: float | None = None,
    damping: float | None = None,
    progress: Progress = SILENT,
) -> tuple[Array, Settings]:
    """The field at rows of east, north and height, from rows of east, north, height and value.

    ``spacing`` is the distance between stations or lines. Settings that are not given are cross-validated.
    """
    origin = np.r_[table[:, :2].mean(axis=0), 0, table[:, 3].mean()]
    points = points - origin[:3]
    table = average_blocks(table - origin, spacing / 4)
    clearance = _clearance(table, points)
    if depth and depth <= clearance:
        raise InputError(
            f"The level lies up to {clearance:.0f} m below the stations, which is among sources {depth:g} m deep. "
            "Raise the level or deepen the sources."
        )
    sizes: list[float] = []
    size = spacing
    while len(average_blocks(table, size) if sizes else table) > WHOLE_POINTS:
        sizes.append(size := size * COARSENING)
    result = np.full(len(points), origin[3])
    for number, size in enumerate(reversed(sizes)):
        blocks = average_blocks(table, size)
        depths = sorted({max(each * size, 2 * clearance, depth or 0) for each in COARSE_DEPTHS})
        coarse = _choose(blocks, size, depths, DAMPINGS, progress.part(0, 0))
        everywhere, step = np.vstack([table[:, :3], points]), progress.part(0, 0.35).step(number, len(sizes))
        values = _layer(blocks, coarse, everywhere, number == 0, step)
        table[:, 3] -= values[: len(table)]
        result += values[len(table) :]
    settings = Settings(depth or 0, damping or 0)
    if not depth or damping is None:
        depths = [depth] if depth else sorted({max(each * spacing, 2 * clearance) for each in DEPTHS})
        dampings = DAMPINGS if damping is None else np.array([max(damping, 1e-12)])
        settings = _choose(table, spacing, depths, dampings, progress.part(0.35, 0.45))
    return result + _layer(table, settings, points, not sizes, progress.part(0.45, 1)), settings


def _clearance(table: Array, points: Array) -> float:
    """How far the points go below the stations near them."""
    some = points[:: len(points) // 20_000 + 1]
    near = spatial.cKDTree(table[:, :2]).query(some[:, :2], list(range(1, min(len(table), 4) + 1)))[1]
    return max(float((table[near, 2] - some[:, 2:]).max()), 0.0)
