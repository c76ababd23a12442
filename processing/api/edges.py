"""Edges"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array, Grid
from ..geophysics.edges import edge_errors, edge_maps
from ..geophysics.edges.edge_errors import GradientErrors
from ..geophysics.edges.lineaments import GRIDS_IN_MEMORY, Tracing, trace_lineaments
from .arguments import CallersGrid, read_grid
from .data_arrays import takes_grid
from .filter_results import FilterResult
from .options import number_list, padding_share, require_at_least, require_finite
from .results import JOURNAL, log_choice

__all__: list[str] = ["analytic_signal", "horizontal_gradient", "lineaments", "tilt", "tilt_gradient"]


@takes_grid
def horizontal_gradient(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The size of the horizontal gradient, in the grid's unit per metre. Its ridges lie over steep contacts.

    padding: What is added on each side before the transform, in % of the grid. If None, it is chosen from the
        grid's size. 0 takes the grid as periodic.
    with_error: As for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    result = _edge_map(edge_maps.horizontal_gradient, given, padding)
    return _with_error(result, GradientErrors.horizontal_gradient, given, padding) if with_error else result


@takes_grid
def analytic_signal(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The size of the total gradient, in the grid's unit per metre. It peaks over sources and their edges.

    padding: As for ``horizontal_gradient``.
    with_error: As for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    result = _edge_map(edge_maps.analytic_signal, given, padding)
    return _with_error(result, GradientErrors.analytic_signal, given, padding) if with_error else result


@takes_grid
def tilt(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The gradient's dip, from −90 to 90 degrees: positive over a dense body, and near zero at its edges.

    padding: As for ``horizontal_gradient``.
    with_error: As for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    result = _edge_map(edge_maps.tilt, given, padding)
    return _with_error(result, GradientErrors.tilt, given, padding) if with_error else result


@takes_grid
def tilt_gradient(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, *, padding: float | None = None, crs: Any = None
) -> Array:
    """The size of the tilt's horizontal gradient, in degrees per metre. Give the anomaly, not its tilt.

    padding: As for ``horizontal_gradient``.
    """
    given = read_grid(values, east, north, crs)
    return _edge_map(edge_maps.tilt_gradient, given, padding, edge_maps.TILT_GRADIENT_GRIDS)


@takes_grid
def lineaments(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    is_edge_map: bool = False,
    threshold: float | None = None,
    min_length: float | None = None,
    heights: ArrayLike = 0,
    padding: float | None = None,
    crs: Any = None,
) -> dict[str, Any]:
    """The ridges of an anomaly's horizontal gradient, or of an edge map, as a dict with an item for each line.

    ``east`` and ``north`` are lists that hold each line's vertices. The arrays are ``strike``, from 0 to 180
    degrees clockwise from true north; ``length`` and ``height`` in metres; and mean ``strength`` in the edge
    map's unit. A line moves ``shift`` metres toward the azimuth ``dip_dir`` on the way to the next height, which
    for an isolated contact is down the dip. These two are NaN where there is no answer.

    is_edge_map: Trace the grid's own ridges, not those of its horizontal gradient.
    threshold: The least strength. If None, it is chosen above the background, and weaker lines are kept too
        where they stand out from their surroundings.
    min_length: In metres. If None, 8 cells.
    heights: Metres by which to continue an anomaly upward. Each height gets its own lines.
    padding: As for ``horizontal_gradient``.
    """
    require_finite(threshold=threshold)
    require_at_least(0, min_length=min_length)
    given = read_grid(values, east, north, crs)
    tracing = Tracing(
        is_edge_map=is_edge_map,
        heights=number_list("heights", heights),
        threshold=threshold,
        min_length=min_length,
        padding=padding_share(given.grid, padding, GRIDS_IN_MEMORY),
    )
    found = trace_lineaments(given.grid, tracing, JOURNAL, log_choice)
    paths = [given.to_caller(vertices.real, vertices.imag) for vertices in found.vertices]
    return {"east": [x for x, _ in paths], "north": [y for _, y in paths], **found.columns()}


def _edge_map(
    compute: Callable[[Grid, float | None], Grid],
    given: CallersGrid,
    padding: float | None,
    grids_in_memory: int = edge_maps.GRIDS_IN_MEMORY,
) -> Array:
    share = padding_share(given.grid, padding, grids_in_memory)
    return given.restore(compute(given.grid, share).values)


def _with_error(
    result: Array, error_of: Callable[[GradientErrors], Array], given: CallersGrid, padding: float | None
) -> dict[str, Array]:
    errors = GradientErrors.of(given.grid, padding_share(given.grid, padding, edge_errors.GRIDS_IN_MEMORY))
    return {"grid": result, "error": given.restore(error_of(errors))}
