"""Depth to basement: the checks before the iteration, and what its result should tell the user.

The iteration is in ``basement_iteration.py``, and the interface's field in ``interface_gravity.py``.
"""

from __future__ import annotations

import numpy as np

from ..basics.errors import InputError
from ..basics.gaps import fill_gaps
from ..basics.grid import Array, Grid, Stations
from ..basics.messages import Chose, Journal, Warn
from ..basics.progress import SILENT, Progress
from ..basics.robust import grid_noise, rms
from ..basics.rounding import significant
from ..filters.wavenumber import require_transform_memory
from .basement_iteration import Relief, at_boreholes, default_cutoff, invert_interface
from .interface_gravity import Interface, InterfaceGravity

WORKING_GRIDS = 70  # the iteration's memory, in grids of single precision
RIM_SHARE = 0.3  # of the greatest depth; a basin that is everywhere deeper has no rim
NEAR_NOISE = 1.2  # a misfit within so many times the noise is no stall, however weak the anomaly
# An anomaly of the wrong sign is told of if it exceeds the noise, and this share of the basin's, over some ground.
WRONG_SIGN_SHARE = 0.25
WRONG_SIGN_NOISES = 3
WRONG_SIGN_PERCENTILE = 95
# Depths are not determined if so large a share more would show by less than the misfit, or this much of the peak.
DOUBTFUL_SHARE = 0.25
LEAST_SHOWN_SHARE = 0.06
RIVAL_RATIO = 1.2  # nor are they if a smooth floor is so many times deeper than one with walls that fits as well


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
    if relief.has_walls:
        journal.log("A floor with steep walls explains the anomaly better, or more simply, than a smooth one.")
    is_fitted = relief.converged or _is_within_noise(grid, interface, relief)
    if not is_fitted:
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
    if interface.is_basin:
        _warn_of_wrong_sign(grid, interface, relief, journal.warn)
    if interface.is_basin and is_fitted and deepest > 0:
        _warn_if_undetermined(grid, interface, relief, journal.warn)
    return relief


def _explicable_misfit(grid: Grid, interface: Interface, relief: Relief) -> float:
    """RMS, in mGal."""
    misfit = interface.explicable(grid.values - relief.predicted, relief.depth)
    return rms(misfit[np.isfinite(misfit)])


def _is_within_noise(grid: Grid, interface: Interface, relief: Relief) -> bool:
    return _explicable_misfit(grid, interface, relief) <= NEAR_NOISE * grid_noise(grid.values)


def _warn_of_wrong_sign(grid: Grid, interface: Interface, relief: Relief, warn: Warn) -> None:
    anomaly = np.sign(interface.contrast) * (grid.values - relief.regional)
    wrong = np.nanpercentile(-anomaly, WRONG_SIGN_PERCENTILE)
    if wrong > WRONG_SIGN_SHARE * np.nanmax(anomaly) + WRONG_SIGN_NOISES * grid_noise(grid.values):
        warn(
            f"Up to {np.nanmax(-anomaly):.3g} mGal of the wrong sign cannot be fitted by any fill. If the anomaly "
            "is not zero where basement crops out, the depths are too small."
        )


def _warn_if_undetermined(grid: Grid, interface: Interface, relief: Relief, warn: Warn) -> None:
    known = np.isfinite(relief.depth)
    deepest = relief.depth[known].max()
    filled = relief.depth.copy()
    fill_gaps(filled)
    depth = np.clip(filled, 0, deepest)
    gravity = InterfaceGravity(grid, interface)
    field = gravity.of(depth)
    # Only the lower half is stretched, since the flanks show far more than the bottom does.
    deepened = depth + 2 * DOUBTFUL_SHARE * np.maximum(depth - deepest / 2, 0)
    shown = np.abs(gravity.of(deepened) - field)[known].max()
    misfit = _explicable_misfit(grid, interface, relief)
    if shown < max(misfit, LEAST_SHOWN_SHARE * np.abs(field).max()):
        warn(
            f"The greatest depths are poorly determined: a floor {100 * DOUBTFUL_SHARE:.0f} % deeper there would "
            f"change the anomaly by only {shown:.2g} mGal. Noise, or a small error in the contrast or the "
            "regional, does as much."
        )
    elif relief.blunter_depth is not None and deepest > RIVAL_RATIO * relief.blunter_depth:
        warn(
            f"The greatest depths are poorly determined: a floor with steeper walls fits about as well, and "
            f"reaches only {relief.blunter_depth:,.0f} m."
        )
