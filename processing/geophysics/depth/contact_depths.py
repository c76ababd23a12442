"""Depths along contacts, as the tilt and the local wavenumber give them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..basics.grid import Array, Grid, sample_bilinear
from ..basics.lazy import csgraph, sparse, spatial
from ..basics.progress import Progress
from ..filters.continuation import upward_continuation
from ..filters.derivatives import DOWN, EAST, NORTH
from ..filters.wavenumber import Spectrum

DETECTION = 4.0  # times its noise, which the gradient must reach at a point,
SURE_DETECTION = 6.0  # and somewhere on each contact: many places and heights are tried, so chance is not rare
FAINTEST = 1e-3  # of the strongest gradient: below it lie the errors of the transform itself
LINK_CELLS = 3  # points this near each other belong to one contact
LEAST_POINTS = 8  # of a contact; noise gives scraps


@dataclass(frozen=True)
class ContactDepths:
    """Points in metres from the grid's first cell, and their depths below the grid."""

    east: Array
    north: Array
    depth: Array
    depth_error: Array  # one standard error
    strike: Array  # 0 to 180° clockwise from true north
    more: dict[str, Array] = field(default_factory=dict)  # the method's own columns

    def __len__(self) -> int:
        return len(self.depth)

    def take(self, kept: Array) -> ContactDepths:
        more = {name: column[kept] for name, column in self.more.items()}
        return ContactDepths(
            self.east[kept], self.north[kept], self.depth[kept], self.depth_error[kept], self.strike[kept], more
        )

    def columns(self) -> dict[str, Array]:
        return {"depth": self.depth, "depth_err": self.depth_error, "strike": self.strike, **self.more}


def gradient(spectrum: Spectrum, order: int, height: float, progress: Progress) -> Iterator[Array]:
    """The east, north and downward derivatives of the ``order``-th vertical derivative, ``height`` metres up.

    They are per cell and not per metre, which keeps their squares within single precision.
    """
    cell = spectrum.grid.dx
    lifted = upward_continuation(height)
    for _ in range(order):
        lifted = lifted.then(DOWN)
    for number, axis in enumerate((EAST, NORTH, DOWN)):
        component = spectrum.apply(lifted.then(axis), progress.step(number, 3))
        component *= cell ** (order + 1)
        yield component


def without_scraps(found: ContactDepths, grid: Grid, clearance: Array | None = None) -> ContactDepths:
    """Only the points that join up with enough others, of which one stands well clear of the noise.

    ``clearance`` is each point's gradient over its noise, if that is known.
    """
    if not len(found):
        return found
    cells = np.column_stack([found.east / grid.dx, found.north / grid.dy])
    pairs = spatial.cKDTree(cells).query_pairs(LINK_CELLS, output_type="ndarray")
    links = sparse.coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (len(found), len(found)))
    _, group = csgraph.connected_components(links, directed=False)
    kept = np.bincount(group)[group] >= LEAST_POINTS
    if clearance is not None:
        kept &= np.isin(group, group[clearance > SURE_DETECTION])
    return found.take(kept)


def sample(grid: Grid, places: Array) -> Array:
    """The values at ``places``, which are east + i north in metres."""
    return sample_bilinear(grid.values, places.imag / grid.dy, places.real / grid.dx)


def true_strike(across: Array, grid: Grid) -> Array:
    """The bearing of lines that are square to the vectors ``across``, given as east + i north."""
    strike: Array = (np.degrees(-np.angle(across)) % 180 + grid.convergence) % 180
    return strike
