import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.gravity_anomalies import cap_attraction
from gravmag.processing.geophysics.reduction.terrain_integral import (
    Mismatch,
    Sites,
    TerrainOptions,
    integrate_terrain,
)
from support import fields
from support.reduction import (
    prism_sum,
)

SLAB = 2 * np.pi * fields.G * 2670


def at_the_centre(dem, height, cell, **options):
    values = (len(dem) // 2, len(dem) // 2, height, cell, cell)
    sites = Sites(*np.array(values, float)[:, None])
    return integrate_terrain(dem, sites, TerrainOptions(**options)).correction[0]


@pytest.mark.parametrize("curvature", [False, True])
def test_blocks_match_a_full_prism_sum(curvature):
    dem = 2000 + fields.rough_surface((151, 187), 300)
    x, y = np.meshgrid(90.0 * np.arange(187), 130.0 * np.arange(151))
    row, column = np.array([75, 0, 140]), np.array([93, 0, 30])
    sites = Sites(row + 0.2, column - 0.1, dem[row, column], np.full(3, 90.0), np.full(3, 130.0))
    stations = zip(90 * sites.column, 130 * sites.row, sites.height)
    expected = [prism_sum(dem, x, y, (90, 130), station, curvature) for station in stations]
    found = integrate_terrain(dem, sites, TerrainOptions(curvature=curvature))
    assert found.correction == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(("interpolate", "inner"), [(False, 0), (True, 0), (False, 1000)])
def test_the_apex_of_a_cone_has_its_closed_form(interpolate, inner):
    dem = 3000 - 0.5 * np.hypot(*fields.mesh(801, 801, 10, 10))
    found = at_the_centre(dem, 3000, 10, radius=3900, inner_radius=inner, curvature=False, interpolate=interpolate)
    assert found == pytest.approx(SLAB * (3900 - inner) * (1 - 1 / np.sqrt(1.25)), rel=0.002)


def test_a_plateau_is_what_remains_of_the_spherical_cap():
    dem = np.where(np.hypot(*fields.mesh(701, 701, 500, 500)) < 20_000, 1000.0, 0)
    disc = SLAB * (1000 + 20_000 - np.hypot(20_000, 1000) + 1000 * (20_000 - 2000) / (2 * 6371008.8))
    assert cap_attraction(1000.0, 2670) - at_the_centre(dem, 1000, 500) == pytest.approx(disc, abs=0.03)


def test_water_replaces_part_of_the_missing_rock():
    dem = np.where(np.hypot(*fields.mesh(101, 101)) < 3000, 0.0, -800)
    wet = at_the_centre(dem, 0, 100, water_density=1030)
    assert wet == pytest.approx(at_the_centre(dem, 0, 100) * (1 - 1030 / 2670), rel=1e-3)


@pytest.mark.parametrize(
    ("mismatch", "step"), [(Mismatch.KEEP, 20), (Mismatch.BEND_DEM, 0), (Mismatch.MOVE_STATION, 0)]
)
def test_a_station_above_level_ground_feels_a_slab_only_if_both_are_kept(mismatch, step):
    found = at_the_centre(np.full((101, 101), 500.0), 520, 30, mismatch=mismatch)
    assert found == pytest.approx(SLAB * step, abs=0.05)
