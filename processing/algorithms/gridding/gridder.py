"""What the gridders share: the stations in metres, the lattice, and blanking."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsProcessingParameterExtent

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array, Lattice, Stations
from ...geophysics.basics.machine import require_memory
from ...geophysics.basics.rounding import significant
from ...geophysics.gridding.station_layout import (
    Spacing,
    default_blank_distance,
    default_cell_size,
    far_from_stations,
    require_spread,
    station_spacing,
)
from ...layers.crs import Bounds, bounds_of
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

BYTES_PER_CELL = 120
MAX_CELLS = 400_000_000


@dataclass
class Survey:
    """The rows that have a position and a value, as stations on ``plane``."""

    rows: Rows
    used: Array
    stations: Stations
    height: Array
    plane: MetricPlane
    quantity: Quantity

    @cached_property
    def spacing(self) -> Spacing:
        return station_spacing(self.stations)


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

    def survey(self, run: Run, with_heights: bool = False, each_point: bool = True) -> Survey:
        source = run.source()
        field, height_field = (
            run.field(FIELD, source),
            run.field(HEIGHT_FIELD, source, search=False) if with_heights else "",
        )
        rows = read_rows(source, [field, height_field], run.progress.part(0, 0.1), each_point)
        values, height = field_values(run, rows, field), np.zeros(len(rows))
        if height_field or (with_heights and np.isfinite(rows.z).any()):
            height = heights(run, rows, height_field)
        elif with_heights:
            run.warn("No height field is given and the points have no Z, so they are taken as level at 0 m.")
        plane, east, north = metric_plane(run, rows, TARGET_CRS)
        used = np.isfinite(values + east + north + height)
        lacking = f"a position{', a height' * with_heights} or a number in '{field}'"
        warn_incomplete(run, rows, ~used, lacking, "are left out")
        stations = Stations(east[used], north[used], values[used])
        require_spread(stations)
        return Survey(rows, used, stations, height[used], plane, source.quantity(field))

    def lattice(self, run: Run, survey: Survey) -> Lattice:
        def default_cell(width: float, height: float) -> tuple[float, str]:
            reason = f"from a spacing of about {significant(survey.spacing.typical):g} m"
            return default_cell_size(survey.spacing, width, height), reason

        return self.latticeOver(
            run, survey.plane, bounds_of(survey.stations.east, survey.stations.north), default_cell
        )

    def latticeOver(
        self, run: Run, plane: MetricPlane, data: Bounds, default_cell: Callable[[float, float], tuple[float, str]]
    ) -> Lattice:
        """The lattice that the parameters ask for, given the data's bounds on the plane."""
        asked = self._extent(run, plane, data)
        west, south, east, north = asked or data
        cell = run.optional(CELL_SIZE)
        if not cell:
            cell, reason = default_cell(east - west, north - south)
            run.chose(CELL_SIZE, cell, reason)
        cells = ((east - west) / cell + 1) * ((north - south) / cell + 1)
        remedy = "Choose a larger cell size, which is in metres whatever the CRS, or a smaller extent."
        task = f"A cell size of {cell:g} m makes {cells:,.0f} cells. That"
        require_memory(BYTES_PER_CELL * cells, task, remedy)
        if cells > MAX_CELLS:
            raise InputError(f"{task} is more than the limit of {MAX_CELLS:,}. {remedy}")
        if not asked:
            return Lattice.enclosing(data, cell)
        rows, columns = (max(math.ceil(length / cell - 1e-6), 1) for length in (north - south, east - west))
        return Lattice(west + cell / 2, north - (rows - 0.5) * cell, cell, rows, columns)

    def _extent(self, run: Run, plane: MetricPlane, data: Bounds) -> Bounds | None:
        if not run.has(EXTENT):
            return None
        box, scale = self.parameterAsExtent(run.parameters, EXTENT, run.context, plane.crs), plane.scale
        west, east = box.xMinimum() * scale.x, box.xMaximum() * scale.x
        south, north = box.yMinimum() * scale.y, box.yMaximum() * scale.y
        if box.isEmpty() or west > data[2] or south > data[3] or east < data[0] or north < data[1]:
            raise InputError("The extent is empty or misses the data. Check it and its CRS.")
        return west, south, east, north

    def blanks(self, run: Run, survey: Survey, lattice: Lattice) -> tuple[Frame, Array]:
        """The output's frame, and which of its cells are NoData."""
        frame = survey.plane.frame(lattice)
        distance = run.optional(BLANK_DISTANCE)
        if distance is None:
            distance = default_blank_distance(survey.spacing, lattice.cell)
            run.chose(BLANK_DISTANCE, distance, "from the gaps between the points")
        far = far_from_stations(survey.stations, lattice, distance) if distance else np.zeros(lattice.shape, bool)
        return frame, self.masked(run, frame, far)

    def masked(self, run: Run, frame: Frame, blank: Array) -> Array:
        if run.has(MASK):
            blank = blank | ~cells_inside(run.source(MASK), frame, run.context.transformContext())
        if blank.all():
            raise InputError(
                "Every cell would be NoData. Check that the extent and the mask cover the data, or raise "
                "the blanking distance."
            )
        return blank
