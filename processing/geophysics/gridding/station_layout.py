"""The layout of a survey: whether it spans an area, and how far apart its stations or lines are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.lazy import spatial
from ..basics.messages import Warn

TRIANGULATED_POINTS = 20_000  # a larger survey is sampled
NEIGHBOURHOODS = 8  # that make up the sample
COLLINEAR_WIDTH = 1e-4  # of the survey's length
SLIVER_SINE = 0.2  # of the angle between a triangle's two shorter sides
ALONG_LINE_SHARE = 0.02  # of the even spacing; shorter sides are taken to join readings of one line
FAR_RATIO = 30  # an outlier is this many times as far from the survey's middle as any station before it
FEW_PLACES = 10  # more far places than this are a regional survey around a detailed one
LEAST_PLACES = 5  # that show how wide a survey is


@dataclass(frozen=True)
class Spacing:
    """Distances between neighbouring stations, or between lines, in metres."""

    typical: float
    wide: float  # nine gaps in ten are narrower


@dataclass(frozen=True)
class Survey:
    """Stations that span an area, and the height of each in metres, positive up."""

    stations: Stations
    height: Array

    def __post_init__(self) -> None:
        require_spread(self.stations)

    def warn_of_outliers(self, warn: Warn) -> None:
        """A distant base station is legitimate, so outliers that leave a grid possible are not refused."""
        finding = _far_outliers(self.stations, FEW_PLACES)
        if finding:
            warn(finding)

    @cached_property
    def spacing(self) -> Spacing:
        return station_spacing(self.stations)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        east, north = self.stations.east, self.stations.north
        return float(east.min()), float(north.min()), float(east.max()), float(north.max())


def require_spread(stations: Stations, width: float = 0.0) -> None:
    """Refuse stations that do not span an area wider than about ``width`` metres."""
    offsets = np.stack([stations.east - stations.east[:1], stations.north - stations.north[:1]])
    if len(stations) < 3 or not offsets.any():
        raise InputError(
            "Gridding needs at least three stations with values, in different cells. Check the field, the "
            "extent and the cell size."
        )
    _, principal_axes = np.linalg.eigh(np.cov(offsets))
    across, along = principal_axes.T @ offsets
    if np.ptp(across) <= max(width / 2, COLLINEAR_WIDTH * np.ptp(along)):
        # From far enough, any survey is the end of a line.
        raise InputError(
            _far_outliers(stations, len(stations))
            or "The stations are collinear: they lie on one line, to within a cell, so they define no surface "
            "beside it. Add stations off the line, or treat them as a profile."
        )


def _far_outliers(stations: Stations, most_places: int) -> str:
    """A message that names stations far from the rest, at no more than ``most_places`` places; or else empty."""
    points = stations.east + 1j * stations.north
    # Each place counts once, since rows without a fix may outnumber the others.
    places = np.unique(points[:: len(points) // TRIANGULATED_POINTS + 1])
    if len(places) < LEAST_PLACES:
        return ""
    middle = np.median(places.real) + 1j * np.median(places.imag)
    bulk = np.sort(np.abs(places - middle))[max(len(places) // 2, LEAST_PLACES - 2)]
    distance = np.abs(points - middle)
    outer = np.sort(distance[distance >= bulk])
    leaps = np.flatnonzero(outer[1:] > FAR_RATIO * outer[:-1])
    for reach in outer[leaps]:
        far = distance > reach
        if len(np.unique(points[far])) <= most_places:
            return _far_outliers_message(stations, far, distance)
    return ""


def _far_outliers_message(stations: Stations, far: Array, distance: Array) -> str:
    count = int(far.sum())
    subject = "One station is a far outlier" if count == 1 else f"{count:,} stations are far outliers"
    farthest = int(np.argmax(distance))
    return (
        f"{subject}, up to {distance[farthest] / 1000:,.1f} km from the middle of a survey that otherwise lies "
        f"within {distance[~far].max():,.0f} m of it. The farthest has the value {stations.values[farthest]:.10g} "
        f"and is at {stations.east[farthest]:.0f} m east, {stations.north[farthest]:.0f} m north. A lost fix "
        "written as 0, 0 or a mistyped coordinate does this. Correct or remove such stations, or grid only the "
        "others."
    )


def station_spacing(stations: Stations) -> Spacing:
    """From the middle side of each Delaunay triangle, which on flight lines spans from line to line."""
    require_spread(stations)
    points = np.column_stack([stations.east - stations.east.min(), stations.north - stations.north.min()])
    lengths = np.concatenate([_middle_sides(each) for each in _neighbourhoods(points)])
    if len(points) > TRIANGULATED_POINTS and not _spans_lines(lengths, points):
        stride = len(points) // TRIANGULATED_POINTS + 1
        lengths = _middle_sides(points[::stride])
    if not lengths.size:
        lengths = np.array([_even_spacing(points)])
    typical, wide = np.percentile(lengths, [50, 90])
    return Spacing(float(typical), float(wide))


def _even_spacing(points: Array) -> float:
    """That of as many points on a square lattice over the same rectangle."""
    return float(np.sqrt(np.ptp(points, axis=0).prod() / len(points)))


def _spans_lines(lengths: Array, points: Array) -> bool:
    """False when readings are so dense along their lines that most neighbourhoods held only one line."""
    if len(lengths) <= TRIANGULATED_POINTS / 4:
        return False
    return bool(np.median(lengths) > ALONG_LINE_SHARE * _even_spacing(points))


def _neighbourhoods(points: Array) -> list[Array]:
    """All points or, of a large survey, a few whole neighbourhoods, since thinning would widen the gaps."""
    if len(points) <= TRIANGULATED_POINTS:
        return [points]
    size = TRIANGULATED_POINTS // NEIGHBOURHOODS
    ends_and_middles = np.linspace(0, len(points) - 1, 2 * NEIGHBOURHOODS + 1).astype(int)
    east, north = points.T.astype(np.float32)
    neighbourhoods = []
    for centre in ends_and_middles[1::2]:
        reach = np.maximum(np.abs(east - east[centre]), np.abs(north - north[centre]))
        neighbourhoods.append(points[reach <= np.partition(reach, size)[size]])
    return neighbourhoods


def _middle_sides(points: Array) -> Array:
    points = np.unique(points, axis=0)
    if len(points) < 3:
        return np.empty(0)
    try:
        corners = points[spatial.Delaunay(points - points.mean(axis=0)).simplices]
    except RuntimeError:  # Qhull's error for points on one line
        return np.empty(0)
    edges = corners - np.roll(corners, 1, axis=1)
    shortest, middle, _ = np.sort(np.linalg.norm(edges, axis=2), axis=1).T
    # Slivers along one wavering line say nothing of the distance to the next.
    doubled_area = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0])
    return middle[doubled_area > SLIVER_SINE * shortest * middle]


def central(stations: Stations, count: int) -> Array:
    """True for about ``count`` stations in a square at the survey's middle."""
    distance = np.abs(stations.positions - np.median(stations.positions, axis=0)).max(axis=1)
    return distance <= np.sort(distance)[min(count, len(distance)) - 1]
