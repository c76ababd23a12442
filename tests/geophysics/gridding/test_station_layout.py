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


def said_of(east, north):
    """The warning or the refusal for a square kilometre of stations, and these."""
    inside = np.random.default_rng(0).uniform(0, 1000, (2, 200))
    east, north = np.c_[inside, [east, north]]
    said = []
    try:
        Survey(Stations(east, north, 0 * east), 0 * east).warn_of_outliers(said.append)
    except InputError as error:
        return f"Refused: {error}"
    return "".join(said)


@pytest.mark.parametrize(("distance", "start"), [(5e4, ""), (5e6, ""), (5e8, "Refused: ")])
@pytest.mark.parametrize(("count", "cause"), [(1, "One station is a far outlier"), (900, "900 stations are far")])
def test_far_outliers_are_named(distance, start, count, cause):
    assert said_of([-distance] * count, [distance] * count).startswith(start + cause)


def test_a_base_nearby_and_regional_stations_are_no_outliers():
    angles = np.arange(30)
    assert not said_of([5000], [5000]) and not said_of(5e4 * np.cos(angles), 5e4 * np.sin(angles))
