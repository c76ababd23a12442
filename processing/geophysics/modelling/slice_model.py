"""Where to cut a voxel model, and the measures of its bodies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Chose, Journal
from ..basics.rounding import significant
from ..forward.voxels import Mesh, Solid, Voxels

SAMPLES_PER_CELL = 2  # along a section
MAX_SAMPLES = 20_000


class Slice(NamedTuple):
    values: Array  # in the model's unit; NaN in the air
    elevation: float | None  # None if it follows the ground


def require_one_level(elevation: float | None, depth: float | None) -> None:
    if elevation is not None and depth is not None:
        raise InputError("Give the slice's elevation or its depth, not both.")


def slice_model(voxels: Voxels, elevation: float | None, depth: float | None, chose: Chose) -> Slice:
    """The model at an elevation, or else at a depth below the ground, or else through its strongest cell.

    Both are metres. Elevation is positive up, and depth positive down.
    """
    if depth is not None:
        values = voxels.at_elevation(voxels.ground - depth)
    else:
        if elevation is None:
            elevation = round(float(voxels.mesh.centres[voxels.strongest_layer]), 3)
            chose("elevation", elevation, "through the strongest cell")
        values = voxels.at_elevation(elevation)
    if np.isnan(values).all():
        top, bottom = voxels.mesh.elevations[[0, -1]]
        raise InputError(f"The slice misses the model, which spans elevations from {top:g} down to {bottom:g} m.")
    return Slice(values, elevation)


def section_edges(mesh: Mesh, length: float) -> Array:
    """The distances in metres that divide a line of this length into the columns of a section."""
    count = int(min(np.ceil(SAMPLES_PER_CELL * length / min(mesh.dx, mesh.dy)), MAX_SAMPLES))
    return np.linspace(0, length, count + 1)


def cut_section(voxels: Voxels, row: Array, column: Array) -> Array:
    """The model under a line's fractional cells, with a row for each layer, top first."""
    values = voxels.section(row, column)
    if np.isnan(values).all():
        raise InputError("The line does not cross the model.")
    return values


def find_bodies(
    voxels: Voxels, least: float | None, most: float | None, journal: Journal, chose: Chose
) -> list[Solid]:
    """The connected cells with values in a range, largest first. With no limit, beyond half of the strongest."""
    if least is None and most is None:
        strongest = float(voxels.values.flat[np.nanargmax(np.abs(voxels.values))])
        half = significant(strongest / 2)
        if half > 0:
            least = half
            chose("least", half, "half of the strongest value")
        else:
            most = half
            chose("most", half, "half of the strongest value")
    solids = voxels.solids(-np.inf if least is None else least, np.inf if most is None else most)
    message = f"{len(solids):,} bodies have values in that range."
    if solids:
        journal.log(message)
    else:
        journal.warn(message)
    return solids


def measure_bodies(solids: list[Solid], is_density: bool) -> dict[str, Array]:
    """For each: its cover and elevations in metres, volume in m³, excess mass in kg and mean value.

    The mass is NaN unless the model is of density.
    """
    volume = np.array([solid.volume for solid in solids])
    integral = np.array([solid.integral for solid in solids])
    return {
        "depth_top": np.array([solid.depth_to_top for solid in solids]),
        "top": np.array([solid.top for solid in solids]),
        "bottom": np.array([solid.bottom for solid in solids]),
        "volume": volume,
        "mass": integral if is_density else np.full(len(solids), np.nan),
        "mean": integral / volume,
    }
