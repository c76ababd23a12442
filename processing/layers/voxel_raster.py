"""Voxel models as rasters: a band for each layer, top first, whose description gives its elevations."""

from __future__ import annotations

import re

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.machine import require_memory
from ..geophysics.basics.messages import Warn
from ..geophysics.forward.voxels import Mesh, Voxels
from .crs import transform
from .raster import Frame, RasterSource

VOXEL_FORMAT = 1
BYTES_PER_CELL = 16.0  # allowed for the bands as they are read and stacked
_BAND = re.compile(r"Elevation (\S+) to (\S+) m")


def band_names(mesh: Mesh) -> list[str]:
    """The description of each layer's band."""
    elevations = mesh.elevations + 0.0  # turns −0 into 0
    return [f"Elevation {top:.10g} to {bottom:.10g} m" for top, bottom in zip(elevations, elevations[1:])]


def _elevations(source: RasterSource) -> Array:
    """From the bands' descriptions, which unlike the metadata stay true when bands are dropped."""
    if source.provenance.extra.get("voxel_format", VOXEL_FORMAT) > VOXEL_FORMAT:
        raise InputError(f"{source.name} was written by a later GravMag. Upgrade the plugin.")
    bands = [source.dataset.GetRasterBand(n + 1).GetDescription() for n in range(source.dataset.RasterCount)]
    matches = [_BAND.fullmatch(band) for band in bands]
    tops = [float(match[1]) for match in matches if match]
    bottoms = [float(match[2]) for match in matches if match]
    if all(matches) and tops[1:] == bottoms[:-1]:
        return np.array([*tops, bottoms[-1]])
    stored = source.provenance.extra.get("elevations", [])
    if len(stored) == len(bands) + 1:
        return np.array(stored, float)
    raise InputError(
        f"{source.name} is not a voxel model: its bands carry no elevations. Use the output of 3D inversion."
    )


def read_voxels(source: RasterSource, warn: Warn) -> tuple[Voxels, Frame]:
    """The model, and the frame of its plan."""
    elevations = _elevations(source)
    frame = source.frame.on_ground(source.name, warn)
    require_memory(BYTES_PER_CELL * len(elevations) * np.prod(frame.shape), f"Reading {source.name}", "Clip it.")
    values = frame.reorder(np.array([source.whole(band) for band in range(1, len(elevations))]))
    grid = frame.grid(values[0])
    return Voxels(Mesh(*frame.shape, grid.dx, grid.dy, elevations), values), frame


def voxels_on(
    voxels: Voxels, own: Frame, mesh: Mesh, frame: Frame, context: QgsCoordinateTransformContext
) -> Array:
    """A model's values at the cells of another mesh; NaN where it has none."""
    x, y = frame.to_map(*np.meshgrid(mesh.east, mesh.north))
    row, column = own.to_cells(*transform(x, y, frame.crs, own.crs, context))
    return voxels.sample(mesh.centres, row, column)
