"""Gridding"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.robust import rms
from ..geophysics.gridding import cross_validation, grid_merging
from ..geophysics.gridding import minimum_curvature as curvature
from ..geophysics.gridding.equivalent_sources import grid_by_sources
from ..geophysics.gridding.kriging import KrigingSettings, grid_by_kriging, variogram_numbers
from ..geophysics.gridding.variogram import Model
from .arguments import one_of
from .data_arrays import is_data_array, per_station
from .gridding_arguments import as_piece, bounds, common_plane, read_extent, read_survey
from .options import number, optional, require_at_least, require_finite, require_positive
from .other_grids import read_any_grid
from .results import JOURNAL, Gridded, log_choice

__all__ = ["cross_validate", "equivalent_sources", "kriging", "merge_grids", "minimum_curvature"]

_MODELS = {"best": None, **{model.name.lower(): model for model in Model}}
_FUNCTIONS = {
    cross_validation.CURVATURE: "minimum_curvature",
    cross_validation.KRIGING: "kriging",
    cross_validation.SOURCES: "equivalent_sources",
}


def minimum_curvature(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    cell_size: float | None = None,
    tension: float = 0.0,
    *,
    extent: Sequence[float] | None = None,
    blank_distance: float | None = None,
    tolerance: float = 100 * curvature.DEFAULT_TOLERANCE,
    crs: Any = None,
) -> Gridded:
    """The smoothest surface through scattered values, as a grid in their unit. Rows run north.

    Stations with a NaN are left out. Positions in degrees are gridded in their UTM zone, which the result's
    ``crs`` names.

    cell_size: Metres. If None, about a quarter of the station or line spacing.
    tension: From 0, pure minimum curvature, to 1, a membrane. About 0.25 calms overshoots in gaps.
    extent: The grid's edges as ``(west, east, south, north)``, in the stations' coordinates. If None, the data's.
    blank_distance: Cells more metres than this from every station are NaN; 0 keeps all. If None, about twice the
        spacing.
    tolerance: Iteration stops when no cell moves by more than this percentage of the data's RMS about their plane.
    """
    cell_size = optional("cell_size", cell_size)
    tension = number("tension", tension)
    if not 0 <= tension <= 1 or (cell_size is not None and not cell_size > 0):
        raise InputError("The cell size must be positive, and the tension from 0 to 1.")
    require_positive(tolerance=tolerance)
    points = read_survey(values, east, north, crs)
    lattice = points.lattice(cell_size, extent)
    blank = points.blanks(lattice, blank_distance)
    surface = curvature.minimum_curvature(points.survey.stations, lattice, tension, tolerance / 100)
    curvature.state_convergence(surface, "", JOURNAL)
    return points.plane.gridded(np.where(blank, np.nan, surface.values), lattice)


def kriging(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    cell_size: float | None = None,
    *,
    model: str = "best",
    drift: str = "none",
    robust: bool = True,
    range: float | None = None,
    sill: float | None = None,
    nugget: float | None = None,
    shape: float | None = None,
    anisotropy: float | None = None,
    azimuth: float | None = None,
    extent: Sequence[float] | None = None,
    blank_distance: float | None = None,
    crs: Any = None,
) -> dict[str, Any]:
    """A dict of the kriged ``grid``, a grid of its standard ``error`` in the same unit, and the ``variogram``.

    The error is that of a new measurement. The variogram is a dict of ``model`` and its numbers, named as the
    arguments, so that it can be passed to another call with ``**``. Numbers left as None are fitted.

    ``discounted`` is a dict of arrays about the stations that count for less, the worst first: their ``index`` in
    the flattened input, ``east``, ``north`` and ``value``, the value ``expected`` from the others, the
    ``residual``, and its ``score`` in standard deviations of the ground around.

    cell_size, extent, blank_distance: As for ``minimum_curvature``.
    model: "spherical", "exponential", "gaussian", "matern", "power", or "best" to try them all.
    drift: "none" for ordinary kriging, or "linear" to carry a regional slope into gaps.
    robust: Whether a station that no neighbour bears out counts for less. If not, the grid follows it. Off if the
        nugget is 0.
    range: Metres, at which the variogram reaches about 95 % of its sill.
    sill: Above the nugget, in the square of the values' unit. For the power model, its rise at the range.
    nugget: The variance of the noise; 0 honours the data exactly.
    shape: The Matérn smoothness, usually 0.3 to 4, or the power's exponent, below 2.
    anisotropy: The longest range over the shortest; 1 for none.
    azimuth: Of the longest range, in degrees clockwise from true north.
    """
    require_positive(range=range, sill=sill)
    require_at_least(0, nugget=nugget)
    require_at_least(0.1, shape=shape)
    require_at_least(1, anisotropy=anisotropy)
    require_finite(azimuth=azimuth)
    points = read_survey(values, east, north, crs)
    settings = KrigingSettings(
        model=one_of("model", model, _MODELS),
        linear_drift=one_of("drift", drift, {"none": False, "linear": True}),
        robust=robust,
        numbers={
            "range": range,
            "sill": sill,
            "nugget": nugget,
            "shape": shape,
            "anisotropy": anisotropy,
            "azimuth": azimuth,
        },
        convergence=points.plane.convergence,
    )
    lattice = points.lattice(cell_size, extent)
    blank = points.blanks(lattice, blank_distance)
    kriged = grid_by_kriging(points.survey.stations, lattice, blank, settings, True, JOURNAL, log_choice)
    fitted = variogram_numbers(kriged.variogram, settings.convergence)
    index = np.flatnonzero(points.used)[kriged.discounted.index]
    x, y = points.plane.to_caller(points.plane.east[index], points.plane.north[index])
    return {
        "grid": points.plane.gridded(kriged.values, lattice),
        "error": points.plane.gridded(np.asarray(kriged.error), lattice),
        "variogram": {"model": kriged.variogram.model.name.lower(), **fitted},
        "discounted": {"index": index, "east": x, "north": y, **kriged.discounted.fields()},
    }


def equivalent_sources(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    height: ArrayLike,
    cell_size: float | None = None,
    *,
    level: float | None = None,
    depth: float | None = None,
    damping: float | None = None,
    extent: Sequence[float] | None = None,
    blank_distance: float | None = None,
    crs: Any = None,
) -> Gridded:
    """An anomaly of gravity or magnetism that was measured at uneven heights, as a grid on one level, in its unit.

    height: Of each measurement, in metres, positive up.
    cell_size, extent, blank_distance: As for ``minimum_curvature``.
    level: Of the grid, in metres on the heights' datum. If None, the greatest height, rounded up to a metre.
    depth: Of the sources, in metres below each station. If None, cross-validated.
    damping: From 1e-9 for exact data to 1 for noisy. If None, cross-validated.
    """
    require_finite(level=level)
    require_positive(depth=depth)
    require_at_least(0, damping=damping)
    points = read_survey(values, east, north, crs, height)
    lattice = points.lattice(cell_size, extent)
    blank = points.blanks(lattice, blank_distance)
    grid = grid_by_sources(points.survey, lattice, blank, level, depth, damping, log_choice)
    return points.plane.gridded(grid.values, lattice)


@per_station
def cross_validate(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    height: ArrayLike = 0.0,
    cell_size: float | None = None,
    *,
    tension: float = 0.0,
    folds: int = cross_validation.DEFAULT_FOLDS,
    block_size: float | None = None,
    crs: Any = None,
) -> dict[str, Any]:
    """A dict of how well the three gridders predict stations that are held out, in the values' unit.

    ``res_curv``, ``res_krig`` and ``res_eqs`` are each station's value less that predicted without it.
    ``recommended`` names the best function, ``residual`` repeats its residuals, ``score`` is those in robust
    standard deviations, and ``suspect`` is 1 beyond five and else 0. All are NaN at a station that was not tested.
    ``rms_random`` and ``rms_blocks`` map each function's name to its error near the data and across gaps.

    height: Of each measurement, in metres, positive up. Only the equivalent sources use it.
    cell_size, tension: As for ``minimum_curvature``.
    folds: One part in this many is held out at a time.
    block_size: The side of the held-out blocks, in metres. If None, three times the spacing.
    """
    require_positive(cell_size=cell_size, block_size=block_size)
    if not 0 <= number("tension", tension) <= 1:
        raise InputError("tension must be from 0 to 1.")
    if not (number("folds", folds) >= 2 and float(folds).is_integer()):
        raise InputError("folds must be a whole number, at least 2.")
    points = read_survey(values, east, north, crs, height)
    if block_size and block_size >= np.ptp(points.survey.stations.positions, axis=0).max():
        raise InputError("One block could hold every station. Choose a block_size well below the survey's length.")
    result = cross_validation.cross_validate(
        points.survey, cell_size, block_size, int(folds), tension, JOURNAL, log_choice
    )
    tested = np.flatnonzero(points.used)[result.tested]
    found: dict[str, Any] = {}
    for name, column in result.fields().items():
        found[name] = np.full(len(points.used), np.nan)
        found[name][tested] = column
    found["recommended"] = _FUNCTIONS[result.best]
    found["rms_random"] = {name: rms(result.random[method]) for method, name in _FUNCTIONS.items()}
    found["rms_blocks"] = {name: rms(result.blocks[method]) for method, name in _FUNCTIONS.items()}
    return found


def merge_grids(
    grids: Sequence[Any],
    cell_size: float | None = None,
    *,
    levelling: str = "offsets",
    blend_distance: float | None = None,
    extent: Sequence[float] | None = None,
    crs: Any = None,
) -> Any:
    """One grid from several of the same quantity, on the level of the first and in its CRS, or else its UTM zone.

    Finer grids are laid over coarser ones and faded in from their edges. The result is a DataArray if the first
    grid is one, and else a ``Gridded``.

    grids: A list of ``values, east, north`` triples or DataArrays. One that states its own CRS keeps it.
    cell_size: Metres. If None, that of the finest grid.
    levelling: What is fitted on the overlaps and removed: "offsets", "trends" for offsets and slopes, or "none".
    blend_distance: The width of the fade, in metres. If None, ten cells of the coarsest grid.
    extent: The edges as ``(west, east, south, north)``, in the first grid's coordinates. If None, around them all.
    """
    require_positive(cell_size=cell_size)
    require_at_least(0, blend_distance=blend_distance)
    removed = one_of("levelling", levelling, {each.value: each for each in grid_merging.Levelling})
    grid_merging.require_several(len(grids))
    given = [read_any_grid(grid, "Each item of the list grids", crs) for grid in grids]
    if len({each.crs is None for each in given}) > 1:
        raise InputError("Some of the grids state a CRS and others none. Give that of the others as crs.")
    plane = common_plane(given)
    data = bounds(plane.east, plane.north)
    pieces = [as_piece(f"grids[{number}]", each, plane) for number, each in enumerate(given)]
    lattice = grid_merging.merged_lattice(pieces, data, read_extent(extent, plane), cell_size, log_choice)
    values = grid_merging.merge_grids(pieces, lattice, removed, blend_distance, JOURNAL, log_choice)
    merged = plane.gridded(values, lattice)
    return merged.to_xarray() if is_data_array(grids[0]) else merged
