"""The density of the topography, from how the free-air anomaly follows it.

The error that correlated residuals give is in ``correlated_residuals.py``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.constants import CRUST_DENSITY
from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.progress import SILENT, Progress
from ..basics.trend import polynomial_terms
from .correlated_residuals import line_error
from .gravity_anomalies import bouguer_correction
from .small_samples import student_widening
from .table_rows import RowJournal

TREND_ORDER = 1
MAX_TREND_ORDER = 4
LEAST_RELIEF = 0.05  # m: heights with a smaller standard deviation about their trend count as level
# An estimate outside these, or with a larger standard error, gets a warning. All are kg/m³.
ROCK_DENSITIES = (1400, 3400)
LARGEST_USEFUL_ERROR = 100
FEW_STATIONS = 12  # fewer cannot show how the geology varies
FREE_AIR_DENSITY = 7360  # kg/m³: a slab of it has the free-air gradient, so a wrong height imitates it
LEAST_DENSITY_GAP = 3000  # kg/m³ between that and any rock
PERFECT_FIT = 1e-9  # of the anomaly's size; smaller residuals are rounding, and have no covariance to find


@dataclass(frozen=True)
class Density:
    value: float  # kg/m³
    error: float  # its standard error


@dataclass(frozen=True)
class DensityEstimate:
    """Both methods' densities, and their data less the regional trend."""

    parasnis: Density
    nettleton: Density
    stations: int
    free_air: Array  # mGal
    attraction: Array  # mGal for each kg/m³
    height: Array  # m

    def correlation(self, densities: Array) -> Array:
        """Of the Bouguer anomaly with height, at each trial density in kg/m³."""
        correlations = []
        for density in densities:
            bouguer = self.free_air - density * self.attraction
            norms = np.linalg.norm(bouguer) * np.linalg.norm(self.height)
            correlations.append(bouguer @ self.height / max(norms, 1e-300))
        return np.array(correlations)


def estimate_density(
    free_air: Stations,
    height: Array,
    journal: RowJournal,
    *,
    terrain: Array | None = None,
    terrain_density: float = CRUST_DENSITY,
    trend_order: int = TREND_ORDER,
    spherical_cap: bool = True,
    progress: Progress = SILENT,
) -> DensityEstimate:
    """Densities in kg/m³ from free-air anomalies in mGal and heights in metres. Blank rows are left out.

    Parasnis's density is the slope of the anomaly against the topography's pull. Nettleton's is the one that
    leaves the Bouguer anomaly uncorrelated with height. Both are found after a regional polynomial is removed.
    Their errors allow for wrong heights, and for the geology's anomalies being alike at neighbouring stations.
    ``terrain`` is the terrain correction in mGal, as computed for ``terrain_density``.
    """
    pull = bouguer_correction(height, 1, spherical_cap)
    if terrain is not None:
        pull -= terrain / terrain_density
    used = np.isfinite(free_air.east + free_air.north + free_air.values + pull)
    journal.incomplete(~used, "a position or a value", "are left out")
    estimate = _fit(free_air.take(used), height[used], pull[used], trend_order, progress)

    parasnis, nettleton = estimate.parasnis, estimate.nettleton
    journal.log(f"Parasnis: {parasnis.value:.0f} ± {parasnis.error:.0f} kg/m³.")
    journal.log(f"Nettleton: {nettleton.value:.0f} ± {nettleton.error:.0f} kg/m³.")
    error = max(parasnis.error, nettleton.error)
    if error > LARGEST_USEFUL_ERROR:
        journal.warn(
            f"These stations cannot settle the density: it is poorly determined, to ± {error:.0f} kg/m³. The "
            "relief is too low or too smooth for the geology and the noise. Use stations over higher or steeper "
            "hills, or measure rock samples."
        )
    elif len(estimate.height) < FEW_STATIONS:
        journal.warn(
            f"{len(estimate.height)} stations cannot settle the density: they are too few to tell the hills' pull "
            "from the geology's, so the error is itself uncertain. Add stations."
        )
    if not ROCK_DENSITIES[0] < parasnis.value < ROCK_DENSITIES[1]:
        journal.warn("The estimate is unlikely for rock: the geology may follow the relief here.")
    return estimate


def _fit(
    free_air: Stations, height: Array, attraction: Array, trend_order: int, progress: Progress
) -> DensityEstimate:
    # A row that is given twice is no second measurement. Sorting also makes the rows' order immaterial.
    rows = np.column_stack([free_air.east, free_air.north, free_air.values, attraction, height])
    rows = np.unique(rows, axis=0)
    east, north = rows[:, :2].T
    columns = rows[:, 2:]

    regional = polynomial_terms(east, north, trend_order)
    fitted, _, rank, _ = np.linalg.lstsq(regional, columns, rcond=1e-9)
    anomaly, pull, relief = (columns - regional @ fitted).T
    freedom = len(anomaly) - rank - 1
    if freedom < 2:
        raise InputError(f"{len(anomaly)} stations are too few. Add stations or lower the trend's order.")
    if relief.std() < LEAST_RELIEF:
        raise InputError("The stations' heights hardly vary about their trend, so they say nothing of density.")

    def uncorrelated_with(instrument: Array, progress: Progress) -> Density:
        """The density whose Bouguer anomaly does not follow ``instrument``."""
        influence = instrument / (instrument @ pull)  # kg/m³ for each mGal at a station
        density = float(influence @ anomaly)
        residual = anomaly - density * pull
        independent = _independent_variance(influence, pull, residual, freedom)
        if np.linalg.norm(residual) <= PERFECT_FIT * np.linalg.norm(columns[:, 0]):
            return Density(density, float(np.sqrt(independent)))
        correlated = line_error(east + 1j * north, regional, pull, residual, influence, progress)
        random_error = np.sqrt(max(correlated.variance, independent)) * student_widening(freedom)

        # A wrong height enters both the anomaly and the pull, so it raises the density however many stations there
        # are. This is the bias if all the noise comes from heights.
        noise_squares = min(freedom * correlated.noise, residual @ residual)
        gap = max(FREE_AIR_DENSITY - density, LEAST_DENSITY_GAP)
        height_bias = noise_squares * (influence @ influence) / gap
        return Density(density, float(np.hypot(random_error, height_bias)))

    parasnis = uncorrelated_with(pull, progress.part(0, 0.5))
    nettleton = uncorrelated_with(relief, progress.part(0.5, 1))
    return DensityEstimate(parasnis, nettleton, len(height), anomaly, pull, relief)


def _independent_variance(influence: Array, pull: Array, residual: Array, freedom: int) -> float:
    """Of the density, if the residuals were independent."""
    even = (residual @ residual) / freedom * (influence @ influence)
    # Residuals are often largest in the hills, where they count most. Leaving out each station in turn shows that.
    left_out = influence * residual / np.maximum(1 - influence * pull, 1e-6)
    return float(max(even, left_out @ left_out))
