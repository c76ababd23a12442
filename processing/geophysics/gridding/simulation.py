"""Many grids that all honour the stations, with their derivatives: conditional simulation.

A random field of the stations' own texture is read at the stations and given their noise. Kriging its difference
from the real values, and adding that, bends it to them. The derivatives are kriged too, so they carry the doubt
about the field beyond the survey, on which the vertical one depends.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array, Lattice, Stations
from ..basics.lazy import linalg, ndimage, spatial
from ..basics.machine import chunks
from ..basics.progress import SILENT, Progress
from .patches import blend_patches
from .source_sheets import RandomField, Texture, covariances, sheet_depths
from .texture_fitting import ROUNDING, Likelihood, spread_out

NEIGHBOURS = 300  # the most nearby stations in one system
FAR_STATIONS = 80  # spread over the survey, which join every system for the long waves
CHUNK_PAIRS = 15_000  # of a node and a station, held at once
BATCH_VALUES = 25_000_000  # of the grids that are drawn together
PARTS = 4  # of a draw: the field and three derivatives

# Real ground is rough in a few places and smooth in most. The shallow sheets follow what the stations show.
ROUGHNESS_REACH = 1.5  # spacings: the standard deviation of the window in which roughness is judged
AVERAGE_WEIGHT = 2.0  # in each window, the survey's average counts as so many stations
NODES_PER_REACH = 3
SHALLOW = 0.5  # of a texture's reference depth
# What they cannot show is drawn: the logarithm of each random field's strength has this spread.
STRENGTH_SPREAD = 0.6


class _Unbent(NamedTuple):
    shallow: RandomField
    deep: RandomField


class Simulation:
    """The statistics of a survey.

    ``variance`` is the square of each station's stated error. ``spacing`` is their usual distance and ``cell``
    that of the grids to be drawn, in metres.
    """

    def __init__(
        self, stations: Stations, variance: Array, spacing: float, cell: float, progress: Progress = SILENT
    ) -> None:
        self._stations = stations
        self._positions = stations.positions
        self._variance = variance
        self._depths = sheet_depths(cell, float(np.ptp(self._positions, axis=0).max()))
        middles = spread_out(self._positions, min(FAR_STATIONS, len(stations)))
        self._far = spatial.cKDTree(self._positions).query(middles)[1]
        self._likelihood = Likelihood(stations, variance, self._depths, spacing)
        self.texture = self._likelihood.best(progress.part(0, 0.7))
        self._sheets = self.texture.sheets(self._depths)
        self._coarse = Lattice.around(stations, max(ROUGHNESS_REACH * spacing / NODES_PER_REACH, cell))
        self._log_roughness = np.log(self._local_mean(self._surprises(progress.part(0.7, 1)))) / 2

    def sample_textures(self, count: int, rng: np.random.Generator, progress: Progress = SILENT) -> list[Texture]:
        return self._likelihood.sample(self.texture, count, rng, progress)

    def draws(
        self,
        textures: list[Texture],
        lattice: Lattice,
        blank: Array,
        rng: np.random.Generator,
        progress: Progress = SILENT,
    ) -> Iterator[Array]:
        """For each texture, four grids: the field, and its east, north and downward derivatives per metre.

        ``progress`` is told of the share that has been taken.
        """
        nodes = lattice.nodes(~blank)
        roughness = self._roughness_at(nodes)
        station_roughness = self._roughness_at(self._positions)
        level = self._stations.values.mean()
        for batch in chunks(len(textures), BATCH_VALUES // (PARTS * len(nodes))):
            step = progress.part(batch.start / len(textures), batch.stop / len(textures))
            fields = [self._random_field(texture, rng) for texture in textures[batch]]
            misses: list[Array] = []
            for field, texture in zip(fields, textures[batch]):
                step(0.1 * len(misses) / len(fields))
                noise = self._random_noise(texture, rng)
                readings = station_roughness * field.shallow.at(self._positions) + field.deep.at(self._positions)
                misses.append(self._stations.values - level - readings - noise)
            bends = self._krige(np.array(misses), nodes, step.part(0.1, 0.3))
            for done, (field, bend) in enumerate(zip(fields, bends)):
                step(0.3 + 0.7 * done / len(fields))
                shallow = field.shallow.over(lattice.east, lattice.north)[:, ~blank]
                deep = field.deep.over(lattice.east, lattice.north)[:, ~blank]
                grids = np.full((PARTS, *lattice.shape), np.nan)
                grids[:, ~blank] = roughness * shallow + deep + bend
                grids[0] += level
                yield grids

    def noise_gradients(
        self,
        textures: list[Texture],
        lattice: Lattice,
        blank: Array,
        rng: np.random.Generator,
        progress: Progress,
    ) -> Iterator[Array]:
        """For each texture, the three derivatives of a grid that is kriged from the stations' noise alone."""
        nodes = lattice.nodes(~blank)
        for batch in chunks(len(textures), BATCH_VALUES // (PARTS * len(nodes))):
            noise = np.array([self._random_noise(texture, rng) for texture in textures[batch]])
            step = progress.part(batch.start / len(textures), batch.stop / len(textures))
            for kriged in self._krige(noise, nodes, step):
                grids = np.full((PARTS - 1, *lattice.shape), np.nan)
                grids[:, ~blank] = kriged[1:]
                yield grids

    def _random_noise(self, texture: Texture, rng: np.random.Generator) -> Array:
        return np.sqrt(self._noise(texture)) * rng.normal(size=len(self._positions))

    def _random_field(self, texture: Texture, rng: np.random.Generator) -> _Unbent:
        strength = rng.lognormal(-(STRENGTH_SPREAD**2) / 2, STRENGTH_SPREAD)
        sheets = texture.sheets(self._depths)
        is_shallow = self._depths <= SHALLOW * texture.reference
        shallow = sheets.take(is_shallow)
        shallow = shallow._replace(variances=strength**2 * shallow.variances)
        return _Unbent(RandomField(shallow, rng), RandomField(sheets.take(~is_shallow), rng))

    def _roughness_at(self, positions: Array) -> Array:
        places = np.array(self._coarse.position(*positions.T))
        return np.exp(ndimage.map_coordinates(self._log_roughness, places, order=3, mode="nearest"))

    def _noise(self, texture: Texture) -> Array:
        return self._variance + texture.scatter + ROUNDING * self._sheets.variances.sum()

    def _covariances(self, positions: Array, used: Array) -> Array:
        result = covariances(spatial.distance.cdist(positions, self._positions[used], "sqeuclidean"), self._sheets)
        result[0] += self._sheets.variances.sum()  # which leaves the level free
        return result

    def _factors(self, used: Array) -> Any:
        among = self._covariances(self._positions[used], used)[0]
        return linalg.lu_factor(among + np.diag(self._noise(self.texture)[used]), check_finite=False)

    def _krige(self, readings: Array, nodes: Array, progress: Progress) -> Array:
        """For each row of values at the stations, the field and its three derivatives at the nodes."""

        def fit(nearby: Array, served: Array) -> Array:
            used = np.union1d(nearby, self._far)
            east, north = self._positions[used].T
            weights = linalg.lu_solve(self._factors(used), readings[:, used].T).T
            result = np.empty((PARTS, len(readings), len(served)))
            for part in chunks(len(served), CHUNK_PAIRS // len(used)):
                progress.check()
                places = nodes[served[part]]
                field, radial, down = self._covariances(places, used)
                kernels = field, radial * (places[:, :1] - east), radial * (places[:, 1:] - north), down
                result[:, :, part] = [weights @ kernel.T for kernel in kernels]
            return result.reshape(-1, len(served))

        kriged = blend_patches(self._positions, nodes, fit, PARTS * len(readings), NEIGHBOURS, progress)
        return kriged.reshape(PARTS, len(readings), -1).swapaxes(0, 1)

    def _surprises(self, progress: Progress) -> Array:
        """The square of each station's miss when it is left out, over the square that is expected."""
        values = self._stations.values - self._stations.values.mean()

        def fit(nearby: Array, served: Array) -> Array:
            inverse = linalg.lu_solve(self._factors(nearby), np.eye(len(nearby)))
            surprise = (inverse @ values[nearby]) ** 2 / np.abs(np.diag(inverse))
            return surprise[np.minimum(np.searchsorted(nearby, served), len(nearby) - 1)]

        return blend_patches(self._positions, self._positions, fit, 1, NEIGHBOURS, progress)[0]

    def _local_mean(self, values: Array) -> Array:
        """A smooth coarse grid of the stations' values, which tends to 1 where there are few."""
        shape = self._coarse.shape
        places = np.rint(self._coarse.position(*self._positions.T)).astype(int)
        node = np.ravel_multi_index(tuple(places), shape)

        def window_sums(weights: Array) -> Array:
            binned = np.bincount(node, weights, self._coarse.size).reshape(shape)
            smoothed = ndimage.gaussian_filter(binned, NODES_PER_REACH, mode="constant")
            return 2 * np.pi * NODES_PER_REACH**2 * smoothed + AVERAGE_WEIGHT

        return window_sums(values) / window_sums(np.ones(len(values)))
