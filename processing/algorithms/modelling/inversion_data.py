"""Reading the data of a 3D inversion from a raster or from stations."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.basics.grid import Array, Grid
from ...geophysics.modelling.inversion_data import (
    LEAST_PADDING,
    Blocks,
    Readings,
    Survey,
    SurveySettings,
    average_blocks,
    complete_dem,
    grid_survey,
    plan_under_stations,
    station_survey,
)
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


@dataclass(frozen=True)
class InversionData:
    """A survey, and the raster or the rows that it came from."""

    survey: Survey
    frame: Frame  # of the mesh's plan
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


def _settings(run: Run) -> SurveySettings:
    padding = run.optional(PADDING)
    return SurveySettings(
        uncertainty=run.optional(UNCERTAINTY),
        clearance=run.optional(CLEARANCE) or 0.0,
        cell_size=run.optional(CELL_SIZE),
        padding=int(padding) if padding else None,
    )


def _dem_on(run: Run, frame: Frame) -> Grid:
    """Blank if there is none."""
    if not run.has(DEM):
        return frame.grid(np.full(frame.shape, np.nan))
    elevations = warp(run.raster(DEM), frame, run.context.transformContext())
    return frame.grid(complete_dem(elevations, run.warn))


def from_raster(run: Run) -> InversionData:
    raster = run.raster()
    grid = raster.grid
    if run.has(AREA):
        inside = cells_inside(run.source(AREA), raster.frame, run.context.transformContext())
        grid = grid.with_values(np.where(inside, grid.values, np.nan))
    settings = _settings(run)
    blocks = average_blocks(grid, settings, run.chose, raster.frame.reorder)
    frame = _frame_of(blocks, raster.frame)
    survey = grid_survey(blocks, _dem_on(run, frame), settings.clearance)
    return InversionData(survey, frame, raster=raster)


def _frame_of(blocks: Blocks, raster_frame: Frame) -> Frame:
    window = raster_frame.window(blocks.rows, blocks.columns)
    left, width, _, top, _, height = window.geotransform
    geotransform = (left, width * blocks.factor, 0.0, top, 0.0, height * blocks.factor)
    rows, columns = blocks.means.shape
    return replace(window, geotransform=geotransform, shape=(rows, columns))


def from_stations(run: Run) -> InversionData:
    source = run.source()
    field = run.field(FIELD, source, required=True)
    height_field = find_height_field(run, source)
    error_field = run.field(UNCERTAINTY_FIELD, source, search=not run.has(UNCERTAINTY))
    rows = read_rows(source, [field, height_field, error_field], run.progress.part(0, 0.05))
    plane, east, north = metric_plane(run, rows)
    values = field_values(run, rows, field)
    errors = field_values(run, rows, error_field) if error_field else None
    has_heights = height_field or np.isfinite(rows.z).any()
    height = heights(run, rows, height_field) if has_heights else None

    readings = Readings(east, north, values, height, errors)
    used = readings.usable
    warn_incomplete(run, rows, ~used, "a position, a height, a value or a positive error", "are left out")
    if run.has(AREA):
        polygons = read_shapes(run.source(AREA), plane.crs, run.context.transformContext())
        x, y = plane.to_map(east, north)
        used &= np.any([points_inside(polygon.geometry(), x, y) for polygon in polygons], axis=0)
    readings = readings.take(used)

    settings = _settings(run)
    chose = run.chose
    plan = plan_under_stations(readings, settings, chose)
    frame = plane.frame(plan)
    survey = station_survey(readings, plan, _dem_on(run, frame), settings, run, chose)
    return InversionData(survey, frame, rows=rows, used=used)
