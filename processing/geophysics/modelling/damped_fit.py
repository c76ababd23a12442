"""Damped least squares within bounds (Marquardt, 1963), which steps only to unknowns that are allowed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..basics.grid import Array
from ..basics.robust import TINY

MAX_STEPS = 20
TOLERANCE = 2e-3  # the fit ends when a step lowers its cost by less than this share
FIRST_DAMPING = 1e-3  # of the mean curvature
EASING = 8  # divides the damping after a step that helped
TIGHTENING = 5  # multiplies it after one that did not
MAX_TRIES = 12  # for one step


def damped_fit(
    residuals: Callable[[Array], Array | None],
    jacobian: Callable[[Array], Array],
    start: Array,
    lower: Array,
    upper: Array,
) -> Array:
    """The unknowns near ``start`` whose residuals are least. They must be of like scale.

    ``residuals`` gives None for unknowns that are not allowed.
    """
    unknowns = start
    current = residuals(unknowns)
    if current is None:
        return start
    damping = FIRST_DAMPING
    for _ in range(MAX_STEPS):
        cost = current @ current
        derivatives = jacobian(unknowns)
        downhill = -derivatives.T @ current
        is_held = ((unknowns <= lower) & (downhill < 0)) | ((unknowns >= upper) & (downhill > 0))
        if is_held.all():
            break
        loose = derivatives[:, ~is_held]
        curvature = loose.T @ loose
        ridge = (curvature.diagonal().mean() + TINY) * np.eye(len(curvature))
        for _ in range(MAX_TRIES):
            trial = unknowns.copy()
            trial[~is_held] += np.linalg.solve(curvature + damping * ridge, downhill[~is_held])
            trial = np.clip(trial, lower, upper)
            found = residuals(trial)
            if found is not None and found @ found < cost:
                break
            damping *= TIGHTENING
        else:
            break
        unknowns, current = trial, found
        # A heavily damped step gains little even far from the least cost.
        if cost - current @ current < TOLERANCE * cost and damping <= FIRST_DAMPING / EASING:
            break
        damping /= EASING
    return unknowns
