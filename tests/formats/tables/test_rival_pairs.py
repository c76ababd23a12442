import pytest
from gravmag.processing.formats.tables.positions import find_placement
from support.file_samples import table_of

METRES = "500150,5700000,500000,5700000\n500152,5700000,500002,5700000"
DEGREES = "15.0,60.0,15.0027,60.0\n15.0,60.001,15.0027,60.001"


def placed(header, rows, x="", y=""):
    warnings = []
    found = find_placement(table_of(f"{header}\n{rows}"), x, y, None, None, lambda crs: crs, warnings.append)
    return [found.x_name, found.y_name], " ".join(warnings)


@pytest.mark.parametrize(
    ("header", "rows", "first"),
    [
        ("GPS_Easting,GPS_Northing,Mag_Easting,Mag_Northing", METRES, 2),
        ("Mag_Easting,Mag_Northing,GPS_Easting,GPS_Northing", METRES, 0),
        ("Boat_X,Boat_Y,Fish_X,Fish_Y", METRES, 2),
        ("X,Y,SensorX,SensorY", METRES, 2),
        ("Ship_Lon,Ship_Lat,Sensor_Lon,Sensor_Lat", DEGREES, 2),
        ("x1,y1,x2,y2", METRES, 0),
    ],
)
def test_rivals_are_named_with_their_distance_and_the_sensor_is_preferred(header, rows, first):
    names = header.split(",")
    chosen, warned = placed(header, rows)
    assert chosen == names[first : first + 2]
    assert "150 m" in warned and all(f"'{name}'" in warned for name in names)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("x,y,lon,lat", "500000,5700000,15.0,51.45"),
        ("easting,northing,x,y", "500000,5700000,500000,5700000"),
        ("easting,northing,local_x,local_y", "500000,5700000,10,20"),
        ("x,y,mag_x,mag_y", "1,1,2000,300\n2,1,2001,305\n3,1,1995,301"),
    ],
)
def test_another_system_or_the_components_of_a_field_are_no_rival(header, rows):
    assert placed(header, rows) == (header.split(",")[:2], "")


def test_a_sensors_pair_in_other_units_is_pointed_out():
    assert "'fish_lon'" in placed("x,y,fish_lon,fish_lat", "500000,5700000,15.0,51.45")[1]


def test_columns_that_are_given_settle_it():
    assert placed("x,y,fish_x,fish_y", METRES, "x", "y") == (["x", "y"], "")
