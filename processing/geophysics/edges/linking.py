"""Linking crest points into lines that each have one strike. Points are metres east + i north."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import spatial
from ..basics.progress import SILENT, Progress
from .crests import Crests

LINK_CELLS = 2.3  # bridges one missing cell
NEIGHBOURS = 8  # the nearest crest points that may continue a chain
AHEAD = 0.7  # the least cosine between a chain's heading and its next step: about 45°
MAX_TURN = 35.0  # degrees, between neighbouring crest points and at a line's vertices
WANDER = 1.3  # a line may turn this many times MAX_TURN in all
CLEAR = 3.5  # a line's relief over that of noise
CORNER_CELLS = 1.5  # a chain that strays this far from a chord has a corner
SIMPLIFY_CELLS = 0.4  # how far a line may stray from its crest points
MAX_SAMPLES = 1e5  # along one line


@dataclass(frozen=True)
class Lineament:
    vertices: Array
    strength: float  # the mean along it, in the edge map's unit

    @property
    def length(self) -> float:
        """In metres."""
        return _length_of(self.vertices)

    @property
    def bearing(self) -> float:
        """The length-weighted mean, from 0 to 180° clockwise from grid north."""
        steps = np.diff(self.vertices)
        # Squaring doubles the angles, so that opposite ways agree.
        doubled = np.angle(np.sum(steps**2 / np.abs(steps)))
        return float((90 - np.degrees(doubled) / 2) % 180)


def link_crests(
    crests: Crests, grid: Grid, threshold: float, shortest: float, noise: float, progress: Progress = SILENT
) -> list[Lineament]:
    """The lines at least ``shortest`` metres long whose mean strength reaches ``threshold``.

    Their relief must also stand clear of ``noise``, the relief that noise alone gives, in the map's unit.
    """
    if not len(crests.position):
        return []
    cell = max(grid.dx, grid.dy)
    lines = []
    for chain in _Chains(crests, grid).follow_all(progress):
        points = crests.position[chain]
        if len(chain) < 3 or _length_of(points) < shortest:
            continue
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        for piece in _pieces(points, cell):
            members = chain[piece]
            kept = _simplified(points[piece], SIMPLIFY_CELLS * cell)
            line = Lineament(points[piece][kept], float(crests.strength[members].mean()))
            is_wanted = line.length >= shortest and line.strength >= threshold
            if is_wanted and crests.relief[members].mean() > CLEAR * noise:
                lines.append(line)
    return lines


def densify(vertices: Array, spacing: float) -> tuple[Array, Array]:
    """Points about ``spacing`` metres apart along a line, and the step that each stands for."""
    distance = np.r_[0, np.cumsum(np.abs(np.diff(vertices)))]
    count = int(min(distance[-1] / spacing, MAX_SAMPLES)) + 1
    ends = np.interp(np.linspace(0, distance[-1], count + 1), distance, vertices)
    return (ends[1:] + ends[:-1]) / 2, np.diff(ends)


def _length_of(points: Array) -> float:
    return float(np.abs(np.diff(points)).sum())


class _Chains:
    """Puts each crest point into one chain. It works on lists, which are quicker to index than arrays."""

    def __init__(self, crests: Crests, grid: Grid) -> None:
        cells = np.column_stack([crests.position.real / grid.dx, crests.position.imag / grid.dy])
        distance, near = spatial.cKDTree(cells).query(cells, NEIGHBOURS + 1, distance_upper_bound=LINK_CELLS)
        # The nearest is the point itself.
        self._neighbours = [row[found][1:].tolist() for row, found in zip(near, np.isfinite(distance))]
        self._position = crests.position.tolist()
        self._heading = crests.heading.tolist()
        self._strongest_first = np.argsort(-crests.strength).tolist()
        self._used = [False] * len(cells)
        self._aligned = np.cos(np.radians(MAX_TURN))

    def follow_all(self, progress: Progress) -> list[list[int]]:
        """Follow each crest both ways from its strongest point."""
        chains = []
        for done, seed in enumerate(self._strongest_first):
            if done % 2000 == 0:
                progress(done / len(self._used))
            if self._used[seed]:
                continue
            self._used[seed] = True
            forward = self._follow(seed, self._heading[seed])
            backward = self._follow(seed, -self._heading[seed])
            chains.append([*reversed(backward), seed, *forward])
        return chains

    def _follow(self, here: int, way: complex) -> list[int]:
        """Step to the nearest free point that lies ahead and runs the same way, for as long as there is one."""
        passed: list[int] = []
        while True:
            for other in self._neighbours[here]:
                step = (self._position[other] - self._position[here]) / way
                turn = self._heading[other] / way
                if not self._used[other] and step.real > AHEAD * abs(step) and abs(turn.real) > self._aligned:
                    break
            else:
                return passed
            here = other
            way = self._heading[here] if turn.real > 0 else -self._heading[here]
            self._used[here] = True
            passed.append(here)


def _simplified(points: Array, tolerance: float) -> list[int]:
    """The vertices that Douglas and Peucker's rule keeps."""
    kept = {0, len(points) - 1}
    waiting = [(0, len(points) - 1)]
    while waiting:
        first, last = waiting.pop()
        chord = points[last] - points[first]
        offsets = points[first : last + 1] - points[first]
        feet = chord * np.clip((offsets / chord).real, 0, 1) if chord else 0
        away = np.abs(offsets - feet)
        if away.max() > tolerance:
            farthest = first + int(np.argmax(away))
            kept.add(farthest)
            waiting += [(first, farthest), (farthest, last)]
    return sorted(kept)


def _pieces(points: Array, cell: float) -> list[slice]:
    """Cut a chain at its corners, and wherever it has wandered so far round that one strike no longer fits."""
    corners = _simplified(points, CORNER_CELLS * cell)
    steps = np.diff(points[corners])
    starts = [0]
    first_step = steps[0]
    for corner, before, after in zip(corners[1:], steps, steps[1:]):
        turn = abs(np.angle(after / before))
        whole_turn = abs(np.angle(after / first_step))
        if max(turn, whole_turn / WANDER) > np.radians(MAX_TURN):
            starts.append(corner)
            first_step = after
    ends = [*starts[1:], len(points) - 1]
    return [slice(start, end + 1) for start, end in zip(starts, ends)]
