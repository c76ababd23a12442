"""The smooth floor that explains an anomaly.

Each step turns the misfit into a change of depth by the slab formula (Bott, 1960), first continued down to the
interface's mean depth if it has one (Oldenburg, 1974).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.progress import Progress
from ..basics.robust import rms
from ..filters.bands import low_pass
from ..filters.downward_continuation import downward_continuation
from .interface_gravity import Interface, InterfaceGravity

MAX_ITERATIONS = 60
TOLERANCE = 4e-5  # of the anomaly's range; an RMS misfit this small ends the iteration
CONVERGED = 0.02  # of the anomaly's range; one that ends with more has not converged
# The iteration also ends when so many steps have not brought the misfit below this share of what it was.
STALLED_STEPS = 5
STALLED_SHARE = 0.95
REMEMBERED_STEPS = 5  # for Anderson's acceleration


class SmoothFit(NamedTuple):
    depth: Array
    predicted: Array
    iterations: int
    converged: bool


class _Step(NamedTuple):
    depth: Array
    correction: Array


def smooth_floor(
    gravity: InterfaceGravity,
    grid: Grid,
    data: Array,
    depth: Array,
    interface: Interface,
    cutoff: float,
    progress: Progress,
) -> SmoothFit:
    """The best fit to ``data`` that is met on the way from ``depth``."""
    sharpen = downward_continuation(interface.mean_depth, cutoff)
    smooth = low_pass(cutoff)
    known = np.isfinite(grid.values)
    deepest = deepest_allowed(grid, interface)
    steps: list[_Step] = []
    errors: list[float] = []
    best_depth = depth
    best_predicted = data
    for count in range(MAX_ITERATIONS):
        progress(count / MAX_ITERATIONS)
        predicted = gravity.of(depth)
        misfit = interface.explicable(data - predicted, depth)
        errors.append(rms(gravity.filter(misfit, smooth)[known]))
        if errors[-1] <= min(errors):
            best_depth = depth
            best_predicted = predicted
        else:
            steps.clear()
        if errors[-1] <= TOLERANCE * np.ptp(data) or _has_stalled(errors):
            break
        thickness = interface.slab_thickness(gravity.filter(misfit, sharpen), depth)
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
    return SmoothFit(best_depth, best_predicted, len(errors), min(errors) <= CONVERGED * np.ptp(data))


def deepest_allowed(grid: Grid, interface: Interface) -> float:
    return float(max(grid.east[-1], grid.north[-1]) + interface.mean_depth)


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
