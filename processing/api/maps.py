"""Maps"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.maps import fault_comparison, shading
from ..geophysics.maps.contours import contour_columns, contour_levels, usual_interval, value_range
from ..geophysics.maps.marching_squares import march_contours
from ..geophysics.maps.unit_statistics import cell_statistics
from ..geophysics.reduction.table_rows import number_labels
from .arguments import CallersPoints, read_grid, read_points
from .arrays import broadcast, label_texts
from .body_arguments import vertices_of
from .data_arrays import takes_grid
from .options import number, require_positive, whole_number
from .results import JOURNAL, log_choice

__all__: list[str] = ["compare_with_faults", "contours", "shaded_relief", "unit_statistics"]


@takes_grid
def shaded_relief(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    sun_azimuth: float = shading.DEFAULT_SUN_AZIMUTH,
    *,
    exaggeration: float = 1,
    crs: Any = None,
) -> Array:
    """Brightness from 0 to 1, with highs as hills under a sun 45° high. Level ground has 0.71.

    Slopes are scaled by their median, so the grid's unit does not matter.

    sun_azimuth: Where the light comes from, in degrees clockwise from true north. Features that strike toward it
        are hidden.
    exaggeration: The depth of the relief. 1 suits most grids.
    """
    sun_azimuth = number("sun_azimuth", sun_azimuth)
    exaggeration = number("exaggeration", exaggeration, least=0)
    given = read_grid(values, east, north, crs)
    return given.restore(shading.shaded_relief(given.grid, sun_azimuth, exaggeration))


@takes_grid
def contours(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    interval: float | None = None,
    *,
    index_every: int = 5,
    crs: Any = None,
) -> dict[str, Any]:
    """Contour lines, with lower values on their left, as a dict with an item for each line.

    ``east`` and ``north`` are lists that hold each line's vertices. The arrays are its ``level``, whether it is a
    ``major`` one, and whether it is closed around a ``low``. Lines end at the outermost known cells' centres.

    interval: In the grid's unit. If None, a round one that gives about 16 levels.
    index_every: One level in this many is major, counting from zero.
    """
    require_positive(interval=interval)
    index_every = whole_number("index_every", index_every, least=1)
    given = read_grid(values, east, north, crs)
    cells = given.grid.values
    span = value_range(cells)
    if interval is None:
        interval = usual_interval(span, cells[np.isfinite(cells)])
        log_choice("interval", interval, "from the range of values")
    lines = list(march_contours(given.grid, contour_levels(span, interval)))
    if not lines:
        JOURNAL.warn(f"No multiple of {interval:g} lies between {span.low:g} and {span.high:g}.")
    paths = [given.to_caller(line.vertices.real, line.vertices.imag) for line in lines]
    columns = contour_columns(lines, interval, index_every)
    return {"east": [x for x, _ in paths], "north": [y for _, y in paths], **columns}


@takes_grid
def unit_statistics(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, units: Any, *, crs: Any = None
) -> dict[str, Array]:
    """A grid's statistics over geology, as a dict of arrays with an item for each ``unit``, named as text: its
    ``area_km2`` on the grid, its number of known ``cells``, and their ``mean``, ``std``, ``min``, ``median`` and
    ``max`` in the grid's unit.

    units: Each cell's unit as a name or a number, on the same axes. None, NaN and empty text are in no unit.
    """
    given = read_grid(values, east, north, crs)
    labels = given.matched(units, "units")
    if np.shape(labels) != given.grid.shape:
        raise InputError("units must have the grid's shape, with a name or a number for each cell.")
    names, unit_of_cell = number_labels(label_texts(labels).tolist())
    named = [place for place, name in enumerate(names) if name]
    if not named:
        raise InputError("No cell has a unit. Give a name or a number for each in units.")
    cells = given.restore(given.grid.values).ravel()
    inside = [cells[unit_of_cell == place] for place in named]
    cell_km2 = given.grid.dx * given.grid.dy / 1e6
    return {
        "unit": np.array(names, object)[named],
        "area_km2": np.array([len(each) * cell_km2 for each in inside]),
        **cell_statistics([each[np.isfinite(each)] for each in inside]),
    }


def compare_with_faults(
    lineaments: Any,
    faults: Any,
    *,
    distance: float | None = None,
    angle: float = fault_comparison.DEFAULT_ANGLE,
    crs: Any = None,
) -> dict[str, Any]:
    """A dict of how far lineaments follow mapped faults. For each lineament, ``mapped`` is the percentage of its
    length that runs near and along a fault, and ``is_new`` whether that is under half. ``lineaments_mapped`` is
    the percentage for all together, and ``faults_seen`` that of the faults' length which shows as lineaments.

    lineaments, faults: Each a list of lines, which are rows of east and north, or a dict as ``lineaments`` gives.
    distance: Metres within which a line is near. If None, a quarter of the median lineament's length.
    angle: Degrees within which it runs along a fault. One that only crosses a fault does not match it.
    """
    require_positive(distance=distance)
    angle = number("angle", angle, 0, 90)
    ours = _read_lines(lineaments, "lineaments")
    theirs = _read_lines(faults, "faults")
    x, y = np.concatenate(ours).T
    plane = read_points(x, y, crs)
    lines = _on_plane(ours, plane)
    if distance is None:
        distance = fault_comparison.usual_reach(lines)
        log_choice("distance", distance, "from the lineaments' length")
    owners = list(range(len(lines)))
    found = fault_comparison.compare_with_faults(
        lines, owners, len(lines), _on_plane(theirs, plane), distance, angle
    )
    JOURNAL.log(found.finding)
    return {
        "mapped": found.mapped,
        "is_new": found.is_new,
        "lineaments_mapped": found.lineaments_mapped,
        "faults_seen": found.faults_seen,
    }


def _read_lines(lines: Any, name: str) -> list[Array]:
    """Each line as rows of the caller's x and y."""
    if isinstance(lines, dict) and {"east", "north"} <= set(lines):
        lines = [np.column_stack(broadcast(east=x, north=y)) for x, y in zip(lines["east"], lines["north"])]
    listed = list(lines) if np.iterable(lines) else []
    if not listed:
        raise InputError(f"{name} must be a list of one or more lines.")
    vertices = [vertices_of(line, f"Each line of {name}", 2) for line in listed]
    if not all(np.ptp(rows, axis=0).any() for rows in vertices):
        raise InputError(f"A line of {name} has no length. Leave it out.")
    return vertices


def _on_plane(lines: list[Array], plane: CallersPoints) -> list[Array]:
    """As metres east + i north."""
    east, north = plane.from_caller(*np.concatenate(lines).T)
    if not np.isfinite(east + north).all():
        raise InputError("Some lines lie outside what the CRS can describe. Check crs.")
    ends = np.cumsum([len(line) for line in lines])
    return np.split(east + 1j * north, ends[:-1])
