"""The density of the topography, from how the free-air anomaly follows it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.constants import CRUST_DENSITY
from ..basics.errors import InputError
from ..basics.grid import Array, Stations
from ..basics.trend import polynomial_terms
from .gravity_anomalies import bouguer_correction
from .table_rows import RowJournal

TREND_ORDER = 1
MAX_TREND_ORDER = 4
LEAST_RELIEF = 0.05  # m: heights with a smaller standard deviation about their trend count as level
# An estimate outside these, or with a larger standard error, gets a warning. All are kg/m³.
ROCK_DENSITIES = (1400, 3400)
LARGEST_USEFUL_ERROR = 300


@dataclass(frozen=True)
class Density:
    value: float  # kg/m³
    error: float  # its standard error


@dataclass(frozen=True)
class DensityEstimate:
    """Both methods' densities, and the detrended data of the stations that they come from."""

    parasnis: Density
    nettleton: Density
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
) -> DensityEstimate:
    """Densities in kg/m³ from free-air anomalies in mGal and heights in metres. Blank rows are left out.

    Parasnis's density is the slope of the anomaly against the topography's pull. Nettleton's is the one that
    leaves the Bouguer anomaly uncorrelated with height. Both are found after a regional polynomial is removed.
    ``terrain`` is the terrain correction in mGal, as computed for ``terrain_density``.
    """
    pull = bouguer_correction(height, 1, spherical_cap)
    if terrain is not None:
        pull -= terrain / terrain_density
    used = np.isfinite(free_air.east + free_air.north + free_air.values + pull)
    journal.incomplete(~used, "a position or a value", "are left out")
    estimate = _fit(free_air.take(used), height[used], pull[used], trend_order)

    parasnis, nettleton = estimate.parasnis, estimate.nettleton
    journal.log(f"Parasnis: {parasnis.value:.0f} ± {parasnis.error:.0f} kg/m³.")
    journal.log(f"Nettleton: {nettleton.value:.0f} ± {nettleton.error:.0f} kg/m³.")
    if not ROCK_DENSITIES[0] < parasnis.value < ROCK_DENSITIES[1] or parasnis.error > LARGEST_USEFUL_ERROR:
        journal.warn("The estimate is unlikely or poorly determined: the geology may follow the relief here.")
    return estimate


def _fit(free_air: Stations, height: Array, attraction: Array, trend_order: int) -> DensityEstimate:
    regional = polynomial_terms(free_air.east, free_air.north, trend_order)
    columns = np.column_stack([free_air.values, attraction, height])
    fitted, _, rank, _ = np.linalg.lstsq(regional, columns, rcond=1e-9)
    anomaly, pull, relief = (columns - regional @ fitted).T
    freedom = len(anomaly) - rank - 1
    if freedom < 2:
        raise InputError(f"{len(anomaly)} stations are too few. Add stations or lower the trend's order.")
    if relief.std() < LEAST_RELIEF:
        raise InputError("The stations' heights hardly vary about their trend, so they say nothing of density.")

    def uncorrelated_with(instrument: Array) -> Density:
        density = (instrument @ anomaly) / (instrument @ pull)
        scatter = np.linalg.norm(anomaly - density * pull) / np.sqrt(freedom)
        error = scatter * np.linalg.norm(instrument) / abs(instrument @ pull)
        return Density(float(density), float(error))

    return DensityEstimate(uncorrelated_with(pull), uncorrelated_with(relief), anomaly, pull, relief)
