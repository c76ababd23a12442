"""The data of a 3D inversion, from a raster or from stations, with the plan of the mesh beneath them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.gaps import fill_gaps
from ...geophysics.basics.grid import Array, Lattice, Stations
from ...geophysics.basics.robust import grid_noise
from ...geophysics.basics.rounding import nearest_round, significant
from ...geophysics.gridding.station_layout import station_spacing
from ...layers.masks import cells_inside
from ...layers.quantities import ELEVATIONS
from ...layers.raster import Frame, Raster
from ...layers.shapes import points_inside, read_shapes
from ...layers.vector import Rows, read_rows
from ...layers.warping import warp
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_NAMES,
    VALUE_NAMES,
    field_values,
    find_height_field,
    heights,
    metric_plane,
    warn_incomplete,
)
from ..framework.algorithm import POLYGONS, Algorithm
from ..framework.run import Run
from .measurement import observations

FIELD = "FIELD"
UNCERTAINTY = "UNCERTAINTY"
UNCERTAINTY_FIELD = "UNCERTAINTY_FIELD"
AREA = "AREA"
DEM = "DEM"
CLEARANCE = "CLEARANCE"
CELL_SIZE = "CELL_SIZE"
PADDING = "PADDING"

MAX_DEFAULT_SIDE = 200
LEAST_PADDING = 3


@dataclass(frozen=True)
class InversionData:
    """``stations`` are rows of east, north and elevation, from the centre of the first cell of ``frame``."""

    stations: Array
    values: Array
    errors: Array
    frame: Frame
    ground: Array  # under each cell of the frame
    clearance: float
    raster: Raster | None = None
    rows: Rows | None = None
    used: Array | None = None  # of the rows


def add_inversion_data(algorithm: Algorithm) -> None:
    algorithm.addGridOrPoints(FIELD, likely=VALUE_NAMES, holds=observations)
    algorithm.addField(
        HEIGHT_FIELD,
        "Height field (m)",
        "For stations. If empty, Z, or found by name, or else the ground.",
        optional=True,
        likely=HEIGHT_NAMES,
        holds=ELEVATIONS,
    )
    algorithm.addNumber(
        UNCERTAINTY, "Uncertainty (mGal or nT)", "One standard error. If empty, from the data.", least=0
    )
    algorithm.addField(
        UNCERTAINTY_FIELD,
        "Uncertainty field",
        "For stations with their own errors.",
        optional=True,
        likely=["error", "uncertainty"],
        exact=True,
        preselect=False,
    )
    algorithm.addSource(AREA, "Area", "Only the data inside these polygons are used.", POLYGONS, optional=True)
    algorithm.addRaster(
        DEM,
        "DEM (m)",
        "Cells above it are air. If empty, the stations' heights, or 0.",
        optional=True,
        holds=ELEVATIONS,
    )
    algorithm.addNumber(
        CLEARANCE, "Sensor above the ground (m)", "The flight height, for airborne data.", 0, least=0
    )
    algorithm.addNumber(
        CELL_SIZE, "Cell size (m)", "If empty, from the data. For a raster, a multiple of its own.", least=0
    )
    algorithm.addNumber(
        PADDING,
        "Padding (cells on each side)",
        "If empty, a tenth of the mesh.",
        least=LEAST_PADDING,
        integer=True,
        advanced=True,
    )


def _optional(run: Run, name: str) -> float | None:
    return run.optional(name)


def _padding(run: Run, cells: int) -> int:
    padding = int(_optional(run, PADDING) or 0)
    if not padding:
        run.chose(PADDING, padding := max(cells // 10, LEAST_PADDING), "a tenth of the mesh")
    return padding


def _ground_from_dem(run: Run, frame: Frame) -> Array:
    ground = warp(run.raster(DEM), frame, run.context.transformContext())
    if np.isnan(ground).all():
        raise InputError("The DEM does not cover the data. Check both layers' CRS.")
    if np.isnan(ground).mean() > 0.4:
        run.warn("The DEM covers little of the mesh; the rest of the ground is extrapolated.")
    fill_gaps(ground)
    return ground


def from_raster(run: Run) -> InversionData:
    raster = run.raster()
    grid, values = raster.grid, raster.grid.values.astype(float)
    if run.has(AREA):
        values[~cells_inside(run.source(AREA), raster.frame, run.context.transformContext())] = np.nan
    if np.isfinite(values).sum() < 9:
        raise InputError("Fewer than nine cells have data. Check that the area covers the grid.")
    noise, stored = grid_noise(values), raster.frame.reorder(values)
    rows, columns = (np.flatnonzero(np.isfinite(stored).any(axis=axis))[[0, -1]].tolist() for axis in (1, 0))
    cell = _optional(run, CELL_SIZE)
    factor = (
        max(round(cell / min(grid.dx, grid.dy)), 1)
        if cell
        else math.ceil((max(np.ptp(rows), np.ptp(columns)) + 1) / MAX_DEFAULT_SIDE)
    )
    run.chose(CELL_SIZE, significant(factor * min(grid.dx, grid.dy), 3), f"{factor} × the raster's cells")
    core = [math.ceil((last - first + 1) / factor) for first, last in (rows, columns)]
    padding = _padding(run, max(core))
    window = raster.frame.window(
        *(
            slice(first - padding * factor, first + (cells + padding) * factor)
            for (first, _), cells in zip((rows, columns), core)
        )
    )
    left, width, _, top, _, height = window.geotransform
    frame = replace(
        window,
        geotransform=(left, width * factor, 0.0, top, 0.0, height * factor),
        shape=(core[0] + 2 * padding, core[1] + 2 * padding),
    )

    part = stored[rows[0] : rows[1] + 1, columns[0] : columns[1] + 1]
    part = np.pad(
        part, [(0, cells * factor - size) for cells, size in zip(core, part.shape)], constant_values=np.nan
    )
    blocks = part.reshape(core[0], factor, core[1], factor)
    # A block that is mostly blank would put its mean in the wrong place.
    count = np.isfinite(blocks).sum(axis=(1, 3))
    means = np.where(count > 0.75 * factor**2, np.nansum(blocks, axis=(1, 3)) / np.maximum(count, 1), np.nan)
    means = frame.reorder(np.pad(means, padding, constant_values=np.nan))
    row, column = np.nonzero(np.isfinite(means))
    if len(row) < 9:
        raise InputError("The cells are too large for the data. Choose a smaller cell size.")

    error = _optional(run, UNCERTAINTY)
    if not error:
        run.chose(
            UNCERTAINTY,
            error := significant(max(noise, 0.005 * np.ptp(means[row, column]), 1e-9), 3),
            "from the grid's noise and range",
        )
    error = math.sqrt(
        error**2 - min(noise, error) ** 2 * (1 - factor**-2)
    )  # averaging lowers only the random part
    ground = _ground_from_dem(run, frame) if run.has(DEM) else np.zeros(frame.shape)
    clearance, mesh = _optional(run, CLEARANCE) or 0.0, frame.grid(means)
    stations = np.column_stack([mesh.east[column], mesh.north[row], ground[row, column] + clearance])
    return InversionData(
        stations, means[row, column], np.full(len(row), error), frame, ground, clearance, raster=raster
    )


def from_stations(run: Run) -> InversionData:
    source = run.source()
    field = run.field(FIELD, source, required=True)
    height_field = find_height_field(run, source)
    error_field = run.field(UNCERTAINTY_FIELD, source, search=not run.has(UNCERTAINTY))
    rows = read_rows(source, [field, height_field, error_field], run.progress.part(0, 0.05))
    plane, east, north = metric_plane(run, rows)
    values, errors = (
        field_values(run, rows, field),
        field_values(run, rows, error_field) if error_field else np.ones(len(rows)),
    )
    measured = bool(height_field or np.isfinite(rows.z).any())
    height = heights(run, rows, height_field) if measured else np.zeros(len(rows))
    used = np.isfinite(east + north + values + height) & (errors > 0)
    warn_incomplete(run, rows, ~used, "a position, a height, a value or a positive error", "are left out")
    if run.has(AREA):
        polygons = read_shapes(run.source(AREA), plane.crs, run.context.transformContext())
        used &= np.any([points_inside(each.geometry(), *plane.to_map(east, north)) for each in polygons], axis=0)
    points, height = Stations(east, north, values).take(used), height[used]
    spacing, side = station_spacing(points).typical, float(np.ptp(points.positions, axis=0).max())
    cell = _optional(run, CELL_SIZE)
    if not cell:
        run.chose(
            CELL_SIZE,
            cell := nearest_round(max(min(spacing / 3, side / 50), side / 120)),
            "from the station spacing",
        )
    if side / cell > 5000:
        raise InputError(
            f"Cells of {cell:g} m would number {side / cell:,.0f} across. Choose a larger cell size, in metres."
        )
    core = Lattice.around(points, cell)
    padding = _padding(run, max(core.shape))
    lattice = Lattice(
        core.west - padding * cell,
        core.south - padding * cell,
        cell,
        core.rows + 2 * padding,
        core.columns + 2 * padding,
    )
    frame, clearance = plane.frame(lattice), _optional(run, CLEARANCE) or 0.0
    cells = tuple(np.rint(index).astype(int) for index in lattice.position(points.east, points.north))
    lowest = np.full(lattice.shape, np.inf)
    np.minimum.at(lowest, cells, height)
    ground = (
        _ground_from_dem(run, frame)
        if run.has(DEM)
        else np.where(np.isfinite(lowest), lowest - clearance * measured, np.nan)
    )
    fill_gaps(ground)
    if measured:  # no rock may stand above a station
        ground = np.minimum(
            ground if run.has(DEM) else np.clip(ground, height.min() - clearance, height.max() - clearance), lowest
        )
    else:
        height = ground[cells] + clearance
        run.log("The stations have no heights, so they are put on the ground.")
    if not error_field:
        error = _optional(run, UNCERTAINTY)
        if not error:
            run.chose(
                UNCERTAINTY, error := significant(0.02 * np.ptp(points.values) or 1, 3), "2 % of the data's range"
            )
        errors = errors * error
    stations = np.column_stack([points.east - lattice.west, points.north - lattice.south, height])
    return InversionData(stations, points.values, errors[used], frame, ground, clearance, rows=rows, used=used)
