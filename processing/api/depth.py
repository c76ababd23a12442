"""Depth"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, sample_bilinear
from ..geophysics.basics.tracks import Profile, Track, default_corridor, default_spacing
from ..geophysics.depth import euler as windowed
from ..geophysics.depth import euler_clusters as clustering
from ..geophysics.depth import euler_profile as profiles
from ..geophysics.depth import euler_sources as sources
from ..geophysics.depth.solutions import Solutions
from ..geophysics.filters.wavenumber import require_transform_memory
from .arguments import CallersGrid, CallersPoints, columns, read_grid, read_points
from .body_arguments import vertices_of
from .contact_depths import placed, source_parameters, tilt_depth
from .coordinates import as_crs
from .data_arrays import Function, is_data_array, takes_grid
from .options import number, number_list, require_at_least, whole_number
from .results import JOURNAL, log_choice

__all__: list[str] = [
    "euler",
    "euler_clusters",
    "euler_profile",
    "euler_sources",
    "source_parameters",
    "tilt_depth",
]

_ONLY_LINE = 1  # its number in messages


@takes_grid
def euler(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    structural_index: float = windowed.DEFAULT_INDEX,
    window: int = windowed.DEFAULT_WINDOW,
    tolerance: float = windowed.DEFAULT_TOLERANCE,
    *,
    min_depth: float | None = None,
    max_depth: float | None = None,
    max_distance: float | None = None,
    vertical_gradient: bool = False,
    crs: Any = None,
) -> dict[str, Array]:
    """The accepted solutions of Euler deconvolution in a moving window, as a dict of arrays.

    ``east`` and ``north`` place each source. ``depth`` is in metres below the grid, as are the standard errors
    ``depth_err`` and ``xy_err``. ``base`` is the base level in the grid's unit, and NaN for index 0. The
    errors only rank the solutions: they leave out a wrong index, neighbours and the bias from noise.

    structural_index: For gravity, −1 for a contact, 0 for a dike, 1 for a pipe and 2 for a sphere. For
        magnetics, one more. Too high an index gives depths that are too great.
    window: The side of the square window, in cells.
    tolerance: The largest standard error of the fit, in % of depth, with the index taken as right.
    min_depth, max_depth: In metres. If None, there is no limit.
    max_distance: Metres from the window's centre. If None, the source must lie under its window.
    vertical_gradient: Work on the vertical gradient, which separates close sources but raises noise. Still give
        the field's own index. ``base`` is then that of the gradient, per metre.
    """
    given = read_grid(values, east, north, crs)
    acceptance = windowed.Acceptance(tolerance, min_depth, max_depth, max_distance)
    found = placed(given, _deconvolve(given, structural_index, window, acceptance, vertical_gradient))
    del found["si"]  # it is the caller's own
    return found


@takes_grid
def euler_clusters(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    structural_index: float = windowed.DEFAULT_INDEX,
    window: int = windowed.DEFAULT_WINDOW,
    tolerance: float = windowed.DEFAULT_TOLERANCE,
    *,
    radius: float | None = None,
    min_count: int | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    max_distance: float | None = None,
    vertical_gradient: bool = False,
    crs: Any = None,
) -> dict[str, Array]:
    """The mean of each tight group of the solutions of ``euler``, with its keys, the index ``si`` and ``count``.

    The errors allow for the members' scatter, neighbours and noise, but not for a wrong index. Arguments not
    listed here are those of ``euler``.

    radius: Of a cluster in three dimensions, in metres. If None, a quarter of the window.
    min_count: The least solutions in a cluster. If None, an eighth of a window's cells.
    """
    require_at_least(0, radius=radius)
    require_at_least(1, min_count=min_count)
    given = read_grid(values, east, north, crs)
    acceptance = windowed.Acceptance(tolerance, min_depth, max_depth, max_distance)
    found = _deconvolve(given, structural_index, window, acceptance, vertical_gradient)
    if not radius:
        radius = clustering.default_radius(given.grid, window)
        log_choice("radius", radius, "from the window")
    if min_count is None:
        min_count = clustering.default_size(window)
        log_choice("min_count", min_count, "from the window")
    return placed(given, clustering.cluster_solutions(found, radius, min_count, JOURNAL))


@takes_grid
def euler_sources(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    structural_indices: ArrayLike = sources.USUAL_INDICES,
    threshold: float = sources.DEFAULT_THRESHOLD,
    tolerance: float = sources.DEFAULT_TOLERANCE,
    crs: Any = None,
) -> dict[str, Array]:
    """One solution for each peak of the analytic signal, with the keys of ``euler`` and the structural index.

    ``si`` is the allowed index that fixes the depth best, and ``si_fit`` that of a free fit, with its standard
    error ``si_err``. ``depth_err`` counts the doubt about the index, so it may exceed the tolerance.

    structural_indices: Those allowed. The default suits magnetics; for gravity give ``(-1, 0, 1, 2)``.
    threshold: The weakest peak, in % of the strongest. Peaks within the noise are never used.
    tolerance: The largest standard error of the fit, in % of depth, with the index taken as right.
    """
    indices = number_list("structural_indices", structural_indices)
    require_at_least(0, tolerance=tolerance)
    if not 0 <= threshold <= 100:
        raise InputError("threshold must be from 0 to 100 % of the strongest peak.")
    given = read_grid(values, east, north, crs)
    require_transform_memory(given.grid.shape, None, sources.GRIDS_IN_MEMORY)
    return placed(given, sources.find_sources(given.grid, indices, threshold, tolerance, JOURNAL))


def _takes_grid_or_stations(function: Function) -> Function:
    """As ``takes_grid``, except that a DataArray of stations is an ordinary array."""
    on_grid = takes_grid(function)

    @functools.wraps(function)
    def call(values: Any, *arguments: Any, **options: Any) -> Any:
        chosen = function if is_data_array(values) and values.ndim == 1 else on_grid
        return chosen(values, *arguments, **options)

    return call


@_takes_grid_or_stations
def euler_profile(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    line: ArrayLike,
    *,
    structural_indices: ArrayLike = profiles.DEFAULT_INDICES,
    windows: ArrayLike = profiles.DEFAULT_WINDOWS,
    tolerance: float = profiles.DEFAULT_TOLERANCE,
    corridor: float | None = None,
    spacing: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """Euler solutions along a line, for sources that run far to both sides of it, as a dict of arrays.

    ``east`` and ``north`` lie on the line, ``distance`` metres from its start. ``depth`` below the data, its
    standard error ``depth_err`` and the length of the ``window`` are in metres. ``si`` is the structural index.

    values, east, north: A grid, or three equally long arrays of stations.
    line: Its vertices, as rows of east and north in the same coordinates.
    structural_indices: Each is tried in every window.
    windows: Their lengths, in samples.
    tolerance: The largest standard error of the fit, in % of depth, with the index taken as right.
    corridor: Metres to each side from which stations are taken. If None, a tenth of the line's length.
    spacing: Metres between samples. If None, that of the data.
    """
    require_at_least(0, tolerance=tolerance, corridor=corridor, spacing=spacing)
    search = profiles.Search(
        indices=number_list("structural_indices", structural_indices),
        windows=[whole_number("windows", each) for each in number_list("windows", windows)],
        tolerance=tolerance,
    )
    vertices = vertices_of(line, "line", 2)
    plane = read_points(vertices[:, 0], vertices[:, 1], crs)
    track = Track(plane.east, plane.north)

    def positions(distance: Array) -> tuple[Array, Array]:
        x, y = plane.to_caller(*track.at(distance))
        if crs is not None and as_crs(crs).is_geographic:
            x = x - 360 * np.round((x - vertices[0, 0]) / 360)  # the caller's 190° comes back as −170°
        return x, y

    if np.ndim(values) == 2:
        profile = _grid_profile(read_grid(values, east, north, crs), track, positions, spacing)
    else:
        readings, x, y = columns(values=values, east=east, north=north)
        profile = _station_profile(readings, x, y, plane, track, corridor, spacing)
    (found,) = profiles.euler_profiles([profile], search, JOURNAL)
    x, y = positions(found.distance)
    return {"east": x, "north": y, **found.columns()}


def _deconvolve(
    given: CallersGrid, index: float, window: int, acceptance: windowed.Acceptance, vertical_gradient: bool
) -> Solutions:
    index = number("structural_index", index)
    require_at_least(0, **vars(acceptance))
    require_transform_memory(given.grid.shape, None, windowed.GRIDS_IN_MEMORY)
    cells = whole_number("window", window)
    return windowed.euler_deconvolution(given.grid, index, cells, acceptance, JOURNAL, vertical_gradient)


def _spacing(given: float | None, own: float) -> float:
    if given:
        return given
    spacing = default_spacing(own)
    log_choice("spacing", spacing, "from the data's own")
    return spacing


def _grid_profile(given: CallersGrid, track: Track, positions: Function, spacing: float | None) -> Profile:
    grid = given.grid
    spacing = _spacing(spacing, min(grid.dx, grid.dy))
    distance = track.steps(spacing)
    east, north = given.from_caller(*positions(distance))
    sampled = Profile(distance, sample_bilinear(grid.values, north / grid.dy, east / grid.dx))
    return profiles.bridge_gaps(sampled, spacing, _ONLY_LINE, JOURNAL.warn)


def _station_profile(
    values: Array,
    x: Array,
    y: Array,
    plane: CallersPoints,
    track: Track,
    corridor: float | None,
    spacing: float | None,
) -> Profile:
    if corridor is None:
        corridor = default_corridor(track)
        log_choice("corridor", corridor, "a tenth of the line's length")
    along, offset = track.project(*plane.from_caller(x, y))
    near = profiles.stations_in_corridor(along, offset, corridor, _ONLY_LINE)
    spacing = _spacing(spacing, profiles.mean_spacing(along[near]))
    return profiles.evenly_spaced(Profile(along[near], values[near]), spacing)
