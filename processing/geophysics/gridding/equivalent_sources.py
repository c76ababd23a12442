"""Gridding by equivalent sources (Dampney, 1969): point sources below the stations that reproduce the data.

No system spans all stations. A few deep sources under coarse block means carry the long wavelengths, which
need the whole survey; finer layers fit what is left, patch by patch.

A table has rows of east, north, height and value; points have the first three. Heights are positive up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import linalg, spatial
from ..basics.machine import chunks
from ..basics.messages import Chose
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from .blocks import average_blocks, block_folds
from .patches import blend_patches
from .station_layout import Survey

HEIGHT, VALUE = 2, 3  # columns of a table

SOURCES_PER_SPACING = 4  # closer stations are averaged
WHOLE_POINTS = 1500  # a layer of up to this many sources is solved in one piece
PATCH_POINTS = 600
COARSENING = 3.0  # from the blocks of one layer to those of the next
CHUNK_PAIRS = 200_000  # of a point and a source, held at once
ROUNDING_DAMPING = 1e-14  # keeps the normal equations solvable when no damping is asked for

DEPTHS = (0.5, 1, 1.5, 2.2, 3.2, 4.5)  # tried, in station spacings
COARSE_DEPTHS = (1.5, 2.2)  # in blocks
DAMPINGS = 10.0 ** np.arange(-9, 1.1, 0.5)
LEAST_DAMPING = 1e-12  # with which depths are compared
NEAR_BEST = 1.02  # times the least squared error
# Settings are tried on a few parts of the survey.
PARTS = 5
PART_POINTS = 400
FOLDS = 6
FOLDS_TRIED = 2  # in each of several parts; a single part is tried on all

CLEARANCE_POINTS = 20_000  # about this many are checked
CLEARANCE_NEIGHBOURS = 4


@dataclass(frozen=True)
class Settings:
    depth: float  # of each source below its station, in metres
    damping: float  # relative to the variance of a source's field among the stations


class Prediction(NamedTuple):
    values: Array
    settings: Settings  # of the finest layer


class LevelGrid(NamedTuple):
    values: Array
    level: float


def grid_by_sources(
    survey: Survey,
    lattice: Lattice,
    blank: Array,
    level: float | None,
    depth: float | None,
    damping: float | None,
    chose: Chose,
    progress: Progress = SILENT,
) -> LevelGrid:
    """The field on a level, in the values' unit; NaN where ``blank`` is true.

    ``level`` is in metres on the heights' datum, by default that of the highest station. ``depth`` and ``damping``
    are as in ``Settings``, and by default cross-validated.
    """
    if level is None:
        level = float(np.ceil(survey.height.max()))
        chose("level", level, "that of the highest point")
    table = np.column_stack([survey.stations.positions, survey.height, survey.stations.values])
    nodes = lattice.nodes(~blank)
    points = np.column_stack([nodes, np.full(len(nodes), level)])
    found = predict_by_sources(table, points, survey.spacing.typical, depth, damping, progress)
    if not depth:
        chose("depth", significant(found.settings.depth, 3), "by cross-validation")
    if damping is None:
        chose("damping", significant(found.settings.damping, 3), "by cross-validation")
    values = np.full(lattice.shape, np.nan)
    values[~blank] = found.values
    return LevelGrid(values, level)


def predict_by_sources(
    table: Array,
    points: Array,
    spacing: float,
    depth: float | None = None,
    damping: float | None = None,
    progress: Progress = SILENT,
) -> Prediction:
    """The field at the points, in the unit of the table's values. All lengths are metres.

    ``spacing`` is the distance between stations or lines. Settings that are not given are cross-validated.
    """
    origin = np.r_[table[:, :2].mean(axis=0), 0, table[:, VALUE].mean()]
    points = points - origin[:3]
    table = average_blocks(table - origin, spacing / SOURCES_PER_SPACING)
    clearance = _clearance(table, points)
    if depth and depth <= clearance:
        raise InputError(
            f"The level lies up to {clearance:.0f} m below the stations, which is among sources {depth:g} m deep. "
            "Raise the level or deepen the sources."
        )
    shallowest = 2 * clearance  # so that no point is more than halfway down to the sources
    result = np.full(len(points), origin[VALUE])
    sizes = _coarse_block_sizes(table, spacing)
    for number, size in enumerate(sizes):
        blocks = average_blocks(table, size)
        depths = sorted({max(each * size, shallowest, depth or 0) for each in COARSE_DEPTHS})
        coarse = _choose(blocks, size, depths, DAMPINGS, progress.part(0, 0))
        everywhere = np.vstack([table[:, :3], points])
        step = progress.part(0, 0.35).step(number, len(sizes))
        values = _layer(blocks, coarse, everywhere, is_first=number == 0, progress=step)
        table[:, VALUE] -= values[: len(table)]
        result += values[len(table) :]
    if depth and damping is not None:
        settings = Settings(depth, damping)
    else:
        depths = [depth] if depth else sorted({max(each * spacing, shallowest) for each in DEPTHS})
        dampings = DAMPINGS if damping is None else np.array([max(damping, LEAST_DAMPING)])
        settings = _choose(table, spacing, depths, dampings, progress.part(0.35, 0.45))
    result += _layer(table, settings, points, is_first=not sizes, progress=progress.part(0.45, 1))
    return Prediction(result, settings)


def _coarse_block_sizes(table: Array, spacing: float) -> list[float]:
    """For each coarse layer, from the one that is small enough to solve whole to the finest."""
    sizes: list[float] = []
    size = spacing
    count = len(table)
    while count > WHOLE_POINTS:
        size *= COARSENING
        sizes.insert(0, size)
        count = len(average_blocks(table, size))
    return sizes


def _clearance(table: Array, points: Array) -> float:
    """How far the points go below the stations near them."""
    some = points[:: len(points) // CLEARANCE_POINTS + 1]
    near = _nearest(table, some, min(len(table), CLEARANCE_NEIGHBOURS))
    return max(float((table[near, HEIGHT] - some[:, HEIGHT, None]).max()), 0.0)


def _nearest(table: Array, points: Array, count: int) -> Array:
    """For each point, the indices of the ``count`` rows that are nearest on the map."""
    ranks = list(range(1, count + 1))  # a list, so that a count of one keeps its axis
    _, indices = spatial.cKDTree(table[:, :2]).query(points[:, :2], ranks)
    return indices


def _fields(points: Array, stations: Array, depth: float) -> Array:
    """The field at each point of a unit source below each station."""
    return depth / spatial.distance.cdist(points[:, :3], stations[:, :3] - [0, 0, depth])


def _typical_variance(fields: Array) -> float:
    return float(len(fields) * fields.var(axis=0).mean())


def _layer(table: Array, settings: Settings, points: Array, is_first: bool, progress: Progress) -> Array:
    """The field of one layer at the points. The first is solved whole, with a trend; later ones in patches."""
    if is_first:
        return _fit(table, settings, points, with_trend=True, progress=progress)

    def fit(used: Array, served: Array) -> Array:
        return _fit(table[used], settings, points[served], with_trend=False, progress=SILENT)

    return blend_patches(table[:, :2], points[:, :2], fit, 1, PATCH_POINTS, progress)[0]


def _fit(table: Array, settings: Settings, points: Array, with_trend: bool, progress: Progress) -> Array:
    """Fit a source below each row by damped least squares, and return their field at the points."""
    centre = table[:, :2].mean(axis=0)
    size = np.ptp(table[:, :2], axis=0).max() or 1.0
    count = len(table)

    def design(positions: Array) -> Array:
        fields = _fields(positions, table, settings.depth)
        if not with_trend:
            return fields
        # A level and a slope are harmonic too, and unlike sources they do not fade with height.
        return np.hstack([fields, np.ones((len(positions), 1)), (positions[:, :2] - centre) / size])

    matrix = design(table)
    normal = matrix.T @ matrix
    penalty = settings.damping * _typical_variance(matrix[:, :count]) + ROUNDING_DAMPING * count * normal[0, 0]
    normal[np.diag_indices_from(normal)] += penalty
    strengths = linalg.lu_solve(linalg.lu_factor(normal, overwrite_a=True), matrix.T @ table[:, VALUE])
    result = np.empty(len(points))
    for part in chunks(len(points), CHUNK_PAIRS // count):
        progress(part.start / len(points))
        result[part] = design(points[part]) @ strengths
    return result


def _choose(table: Array, spacing: float, depths: list[float], dampings: Array, progress: Progress) -> Settings:
    """The settings that best predict held-out blocks, a station spacing wide, in a few parts of the survey."""
    size = min(len(table), PART_POINTS)
    count = min(PARTS, math.ceil(len(table) / size))
    centres = table[np.random.default_rng(0).permutation(len(table))[:count]]
    errors = np.zeros((len(depths), len(dampings)))
    for done, indices in enumerate(_nearest(table, centres, size)):
        part = table[indices]
        fold = block_folds(Stations(part[:, 0], part[:, 1], part[:, VALUE]), spacing, FOLDS)
        for number in range(FOLDS if count == 1 else FOLDS_TRIED):
            progress(done / count)
            kept = part[fold != number]
            held = part[fold == number]
            if len(kept) < 3:
                continue
            for row, depth in enumerate(depths):
                errors[row] += _held_out_errors(kept, held, depth, dampings)
    # Of settings that do about as well, the most damped is the safest away from the data.
    near_best = errors <= NEAR_BEST * errors.min()
    column = int(np.flatnonzero(near_best.any(axis=0))[-1])
    row = int(np.argmin(errors[:, column]))
    return Settings(depths[row], float(dampings[column]))


def _held_out_errors(kept: Array, held: Array, depth: float, dampings: Array) -> Array:
    """The summed squared error for each damping. One eigendecomposition serves them all."""
    fields = _fields(kept, kept, depth)
    level = kept[:, VALUE].mean()
    mean = fields.mean(axis=0)
    power, modes = np.linalg.eigh((fields - mean).T @ (fields - mean))
    gains = 1 / (np.abs(power[:, None]) + dampings * _typical_variance(fields))
    loads = modes.T @ ((fields - mean).T @ (kept[:, VALUE] - level))
    strengths = modes @ (gains * loads[:, None])
    predicted = (_fields(held, kept, depth) - mean) @ strengths + level
    return np.sum((predicted - held[:, VALUE, None]) ** 2, axis=0)
