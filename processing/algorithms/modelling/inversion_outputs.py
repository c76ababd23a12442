"""What a 3D inversion writes: the model in three formats, and its fit to the data."""

from __future__ import annotations

import numpy as np

from ...formats.grids.voxel_files import write_ubc_mesh, write_ubc_model, write_vtk
from ...geophysics.basics.grid import Array
from ...geophysics.basics.trend import Plane
from ...geophysics.forward.sensitivity import Sensitivity
from ...geophysics.forward.voxels import Voxels
from ...geophysics.modelling.inversion import Outcome
from ...layers.provenance import Provenance, Quantity
from ...layers.raster import Frame, Raster
from ...layers.vector_writer import Points
from ...layers.voxel_raster import VOXEL_FORMAT, band_names
from ...layers.warping import warp
from ...presentation import scales
from ...presentation.raster_style import style_raster
from ...presentation.vector_style import coloured_points
from ..common.stations import for_all_rows
from ..framework.algorithm import Algorithm
from ..framework.outputs import Look, write_extended, write_file, write_layer, write_raster
from ..framework.run import Run
from .inversion_data import InversionData

PREDICTED = "PREDICTED"
RESIDUAL = "RESIDUAL"
STATIONS = "STATIONS"
UBC_MESH = "UBC_MESH"
UBC_MODEL = "UBC_MODEL"
VTK = "VTK"


def add_inversion_outputs(algorithm: Algorithm) -> None:
    algorithm.addRasterOutput(algorithm.OUTPUT, "Voxel model", "A band for each layer, padding included.")
    algorithm.addRasterOutput(
        PREDICTED, "Predicted data", "On the input's grid, or over the mesh for stations.", True
    )
    algorithm.addRasterOutput(RESIDUAL, "Residual grid", "Observed less predicted, for a raster.", True)
    algorithm.addLayerOutput(STATIONS, "Fit at each datum", "With predicted and residual.", optional=True)
    algorithm.addFileOutput(UBC_MESH, "UBC mesh", "For UBC-GIF programs and SimPEG.", "UBC meshes (*.msh)", True)
    algorithm.addFileOutput(
        UBC_MODEL, "UBC model", "In g/cm³ or SI, with −100 for air.", "UBC models (*.mod)", True
    )
    algorithm.addFileOutput(VTK, "VTK file", "For ParaView and other 3D viewers.", "VTK files (*.vtk)", True)


def write_model(run: Run, voxels: Voxels, frame: Frame, quantity: Quantity) -> None:
    mesh, values = voxels.mesh, voxels.values
    strongest = int(np.argmax(np.nan_to_num(np.abs(values)).max(axis=(1, 2))))
    scale, names = scales.diverging(values[strongest], percentile=100), band_names(mesh)
    run.log(f"The layer opens on band {strongest + 1} ({names[strongest]}), which has the strongest contrast.")
    write_raster(
        run,
        Algorithm.OUTPUT,
        values,
        frame,
        quantity,
        band_names=names,
        style=lambda layer: style_raster(layer, scale, quantity.unit, strongest + 1),
        voxel_format=VOXEL_FORMAT,
        elevations=mesh.elevations.tolist(),
    )
    x, y = frame.to_map((np.arange(mesh.columns + 1) - 0.5) * mesh.dx, (np.arange(mesh.rows + 1) - 0.5) * mesh.dy)
    if max(abs(frame.scale.x - 1), abs(frame.scale.y - 1)) > 0.02:
        x, y = (np.arange(mesh.columns + 1) * mesh.dx), np.arange(mesh.rows + 1) * mesh.dy
        if any(map(run.has, (UBC_MESH, VTK))):
            run.warn(
                "The CRS is not in metres, so UBC and VTK positions are metres from the mesh's south-west corner."
            )
    is_density = quantity.unit != "SI"
    write_file(run, UBC_MESH, lambda path: write_ubc_mesh(path, x, y, mesh.elevations))
    write_file(run, UBC_MODEL, lambda path: write_ubc_model(path, values / 1000 if is_density else values))
    write_file(
        run,
        VTK,
        lambda path: write_vtk(path, x, y, mesh.elevations, values, "density" if is_density else "susceptibility"),
    )


def write_fit(
    run: Run, data: InversionData, outcome: Outcome, operator: Sensitivity, regional: Plane, unit: str
) -> None:
    east, north = data.stations[:, 0], data.stations[:, 1]
    predicted = outcome.predicted + regional.at(east, north)
    residual, quantity = data.values - predicted, Quantity("Residuals of the inversion", unit)
    columns = {"predicted": predicted, "residual": residual, "norm_res": residual / data.errors}
    if data.rows is not None and data.used is not None:
        whole = {name: for_all_rows(values, data.used) for name, values in columns.items()}
        write_extended(run, STATIONS, data.rows, whole, {"residual": quantity}, "residual", scales.diverging)
    else:
        look = Look(quantity, coloured_points("residual", residual, unit, scales.diverging))
        write_layer(
            run,
            STATIONS,
            {"observed": data.values, **columns},
            Points(*data.frame.to_map(east, north)),
            data.frame.crs,
            look,
        )
    if not run.has(PREDICTED) and not run.has(RESIDUAL):
        return
    grid = data.frame.grid(data.ground)
    values: Array = operator.over_mesh(outcome.model, data.ground + data.clearance) + regional.at(
        grid.east, grid.north[:, None]
    )
    frame = data.frame
    if data.raster is not None:
        values[np.rint(north / grid.dy).astype(int), np.rint(east / grid.dx).astype(int)] = predicted
        on_mesh = Raster(grid.with_values(values), frame, quantity, Provenance())
        frame, observed = data.raster.frame, data.raster.grid.values
        values = np.where(np.isnan(observed), np.nan, warp(on_mesh, frame, run.context.transformContext()))
        write_raster(run, RESIDUAL, observed - values, frame, quantity, scales.diverging)
    elif run.has(RESIDUAL):
        run.warn("Stations have no residual grid. Their residuals are in 'Fit at each datum'.")
    write_raster(run, PREDICTED, values, frame, Quantity("Predicted data", unit))
