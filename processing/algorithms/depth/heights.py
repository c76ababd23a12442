"""The observation surface and the ground, which every depth algorithm takes in order to give elevations."""

from __future__ import annotations

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.depth.elevations import Heights, elevation_columns
from ...layers.crs import NO_CRS_ADVICE, Crs
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
from ...layers.vector_writer import Points
from ...layers.warping import sample
from ..framework.algorithm import Algorithm
from ..framework.run import Run

DEM = "DEM"
CLEARANCE = "CLEARANCE"
SURFACE = "SURFACE"
ALTITUDE = "ALTITUDE"

FIELDS = {"elevation": Quantity("Elevation", "m"), "depth_bgl": Quantity("Depth below ground", "m")}
HEIGHTS_HELP = """

    Give a DEM and a clearance, or the observation surface, to get each point's <b>elevation</b> and its depth
    below ground level, <b>depth_bgl</b>, too."""
#: Their grids do not lie where the survey was measured.
_LIFTING_STEPS = ("gravmag:continuation ", "gravmag:equivalentsources ")


def add_heights(algorithm: Algorithm) -> None:
    algorithm.addRaster(DEM, "DEM (m)", "The ground's elevation, in any CRS.", optional=True, holds=ELEVATIONS)
    algorithm.addNumber(
        CLEARANCE, "Sensor above the ground (m)", "The flying height. If empty, 0 with a DEM alone.", least=0
    )
    algorithm.addRaster(
        SURFACE,
        "Observation surface (m)",
        "The sensor's elevation, on the DEM's datum.",
        optional=True,
        advanced=True,
        holds=ELEVATIONS,
    )
    algorithm.addNumber(
        ALTITUDE, "Level of observation (m)", "Instead of a surface, for data at one elevation.", advanced=True
    )


def check_heights(run: Run) -> None:
    if run.has(SURFACE) and run.has(ALTITUDE):
        raise InputError("Give an observation surface or a level of observation, not both.")


def height_columns(run: Run, depth: Array, points: Points, crs: Crs) -> dict[str, Array]:
    """The columns of ``FIELDS`` for sources at these depths, or none if the user gave no heights."""
    surface = _sampled(run, SURFACE, points, crs) if run.has(SURFACE) else run.optional(ALTITUDE)
    ground = _sampled(run, DEM, points, crs) if run.has(DEM) else None
    columns = elevation_columns(depth, Heights(surface, ground, run.optional(CLEARANCE)), run, run.chose)
    if columns and surface is None and run.is_raster():
        steps = run.raster_source().provenance.steps
        if any(step.startswith(_LIFTING_STEPS) for step in steps):
            run.warn(
                "The grid was continued to another height, and depths count from there. See that the clearance "
                "includes the continuation, or give the grid's own level of observation."
            )
    return columns


def _sampled(run: Run, name: str, points: Points, crs: Crs) -> Array:
    source = run.raster_source(name)
    if source.frame.crs.isValid() != crs.isValid():
        lacking = source.name if crs.isValid() else "The input"
        raise InputError(f"{lacking} has no CRS, so heights cannot be matched with the depths. {NO_CRS_ADVICE}")
    return sample(run.raster(name), points.x, points.y, crs, run.context.transformContext())
