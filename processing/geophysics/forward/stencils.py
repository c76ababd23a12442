"""Cubic interpolation from the nodes of a few level grids to stations among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import sparse

CUBIC_NODES = 4
ON_NODE = 1e-6  # of the nodes' spacing; stations this near to theirs need no interpolation


@dataclass(frozen=True)
class Stencil:
    """For each station, the first of some successive nodes on one axis, and their weights."""

    first: Array
    weights: Array

    @classmethod
    def at(cls, position: Array, nodes: int) -> Stencil:
        """Lagrange's weights at fractional indices on an axis that has so many nodes."""
        nearest = np.rint(position)
        if np.abs(position - nearest).max() < ON_NODE:
            return cls(nearest.astype(np.intp), np.ones((len(position), 1)))
        count = min(CUBIC_NODES, nodes)
        first = np.clip(np.floor(position).astype(np.intp) - 1, 0, nodes - count)
        weights = []
        for i in range(count):
            factors = [(position - first - j) / (i - j) for j in range(count) if j != i]
            weights.append(np.prod(factors, axis=0))
        return cls(first, np.transpose(weights))

    @property
    def width(self) -> int:
        return int(self.weights.shape[1])


class Stencils(NamedTuple):
    """The stations' stencils along the three axes."""

    level: Stencil
    row: Stencil
    column: Stencil

    @property
    def widths(self) -> tuple[int, int, int]:
        return self.level.width, self.row.width, self.column.width

    def weights(self, stations: slice | Array) -> Array:
        """A row for each of some stations, with the weight of every node about it."""
        weights = np.einsum(
            "ni,nj,nk->nijk",
            self.level.weights[stations],
            self.row.weights[stations],
            self.column.weights[stations],
        )
        return weights.reshape(len(weights), -1)

    def matrix(self, shape: tuple[int, int, int]) -> Any:
        """The sparse matrix that takes values on levels, rows and columns to the stations."""
        offsets = np.ravel_multi_index(np.indices(self.widths), shape).ravel()
        first = np.ravel_multi_index((self.level.first, self.row.first, self.column.first), shape)
        nodes = first[:, None] + offsets
        weights = self.weights(slice(None)).ravel().astype(np.float32)
        row_starts = np.arange(len(nodes) + 1) * len(offsets)
        return sparse.csr_matrix((weights, nodes.ravel(), row_starts), (len(nodes), int(np.prod(shape))))
