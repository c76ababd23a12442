"""The product of a voxel model with its sensitivity matrix, which is never stored.

On a level surface each layer acts as a convolution, so the product is a few FFTs. Stations take their values
from a few such levels by cubic interpolation in all three directions. That fails for the cells right beside a
station, so for those a sparse matrix holds the exact field less the interpolated one.
"""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import fft
from ..basics.machine import chunks, core_count
from ..basics.progress import SILENT, Progress
from .near_cells import face_kernels, near_correction
from .prisms import Corner, kernel_spectrum
from .stencils import Stencil, Stencils
from .voxels import Mesh

FLAT = 1e-4  # of a cell; stations whose heights differ by less share one level
LEVELS_PER_CELL = 1.5  # for each cell's width by which the stations' heights differ
MIN_LEVELS = 3
MAX_LEVELS = 16
THREADED_FROM = 500_000  # cells; below this, threads cost more than they save
GROUP_WAVENUMBERS = 100_000  # layers are transformed in groups with about this many in all


def level_count(mesh: Mesh, heights: Array) -> int:
    """On how many levels the field is computed for stations at these heights, in metres."""
    relief = np.ptp(heights) / min(mesh.dx, mesh.dy)
    if relief < FLAT:
        return 1
    return int(np.clip(np.ceil(LEVELS_PER_CELL * relief) + 1, MIN_LEVELS, MAX_LEVELS))


def padded_shape(mesh: Mesh) -> tuple[int, int]:
    """The rows and columns of a transform in which no cell's field wraps round."""
    return fft.next_fast_len(2 * mesh.rows - 1, True), fft.next_fast_len(2 * mesh.columns - 1, True)


class Sensitivity:
    """The matrix G that takes a model on ``mesh`` to its field at the stations.

    ``stations`` are rows of east, north and elevation in metres, at least two cells inside the mesh. Fields have
    the unit and sign of ``corner``, which is that of a body whose property is 1.
    """

    def __init__(self, mesh: Mesh, stations: Array, corner: Corner, progress: Progress = SILENT) -> None:
        self.mesh = mesh
        self.padded = padded_shape(mesh)
        self._workers = core_count() if np.prod(mesh.shape) >= THREADED_FROM else 1
        east, north, height = stations.T
        count = level_count(mesh, height)
        self._levels = np.linspace(height.min(), height.max(), count)
        #: For each level and layer, the transform of a cell's field.
        self.spectra = np.empty((count, mesh.shape[0], self.padded[0], self.padded[1] // 2 + 1), np.complex64)
        for number, level in enumerate(self._levels):
            self._fill_spectra(self.spectra[number], corner, level, progress.part(0, 0.7).step(number, count))

        among_levels = (height - height.min()) / (np.ptp(height) or 1) * (count - 1)
        stencils = Stencils(
            level=Stencil.at(among_levels, count),
            row=Stencil.at(north / mesh.dy, mesh.rows),
            column=Stencil.at(east / mesh.dx, mesh.columns),
        )
        self._sampling = stencils.matrix((count, mesh.rows, mesh.columns))
        self._near = None
        if max(stencils.widths) > 1:
            self._near = near_correction(mesh, stations, corner, self._levels, stencils, progress.part(0.7, 1))
        #: The row and column of each station if all lie on different nodes, and else None.
        self.nodes = _own_nodes(stencils, mesh)

    def _fill_spectra(self, spectra: Array, corner: Corner, level: float, progress: Progress) -> None:
        reach = self.mesh.rows - 1, self.mesh.columns - 1
        faces = face_kernels(self.mesh, corner, reach, level, progress)
        for layer, (top, bottom) in enumerate(zip(faces, faces[1:])):
            spectra[layer] = kernel_spectrum((bottom - top).astype(np.float32), self.padded)

    def _transform(self, grids: Array) -> Array:
        # Rows of padding are zero, so the first pass skips them.
        half = fft.rfft(grids, self.padded[1], workers=self._workers)
        return fft.fft(half, self.padded[0], axis=-2, overwrite_x=True, workers=self._workers)

    def _restore(self, spectra: Array) -> Array:
        half = fft.ifft(spectra, axis=-2, overwrite_x=True, workers=self._workers)[:, : self.mesh.rows]
        return fft.irfft(half, self.padded[1], workers=self._workers)[..., : self.mesh.columns]

    def _layer_groups(self) -> list[slice]:
        size = max(GROUP_WAVENUMBERS // self.spectra[0, 0].size, self._workers)
        return chunks(self.mesh.shape[0], size)

    def on_levels(self, model: Array) -> Array:
        """The field over every cell at each level."""
        total = np.zeros((len(self._levels), *self.spectra.shape[2:]), np.complex64)
        for group in self._layer_groups():
            layers = self._transform(model[group].astype(np.float32, copy=False))
            kernels_by_layer = self.spectra[:, group].swapaxes(0, 1)
            for kernels, layer in zip(kernels_by_layer, layers):
                total += kernels * layer
        return self._restore(total)

    def over_mesh(self, model: Array, elevation: Array) -> Array:
        """The field over every cell at its own elevation: linear between the levels, and held to their range."""
        place = np.interp(elevation, self._levels, np.arange(len(self._levels)))
        field = np.zeros(place.shape)
        for number, level in enumerate(self.on_levels(model)):
            field += level * np.maximum(1 - np.abs(place - number), 0)
        return field

    def forward(self, model: Array) -> Array:
        """G m: the field of a model at each station."""
        data = self._sampling @ self.on_levels(model).ravel()
        if self._near is not None:
            data += self._near @ model.astype(np.float32, copy=False).ravel()
        return data.astype(float)

    def adjoint(self, data: Array) -> Array:
        """Gᵀ d: for each cell, the sum over the stations of its field times their value."""
        data = data.astype(np.float32)
        on_levels = (self._sampling.T @ data).reshape(-1, self.mesh.rows, self.mesh.columns)
        # Conjugating the data and the sum spares a conjugate copy of all the kernels.
        levels = np.conj(self._transform(on_levels))
        model = np.empty(self.mesh.shape, np.float32)
        for group in self._layer_groups():
            total = self.spectra[0, group] * levels[0]
            for kernels, level in zip(self.spectra[1:, group], levels[1:]):
                total += kernels * level
            model[group] = self._restore(np.conj(total, out=total))
        if self._near is not None:
            model += (self._near.T @ data).reshape(model.shape)
        return model


def _own_nodes(stencils: Stencils, mesh: Mesh) -> tuple[Array, Array] | None:
    if stencils.row.width > 1 or stencils.column.width > 1:
        return None
    rows = stencils.row.first
    columns = stencils.column.first
    if len(np.unique(rows * mesh.columns + columns)) < len(rows):
        return None
    return rows, columns
