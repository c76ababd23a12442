"""Cross-validation of the gridders."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..basics.grid import Array, Lattice, Stations, sample_bilinear
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from .equivalent_sources import predict_by_sources
from .kriging import choose_variogram, krige, outlier_noise, prepare_stations
from .minimum_curvature import minimum_curvature
from .station_layout import block_folds

CURVATURE, KRIGING, SOURCES = METHODS = ("minimumcurvature", "kriging", "equivalentsources")


@dataclass
class Validation:
    """Each method's residuals, observed less predicted while the station was held out."""

    random: dict[str, Array] = field(default_factory=dict)
    blocks: dict[str, Array] = field(default_factory=dict)

    @property
    def best(self) -> str:
        """The method that does best between stations and across gaps together."""
        return min(METHODS, key=lambda method: rms(self.random[method]) * rms(self.blocks[method]))


def cross_validate(
    stations: Stations,
    height: Array,
    spacing: float,
    cell: float,
    block: float,
    folds: int,
    tension: float,
    progress: Progress = SILENT,
) -> Validation:
    """The variogram and the sources' settings are chosen once, from all stations, as a user's run would."""
    lattice, table = Lattice.around(stations, cell), np.column_stack([stations.positions, height, stations.values])
    variogram = choose_variogram(prepare_stations(stations, cell), progress=progress.part(0, 0.1))
    settings = predict_by_sources(table, table[:1, :3], spacing, progress=progress.part(0.1, 0.2))[1]

    def by_curvature(held: Array, step: Progress) -> Array:
        values = minimum_curvature(stations.take(~held), lattice, tension, progress=step)[0]
        return sample_bilinear(values, *lattice.position(stations.east[held], stations.north[held]))

    def by_kriging(held: Array, step: Progress) -> Array:
        known = prepare_stations(stations.take(~held), cell)
        doubt = outlier_noise(known, variogram, progress=step.part(0, 0.5))
        return krige(known, stations.positions[held], variogram, False, False, doubt, step.part(0.5, 1))[0]

    def by_sources(held: Array, step: Progress) -> Array:
        depth = max(settings.depth, 1.5 * float(np.ptp(height)) * (settings.depth <= np.ptp(height)))
        return predict_by_sources(table[~held], table[held, :3], spacing, depth, settings.damping, step)[0]

    predictors: list[Callable[[Array, Progress], Array]] = [by_curvature, by_kriging, by_sources]
    result, done = Validation(), 0
    for residuals, size in ((result.random, cell / 1000), (result.blocks, block)):
        fold = block_folds(stations, size, folds)
        for method, predict in zip(METHODS, predictors):
            residuals[method] = np.empty(len(stations))
            for number in np.unique(fold):
                held, step = fold == number, progress.part(0.2, 1).step(done, 2 * len(METHODS) * folds)
                residuals[method][held] = stations.values[held] - predict(held, step)
                done += 1
    return result
