import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.network_fit import Bases, NetworkFit, Terms
from gravmag.processing.geophysics.reduction.occupations import Observations


def test_eliminating_the_stations_gives_what_a_dense_solution_does():
    rng = np.random.default_rng(3)
    station, loop = np.arange(24) % 5, np.arange(24) // 12
    hours, value, error = np.arange(24) % 12, rng.normal(0, 0.05, 24) + station, rng.uniform(0.01, 0.05, 24)
    bases = Bases(np.array([0, 3]), np.array([100, 103.02]), np.array([0.01, 0.02]))
    fit = NetworkFit(Observations(station, 0 * loop, loop, 3600.0 * hours, value, error), bases, 5, Terms((1, 1)))
    readings = np.column_stack([np.eye(5)[station], np.eye(2)[loop], np.eye(2)[loop] * hours[:, None]])
    errors = np.r_[error, bases.error]
    design = np.vstack([readings, np.eye(9)[bases.station]]) / errors[:, None]
    solution, misfit = np.linalg.lstsq(design, np.r_[value, bases.gravity] / errors, rcond=None)[:2]
    sigma = np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    assert fit.gravity == pytest.approx(solution[:5], abs=1e-7)
    assert (fit.misfit, fit.freedom) == (pytest.approx(misfit[0]), 17)
    assert fit.gravity_error() == pytest.approx(fit.error_factor * sigma[:5])
    assert fit.unit_error <= fit.error_factor < 1.1 * fit.unit_error
