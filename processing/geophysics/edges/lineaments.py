"""Lineaments at one or several heights, and how lines are matched with others that run beside them.

Points, steps and moves are metres east + i north.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.lazy import spatial
from ..basics.messages import Chose, Journal
from ..basics.progress import SILENT, Progress
from ..basics.rounding import significant
from ..filters.continuation import upward_continuation
from ..filters.wavenumber import apply_filter
from .crests import calm, find_crests
from .edge_maps import horizontal_gradient
from .linking import MAX_TURN, Lineament, densify, link_crests
from .weak_lines import rounding_step, weak_lines

GRIDS_IN_MEMORY = 12
SHORTEST_CELLS = 8  # the default least length
WEAKER = 0.4  # crests this share below the threshold may still carry a line across a dip in its strength
REACH_CELLS = 2  # a line is sought this far away at the next height,
REACH_PER_RISE = 1.5  # and this many times the rise farther
LEAST_SHIFT_CELLS = 0.25  # a smaller move gives no direction of dip
CANDIDATES = 12  # the nearest points among which a parallel one is sought


@dataclass(frozen=True)
class Tracing:
    """What to trace. A setting that is None is derived from the edge map at each height."""

    is_edge_map: bool = False  # else the grid is an anomaly, whose horizontal gradient is traced
    heights: Sequence[float] = ()  # metres of upward continuation; none means 0
    threshold: float | None = None  # the least mean strength, in the edge map's unit
    min_length: float | None = None  # metres
    padding: float | None = None
    with_weak: bool = True  # without a threshold, also seek weaker lines that stand out from their surroundings

    def __post_init__(self) -> None:
        if self.levels[0] < 0 or (self.is_edge_map and any(self.levels)):
            raise InputError(
                "Continuation heights must be positive, and need the anomaly rather than an edge map."
            )

    @property
    def levels(self) -> list[float]:
        """The heights from the lowest up, each once."""
        return sorted(set(self.heights)) or [0.0]


@dataclass(frozen=True)
class Lineaments:
    """An item for each line, from the lowest height up."""

    vertices: list[Array]
    strike: Array  # 0 to 180° clockwise from true north
    length: Array  # metres
    strength: Array  # in the edge map's unit
    height: Array  # metres
    shift: Array  # metres that it moves across itself to the next height; NaN if it is not found there
    dip_direction: Array  # the way it moves, in degrees from true north; NaN if it hardly does

    def columns(self) -> dict[str, Array]:
        return {
            "strike": self.strike,
            "length": self.length,
            "strength": self.strength,
            "height": self.height,
            "shift": self.shift,
            "dip_dir": self.dip_direction,
        }


def trace_lineaments(
    grid: Grid, tracing: Tracing, journal: Journal, chose: Chose, progress: Progress = SILENT
) -> Lineaments:
    """The ridges of an edge map as lines. That of a dipping contact moves down the dip as the height grows."""
    heights = tracing.levels
    min_length = tracing.min_length
    if min_length is None:
        min_length = significant(SHORTEST_CELLS * max(grid.dx, grid.dy))
        chose("min_length", min_length, "from the cell size")
    levels, thresholds = [], []
    for number, height in enumerate(heights):
        level, threshold = _trace(grid, height, tracing, min_length, journal, progress.step(number, len(heights)))
        levels.append(level)
        thresholds.append(threshold)
    if tracing.threshold is None:
        at_each = "; ".join(f"{threshold:g} at {height:g} m" for threshold, height in zip(thresholds, heights))
        chose("threshold", thresholds[0] if len(heights) == 1 else at_each, "above the background")
    lines = [line for level in levels for line in level]
    say = journal.log if lines else journal.warn
    say(f"{len(lines):,} lineaments reach the least strength and length.")

    cell = max(grid.dx, grid.dy)
    move = _moves(levels, heights, cell)
    has_moved = np.abs(move) > LEAST_SHIFT_CELLS * cell
    dip_direction = np.full(len(lines), np.nan)
    dip_direction[has_moved] = (90 - np.degrees(np.angle(move[has_moved])) + grid.convergence) % 360
    return Lineaments(
        vertices=[line.vertices for line in lines],
        strike=(np.array([line.bearing for line in lines]) + grid.convergence) % 180,
        length=np.array([line.length for line in lines]),
        strength=np.array([line.strength for line in lines]),
        height=np.repeat(heights, [len(level) for level in levels]),
        shift=np.abs(move),
        dip_direction=dip_direction,
    )


def _trace(
    grid: Grid, height: float, tracing: Tracing, min_length: float, journal: Journal, progress: Progress
) -> tuple[list[Lineament], float]:
    """The lines at one height, and the threshold there."""
    field = grid
    if height:
        field = apply_filter(grid, upward_continuation(height), tracing.padding, progress.part(0, 0.2))
    edges = field if tracing.is_edge_map else horizontal_gradient(field, tracing.padding, progress.part(0.2, 0.5))
    calmed = calm(edges)
    if calmed.smoothing:
        journal.log(f"The edge map is noisy, so it was smoothed over {calmed.smoothing:g} cells.")
    threshold = tracing.threshold
    if threshold is None:
        threshold = significant(calmed.threshold(), 3)
    crests = find_crests(calmed.grid, threshold - WEAKER * abs(threshold))
    lines = link_crests(crests, calmed.grid, threshold, min_length, calmed.noise_relief, progress.part(0.5, 0.8))
    if tracing.threshold is None and tracing.with_weak:
        step = rounding_step(grid.values)
        weak = weak_lines(field, tracing.is_edge_map, step, lines, min_length, progress.part(0.8, 1))
        if weak:
            journal.log(f"{len(weak):,} weaker lines were kept, because they stand out from their surroundings.")
        lines += weak
    return lines, threshold


def _moves(levels: list[list[Lineament]], heights: list[float], cell: float) -> Array:
    """Each line's move to the next height. The highest lines have none."""
    moves = []
    for lower, higher, rise in zip(levels, levels[1:], np.diff(heights)):
        moves.append(migration(lower, higher, cell, REACH_CELLS * cell + REACH_PER_RISE * rise))
    moves.append(np.full(len(levels[-1]), np.nan, complex))
    return np.concatenate(moves)


def migration(lines: list[Lineament], higher: list[Lineament], cell: float, reach: float) -> Array:
    """How each line moves across itself in the higher map; NaN unless most of it is found within ``reach``."""
    moves = np.full(len(lines), np.nan, complex)
    if not lines or not higher:
        return moves
    samples = [densify(line.vertices, cell) for line in lines]
    points, steps = np.concatenate(samples, axis=1)
    others, other_steps = np.concatenate([densify(line.vertices, cell / 2) for line in higher], axis=1)
    ways = nearest_parallel(points, steps, others, other_steps, reach, MAX_TURN)
    across = (ways / steps).imag * 1j * steps
    ends = np.cumsum([len(own_points) for own_points, _ in samples])
    for number, own in enumerate(np.split(across, ends[:-1])):
        matched = own[np.isfinite(own)]
        if 2 * len(matched) > len(own):
            moves[number] = np.median(matched.real) + 1j * np.median(matched.imag)
    return moves


def nearest_parallel(
    points: Array, steps: Array, others: Array, other_steps: Array, reach: float, angle: float
) -> Array:
    """For each point, the way to the nearest other that runs within ``angle`` degrees of it.

    It is NaN where there is none within ``reach`` metres.
    """
    if not len(others) or not len(points):
        return np.full(len(points), np.nan, complex)
    tree = spatial.cKDTree(np.column_stack([others.real, others.imag]))
    places = np.column_stack([points.real, points.imag])
    distance, near = tree.query(places, CANDIDATES, distance_upper_bound=reach)
    near = np.minimum(near, len(others) - 1)  # the tree marks a missing neighbour by an index past the end
    # Squaring doubles the angles, so that opposite ways agree.
    doubled_turn = np.abs(np.angle((other_steps[near] * np.conj(steps[:, None])) ** 2))
    fits = np.isfinite(distance) & (doubled_turn <= 2 * np.radians(angle))
    nearest = near[np.arange(len(points)), np.argmax(fits, axis=1)]
    return np.where(fits.any(axis=1), others[nearest] - points, np.nan)
