"""The gravity of the roots that would float the topography, in Airy's model (Simpson and others, 1986).

The Earth is flat. Beyond the DEM, the ground keeps the height that it has at the edge.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid
from ..basics.machine import require_memory
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from ..filters.pyramid import Level, cubic_weights
from .interface_gravity import Interface, InterfaceGravity

CELLS_PER_DEPTH = 12  # a root's field is smooth, so cells this many to its least depth are enough
BYTES_PER_CELL = 80
MOST_CELLS = 1_000_000
FAR = 167_000.0  # metres: the customary reach of the correction, to which the DEM should surround a survey
LEVELS = 3  # heights at which the field is found, and between which it is interpolated
ELEVATIONS = (-11_100.0, 8_900.0)  # metres; the Earth has none beyond
SHALLOWEST_MOHO = 1000.0  # metres below sea level


@dataclass(frozen=True)
class Crust:
    thickness: float = 30_000.0  # metres, where the ground is at sea level
    density: float = 2670.0  # kg/m³, of the topography, as in the Bouguer correction
    contrast: float = 400.0  # kg/m³, the mantle's density less the root's
    water_density: float = 1030.0  # kg/m³, of what lies over ground below sea level; 0 for dry land

    def __post_init__(self) -> None:
        if self.thickness < SHALLOWEST_MOHO:
            raise InputError(f"The crust's thickness is in metres, such as 30000, but is {self.thickness:g}.")
        if min(self.density, self.contrast) <= 0:
            raise InputError("The density of the topography and the contrast at the Moho must both be positive.")
        if not 0 <= self.water_density < self.density:
            raise InputError("The water's density must be less than the topography's, and not negative.")

    def moho(self, elevation: Array) -> Array:
        """Metres below sea level."""
        load = np.where(elevation < 0, self.density - self.water_density, self.density) * elevation
        return self.thickness + load / self.contrast


@dataclass(frozen=True)
class Roots:
    """On the DEM's cells, and blank where it is."""

    regional: Array  # downward gravity in mGal, which is negative under high ground
    moho: Array  # metres below sea level


def airy_roots(dem: Grid, crust: Crust, height: float | None, warn: Warn, progress: Progress = SILENT) -> Roots:
    """The field is that ``height`` metres above sea level, or else on the ground and on the sea."""
    _require_elevations(dem.values)
    moho = crust.moho(dem.values)
    if np.nanmin(moho) < SHALLOWEST_MOHO:
        warn(
            "The deepest water would leave almost no crust under it. Choose a thicker crust or a larger contrast."
        )
        moho = np.maximum(moho, SHALLOWEST_MOHO)
    level = _coarsened(dem.with_values(moho))
    surface = np.maximum(dem.values, 0) if height is None else np.where(np.isnan(moho), np.nan, height)
    heights = np.unique(np.linspace(np.nanmin(surface), np.nanmax(surface), LEVELS))
    regional = np.zeros(dem.shape, np.float32)
    for number, each in enumerate(heights):
        progress(number / len(heights))
        others = np.delete(heights, number)
        weight = math.prod((surface - other) / (each - other) for other in others)  # Lagrange's
        regional += weight * _field(level, dem.shape, crust, float(each))
    return Roots(np.where(np.isnan(moho), np.nan, regional), moho)


def require_roots_memory(shape: tuple[int, int]) -> None:
    task = f"A DEM of {shape[1]:,} × {shape[0]:,} cells"
    require_memory(BYTES_PER_CELL * shape[0] * shape[1], task, "Resample it to cells of about 1 km.")


def check_cover(dem: Grid, east: Array, north: Array, gravity: Array, regional: Array, warn: Warn) -> None:
    """``east`` and ``north`` outline the gravity grid on the DEM, and ``regional`` is on the gravity's cells."""
    known = np.isfinite(gravity)
    missed = np.count_nonzero(known & np.isnan(regional))
    if missed == known.sum():
        raise InputError("The DEM covers none of the gravity grid. Check the extent and the CRS of both.")
    if missed:
        warn(
            f"The DEM has no height for {missed:,} of the {known.sum():,} cells of gravity, which are left blank."
        )
    margin = np.nanmin([east, north, dem.east[-1] - east, dem.north[-1] - north])
    if margin < FAR:
        warn(
            f"The DEM reaches only {max(margin, 0) / 1000:.0f} km beyond the data, and roots count to about "
            f"{FAR / 1000:.0f} km. The heights at its edge are carried outward, which may tilt the result."
        )


def _require_elevations(values: Array) -> None:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if low < ELEVATIONS[0] or high > ELEVATIONS[1]:
        raise InputError(
            f"The DEM runs from {low:g} to {high:g}, which cannot be metres. Check its unit and its NoData value."
        )


def _coarsened(moho: Grid) -> Level:
    wanted = float(np.nanmin(moho.values)) / CELLS_PER_DEPTH
    level = Level(moho)
    while level.can_be_halved and (
        2 * max(level.grid.dx, level.grid.dy) < wanted or level.grid.values.size > MOST_CELLS
    ):
        level = level.halved(has_gaps=True)
    return level


def _field(level: Level, shape: tuple[int, int], crust: Crust, height: float) -> Array:
    """On the DEM's cells, at one height."""
    grid = level.grid
    relief = grid.values - crust.thickness
    fill_gaps(relief)
    relief = np.clip(relief, np.nanmin(grid.values) - crust.thickness, np.nanmax(grid.values) - crust.thickness)
    margins = [min(math.ceil(FAR / cell), 2 * max(grid.shape)) + 2 for cell in (grid.dy, grid.dx)]
    wide = grid.with_values(np.pad(relief, [(margin, margin) for margin in margins], "edge"))
    flat_moho = Interface(-crust.contrast, mean_depth=crust.thickness + height)
    field = InterfaceGravity(wide, flat_moho).of(flat_moho.mean_depth + wide.values)
    (rows, row_weights), (columns, column_weights) = map(cubic_weights, shape, level.factors)
    return row_weights @ field[np.ix_(rows + margins[0], columns + margins[1])] @ column_weights.T
