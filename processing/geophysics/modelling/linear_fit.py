"""Fitting properties and a regional level by bounded linear least squares."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import optimize

#: Contrasts beyond which no rock goes; they bound a fit unless a body has limits of its own.
WIDEST = {"density": (-3000.0, 3000.0), "susceptibility": (-1.0, 5.0)}


def regional_terms(position: Array, order: int) -> Array:
    """Columns for no regional (order 0), a level (1), or a level and a slope (2)."""
    scaled = (position - position.mean()) / (np.ptp(position) or 1)
    return np.column_stack([np.ones_like(scaled), scaled])[:, :order]


def fit_linear(design: Array, data: Array, start: Sequence[float], limits: Sequence[tuple[float, float]]) -> Array:
    """The first ``len(limits)`` unknowns are bounded, and stay near ``start`` where the data leave them open."""
    if len(data) < design.shape[1]:
        raise InputError(
            f"{len(data)} observations cannot fix {design.shape[1]} unknowns. Hold some bodies fixed."
        )
    if not design.shape[1]:
        return np.empty(0)
    free = design.shape[1] - len(limits)
    low, high = np.array([*limits, *[(-np.inf, np.inf)] * free]).T
    size = np.linalg.norm(design, axis=0) + 1e-300
    anchor = np.r_[start, np.zeros(free)] * size
    pull = 1e-6 * np.eye(len(size))[: len(limits)]
    bounds = (low * size, np.maximum(high * size, np.nextafter(low * size, np.inf)))
    found = optimize.lsq_linear(np.vstack([design / size, pull]), np.r_[data, pull @ anchor], bounds, "bvls")
    return np.clip(found.x / size, low, high)
