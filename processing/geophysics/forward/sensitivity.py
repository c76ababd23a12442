"""The product of a voxel model with its sensitivity matrix, which is never stored.

On a level surface each layer acts as a convolution, so the product is a few FFTs. Stations take their values
from a few such levels by cubic interpolation in all three directions. That fails for the cells right beside a
station, so for those a sparse matrix holds the exact field less the interpolated one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import fft, sparse
from ..basics.machine import chunks, core_count, parallel_map
from ..basics.progress import SILENT, Progress
from .prisms import Corner, face_kernel, kernel_spectrum
from .voxels import Mesh

NEAR_CELLS = 3
MAX_LEVELS = 16
THREADED_FROM = 500_000  # cells; below this, threads cost more than they save


@dataclass(frozen=True)
class _Stencil:
    """For each station, the first of some successive nodes on one axis, and their weights."""

    first: Array
    weights: Array

    @classmethod
    def at(cls, position: Array, nodes: int) -> _Stencil:
        if np.abs(position - np.rint(position)).max() < 1e-6:
            return cls(np.rint(position).astype(np.intp), np.ones((len(position), 1)))
        count = min(4, nodes)
        first = np.clip(np.floor(position).astype(np.intp) - 1, 0, nodes - count)
        weights = [
            np.prod([(position - first - j) / (i - j) for j in range(count) if j != i], axis=0)
            for i in range(count)
        ]
        return cls(first, np.transpose(weights))

    @property
    def width(self) -> int:
        return int(self.weights.shape[1])


def level_count(mesh: Mesh, heights: Array) -> int:
    relief = np.ptp(heights) / min(mesh.dx, mesh.dy)
    return 1 if relief < 1e-4 else int(np.clip(np.ceil(1.5 * relief) + 1, 3, MAX_LEVELS))


def padded_shape(mesh: Mesh) -> tuple[int, int]:
    return fft.next_fast_len(2 * mesh.rows - 1, True), fft.next_fast_len(2 * mesh.columns - 1, True)


class Sensitivity:
    """``stations`` are rows of east, north and elevation, at least two cells inside the mesh."""

    def __init__(self, mesh: Mesh, stations: Array, corner: Corner, progress: Progress = SILENT) -> None:
        self.mesh, self.padded, self._corner = mesh, padded_shape(mesh), corner
        east, north, height = stations.T
        count = level_count(mesh, height)
        self._levels = np.linspace(height.min(), height.max(), count)
        self._stencils = (
            _Stencil.at((height - height.min()) / (np.ptp(height) or 1) * (count - 1), count),
            _Stencil.at(north / mesh.dy, mesh.rows),
            _Stencil.at(east / mesh.dx, mesh.columns),
        )
        self._workers = core_count() if np.prod(mesh.shape) >= THREADED_FROM else 1
        #: For each level and layer, the transform of a cell's field.
        self.spectra = np.empty((count, mesh.shape[0], self.padded[0], self.padded[1] // 2 + 1), np.complex64)
        for number, level in enumerate(self._levels):
            self._fill_spectra(self.spectra[number], level, progress.part(0, 0.7).step(number, count))
        self._sampling = self._sampling_matrix()
        exact = all(stencil.width == 1 for stencil in self._stencils)
        self._near = None if exact else self._near_matrix(stations, progress.part(0.7, 1))
        #: The row and column of each station if all lie on different nodes.
        self.nodes = None
        if self._stencils[1].width == self._stencils[2].width == 1:
            rows, columns = self._stencils[1].first, self._stencils[2].first
            self.nodes = (rows, columns) if len(np.unique(rows * mesh.columns + columns)) == len(rows) else None

    def _faces(self, reach: tuple[int, int], level: float, progress: Progress = SILENT) -> list[Array]:
        mesh = self.mesh
        return parallel_map(
            lambda z: face_kernel(self._corner, reach, mesh.dx, mesh.dy, level - z),
            mesh.elevations.tolist(),
            progress,
        )

    def _fill_spectra(self, spectra: Array, level: float, progress: Progress) -> None:
        faces = self._faces((self.mesh.rows - 1, self.mesh.columns - 1), level, progress)
        for layer, (top, bottom) in enumerate(zip(faces, faces[1:])):
            spectra[layer] = kernel_spectrum((bottom - top).astype(np.float32), self.padded)

    def _weights(self, part: slice | Array) -> Array:
        return np.einsum("ni,nj,nk->nijk", *(stencil.weights[part] for stencil in self._stencils))

    def _sampling_matrix(self) -> Any:
        (level, row, column), shape = self._stencils, (len(self._levels), self.mesh.rows, self.mesh.columns)
        offsets = np.ravel_multi_index(np.indices((level.width, row.width, column.width)), shape).ravel()
        nodes = np.ravel_multi_index((level.first, row.first, column.first), shape)[:, None] + offsets
        entries = (
            self._weights(slice(None)).ravel().astype(np.float32),
            nodes.ravel(),
            np.arange(len(nodes) + 1) * len(offsets),
        )
        return sparse.csr_matrix(entries, (len(nodes), int(np.prod(shape))))

    def _near_matrix(self, stations: Array, progress: Progress) -> Any:
        mesh, (level, row, column) = self.mesh, self._stencils
        spacing = np.ptp(self._levels) / max(len(self._levels) - 1, 1)
        cells = int(np.clip(np.ceil(1.5 * spacing / min(mesh.dx, mesh.dy)), NEAR_CELLS, 2 * NEAR_CELLS))
        cells += 2 * (len(self._levels) == 1)  # cheap with one level
        reach, distance = cells + 4, max(cells * max(mesh.dx, mesh.dy), 3 * spacing)
        tables = np.array([np.diff(self._faces((reach, reach), each), axis=0) for each in self._levels])
        # Cells by their offset from the stencil's first node.
        down, across = (
            np.arange(-cells + (each.width > 1) * 2, cells + 1 + (each.width > 1)) for each in (row, column)
        )
        blocks = []
        order: list[Array] = []
        for first in np.unique(level.first):
            members = np.flatnonzero(level.first == first)
            low, high = stations[members, 2].min() - distance, stations[members, 2].max() + distance
            layers = np.flatnonzero((mesh.elevations[:-1] > low) & (mesh.elevations[1:] < high))
            layers = layers if layers.size else np.array([0])
            seen = [
                tables[first + i][np.ix_(layers, reach + down - j, reach + across - k)].ravel()
                for i, j, k in np.ndindex(level.width, row.width, column.width)
            ]
            for part in (members[each] for each in chunks(len(members), 200_000 // len(seen[0]))):
                progress(sum(map(len, order)) / len(stations))
                rows, columns = row.first[part, None] + down, column.first[part, None] + across
                x = (np.c_[columns, columns[:, -1] + 1] - 0.5) * mesh.dx - stations[part, :1]
                y = (np.c_[rows, rows[:, -1] + 1] - 0.5) * mesh.dy - stations[part, 1:2]
                z = stations[part, 2:] - mesh.elevations[layers[0] : layers[-1] + 2]
                corners = self._corner(x[:, None, None], y[:, None, :, None], z[:, :, None, None])
                exact = np.diff(np.diff(np.diff(corners, axis=1), axis=2), axis=3).reshape(len(part), -1)
                error = exact - self._weights(part).reshape(len(part), -1) @ seen
                index = (layers[:, None, None] * mesh.rows + rows[:, None, :, None]) * mesh.columns + columns[
                    :, None, None
                ]
                inside = ((rows >= 0) & (rows < mesh.rows))[:, None, :, None] & (
                    (columns >= 0) & (columns < mesh.columns)
                )[:, None, None]
                kept = np.broadcast_to(inside, index.shape).reshape(error.shape) & (
                    np.abs(error) > 1e-5 * np.abs(exact).max()
                )
                entries = (
                    error[kept].astype(np.float32),
                    index.reshape(error.shape)[kept].astype(np.int32),
                    np.r_[0, np.cumsum(kept.sum(axis=1))],
                )
                blocks.append(sparse.csr_matrix(entries, (len(part), int(np.prod(mesh.shape)))))
                order.append(part)
        return sparse.vstack(blocks, "csr")[np.argsort(np.concatenate(order))]

    def _transform(self, grids: Array) -> Array:
        # Rows of padding are zero, so the first pass skips them.
        half = fft.rfft(grids, self.padded[1], workers=self._workers)
        return fft.fft(half, self.padded[0], -2, overwrite_x=True, workers=self._workers)

    def _restore(self, spectra: Array) -> Array:
        half = fft.ifft(spectra, None, -2, overwrite_x=True, workers=self._workers)[:, : self.mesh.rows]
        return fft.irfft(half, self.padded[1], workers=self._workers)[..., : self.mesh.columns]

    def _layer_groups(self) -> list[slice]:
        return chunks(self.mesh.shape[0], max(100_000 // self.spectra[0, 0].size, self._workers))

    def on_levels(self, model: Array) -> Array:
        """The field over every cell at each level."""
        total = np.zeros((len(self._levels), *self.spectra.shape[2:]), np.complex64)
        for group in self._layer_groups():
            for kernels, layer in zip(
                self.spectra[:, group].swapaxes(0, 1), self._transform(model[group].astype(np.float32, copy=False))
            ):
                total += kernels * layer
        return self._restore(total)

    def over_mesh(self, model: Array, elevation: Array) -> Array:
        """The field over every cell, linear between the levels and held to their range."""
        levels, place = self.on_levels(model), np.interp(elevation, self._levels, np.arange(len(self._levels)))
        return (
            sum(level * np.maximum(1 - np.abs(place - number), 0) for number, level in enumerate(levels))
            + 0 * place
        )

    def forward(self, model: Array) -> Array:
        data = self._sampling @ self.on_levels(model).ravel()
        if self._near is not None:
            data += self._near @ model.astype(np.float32, copy=False).ravel()
        return data.astype(float)

    def adjoint(self, data: Array) -> Array:
        data = data.astype(np.float32)
        levels = np.conj(self._transform((self._sampling.T @ data).reshape(-1, self.mesh.rows, self.mesh.columns)))
        model = np.empty(self.mesh.shape, np.float32)
        for group in self._layer_groups():
            total = self.spectra[0, group] * levels[0]
            for kernels, level in zip(self.spectra[1:, group], levels[1:]):
                total += kernels * level
            model[group] = self._restore(np.conj(total, out=total))
        if self._near is not None:
            model += (self._near.T @ data).reshape(model.shape)
        return model
