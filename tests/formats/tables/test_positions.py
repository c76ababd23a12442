import numpy as np
import pytest
from gravmag.processing.formats.tables.positions import NamedCrs, check_grid_axes, find_placement, read_positions
from gravmag.processing.geophysics.basics.errors import InputError
from support.file_samples import (
    ignore,
    table_of,
)

DEGREES = NamedCrs(4210, "Arc 1960", True)
UTM = NamedCrs(21037, "UTM 37S", False)


def located(text, given=None, stated=None):
    table = table_of(text)
    warnings = []
    placement = find_placement(table, "", "", given, stated, lambda crs: DEGREES, warnings.append)
    x, y = read_positions(table, placement, warnings.append)
    return x, y, placement.crs, " ".join(warnings)


def test_longitude_and_latitude_are_on_the_datum_of_a_stated_projection():
    assert located("lon,lat\n36,-2", stated=UTM)[2:] == (DEGREES, "")


def test_a_given_crs_overrides_the_files_and_chooses_the_columns():
    x, _, crs, warned = located("lon,lat,x,y\n36,-2,166000,9778000", UTM, DEGREES)
    assert (x[0], crs) == (166000, UTM)
    assert "states Arc 1960" in warned


@pytest.mark.parametrize(
    ("text", "crs", "cause"),
    [
        ("lon,lat\n36,-2", None, "no CRS is given"),
        ("lon,lat\n36,-2", UTM, "in degrees, but"),
        ("x,y\n166000,9778000", DEGREES, "look like metres"),
        ("lon,lat\n-32,146", DEGREES, "swapped"),
    ],
)
def test_positions_that_contradict_the_crs_are_refused(text, crs, cause):
    with pytest.raises(InputError, match=cause):
        located(text, crs)


@pytest.mark.parametrize(("crs", "doubt"), [(UTM, "small enough to be degrees"), (None, "if so, give their CRS")])
def test_tables_and_grids_doubt_small_coordinates_alike(crs, doubt):
    x, y, _, warned = located("x,y\n36,-2\n37,-1", crs)
    warnings = []
    check_grid_axes(x, y, crs, warnings.append)
    assert doubt in warned and doubt in warnings[0]


def test_a_grid_may_reach_the_pole_but_not_pass_it():
    check_grid_axes(np.array([0, 360.0]), np.array([-90, 90 + 1e-12]), DEGREES, pytest.fail)
    with pytest.raises(InputError, match="swapped"):
        check_grid_axes(np.array([-33.0, -32]), np.array([145.0, 146]), DEGREES, ignore)
