import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.gridding.station_layout import Survey, station_spacing


@pytest.mark.parametrize("along", [50, 7, 0.5])
def test_spacing_of_flight_lines_is_the_distance_between_them(along):
    east, north = np.meshgrid(np.arange(0, 8000, along), np.arange(0, 6000, 200.0))
    north = north + 8 * np.sin(east / 300 + north)
    assert station_spacing(Stations(east.ravel(), north.ravel(), east.ravel())).typical == pytest.approx(
        200, rel=0.25
    )


@pytest.mark.parametrize(("north", "cause"), [([0, 1], "at least three"), ([0, 2, 4, 6], "collinear")])
def test_stations_that_span_no_area_are_refused(north, cause):
    east = np.arange(len(north), dtype=float)
    with pytest.raises(InputError, match=cause):
        Survey(Stations(east, np.array(north, float), east), 0 * east)
