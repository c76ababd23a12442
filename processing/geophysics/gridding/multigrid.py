"""A multigrid solver for smooth surfaces tied to scattered values.

It minimises a roughness plus ``weight`` times the squared misfit. Both are separable by axis: the roughness
is a sum of Kronecker products and each value weighs 3 × 3 nodes. Quadratic B-spline refinement keeps that
form, and a 5 × 5 stencil, on every coarser level. One V-cycle preconditions conjugate gradients.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import sparse, sparse_linalg
from ..basics.progress import SILENT, Progress

DIRECT_NODES = 2500  # a level this small is factorised, not coarsened
DIRECT_SIDE = 8  # and so is one with fewer nodes than this along a side
MAX_ITERATIONS = 300
WATCHED_ITERATIONS = 3  # their changes together must be within the tolerance
SETUP_SHARE = 0.15  # of the progress
SMOOTHING_STEPS = 3
SMOOTHING_RANGE = 15.0  # the smoother damps eigenvalues down to the largest over this
# Coarse grids cannot bend around each value as fine ones do; at full weight the values would lock them.
COARSE_WEIGHT = 0.5

VALUE_NODES = 3  # along each axis, a value weighs this many nodes
#: The steps down and across from a node to those that it is tied to. Opposite steps are equally far from the ends.
STENCIL = list(product(range(1 - VALUE_NODES, VALUE_NODES), repeat=2))

#: Symmetric banded matrices along the rows and along the columns, whose Kronecker products are summed.
Roughness = Sequence[tuple[Any, Any]]


@dataclass(frozen=True)
class AxisWeights:
    """For each value, the first of three neighbouring nodes on one axis, and their weights (3 × values)."""

    first: Array
    weights: Array

    def coarsened(self) -> AxisWeights:
        """The same values' weights on the next coarser level."""
        a, b, c = self.weights
        even = np.stack([3 * a + b, a + 3 * b + 3 * c, c])
        odd = np.stack([a, 3 * a + 3 * b + c, b + 3 * c])
        return AxisWeights(self.first // 2, np.where(self.first % 2, odd, even) / 4)


def sampling_matrix(rows: AxisWeights, columns: AxisWeights, shape: tuple[int, int]) -> Any:
    """The sparse matrix that takes node values to the scattered positions."""
    count = len(rows.first)
    offsets = (np.arange(3)[:, None] * shape[1] + np.arange(3)).ravel()
    nodes = (rows.first * shape[1] + columns.first)[:, None] + offsets
    weights = np.einsum("in,jn->nij", rows.weights, columns.weights)
    return sparse.csr_matrix(
        (weights.ravel(), nodes.ravel(), np.arange(0, 9 * count + 1, 9)), (count, shape[0] * shape[1])
    )


def _refinement(nodes: int) -> Any:
    """The matrix that takes one axis of the next coarser level to ``nodes`` nodes."""
    fine = np.arange(nodes)
    near = np.where(fine % 2, 0.25, 0.75)
    weights = np.r_[near, 1 - near]
    rows = np.r_[fine, fine]
    columns = np.r_[fine // 2, fine // 2 + 1]
    return sparse.csr_matrix((weights, (rows, columns)), (nodes, (nodes + 1) // 2 + 1))


def _grid_shape(roughness: Roughness) -> tuple[int, int]:
    along_rows, along_columns = roughness[0]
    return along_rows.shape[0], along_columns.shape[0]


def _band(matrix: Any, offset: int) -> Array:
    """A diagonal with an item for each column, as SciPy's diagonal format stores it."""
    return np.pad(matrix.diagonal(offset), (max(offset, 0), max(-offset, 0)))


def _nodes_with_partner(step: int) -> list[int]:
    """Those of a value's nodes along an axis that have another of them ``step`` nodes before."""
    return [node for node in range(VALUE_NODES) if 0 <= node - step < VALUE_NODES]


def _assemble(roughness: Roughness, rows: AxisWeights, columns: AxisWeights, weight: float) -> Any:
    """The system as a matrix with a diagonal for each step of the stencil, in single precision."""
    height, width = _grid_shape(roughness)
    size = height * width
    # Values whose nodes start at the same corner add to the same entries, so they are summed first.
    corners, corner_of_value = np.unique(rows.first * width + columns.first, return_inverse=True)
    shifts = [down * width + across for down, across in STENCIL]
    diagonals: Array = np.zeros((len(STENCIL), size), np.float32)
    centre = len(STENCIL) // 2
    for number in range(centre, len(STENCIL)):
        down, across = STENCIL[number]
        bands = (np.outer(_band(on_rows, down), _band(on_columns, across)) for on_rows, on_columns in roughness)
        diagonal = np.ravel(sum(bands))
        # Each value ties those pairs of its nodes that lie this step apart, by the product of their weights.
        for row in _nodes_with_partner(down):
            row_tie = weight * rows.weights[row] * rows.weights[row - down]
            for column in _nodes_with_partner(across):
                tie = row_tie * columns.weights[column] * columns.weights[column - across]
                diagonal[corners + row * width + column] += np.bincount(corner_of_value, tie, len(corners))
        diagonals[number] = diagonal
        # The matrix is symmetric, so the opposite step has the same entries, shifted.
        opposite = len(STENCIL) - 1 - number
        shift = shifts[number]
        diagonals[opposite, : size - shift] = diagonal[shift:]
    return sparse.dia_matrix((diagonals, shifts), (size, size))


class _Level:
    """One grid of the hierarchy; calling it runs a V-cycle from there down."""

    def __init__(self, roughness: Roughness, rows: AxisWeights, columns: AxisWeights, weight: float) -> None:
        self.shape = _grid_shape(roughness)
        self.direct = None
        if self.shape[0] * self.shape[1] <= DIRECT_NODES or min(self.shape) < DIRECT_SIDE:
            samples = sampling_matrix(rows, columns, self.shape)
            matrix = sum(sparse.kron(r, c) for r, c in roughness) + weight * (samples.T @ samples)
            self.direct = sparse_linalg.splu(matrix.tocsc())
            return
        self.matrix = _assemble(roughness, rows, columns, weight)
        # Dividing by absolute row sums bounds the eigenvalues by one.
        self.scale = 1 / sum(np.abs(diagonal) for diagonal in self.matrix.data)
        along_rows = _refinement(self.shape[0])
        along_columns = _refinement(self.shape[1])
        self.refine = sparse.kron(along_rows.astype(np.float32), along_columns.astype(np.float32), "csr")
        self.restrict = self.refine.T
        self.coarse = _Level(
            [(along_rows.T @ r @ along_rows, along_columns.T @ c @ along_columns) for r, c in roughness],
            rows.coarsened(),
            columns.coarsened(),
            weight * COARSE_WEIGHT,
        )

    def __call__(self, load: Array) -> Array:
        if self.direct is not None:
            return self.direct.solve(load.astype(float))
        load = load.astype(np.float32, copy=False)
        solution = self._smooth(load)
        correction = self.coarse(self.restrict @ (load - self.matrix @ solution))
        solution += self.refine @ correction.astype(np.float32, copy=False)
        solution += self._smooth(load - self.matrix @ solution)
        return solution

    def _smooth(self, residual: Array) -> Array:
        """Chebyshev iteration from zero."""
        centre = (1 + 1 / SMOOTHING_RANGE) / 2
        radius = (1 - 1 / SMOOTHING_RANGE) / 2
        scaled = residual * self.scale
        step = scaled * (1 / centre)
        solution = step.copy()
        ratio = radius / centre
        for _ in range(SMOOTHING_STEPS - 1):
            change = self.matrix @ step
            change *= self.scale
            scaled -= change
            previous = ratio
            ratio = 1 / (2 * centre / radius - previous)
            step *= ratio * previous
            step += (2 * ratio / radius) * scaled
            solution += step
        return solution


@dataclass(frozen=True)
class Convergence:
    iterations: int
    change: float  # the largest change at any node over the last iterations, in the values' unit
    converged: bool


def solve_surface(
    roughness: Roughness,
    roughness_force: Callable[[Array], Array],
    rows: AxisWeights,
    columns: AxisWeights,
    values: Array,
    weight: float,
    tolerance: float,
    progress: Progress = SILENT,
) -> tuple[Array, Convergence]:
    """Node values that change by less than ``tolerance`` over three iterations.

    ``roughness_force`` applies the roughness matrix to a 2D array. The outer iteration uses it, in double
    precision, because planes must cost exactly nothing; the V-cycle need only be close.
    """
    cycle = _Level(roughness, rows, columns, weight)
    progress(SETUP_SHARE)
    samples = sampling_matrix(rows, columns, cycle.shape)
    spread = samples.T
    residual = spread @ (weight * values)
    solution = np.zeros_like(residual)
    direction = cycle(residual).astype(float)
    energy = _double_precision_dot(residual, direction)
    changes: list[float] = []
    change = 0.0
    while energy > 0 and len(changes) < MAX_ITERATIONS:
        force = roughness_force(direction.reshape(cycle.shape)).ravel()
        force += spread @ (weight * (samples @ direction))
        step = energy / _double_precision_dot(direction, force)
        solution += step * direction
        residual -= step * force
        changes.append(step * max(direction.max(), -direction.min()))
        change = sum(changes[-WATCHED_ITERATIONS:])
        if change <= tolerance:
            break
        gained = math.log(max(changes[0] / change, 1))
        needed = math.log(2 + changes[0] / tolerance)
        progress.part(SETUP_SHARE, 1)(gained / needed)
        smoothed = cycle(residual).astype(float)
        # Polak and Ribière's form tolerates the V-cycle's single-precision noise.
        direction *= -step * _double_precision_dot(smoothed, force) / energy
        direction += smoothed
        energy = _double_precision_dot(residual, smoothed)
    converged = change <= tolerance or energy <= 0
    return solution.reshape(cycle.shape), Convergence(len(changes), change, converged)


def _double_precision_dot(first: Array, second: Array) -> float:
    """Of float64 vectors: the outer iteration must keep the digits that the V-cycle's float32 drops."""
    # Unlike BLAS, einsum leaves no threads spinning beside the work that follows.
    return float(np.einsum("i,i", first, second))
