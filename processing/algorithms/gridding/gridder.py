"""What the gridders share: the stations in metres, the lattice, and blanking."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingParameterExtent

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array, Lattice, Stations
from ...geophysics.gridding.coverage import (
    BAD_EXTENT,
    Bounds,
    DefaultCell,
    blank_nodes,
    lattice_over,
    require_some_cells,
    survey_lattice,
)
from ...geophysics.gridding.station_layout import Survey
from ...layers.masks import cells_inside
from ...layers.metric import MetricPlane
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING, ELEVATIONS, Expectation
from ...layers.raster import Frame
from ...layers.vector import Rows, read_rows
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_NAMES,
    VALUE_NAMES,
    field_values,
    heights,
    metric_plane,
    warn_incomplete,
)
from ..framework import groups
from ..framework.algorithm import POLYGONS, Algorithm
from ..framework.run import Run

FIELD = "FIELD"
CELL_SIZE = "CELL_SIZE"
EXTENT = "EXTENT"
TARGET_CRS = "TARGET_CRS"
BLANK_DISTANCE = "BLANK_DISTANCE"
MASK = "MASK"


@dataclass(frozen=True)
class Points:
    """The rows that have a position and a value, as a survey on ``plane``."""

    rows: Rows
    used: Array
    survey: Survey
    plane: MetricPlane
    quantity: Quantity


class Gridder(Algorithm):
    GROUP = groups.GRIDDING

    def addStations(self, holds: Expectation = ANYTHING) -> None:
        self.addSource(self.INPUT, "Points", "Stations or line data.")
        self.addField(
            FIELD,
            "Field",
            "The values to grid. Rows without a number are left out.",
            likely=VALUE_NAMES,
            holds=holds,
        )

    def addCellSize(self) -> None:
        self.addNumber(
            CELL_SIZE, "Cell size (m)", "If empty, about a quarter of the station or line spacing.", least=0
        )

    def addTargetCrs(self) -> None:
        self.addCrs(TARGET_CRS, "Grid CRS", "If empty, the data's own, or their UTM zone if that is in degrees.")

    def addExtent(self) -> None:
        self.add(
            QgsProcessingParameterExtent(EXTENT, "Extent", optional=True),
            "If empty, that of the data. Data just outside it still shape the grid's edge.",
        )

    def addMask(self) -> None:
        self.addSource(MASK, "Mask", "Cells outside these polygons are NoData.", POLYGONS, optional=True)

    def addCoverage(self) -> None:
        self.addExtent()
        self.addTargetCrs()
        self.addNumber(
            BLANK_DISTANCE,
            "Blanking distance (m)",
            "Cells farther than this from every point are NoData; 0 keeps all. If empty, about twice the spacing.",
            least=0,
        )
        self.addMask()

    def addHeights(self) -> None:
        self.addField(
            HEIGHT_FIELD,
            "Height field (m)",
            "Of each measurement. If empty, the points' Z.",
            optional=True,
            likely=HEIGHT_NAMES,
            holds=ELEVATIONS,
        )

    def points(
        self, run: Run, with_heights: bool = False, each_point: bool = True, more_fields: Sequence[str] = ()
    ) -> Points:
        source = run.source()
        field = run.field(FIELD, source)
        height_field = run.field(HEIGHT_FIELD, source, search=False) if with_heights else ""
        rows = read_rows(source, [field, height_field, *more_fields], run.progress.part(0, 0.1), each_point)
        values = field_values(run, rows, field)
        height = _heights_or_level(run, rows, height_field) if with_heights else np.zeros(len(rows))
        plane, east, north = metric_plane(run, rows, TARGET_CRS)
        used = np.isfinite(values + east + north + height)
        place = "a position, a height" if with_heights else "a position"
        warn_incomplete(run, rows, ~used, f"{place} or a number in '{field}'", "are left out")
        survey = Survey(Stations(east[used], north[used], values[used]), height[used])
        survey.warn_of_outliers(run.warn)
        return Points(rows, used, survey, plane, source.quantity(field))

    def lattice(self, run: Run, points: Points) -> Lattice:
        return survey_lattice(points.survey, self.extent(run, points.plane), run.optional(CELL_SIZE), run.chose)

    def latticeOver(self, run: Run, plane: MetricPlane, data: Bounds, default_cell: DefaultCell) -> Lattice:
        """The lattice that the parameters ask for, given the data's bounds on the plane."""
        return lattice_over(data, self.extent(run, plane), run.optional(CELL_SIZE), default_cell, run.chose)

    def extent(self, run: Run, plane: MetricPlane) -> Bounds | None:
        """That asked for, in metres on the plane."""
        if not run.has(EXTENT):
            return None
        box = self.parameterAsExtent(run.parameters, EXTENT, run.context, plane.crs)
        if box.isEmpty():
            raise InputError(BAD_EXTENT)
        scale = plane.scale
        return (
            box.xMinimum() * scale.x,
            box.yMinimum() * scale.y,
            box.xMaximum() * scale.x,
            box.yMaximum() * scale.y,
        )

    def blanks(self, run: Run, points: Points, lattice: Lattice) -> Array:
        """Which of the output's cells are NoData."""
        far = blank_nodes(points.survey, lattice, run.optional(BLANK_DISTANCE), run.chose)
        return self.masked(run, points.plane.frame(lattice), far)

    def masked(self, run: Run, frame: Frame, blank: Array) -> Array:
        """``blank``, and the cells outside the mask."""
        if run.has(MASK):
            blank = blank | ~cells_inside(run.source(MASK), frame, run.context.transformContext())
        require_some_cells(blank)
        return blank


def _heights_or_level(run: Run, rows: Rows, field: str) -> Array:
    if field or np.isfinite(rows.z).any():
        return heights(run, rows, field)
    run.warn("No height field is given and the points have no Z, so they are taken as level at 0 m.")
    return np.zeros(len(rows))
