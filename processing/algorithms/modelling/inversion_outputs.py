"""What a 3D inversion writes: the model in three formats, and its fit to the data."""

from __future__ import annotations

import numpy as np

from ...formats.grids.voxel_files import write_ubc_mesh, write_ubc_model, write_vtk
from ...geophysics.basics.grid import Array
from ...geophysics.forward.voxels import Mesh, Voxels
from ...geophysics.modelling.invert_3d import Inversion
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

DENSITY = Quantity("Density contrast", "kg/m³")
SUSCEPTIBILITY = Quantity("Susceptibility", "SI")
METRE_TOLERANCE = 0.02  # a map unit this near to a metre on the ground counts as one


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
    strongest = voxels.strongest_layer
    scale = scales.diverging(voxels.values[strongest], percentile=100)
    names = band_names(voxels.mesh)
    run.log(f"The layer opens on band {strongest + 1} ({names[strongest]}), which has the strongest contrast.")
    write_raster(
        run,
        Algorithm.OUTPUT,
        voxels.values,
        frame,
        quantity,
        band_names=names,
        style=lambda layer: style_raster(layer, scale, quantity.unit, strongest + 1),
        voxel_format=VOXEL_FORMAT,
        elevations=voxels.mesh.elevations.tolist(),
    )
    _write_exchange_files(run, voxels, frame, is_density=quantity == DENSITY)


def _write_exchange_files(run: Run, voxels: Voxels, frame: Frame, is_density: bool) -> None:
    x, y = _cell_edges(run, voxels.mesh, frame)
    z = voxels.mesh.elevations
    values = voxels.values
    name = "density" if is_density else "susceptibility"
    write_file(run, UBC_MESH, lambda path: write_ubc_mesh(path, x, y, z))
    write_file(run, UBC_MODEL, lambda path: write_ubc_model(path, values / 1000 if is_density else values))
    write_file(run, VTK, lambda path: write_vtk(path, x, y, z, values, name))


def _cell_edges(run: Run, mesh: Mesh, frame: Frame) -> tuple[Array, Array]:
    """In metres, as the exchange formats need: on the map if its units are those, and else from the corner."""
    columns = np.arange(mesh.columns + 1)
    rows = np.arange(mesh.rows + 1)
    if max(abs(frame.scale.x - 1), abs(frame.scale.y - 1)) <= METRE_TOLERANCE:
        return frame.to_map((columns - 0.5) * mesh.dx, (rows - 0.5) * mesh.dy)
    if run.has(UBC_MESH) or run.has(VTK):
        run.warn(
            "The CRS is not in metres, so UBC and VTK positions are metres from the mesh's south-west corner."
        )
    return columns * mesh.dx, rows * mesh.dy


def write_fit(run: Run, data: InversionData, inversion: Inversion, unit: str) -> None:
    residuals = Quantity("Residuals of the inversion", unit)
    _write_points(run, data, inversion.fit(), residuals)
    if not run.has(PREDICTED) and not run.has(RESIDUAL):
        return
    if data.raster is None:
        frame = data.frame
        predicted = inversion.predicted_on_plan()
        if run.has(RESIDUAL):
            run.warn("Stations have no residual grid. Their residuals are in 'Fit at each datum'.")
    else:
        frame = data.raster.frame
        observed = data.raster.grid.values
        on_blocks = Raster(data.frame.grid(inversion.predicted_on_blocks()), data.frame, residuals, Provenance())
        predicted = np.where(np.isnan(observed), np.nan, warp(on_blocks, frame, run.context.transformContext()))
        write_raster(run, RESIDUAL, observed - predicted, frame, residuals, scales.diverging)
    write_raster(run, PREDICTED, predicted, frame, Quantity("Predicted data", unit))


def _write_points(run: Run, data: InversionData, fit: dict[str, Array], residuals: Quantity) -> None:
    """The input's rows with the fit added, or for a raster a point for each block."""
    if data.rows is not None and data.used is not None:
        whole = {name: for_all_rows(values, data.used) for name, values in fit.items()}
        write_extended(run, STATIONS, data.rows, whole, {"residual": residuals}, "residual", scales.diverging)
        return
    survey = data.survey
    points = Points(*data.frame.to_map(survey.east, survey.north))
    look = Look(residuals, coloured_points("residual", fit["residual"], residuals.unit, scales.diverging))
    write_layer(run, STATIONS, {"observed": survey.values, **fit}, points, data.frame.crs, look)
