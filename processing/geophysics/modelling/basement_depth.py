"""Depth to basement: the checks before the iteration, and what its result should tell the user.

The iteration is in ``basement_iteration.py``, and the interface's field in ``interface_gravity.py``.
"""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, Stations
from ..basics.messages import Chose, Journal, Warn
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..basics.rounding import significant
from ..filters.wavenumber import require_transform_memory
from .basement_iteration import Relief, at_boreholes, default_cutoff, invert_interface
from .interface_gravity import Interface

WORKING_GRIDS = 70  # the iteration's memory, in grids of single precision
RIM_SHARE = 0.3  # of the greatest depth; a basin that is everywhere deeper has no rim


def describe_interface(
    contrast: float, decay_depth: float | None, mean_depth: float | None, warn: Warn
) -> Interface:
    """From the density above less that below in kg/m³, and two depths in metres.

    Without a decay depth the contrast is constant, and without a mean depth the interface is a basin's floor.
    """
    if not contrast:
        raise InputError("The density contrast cannot be zero.")
    if mean_depth and contrast > 0:
        warn("A positive contrast means denser rock above the interface. For the Moho it is negative.")
    return Interface(contrast, decay_depth or np.inf, mean_depth or 0.0)


def require_basement_memory(shape: tuple[int, int]) -> None:
    require_transform_memory(shape, None, results=WORKING_GRIDS)


def choose_cutoff(grid: Grid, interface: Interface, given: float | None, chose: Chose) -> float:
    """The shortest wavelength to fit, in metres: the one given, or else one from the noise."""
    if given:
        return given
    cutoff = significant(default_cutoff(grid, interface), 3)
    chose("cutoff", cutoff, "from the grid's spectrum")
    return cutoff


def usable_boreholes(grid: Grid, boreholes: Stations, name: str) -> Array:
    """Which have a depth and lie on the data. ``name`` is what a message calls their depths."""
    if (boreholes.values < 0).any():
        raise InputError(f"{name} has negative values, but must be depths below the surface, positive down.")
    return np.isfinite(boreholes.values + at_boreholes(grid.values, grid, boreholes))


def basement_depth(
    grid: Grid,
    interface: Interface,
    cutoff: float,
    boreholes: Stations | None,
    journal: Journal,
    progress: Progress = SILENT,
) -> Relief:
    """``invert_interface``, telling the journal how well it fits and what is doubtful."""
    relief = invert_interface(grid, interface, cutoff, boreholes, progress)
    misfit = grid.values - relief.predicted
    deepest = np.nanmax(relief.depth)
    journal.log(
        f"{relief.iterations} iterations. Greatest depth {deepest:,.0f} m; RMS misfit "
        f"{rms(misfit[np.isfinite(misfit)]):.3g} mGal."
    )
    if not relief.converged:
        journal.warn(
            "The fit stalled: the anomaly is too sharp for an interface so deep. Raise the contrast, "
            "or the cutoff wavelength."
        )
    if boreholes is not None:
        missed_by = np.abs(at_boreholes(relief.depth, grid, boreholes) - boreholes.values).max()
        journal.log(
            f"The boreholes call for a regional of {np.nanmin(relief.regional):.2f} to "
            f"{np.nanmax(relief.regional):.2f} mGal, and are met within {missed_by:.0f} m."
        )
    elif interface.is_basin and np.nanmin(relief.depth) > RIM_SHARE * deepest:
        journal.warn("The basement nowhere nears the surface. Check that the regional has been removed.")
    return relief
