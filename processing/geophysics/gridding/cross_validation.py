"""Cross-validation of the gridders."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Lattice, Stations, sample_bilinear
from ..basics.messages import Chose, Journal
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms, robust_spread
from ..basics.rounding import significant
from .blocks import COINCIDENT, block_folds, gap_size
from .coverage import default_cell_size
from .equivalent_sources import predict_by_sources
from .kriging import choose_variogram, prepare_stations
from .kriging_equations import krige
from .minimum_curvature import minimum_curvature
from .screening import screen, without_gross_blunders
from .station_layout import Survey, central

CURVATURE = "minimumcurvature"
KRIGING = "kriging"
SOURCES = "equivalentsources"
METHODS = (CURVATURE, KRIGING, SOURCES)
METHOD_NAMES = {CURVATURE: "Minimum curvature", KRIGING: "Kriging", SOURCES: "Equivalent sources"}
RESIDUAL_FIELDS = {CURVATURE: "res_curv", KRIGING: "res_krig", SOURCES: "res_eqs"}

DEFAULT_FOLDS = 5
MIN_POINTS = 15
MAX_POINTS = 20_000
SUSPECT_SCORE = 5.0  # robust standard deviations
DEPTH_IN_RELIEFS = 1.5  # for sources so shallow that a held-out station could lie among them


@dataclass(frozen=True)
class Validation:
    """Each method's residuals in the values' unit: observed less predicted while the station was held out."""

    tested: Array  # true for those of the survey's stations that have residuals
    stations: Stations  # the tested ones
    random: dict[str, Array]  # held out singly
    blocks: dict[str, Array]  # held out in blocks

    @property
    def best(self) -> str:
        """The method that does best between stations and across gaps together."""
        return min(METHODS, key=lambda method: rms(self.random[method]) * rms(self.blocks[method]))

    def fields(self) -> dict[str, Array]:
        """Each method's residual; then the best one's, its score in deviations, and whether it is suspect."""
        fields = {name: self.random[method] for method, name in RESIDUAL_FIELDS.items()}
        residual = self.random[self.best]
        score = residual / (robust_spread(residual) or 1)
        return {**fields, "residual": residual, "score": score, "suspect": np.abs(score) > SUSPECT_SCORE}


def cross_validate(
    survey: Survey,
    cell: float | None,
    block: float | None,
    folds: int,
    tension: float,
    journal: Journal,
    chose: Chose,
    progress: Progress = SILENT,
) -> Validation:
    """Hold out one part in ``folds`` at a time, and predict it by each gridder.

    ``cell`` and the side of a held-out ``block`` are metres, and by default follow from the spacing.
    """
    tested = _tested(survey.stations, journal)
    stations = survey.stations.take(tested)
    spacing = survey.spacing.typical
    if not cell:
        width, height = np.ptp(stations.positions, axis=0)
        cell = default_cell_size(survey.spacing, width, height)
        chose("cell_size", cell, "from the spacing")
    if not block:
        block = significant(gap_size(stations, spacing))
        chose("block_size", block, "from the spacing")
    singly, in_blocks = (_folds(stations, size, folds) for size in (cell / COINCIDENT, block))
    gridders = _Gridders(stations, survey.height[tested], spacing, cell, tension, progress.part(0, 0.2))
    random = gridders.residuals(singly, progress.part(0.2, 0.6))
    blocks = gridders.residuals(in_blocks, progress.part(0.6, 1))
    for method, name in METHOD_NAMES.items():
        journal.log(f"{name}: RMS {rms(random[method]):.4g} at random, {rms(blocks[method]):.4g} in blocks.")
    result = Validation(tested, stations, random, blocks)
    journal.log(f"Recommended: {METHOD_NAMES[result.best]}.")
    return result


def _folds(stations: Stations, size: float, folds: int) -> Array:
    fold = block_folds(stations, size, folds)
    if not fold.any():
        raise InputError(f"One block of {size:g} m holds every point. Give a smaller block size or cell size.")
    return fold


def _tested(stations: Stations, journal: Journal) -> Array:
    if len(stations) < MIN_POINTS:
        raise InputError(f"Cross-validation needs at least {MIN_POINTS} points.")
    if len(stations) <= MAX_POINTS:
        return np.ones(len(stations), bool)
    middle = central(stations, MAX_POINTS)
    journal.warn(f"Only the {middle.sum():,} points in the middle are tested; select points to test another part.")
    return middle


class _Gridders:
    """The variogram and the sources' settings are chosen once, from all stations, as a user's run would."""

    def __init__(
        self, stations: Stations, height: Array, spacing: float, cell: float, tension: float, progress: Progress
    ) -> None:
        self._stations = stations
        self._spacing = spacing
        self._tension = tension
        self._lattice = Lattice.around(stations, cell)
        sound = without_gross_blunders(prepare_stations(stations, cell), progress.part(0, 0.1))
        self._variogram = choose_variogram(sound, progress=progress.part(0.1, 0.5))
        self._table = np.column_stack([stations.positions, height, stations.values])
        first_point = self._table[:1, :3]
        settings = predict_by_sources(self._table, first_point, spacing, progress=progress.step(1, 2)).settings
        relief = float(np.ptp(height))
        self._depth = settings.depth if settings.depth > relief else DEPTH_IN_RELIEFS * relief
        self._damping = settings.damping

    def residuals(self, fold: Array, progress: Progress) -> dict[str, Array]:
        """By each method, when the stations of each fold are held out in turn."""
        predictors = {CURVATURE: self._by_curvature, KRIGING: self._by_kriging, SOURCES: self._by_sources}
        numbers = np.unique(fold)
        residuals = {method: np.empty(len(fold)) for method in METHODS}
        for index, method in enumerate(METHODS):
            for done, number in enumerate(numbers):
                held = fold == number
                step = progress.step(index, len(METHODS)).step(done, len(numbers))
                residuals[method][held] = self._stations.values[held] - predictors[method](held, step)
        return residuals

    def _by_curvature(self, held: Array, progress: Progress) -> Array:
        surface = minimum_curvature(self._stations.take(~held), self._lattice, self._tension, progress=progress)
        row, column = self._lattice.position(self._stations.east[held], self._stations.north[held])
        return sample_bilinear(surface.values, row, column)

    def _by_kriging(self, held: Array, progress: Progress) -> Array:
        known = prepare_stations(self._stations.take(~held), self._lattice.cell)
        screening = screen(known, self._variogram, progress=progress.step(0, 2))
        targets = self._stations.positions[held]
        found = krige(
            known,
            targets,
            self._variogram,
            with_error=False,
            extra_noise=screening.extra_noise,
            bodies=screening.bodies,
            progress=progress.step(1, 2),
        )
        return found[0]

    def _by_sources(self, held: Array, progress: Progress) -> Array:
        known = self._table[~held]
        points = self._table[held, :3]
        return predict_by_sources(known, points, self._spacing, self._depth, self._damping, progress).values
