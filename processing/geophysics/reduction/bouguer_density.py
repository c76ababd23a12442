"""The density of the topography, from how the free-air anomaly follows it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.trend import polynomial_terms


@dataclass(frozen=True)
class DensityEstimate:
    """Densities and standard errors in kg/m³, and the detrended data that they come from."""

    parasnis: float
    parasnis_error: float
    nettleton: float
    nettleton_error: float
    free_air: Array
    attraction: Array
    height: Array

    def correlation(self, densities: Array) -> Array:
        """Of the Bouguer anomaly with height, at each trial density."""
        bouguer = (self.free_air - density * self.attraction for density in densities)
        return np.array(
            [
                each @ self.height / max(np.linalg.norm(each) * np.linalg.norm(self.height), 1e-300)
                for each in bouguer
            ]
        )


def estimate_density(
    east: Array, north: Array, free_air: Array, height: Array, attraction: Array, trend_order: int
) -> DensityEstimate:
    """``attraction`` is the pull of the topography in mGal for each kg/m³.

    Parasnis's density is the slope of the free-air anomaly against it. Nettleton's is the one that leaves the
    Bouguer anomaly uncorrelated with height. Both are found after a regional polynomial is removed.
    """
    regional = polynomial_terms(east, north, trend_order)
    columns = np.column_stack([free_air, attraction, height])
    fitted, _, rank, _ = np.linalg.lstsq(regional, columns, rcond=1e-9)
    anomaly, pull, relief = (columns - regional @ fitted).T
    freedom = len(anomaly) - rank - 1
    if freedom < 2:
        raise InputError(f"{len(anomaly)} stations are too few. Add stations or lower the trend's order.")
    if relief.std() < 0.05:
        raise InputError("The stations' heights hardly vary about their trend, so they say nothing of density.")

    def slope(instrument: Array) -> tuple[float, float]:
        density = (instrument @ anomaly) / (instrument @ pull)
        scatter = np.linalg.norm(anomaly - density * pull) / np.sqrt(freedom)
        return float(density), float(scatter * np.linalg.norm(instrument) / abs(instrument @ pull))

    return DensityEstimate(*slope(pull), *slope(relief), anomaly, pull, relief)
