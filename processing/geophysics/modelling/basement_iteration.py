"""The iteration that finds the depth of a density interface from gravity.

Each step turns the misfit into a change of depth by the slab formula (Bott, 1960), first continued down to the
interface's mean depth if it has one (Oldenburg, 1974).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, Stations, sample_bilinear
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..filters.bands import low_pass
from ..filters.downward_continuation import downward_continuation, noise_cutoff
from ..filters.grid_preparation import level_grid
from ..filters.spectra import tapered_spectrum
from ..gridding.kriging_equations import krige
from ..gridding.variogram import Model, Variogram
from .interface_gravity import SLAB, Interface, InterfaceGravity

MAX_ITERATIONS = 60
TOLERANCE = 4e-5  # of the anomaly's range; an RMS misfit this small ends the iteration
CONVERGED = 0.02  # of the anomaly's range; one that ends with more has not converged
# The iteration also ends when so many steps have not brought the misfit below this share of what it was.
STALLED_STEPS = 5
STALLED_SHARE = 0.95
REMEMBERED_STEPS = 5  # for Anderson's acceleration
MAX_DECAYS = 3  # steps take the contrast from no deeper than so many decay depths, which limits their size
LEAST_RIGHT_SIGN = 0.25  # a basin's anomaly must reach this share of what the grid has of the other sign

BOREHOLE_ROUNDS = 16
BOREHOLE_TOLERANCE = 0.002  # of the greatest depth
COMMON_SHARE = 0.2  # of the shifts' RMS; a larger mean is taken for a wrong zero
# The shares of a shift that are applied at once. Depth answers more strongly than a slab's would.
COMMON_STEP = 0.7
LOCAL_STEP = 0.5
# Local shifts are spread by kriging with a power variogram.
SPREAD_EXPONENT = 1.5  # 1 would put a cone on each borehole, and nearly 2 a stiff plate through them all
SPREAD_NUGGET = 1e-6  # of the rise across the grid; keeps boreholes at one place solvable

# For the default cutoff:
WIDTHS_PER_DEPTH = 10  # a basin is taken as at least so much shallower than the grid is wide
RIM_RATIO = 3  # and its rim, which carries the shortest waves, as so much shallower than that


@dataclass(frozen=True)
class Relief:
    """Arrays on the grid, blank where it is."""

    depth: Array  # metres, positive down
    predicted: Array  # mGal; includes ``regional``
    regional: Array  # what is not the interface's: the mean, or what the boreholes demand
    iterations: int
    converged: bool


class _Fit(NamedTuple):
    depth: Array
    predicted: Array
    iterations: int
    converged: bool


class _Step(NamedTuple):
    depth: Array
    correction: Array


def invert_interface(
    grid: Grid, interface: Interface, cutoff: float, boreholes: Stations | None = None, progress: Progress = SILENT
) -> Relief:
    """The relief that explains a grid of downward gravity in mGal.

    Wavelengths shorter than ``cutoff`` metres are not fitted. Boreholes, whose values are depths in metres, are
    met by shifting the regional.
    """
    known = np.isfinite(grid.values)
    filled, plane = level_grid(grid, False)
    data = filled + plane.at(grid.east, grid.north[:, None])
    regional = np.full(grid.shape, 0.0 if interface.is_basin else data[known].mean())
    if interface.is_basin and boreholes is None:
        _require_plausible(data[known], interface)
    gravity = InterfaceGravity(grid, interface)
    data = gravity.filter(data, low_pass(cutoff))

    depth = np.full(grid.shape, interface.mean_depth)
    iterations = 0
    rounds = 1 if boreholes is None else BOREHOLE_ROUNDS
    for done in range(rounds):
        fit = _iterate(gravity, grid, data - regional, depth, interface, cutoff, progress.step(done, rounds))
        depth = fit.depth
        iterations += fit.iterations
        if boreholes is None or done == rounds - 1:
            break
        found = at_boreholes(depth, grid, boreholes)
        if np.abs(found - boreholes.values).max() < BOREHOLE_TOLERANCE * max(depth.max(), 1):
            break
        shifts = SLAB * interface.contrast_at(boreholes.values) * (found - boreholes.values)
        # Where the floor is at the surface, the misfit itself says how far the regional is out.
        misfit = at_boreholes(data - regional - fit.predicted, grid, boreholes)
        shifts += np.where(found <= 0, misfit, 0)
        # A wrong zero is the likeliest fault, so it is mended first.
        if done < rounds // 2 and abs(shifts.mean()) > COMMON_SHARE * rms(shifts):
            regional = regional + COMMON_STEP * shifts.mean()
        else:
            regional = regional + _spread(replace(boreholes, values=LOCAL_STEP * shifts), grid)
    blank = np.where(known, 0, np.nan)
    return Relief(depth + blank, fit.predicted + regional + blank, regional + blank, iterations, fit.converged)


def at_boreholes(values: Array, grid: Grid, boreholes: Stations) -> Array:
    """Values on the grid's cells, interpolated to the boreholes; NaN off the data."""
    return sample_bilinear(values, boreholes.north / grid.dy, boreholes.east / grid.dx)


def _spread(shifts: Stations, grid: Grid) -> Array:
    """A smooth surface through the shifts at the boreholes."""
    if not np.ptp(shifts.positions, axis=0).any():
        return np.full(grid.shape, shifts.values.mean())
    nodes = np.stack(np.meshgrid(grid.east, grid.north), axis=-1).reshape(-1, 2)
    width = float(grid.east[-1])
    variogram = Variogram(Model.POWER, sill=1, range=width, nugget=SPREAD_NUGGET, shape=SPREAD_EXPONENT)
    return krige(shifts, nodes, variogram, with_error=False).reshape(grid.shape)


def _require_plausible(anomaly: Array, interface: Interface) -> None:
    """Refuse an anomaly that no basin of this fill could cause."""
    sign = np.sign(interface.contrast)
    peak = (sign * anomaly).max()
    if peak <= LEAST_RIGHT_SIGN * np.percentile(-sign * anomaly, 95):
        raise InputError(
            f"The anomaly is mostly {'positive' if sign < 0 else 'negative'}, which a contrast of "
            f"{interface.contrast:g} kg/m³ cannot cause. Light fill needs a negative contrast and a negative "
            "residual."
        )
    bottomless = SLAB * abs(interface.contrast) * interface.decay_depth
    if peak >= bottomless:
        raise InputError(
            f"The iteration would diverge: however deep, this fill gives at most {bottomless:.1f} mGal, and the "
            f"anomaly reaches {peak:.1f}. Raise the contrast or its decay depth, or remove more regional."
        )


def _iterate(
    gravity: InterfaceGravity,
    grid: Grid,
    data: Array,
    depth: Array,
    interface: Interface,
    cutoff: float,
    progress: Progress,
) -> _Fit:
    """The best fit to ``data`` that is met on the way from ``depth``."""
    sharpen = downward_continuation(interface.mean_depth, cutoff)
    smooth = low_pass(cutoff)
    known = np.isfinite(grid.values)
    deepest = max(grid.east[-1], grid.north[-1]) + interface.mean_depth
    steps: list[_Step] = []
    errors: list[float] = []
    best_depth = depth
    best_predicted = data
    for count in range(MAX_ITERATIONS):
        progress(count / MAX_ITERATIONS)
        predicted = gravity.of(depth)
        misfit = data - predicted
        # Where the floor is already at the surface, an anomaly of the wrong sign is not the basin's.
        misfit[(depth <= 0) & (misfit * interface.contrast < 0)] = 0
        errors.append(rms(gravity.filter(misfit, smooth)[known]))
        if errors[-1] <= min(errors):
            best_depth = depth
            best_predicted = predicted
        else:
            steps.clear()
        if errors[-1] <= TOLERANCE * np.ptp(data) or _has_stalled(errors):
            break
        contrast = interface.contrast_at(np.minimum(depth, MAX_DECAYS * interface.decay_depth))
        thickness = gravity.filter(misfit, sharpen) / (SLAB * contrast)
        steps = steps[-REMEMBERED_STEPS:]
        steps.append(_Step(depth, np.maximum(depth + thickness, 0) - depth))
        depth = np.maximum(_extrapolate(steps), 0)
        if not depth.max() < deepest:
            raise InputError(
                f"The iteration diverged: the depth passed {deepest / 1000:.0f} km, the grid's own width. "
                "Raise the contrast, give a longer cutoff wavelength, or remove more regional."
            )
    if not interface.is_basin and best_depth[known].min() <= 0:
        raise InputError(
            "The iteration diverged: the interface reached the surface. Raise the contrast or the mean depth, or "
            "give a longer cutoff wavelength."
        )
    return _Fit(best_depth, best_predicted, len(errors), min(errors) <= CONVERGED * np.ptp(data))


def _has_stalled(errors: list[float]) -> bool:
    earlier = errors[:-STALLED_STEPS]
    return len(earlier) > 1 and min(errors) > STALLED_SHARE * min(earlier)


def _extrapolate(steps: list[_Step]) -> Array:
    """Anderson's acceleration: the mix of the last few steps whose correction would be least."""
    *earlier, last = steps
    corrected = last.depth + last.correction
    if not earlier:
        return corrected
    changes = np.array([(last.correction - step.correction).ravel() for step in earlier])
    shares = np.linalg.lstsq(changes @ changes.T, changes @ last.correction.ravel(), rcond=1e-8)[0]
    return corrected - sum(
        share * (corrected - step.depth - step.correction) for share, step in zip(shares, earlier)
    )


def default_cutoff(grid: Grid, interface: Interface) -> float:
    """The wavelength in metres at which the signal from the interface's likely depth sinks into the noise."""
    if interface.is_basin:
        slab_thickness = np.nanmax(np.abs(grid.values)) / (SLAB * abs(interface.contrast))
        depth = min(slab_thickness / 2, grid.east[-1] / WIDTHS_PER_DEPTH) / RIM_RATIO
    else:
        depth = interface.mean_depth
    return noise_cutoff(tapered_spectrum(grid)[0], depth)
