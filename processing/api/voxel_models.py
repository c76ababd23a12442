"""A caller's voxel models, and other grids sampled on the plan of a mesh."""

from __future__ import annotations

import importlib
from typing import Any, NamedTuple

import numpy as np

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.forward.voxels import Mesh, Voxels
from ..geophysics.gridding.grid_merging import resample
from ..geophysics.modelling.inversion_data import complete_dem
from ..geophysics.modelling.invert_3d import ReferenceModel
from .arguments import CallersGrid, numbers, read_grid
from .coordinates import as_crs, transform
from .data_arrays import grid_arguments, is_data_array
from .results import JOURNAL, Gridded


class VoxelModel(NamedTuple):
    """A 3D model of contrasts, as a named tuple. ``model.to_xarray()`` gives a DataArray.

    values: By layer, row and column, with the top layer first. Air is NaN.
    east, north: The centres of the columns and of the rows, in the units of ``crs``.
    elevations: The layers' boundaries in metres, from the top down, so one more than there are layers.
    quantity: "density" for kg/m³, or "susceptibility" for SI.
    """

    values: Array
    east: Array
    north: Array
    elevations: Array
    quantity: str = "density"
    crs: Any = None

    def to_xarray(self) -> Any:
        xarray = importlib.import_module("xarray")
        boundaries = numbers(self.elevations)
        axes = {"z": (boundaries[1:] + boundaries[:-1]) / 2, "y": self.north, "x": self.east}
        attributes = {} if self.crs is None else {"crs": self.crs}
        return xarray.DataArray(self.values, axes, ("z", "y", "x"), name=self.quantity, attrs=attributes)


def read_model(model: VoxelModel) -> tuple[Voxels, CallersGrid]:
    """The voxels, and how their plan relates to the model's axes."""
    if not isinstance(model, VoxelModel):
        raise InputError("The model must be a VoxelModel, such as the item 'model' of an inversion's result.")
    values = numbers(model.values)
    elevations = numbers(model.elevations)
    if values.ndim != 3 or elevations.shape != (len(values) + 1,) or not (np.diff(elevations) < 0).all():
        raise InputError("The model needs layers of values, and their boundaries' elevations from the top down.")
    if not np.isfinite(values).any():
        raise InputError("Every cell of the model is blank.")
    plan = read_grid(np.zeros(values.shape[1:]), model.east, model.north, model.crs)
    mesh = Mesh(*plan.grid.shape, plan.grid.dx, plan.grid.dy, elevations)
    return Voxels(mesh, plan.restore(values)), plan


def _cells_at(given: CallersGrid, x: Array, y: Array) -> tuple[Array, Array]:
    """The fractional row and column of positions in the caller's coordinates."""
    east, north = given.from_caller(x, y)
    return north / given.grid.dy, east / given.grid.dx


def _nodes(plan: Gridded, crs: Any) -> tuple[Array, Array]:
    """The plan's cells in another CRS. Where either is unknown, they are taken as they are."""
    x, y = np.meshgrid(plan.east, plan.north)
    if crs is None or plan.crs is None:
        return x, y
    return transform(x, y, as_crs(plan.crs), as_crs(crs))


def dem_on(plan: Gridded, dem: Any, data_crs: Any) -> Array:
    """The elevation at each cell of the plan; all blank without a DEM. One that states no CRS has the data's."""
    if dem is None:
        return np.full(plan.values.shape, np.nan)
    if is_data_array(dem):
        values, east, north, crs = grid_arguments(dem)
    elif isinstance(dem, tuple) and len(dem) == 3:
        values, east, north = dem
        crs = getattr(dem, "crs", None)
    else:
        raise InputError("dem must be a grid: a DataArray, or the tuple (values, east, north).")
    given = read_grid(values, east, north)
    row, column = _cells_at(given, *_nodes(plan, data_crs if crs is None else crs))
    return complete_dem(resample(given.grid.values, row, column), JOURNAL.warn)


def reference_on(plan: Gridded, model: VoxelModel | None, quantity: str) -> ReferenceModel | None:
    """What samples a reference model on a mesh under the plan."""
    if model is None:
        return None
    voxels, given = read_model(model)
    if model.quantity != quantity:
        raise InputError(f"The reference model holds {model.quantity}, but the inversion is for {quantity}.")
    row, column = _cells_at(given, *_nodes(plan, model.crs))
    return lambda mesh: voxels.sample(mesh.centres, row, column)
