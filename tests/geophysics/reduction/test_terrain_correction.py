import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.terrain_correction import (
    correct_survey,
    require_heights,
    sites_within,
    window_around,
)
from gravmag.processing.geophysics.reduction.terrain_integral import Sites, TerrainOptions, integrate_terrain
from support import fields
from support.reduction import (
    Messages,
)


def sites(row, column, height):
    cell = np.full(len(row), 30.0)
    return Sites(np.array(row, float), np.array(column, float), np.array(height, float), cell, cell)


def test_voids_are_filled_but_not_the_rim_and_each_doubt_is_told():
    dem = np.full((101, 101), 500.0)
    dem[48:53, 40:52] = dem[:3] = np.nan
    told = Messages()
    found = correct_survey(dem, sites([50, 60, 1], [50, 60, 50], [500, 520, 500]), TerrainOptions(), told.journal)
    assert found.correction == pytest.approx([0, 0, np.nan], abs=0.05, nan_ok=True)
    for text in ("60 NoData cells", "Rows [2] lack", "Rows [1] differ", "Rows [0, 1] have short coverage"):
        assert told.say(text)


def test_the_window_holds_the_whole_circle():
    dem = 500 + fields.rough_surface((101, 101), 50)
    whole, options = sites([40.3], [61.8], [500]), TerrainOptions(radius=500)
    window = window_around(whole, 500, dem.shape)
    found = integrate_terrain(dem[window], sites_within(whole, *window), options)
    assert dem[window].size < dem.size / 6
    assert found.correction == pytest.approx(integrate_terrain(dem, whole, options).correction)


@pytest.mark.parametrize("dummy", [-9999, -32768, 29_000])
def test_heights_that_the_earth_has_not_are_refused(dummy):
    with pytest.raises(InputError, match="holds heights from"):
        require_heights(np.array([[500.0, dummy]]), "the DEM", "Blank them")


@pytest.mark.parametrize(("radius", "water", "warned"), [(900, 0, True), (900, 1030, False), (700, 0, False)])
def test_dry_ground_below_sea_level_is_told_of_if_it_is_in_reach(radius, water, warned):
    dem = np.full((41, 41), 20.0)
    dem[0, 0] = -155  # 850 m from the station
    told = Messages()
    correct_survey(dem, sites([20], [20], [20]), TerrainOptions(radius=radius, water_density=water), told.journal)
    assert told.say("below sea level, to -155 m") == warned


def test_a_dem_that_only_grazes_sea_level_gets_no_warning():
    told = Messages()
    correct_survey(np.full((41, 41), -0.2), sites([20], [20], [0]), TerrainOptions(radius=500), told.journal)
    assert not told.say("below sea level")
