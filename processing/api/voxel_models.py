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
from .data_arrays import as_gridded, is_data_array, north_by_east
from .other_grids import cells_at, read_dem
from .results import JOURNAL, Gridded, reworded


class VoxelModel(NamedTuple):
    """A 3D model of contrasts, as a named tuple. ``model.to_xarray()`` gives a DataArray, which serves
    wherever a model is asked for.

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
        edges = {"top": ("z", boundaries[:-1]), "bottom": ("z", boundaries[1:])}
        attributes = {} if self.crs is None else {"crs": self.crs}
        return xarray.DataArray(
            self.values, {**axes, **edges}, ("z", "y", "x"), name=self.quantity, attrs=attributes
        )


def as_model(model: Any) -> VoxelModel:
    """A VoxelModel, also from what its ``to_xarray`` gave."""
    if isinstance(model, VoxelModel):
        return model
    if not (
        is_data_array(model) and model.ndim == 3 and "z" in model.dims and {"top", "bottom"} <= set(model.coords)
    ):
        raise InputError(
            "The model must be a VoxelModel, such as the item 'model' of an inversion's result, or what its "
            "to_xarray gives."
        )
    layers = model.sortby("z", ascending=False)
    tops, bottoms = layers["top"].values, layers["bottom"].values
    if not np.array_equal(tops[1:], bottoms[:-1]):
        raise InputError("The model's layers must follow each other without gaps.")
    first = north_by_east(layers.isel(z=0))
    plan = as_gridded(first, "The model")
    values = layers.transpose("z", *first.dims).values
    return VoxelModel(values, plan.east, plan.north, np.r_[tops, bottoms[-1]], str(model.name), plan.crs)


def read_model(model: VoxelModel) -> tuple[Voxels, CallersGrid]:
    """The voxels, and how their plan relates to the model's axes."""
    values = numbers(model.values)
    elevations = numbers(model.elevations)
    if values.ndim != 3 or elevations.shape != (len(values) + 1,) or not (np.diff(elevations) < 0).all():
        raise InputError("The model needs layers of values, and their boundaries' elevations from the top down.")
    if not np.isfinite(values).any():
        raise InputError("Every cell of the model is blank.")
    plan = read_grid(np.zeros(values.shape[1:]), model.east, model.north, model.crs)
    mesh = Mesh(*plan.grid.shape, plan.grid.dx, plan.grid.dy, elevations)
    return Voxels(mesh, plan.restore(values)), plan


def _cells_under(plan: Gridded, given: CallersGrid) -> tuple[Array, Array]:
    """The fractional row and column on another grid of each cell of the plan."""
    x, y = np.meshgrid(plan.east, plan.north)
    return cells_at(given, x, y, plan.crs)


def dem_on(plan: Gridded, dem: Any, data_crs: Any) -> Array:
    """The elevation at each cell of the plan; all blank without a DEM. One that states no CRS has the data's."""
    if dem is None:
        return np.full(plan.values.shape, np.nan)
    given = read_dem(dem, data_crs)
    elevations = resample(given.grid.values, *_cells_under(plan, given))
    with reworded("both layers' CRS", "the CRS of each"):
        return complete_dem(elevations, JOURNAL.warn)


def reference_on(plan: Gridded, model: VoxelModel | None, quantity: str) -> ReferenceModel | None:
    """What samples a reference model on a mesh under the plan."""
    if model is None:
        return None
    model = as_model(model)
    voxels, given = read_model(model)
    if model.quantity != quantity:
        raise InputError(f"The reference model holds {model.quantity}, but the inversion is for {quantity}.")
    row, column = _cells_under(plan, given)
    return lambda mesh: voxels.sample(mesh.centres, row, column)
