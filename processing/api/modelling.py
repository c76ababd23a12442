"""Basement and 3D inversion"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array, Grid, Stations
from ..geophysics.basics.tracks import Track
from ..geophysics.forward.measurement import Measurement
from ..geophysics.forward.voxels import Solid, Voxels
from ..geophysics.gridding.grid_merging import resample
from ..geophysics.modelling import basement_depth as basement
from ..geophysics.modelling import inversion_data
from ..geophysics.modelling import invert_3d as inversions
from ..geophysics.modelling import slice_model as slicing
from ..geophysics.modelling.invert_3d import Inversion, ModelSettings
from ..geophysics.reduction.gravity_anomalies import possible_heights
from .arguments import CallersGrid, columns, one_of, read_grid, read_points, require_kilograms
from .body_arguments import vertices_of
from .data_arrays import per_station, takes_grid
from .modelling_options import COMPONENTS, model_settings, read_measurement, sought_component, survey_settings
from .options import number, optional
from .other_grids import grid_position
from .results import JOURNAL, Gridded, log_choice
from .voxel_models import VoxelModel, as_model, dem_on, read_model, reference_on

__all__: list[str] = ["VoxelModel", "basement_depth", "invert_3d", "invert_3d_stations", "slice_model"]


@takes_grid
def basement_depth(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    contrast: float,
    *,
    decay_depth: float | None = None,
    mean_depth: float | None = None,
    boreholes: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    cutoff: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """A basin's floor from residual gravity in mGal, which must be zero where basement crops out. Returns a dict
    of grids: ``depth`` in metres, positive down from the observation surface, and in mGal ``predicted``, the
    ``regional`` that it includes, and ``misfit``, which is observed less predicted. The floor may have steep
    walls. It warns if the anomaly cannot be fitted, or hardly fixes the greatest depths.

    contrast: The density above less that below, in kg/m³ at the surface. It is negative for light fill.
    decay_depth: Metres at which the contrast has fallen to 37 %. If None, it is constant.
    mean_depth: Metres, for the relief of a buried interface such as the Moho. The anomaly's mean is then ignored.
    boreholes: The arrays ``(east, north, depth)`` of places where the depth is known. They correct the zero.
    cutoff: The shortest wavelength that is fitted, in metres. If None, from the noise.
    """
    contrast = number("contrast", contrast)
    require_kilograms(contrast)
    decay_depth = optional("decay_depth", decay_depth, least=0)
    mean_depth = optional("mean_depth", mean_depth, least=0)
    interface = basement.describe_interface(contrast, decay_depth, mean_depth, JOURNAL.warn)
    given = read_grid(values, east, north, crs)
    grid = given.grid
    basement.require_basement_memory(grid.shape)
    cutoff = basement.choose_cutoff(grid, interface, optional("cutoff", cutoff, least=0), log_choice)
    known_depths = None if boreholes is None else _read_boreholes(given, boreholes)
    relief = basement.basement_depth(grid, interface, cutoff, known_depths, JOURNAL)
    return {
        "depth": given.restore(relief.depth),
        "predicted": given.restore(relief.predicted),
        "regional": given.restore(relief.regional),
        "misfit": given.restore(grid.values - relief.predicted),
    }


def _read_boreholes(given: CallersGrid, boreholes: Any) -> Stations:
    if not isinstance(boreholes, tuple) or len(boreholes) != 3:
        raise InputError("boreholes must be the tuple (east, north, depth), with an array of each.")
    x, y, depth = columns(east=boreholes[0], north=boreholes[1], depth=boreholes[2])
    holes = Stations(*given.from_caller(x, y), depth)
    used = basement.usable_boreholes(given.grid, holes, "The boreholes' depth")
    _warn_left_out(used, "boreholes", "a depth or a position on the grid")
    return holes.take(used)


def _warn_left_out(used: Array, things: str, lacking: str) -> None:
    if not used.any():
        raise InputError(f"None of the {things} can be used: each lacks {lacking}.")
    if not used.all():
        JOURNAL.warn(f"{np.sum(~used):,} of {len(used):,} {things} lack {lacking}, and are left out.")


@takes_grid
def invert_3d(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    solve_for: str = "density",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    uncertainty: float | None = None,
    dem: Any = None,
    clearance: float = 0.0,
    cell_size: float | None = None,
    padding: int | None = None,
    depth: float | None = None,
    layers: int | None = None,
    lower: float | None = None,
    upper: float | None = None,
    compact: bool = False,
    regional: str = "auto",
    reference_value: float = 0.0,
    reference: VoxelModel | None = None,
    smoothing: int = ModelSettings.smoothing,
    depth_exponent: float | None = None,
    max_iterations: int = ModelSettings.max_iterations,
    crs: Any = None,
) -> dict[str, Any]:
    """The simplest 3D contrast that fits a grid to within its uncertainty; many others fit as well. Returns a
    dict: ``model``, a ``VoxelModel`` that includes the padding; the grids ``predicted`` and ``residual``, which is
    observed less predicted; and ``misfit``, the mean square of the residuals in standard errors, ideally 1.

    solve_for: "density" in kg/m³ from gravity in mGal, or "susceptibility" in SI from a total-field anomaly in nT.
    inclination, declination, intensity: The Earth's field, which susceptibility needs: degrees down, degrees
        clockwise from true north (the grid's north without a CRS), and nT. Magnetisation is taken as induced.
    uncertainty: One standard error of the data. If None, from the grid's noise and range.
    dem: Ground elevations in metres, as a ``Gridded``, a DataArray or a triple. If None, 0.
    clearance: Metres from the ground up to the sensor.
    cell_size: Metres, rounded to a multiple of the grid's cells. If None, for at most 200 across.
    padding: Cells added on each side, at least 3. If None, a tenth of the mesh.
    depth: Of the mesh, in metres below the lowest ground. If None, half the data's width.
    layers: How many, all equally thick. If None, from the cell size.
    lower, upper: Bounds on the contrast. If None, there is none.
    compact: Prefer a few sharp bodies. Give bounds with it.
    regional: What is removed first and added back to the prediction: "none", "median", "plane", or "auto" for the
        median if the data are far from zero.
    reference_value, reference: The model is drawn toward this contrast, or toward a ``VoxelModel`` where that has
        values.
    smoothing: Passes of a blur over three cells; 0 for none.
    depth_exponent: From 0 to 4; more puts bodies deeper. If None, 1.8 for density and 2 for susceptibility.
    max_iterations: A warning says so if they do not suffice.
    """
    given = read_grid(values, east, north, crs)
    grid = given.grid
    component = sought_component(solve_for, inclination, declination, intensity)
    measurement = read_measurement(component, inclination, declination, intensity, grid.convergence)
    sampling = survey_settings(uncertainty, clearance, cell_size, padding)
    settings = model_settings(
        measurement,
        depth,
        layers,
        lower,
        upper,
        compact,
        regional,
        reference_value,
        smoothing,
        depth_exponent,
        max_iterations,
    )

    blocks = inversion_data.average_blocks(grid, sampling, log_choice)
    cells = Grid(blocks.means, blocks.factor * grid.dx, blocks.factor * grid.dy, grid.convergence)
    # The first block's centre on the grid. The blocks' rows are counted from the north.
    to_centre = (blocks.factor - 1) / 2
    west = (blocks.columns.start + to_centre) * grid.dx
    south = (grid.shape[0] - blocks.rows.stop + to_centre) * grid.dy
    plan = Gridded(blocks.means, *given.to_caller(west + cells.east, south + cells.north), crs)
    survey = inversion_data.grid_survey(blocks, cells.with_values(dem_on(plan, dem, crs)), sampling.clearance)
    inversion = _invert(survey, measurement, settings, reference, plan)

    column, row = np.meshgrid((grid.east - west) / cells.dx, (grid.north - south) / cells.dy)
    predicted = np.where(np.isnan(grid.values), np.nan, resample(inversion.predicted_on_blocks(), row, column))
    return {
        "model": _as_model(inversion, measurement, plan),
        "predicted": given.restore(predicted),
        "residual": given.restore(grid.values - predicted),
        "misfit": inversion.outcome.misfit,
    }


@per_station
def invert_3d_stations(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    height: ArrayLike | None = None,
    *,
    solve_for: str = "density",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    uncertainty: ArrayLike | None = None,
    dem: Any = None,
    clearance: float = 0.0,
    cell_size: float | None = None,
    padding: int | None = None,
    depth: float | None = None,
    layers: int | None = None,
    lower: float | None = None,
    upper: float | None = None,
    compact: bool = False,
    regional: str = "auto",
    reference_value: float = 0.0,
    reference: VoxelModel | None = None,
    smoothing: int = ModelSettings.smoothing,
    depth_exponent: float | None = None,
    max_iterations: int = ModelSettings.max_iterations,
    crs: Any = None,
) -> dict[str, Any]:
    """``invert_3d`` for scattered stations, with the same options but for those below. Returns a dict: ``model``
    and ``misfit``; for each station ``predicted``, ``residual`` and ``norm_res``, the residual in standard errors;
    and ``predicted_grid``, a ``Gridded`` over the mesh. Stations in degrees get a model in their UTM zone.

    height: The stations' elevations in metres. If None, they are ``clearance`` above the ground.
    uncertainty: One standard error for all, or one for each station. If None, 2 % of the data's range.
    dem: As for a grid. If None, the ground follows the heights, or else is at 0.
    cell_size: Metres. If None, from the station spacing.
    """
    has_own_errors = uncertainty is not None and np.ndim(uncertainty) > 0
    readings = _read_stations(values, east, north, height, uncertainty if has_own_errors else None)
    used = readings.usable
    _warn_left_out(used, "stations", "a position, a height, a value or a positive error")
    readings = readings.take(used)
    points = read_points(readings.east, readings.north, crs, (east, north))
    readings = replace(readings, east=points.east, north=points.north)
    component = sought_component(solve_for, inclination, declination, intensity)
    measurement = read_measurement(component, inclination, declination, intensity, points.convergence)
    sampling = survey_settings(None if has_own_errors else uncertainty, clearance, cell_size, padding)
    settings = model_settings(
        measurement,
        depth,
        layers,
        lower,
        upper,
        compact,
        regional,
        reference_value,
        smoothing,
        depth_exponent,
        max_iterations,
    )

    lattice = inversion_data.plan_under_stations(readings, sampling, log_choice)
    plan = points.gridded(np.zeros(lattice.shape), lattice)
    ground = Grid(dem_on(plan, dem, crs), lattice.cell, lattice.cell, points.convergence)
    survey = inversion_data.station_survey(readings, lattice, ground, sampling, JOURNAL, log_choice)
    inversion = _invert(survey, measurement, settings, reference, plan)

    result: dict[str, Any] = {"model": _as_model(inversion, measurement, plan)}
    for name, fitted in inversion.fit().items():
        result[name] = np.full(len(used), np.nan)
        result[name][used] = fitted
    result["predicted_grid"] = points.gridded(inversion.predicted_on_plan(), lattice)
    result["misfit"] = inversion.outcome.misfit
    return result


def _read_stations(
    values: ArrayLike, east: ArrayLike, north: ArrayLike, height: ArrayLike | None, errors: ArrayLike | None
) -> inversion_data.Readings:
    named = {"values": values, "east": east, "north": north}
    if height is not None:
        named["height"] = height
    if errors is not None:
        named["uncertainty"] = errors
    table = dict(zip(named, columns(**named)))
    heights = None if height is None else possible_heights(table["height"])
    return inversion_data.Readings(
        table["east"], table["north"], table["values"], heights, table.get("uncertainty")
    )


def _invert(
    survey: inversion_data.Survey,
    measurement: Measurement,
    settings: ModelSettings,
    reference: VoxelModel | None,
    plan: Gridded,
) -> Inversion:
    settings = replace(settings, reference_model=reference_on(plan, reference, measurement.fitted_property))
    return inversions.invert_3d(survey, measurement, settings, JOURNAL, log_choice)


def _as_model(inversion: Inversion, measurement: Measurement, plan: Gridded) -> VoxelModel:
    voxels = inversion.voxels
    return VoxelModel(
        voxels.values, plan.east, plan.north, voxels.mesh.elevations, measurement.fitted_property, plan.crs
    )


def slice_model(
    model: VoxelModel,
    *,
    elevation: float | None = None,
    depth: float | None = None,
    line: ArrayLike | None = None,
    least: float | None = None,
    most: float | None = None,
) -> dict[str, Any]:
    """Cuts through a ``VoxelModel``, and its bodies. Returns a dict. ``slice`` is a ``Gridded`` in the model's
    unit. ``bodies`` is a dict of arrays, largest body first: ``east`` and ``north`` of its middle in plan, its
    cover ``depth_top`` and the elevations ``top`` and ``bottom`` in metres, ``volume`` in m³, excess ``mass`` in
    kg (NaN for susceptibility) and ``mean``. With a line, ``section`` is a dict of ``values``, a row for each
    layer, and of the cells' ``distance`` and ``elevation`` in metres.

    elevation: Of the slice, in metres. If this and the depth are None, through the strongest cell.
    depth: Or metres below the ground, so that the slice follows the topography.
    line: Two or more rows of east and north, in the model's coordinates.
    least, most: Bodies are the connected cells with values in this range, in kg/m³ or SI. Give only ``most`` for
        a light body. If both are None, beyond half of the strongest value.
    """
    model = as_model(model)
    voxels, plan = read_model(model)
    one_of("The model's quantity", model.quantity, COMPONENTS)
    slicing.require_one_level(elevation, depth)
    cut = slicing.slice_model(
        voxels, optional("elevation", elevation), optional("depth", depth, least=0), log_choice
    )
    solids = slicing.find_bodies(voxels, optional("least", least), optional("most", most), JOURNAL, log_choice)
    measures = slicing.measure_bodies(solids, is_density=model.quantity == "density")
    result = {
        "slice": Gridded(plan.restore(cut.values), model.east, model.north, model.crs),
        "bodies": {**_middles(solids, plan), **measures},
    }
    if line is not None:
        result["section"] = _section(voxels, plan, line)
    return result


def _middles(solids: list[Solid], plan: CallersGrid) -> dict[str, Array]:
    """The centroids of the bodies' outlines, in the caller's coordinates."""
    row, column = np.reshape([solid.middle for solid in solids], (-1, 2)).T
    x, y = plan.to_caller(column * plan.grid.dx, row * plan.grid.dy)
    return {"east": x, "north": y}


def _section(voxels: Voxels, plan: CallersGrid, line: Any) -> dict[str, Array]:
    x, y = vertices_of(line, "line", 2).T
    track = Track(*grid_position(plan, x, y, plan.crs))
    edges = slicing.section_edges(voxels.mesh, track.length)
    distance = (edges[1:] + edges[:-1]) / 2
    east, north = track.at(distance)
    values = slicing.cut_section(voxels, north / plan.grid.dy, east / plan.grid.dx)
    return {"values": values, "distance": distance, "elevation": voxels.mesh.centres}
