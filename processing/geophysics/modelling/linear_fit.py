"""Fitting properties and a regional level by bounded linear least squares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.lazy import optimize
from ..forward.polygons import Body

#: The least and the greatest value of an unknown.
Limits = tuple[float, float]

#: Contrasts beyond which no rock goes; they bound a fit unless a body has limits of its own.
WIDEST = {"density": (-3000.0, 3000.0), "susceptibility": (-1.0, 5.0)}
ANCHOR_WEIGHT = 1e-6  # of an unknown's starting value against the data, so it counts only where they are silent


def limits_of(body: Body, name: str) -> Limits:
    """Those of a body's density in kg/m³, or of its susceptibility in SI."""
    return body.limits.get(name, WIDEST[name])


def fit_linear(design: Array, data: Array, start: Sequence[float], limits: Sequence[Limits]) -> Array:
    """The unknowns for which ``design @ unknowns`` is nearest to the data.

    The first ``len(limits)`` are bounded, and stay near ``start`` where the data leave them open.
    """
    count = design.shape[1]
    if len(data) < count:
        raise InputError(f"{len(data)} observations cannot fix {count} unknowns. Hold some bodies fixed.")
    if not count:
        return np.empty(0)
    unbounded = count - len(limits)
    low, high = np.array(list(limits) + [(-np.inf, np.inf)] * unbounded).T
    # The solver works on columns of unit length, since densities and levels differ greatly in effect.
    size = np.linalg.norm(design, axis=0) + 1e-300
    anchor = np.r_[start, np.zeros(unbounded)] * size
    pull = ANCHOR_WEIGHT * np.eye(count)[: len(limits)]
    lower = low * size
    upper = np.maximum(high * size, np.nextafter(lower, np.inf))  # the solver refuses equal bounds
    found = optimize.lsq_linear(
        np.vstack([design / size, pull]), np.r_[data, pull @ anchor], (lower, upper), "bvls"
    )
    return np.clip(found.x / size, low, high)


@dataclass(frozen=True)
class Regional:
    """The part of a profile that is left to sources outside the model."""

    terms: int = 1  # 0 none, 1 a level, 2 a level and a slope
    max_level: float = np.inf  # mGal or nT, either way from zero

    @property
    def limits(self) -> list[Limits]:
        """Those of the level, if there is one. The slope is free."""
        return [(-self.max_level, self.max_level)] if self.terms else []

    def columns(self, distance: Array) -> Array:
        """The value of each term at each distance."""
        scaled = (distance - distance.mean()) / (np.ptp(distance) or 1)
        return np.column_stack([np.ones_like(scaled), scaled])[:, : self.terms]

    def fit(self, distance: Array, misfit: Array) -> Array:
        """The regional at every station, from those that have a misfit, and in its unit."""
        known = np.isfinite(misfit)
        if not self.terms or known.sum() < self.terms:
            return np.zeros(len(distance))
        columns = self.columns(distance)
        return columns @ fit_linear(columns[known], misfit[known], [0.0], self.limits)
