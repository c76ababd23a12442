import numpy as np
import pytest
from gravmag.processing.formats.tables.coordinates import find_coordinate_columns, likely_degrees
from support.file_samples import (
    positions,
)


@pytest.mark.parametrize(
    ("header", "x", "y"),
    [
        ("LATITUDE,Longitude (deg),z", "Longitude (deg)", "LATITUDE"),
        ("LAT_GDA94,LONG_GDA94,lat_corr", "LONG_GDA94", "LAT_GDA94"),
        ("tilt_x,N_Nad83,E_Nad83", "E_Nad83", "N_Nad83"),
        ("MGA-X,MGA-Y,V_EAST", "MGA-X", "MGA-Y"),
        ("n,X,Y", "X", "Y"),
    ],
)
def test_coordinates_are_found_by_name(read, header, x, y):
    assert find_coordinate_columns(read(f"{header}\n1,2,3\n4,5,6\n"), None) == (x, y)


def test_the_crs_chooses_between_two_pairs_of_coordinates(read):
    table = read("lon,lat,easting,northing\n36,-2,166000,9778000\n")
    assert positions(table, True) == [[36], [-2]]
    assert positions(table, False) == [[166000], [9778000]]


@pytest.mark.parametrize(
    "content",
    [
        "lon,lat,g\n36°30'00\"E,0°45'00\"S,1\n",
        "lon,lat,g\nE 36 30,-0:45:00,1\n",
        "lon;lat;g\n36,5E;0,75 S;1\n",
        "lon,lat,g\n36d30m0s,0d45m0sS,1\n",
        "lon,lat (°S),g\n36.5,0.75,1\n",
        "lon,ew,lat,ns\n36.5,E,0.75,S\n",
        "lon_deg,lon_min,lat_deg,lat_min,lat_sec,ns\n36,30,0,44,60,S\n",
    ],
)
def test_angles_and_hemispheres(read, content):
    assert np.ravel(positions(read(content))) == pytest.approx([36.5, -0.75])


def test_only_a_narrow_survey_within_the_range_of_degrees_is_likely_in_them():
    x, y = np.array([[36.1, 36.4], [-2.0, -1.7]])
    assert likely_degrees(x, y)
    assert not likely_degrees(x + 1000, y)
    assert not likely_degrees(np.array([0, 40]), np.array([0, 40]))
