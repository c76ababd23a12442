import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.variogram import Model
from gravmag.processing.geophysics.gridding.variogram_fitting import fit_variogram
from scipy.spatial.distance import cdist
from support.gridding import scattered


def test_a_known_anisotropic_variogram_is_recovered():
    east, north = scattered(900)
    along, across = (
        east * np.sin(np.pi / 6) + north * np.cos(np.pi / 6),
        east * np.cos(np.pi / 6) - north * np.sin(np.pi / 6),
    )
    points = np.column_stack([along / 3000, across / 1000])
    covariance = 4 * np.exp(-3 * cdist(points, points)) + 0.3 * np.eye(900)
    values = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=900)
    found = fit_variogram(Stations(east, north, values), Model.EXPONENTIAL)
    assert (found.sill, found.range, found.ratio, found.bearing) == pytest.approx((4, 3000, 3, 30), rel=0.3)
    assert found.nugget == pytest.approx(0.3, abs=0.2)
