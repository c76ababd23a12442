"""Lineaments: the crests of an edge map (Blakely and Simpson, 1986), linked into lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.lazy import ndimage, spatial
from ..basics.progress import SILENT, Progress
from ..basics.robust import grid_noise
from ..filters.smoothing import gaussian

LINK_CELLS = 2.3  # bridges one missing cell
MAX_TURN = 35.0  # degrees, between neighbouring crest points and at a line's vertices
QUIET = 0.003  # of the map's range: the relief that noise may keep
CLEAR = 3.5  # a line's relief over that of noise
ELONGATION = 1.5  # the least bend across a climbing ridge, over that along it
SIMPLIFY_CELLS = 0.4
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


@dataclass(frozen=True)
class Crests:
    position: Array  # east + i north
    strength: Array
    relief: Array  # how far the crest stands above its sides, twice
    heading: Array  # unit complex numbers along the crest, either way


@dataclass(frozen=True)
class Lineament:
    vertices: Array  # east + i north
    strength: float

    @property
    def length(self) -> float:
        return float(np.abs(np.diff(self.vertices)).sum())

    @property
    def bearing(self) -> float:
        """The length-weighted mean, from 0 to 180° clockwise from grid north."""
        steps = np.diff(self.vertices)
        return float((90 - np.degrees(np.angle(np.sum(steps**2 / np.abs(steps)))) / 2) % 180)


def default_threshold(values: Array) -> float:
    """Above the background, and not negligible beside the strongest edges."""
    low, middle, high = np.nanpercentile(values[:: values.size // 2_000_000 + 1], [1, 50, 99.5])
    floor = min(low, 0)
    return (
        float(floor + max(1.5 * (middle - floor), 0.1 * (high - floor)))
        if middle < 0.6 * high + 0.4 * floor
        else float(middle)
    )


def calm(grid: Grid) -> tuple[Grid, float, float]:
    """Smooth a noisy edge map just enough. Returns it, the smoothing in cells, and the relief that noise gives."""
    noise, some = grid_noise(grid.values), grid.values[:: grid.values.size // 2_000_000 + 1]
    impulse, allowed = np.pad([[1.0]], 20), QUIET * np.ptp(np.nanpercentile(some, [1, 99.5]))
    for cells in (0, 0.7, 1, 1.5, 2, 3):
        kernel = ndimage.gaussian_filter(impulse, cells)
        relief = noise * float(np.linalg.norm(np.diff(kernel, 2)))
        if relief <= allowed:
            break
    return grid.with_values(gaussian(grid, cells * max(grid.dx, grid.dy))) if cells else grid, cells, relief


def find_crests(grid: Grid, least: float) -> Crests:
    """Cells that are the highest of three in at least two of four directions, placed by a parabola.

    That rule breaks a ridge wherever it climbs, so the gaps take the cells where the slope across it is zero.
    """
    values = np.pad(grid.values, 1, constant_values=np.nan)
    row, column = np.nonzero(values >= least)
    centre = values[row, column].astype(float)
    sides = np.array(
        [[values[row + sign * i, column + sign * j] for sign in (-1, 1)] for i, j in _DIRECTIONS], float
    )
    is_peak = (centre > sides[:, 0]) & (centre >= sides[:, 1])
    steps = np.array([j * grid.dx + 1j * i * grid.dy for i, j in _DIRECTIONS])
    bend = 2 * centre - sides.sum(axis=1)
    # Of the two axes, the one on which the crest is sharper must be among them: this keeps crests one cell thin.
    across = np.argmax(np.nan_to_num(bend[:2]), axis=0), np.arange(len(centre))
    whole = np.isfinite(bend).all(axis=0)
    crest = (is_peak.sum(axis=0) >= 2) & is_peak[across] & whole
    slopes = (sides[:, 1] - sides[:, 0]) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        shift, level = slopes[across] / bend[across], _level_crossing(slopes, bend, across[0], grid)
    taken = np.zeros(values.shape, bool)
    taken[row[crest], column[crest]] = True
    i, j = np.array(_DIRECTIONS)[across[0]].T
    gap = whole & (np.abs(level) <= 0.5) & ~(crest | taken[row + i, column + j] | taken[row - i, column - j])
    crest, shift = crest | gap, np.where(gap, level, shift)
    across, shift = (across[0][crest], across[1][crest]), shift[crest]
    slope = slopes[across]
    position = (column[crest] - 1) * grid.dx + 1j * (row[crest] - 1) * grid.dy + shift * steps[across[0]]
    # The direction of least curvature, as a doubled angle that can be averaged over the neighbourhood.
    curvature = np.zeros(values.shape, np.complex64)
    curvature[row, column] = np.nan_to_num(
        bend[1] / grid.dy**2 - bend[0] / grid.dx**2 - 0.5j * (bend[2] - bend[3]) / (grid.dx * grid.dy)
    )
    doubled = ndimage.uniform_filter(curvature.real, 3) + 1j * ndimage.uniform_filter(curvature.imag, 3)
    heading = np.exp(0.5j * np.angle(doubled[row[crest], column[crest]]))
    return Crests(position, centre[crest] + slope * shift / 2, bend[across], heading)


def _level_crossing(slopes: Array, bend: Array, axis: Array, grid: Grid) -> Array:
    """Cells along ``axis`` to where the slope vanishes in the direction of sharpest bend; NaN off a ridge."""
    xx, yy, xy = bend[0] / grid.dx**2, bend[1] / grid.dy**2, (bend[2] - bend[3]) / (4 * grid.dx * grid.dy)
    angle, mean, spread = np.arctan2(2 * xy, xx - yy) / 2, (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    east, north = np.cos(angle), np.sin(angle)
    metres = (east * slopes[0] / grid.dx + north * slopes[1] / grid.dy) / (mean + spread)
    elongated = mean + spread > ELONGATION * np.abs(mean - spread)
    return np.where(elongated, metres / np.where(axis == 0, east * grid.dx, north * grid.dy), np.nan)


def _chains(crests: Crests, grid: Grid, progress: Progress) -> list[list[int]]:
    """Follow each crest both ways from its strongest point."""
    cells = np.column_stack([crests.position.real / grid.dx, crests.position.imag / grid.dy])
    distance, near = spatial.cKDTree(cells).query(cells, 9, distance_upper_bound=LINK_CELLS)
    neighbours = [row[found][1:].tolist() for row, found in zip(near, np.isfinite(distance))]
    position, heading = crests.position.tolist(), crests.heading.tolist()
    used, aligned, chains = [False] * len(position), np.cos(np.radians(MAX_TURN)), []
    for done, seed in enumerate(np.argsort(-crests.strength).tolist()):
        if done % 2000 == 0:
            progress(done / len(position))
        if used[seed]:
            continue
        used[seed], halves = True, []
        for way in (heading[seed], -heading[seed]):
            here, half = seed, []
            while True:
                for other in neighbours[here]:
                    step, turn = (position[other] - position[here]) / way, heading[other] / way
                    if not used[other] and step.real > 0.7 * abs(step) and abs(turn.real) > aligned:
                        here, way, used[other] = other, heading[other] * (1 if turn.real > 0 else -1), True
                        half.append(other)
                        break
                else:
                    break
            halves.append(half)
        chains.append([*halves[1][::-1], seed, *halves[0]])
    return chains


def _simplified(points: Array, tolerance: float) -> list[int]:
    """The vertices that Douglas and Peucker's rule keeps."""
    kept, waiting = {0, len(points) - 1}, [(0, len(points) - 1)]
    while waiting:
        first, last = waiting.pop()
        chord, offsets = points[last] - points[first], points[first : last + 1] - points[first]
        away = np.abs(offsets - chord * np.clip((offsets / chord).real, 0, 1)) if chord else np.abs(offsets)
        if away.max() > tolerance:
            kept.add(middle := first + int(np.argmax(away)))
            waiting += [(first, middle), (middle, last)]
    return sorted(kept)


def _pieces(points: Array, cell: float) -> list[slice]:
    """Cut a chain at its corners, and wherever it has wandered so far round that one strike no longer fits."""
    corners = _simplified(points, 1.5 * cell)
    steps = np.diff(points[corners])
    cuts, first = [0], steps[0]
    for corner, before, after in zip(corners[1:], steps, steps[1:]):
        if max(abs(np.angle(after / before)), abs(np.angle(after / first)) / 1.3) > np.radians(MAX_TURN):
            cuts, first = [*cuts, corner], after
    return [slice(start, stop + 1) for start, stop in zip(cuts, [*cuts[1:], len(points) - 1])]


def link_crests(
    crests: Crests, grid: Grid, threshold: float, shortest: float, noise: float, progress: Progress = SILENT
) -> list[Lineament]:
    """The lines at least ``shortest`` long whose mean strength reaches ``threshold``, clear of ``noise``."""
    cell, lines = max(grid.dx, grid.dy), []
    for chain in _chains(crests, grid, progress) if len(crests.position) else []:
        points = crests.position[chain]
        if len(chain) < 3 or np.abs(np.diff(points)).sum() < shortest:
            continue
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        for piece in _pieces(points, cell):
            line = Lineament(
                points[piece][_simplified(points[piece], SIMPLIFY_CELLS * cell)],
                float(crests.strength[chain[piece]].mean()),
            )
            if (
                line.length >= shortest
                and line.strength >= threshold
                and crests.relief[chain[piece]].mean() > CLEAR * noise
            ):
                lines.append(line)
    return lines


def densify(vertices: Array, spacing: float) -> tuple[Array, Array]:
    """Points about ``spacing`` apart along a line, and the step that each stands for."""
    distance = np.r_[0, np.cumsum(np.abs(np.diff(vertices)))]
    ends = np.interp(np.linspace(0, distance[-1], int(min(distance[-1] / spacing, 1e5)) + 2), distance, vertices)
    return (ends[1:] + ends[:-1]) / 2, np.diff(ends)


def nearest_parallel(
    points: Array, steps: Array, others: Array, other_steps: Array, reach: float, angle: float
) -> Array:
    """For each point, the way to the nearest other within ``reach`` that runs within ``angle`` of it, or NaN."""
    if not len(others) or not len(points):
        return np.full(len(points), np.nan, complex)
    tree = spatial.cKDTree(np.column_stack([others.real, others.imag]))
    distance, near = tree.query(np.column_stack([points.real, points.imag]), 12, distance_upper_bound=reach)
    near = np.minimum(near, len(others) - 1)
    fits = np.isfinite(distance) & (
        np.abs(np.angle((other_steps[near] * np.conj(steps[:, None])) ** 2)) <= 2 * np.radians(angle)
    )
    return np.where(
        fits.any(axis=1), others[near[np.arange(len(points)), np.argmax(fits, axis=1)]] - points, np.nan
    )


def migration(lines: list[Lineament], higher: list[Lineament], cell: float, reach: float) -> Array:
    """How each line moves across itself in the higher map, as east + i north; NaN if it fades there."""
    samples = [densify(line.vertices, cell) for line in lines]
    others = np.concatenate([np.empty((2, 0)), *(densify(line.vertices, cell / 2) for line in higher)], axis=1)
    points, steps = np.concatenate([np.empty((2, 0)), *samples], axis=1)
    ways = nearest_parallel(points, steps, others[0], others[1], reach, MAX_TURN)
    across = (ways / steps).imag * 1j * steps
    moves = []
    for part in np.split(across, np.cumsum([len(each) for each, _ in samples]))[:-1]:
        matched = part[np.isfinite(part)]
        moves.append(
            np.median(matched.real) + 1j * np.median(matched.imag) if 2 * len(matched) > len(part) else np.nan
        )
    return np.array(moves, complex)
