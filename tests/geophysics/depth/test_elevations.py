import gravmag
import numpy as np
import pytest

AXIS = np.arange(0, 1001, 100.0)
GROUND = 500 + 0.1 * AXIS + 0 * AXIS[:, None], AXIS, AXIS
SOURCES = {"east": [0, 550], "north": [300, 300], "depth": [200, 400], "si": [1, 1]}


@pytest.mark.parametrize(
    "heights, elevation, below_ground",
    [
        ({"dem": GROUND}, [300, 155], [200, 400]),
        ({"dem": GROUND, "clearance": 80}, [380, 235], [120, 320]),
        ({"dem": GROUND, "surface": 650}, [450, 250], [50, 305]),
        ({"surface": GROUND, "clearance": 80}, [300, 155], [120, 320]),
        ({"clearance": 80}, [np.nan] * 2, [120, 320]),
    ],
)
def test_any_two_heights_settle_both(heights, elevation, below_ground):
    found = gravmag.with_elevations(SOURCES, **heights)
    np.testing.assert_allclose([found["elevation"], found["depth_bgl"]], [elevation, below_ground])
    assert found["si"] == [1, 1]


@pytest.mark.parametrize(
    "heights, warning",
    [
        ({"surface": 650}, "need a DEM or a clearance"),
        ({"dem": GROUND, "surface": 100}, "up to 455 m below the DEM"),
        ({"clearance": 300}, "above the ground: 1 of 2"),
        ({"dem": GROUND, "surface": 650, "clearance": 5}, "clearance is not used"),
        ({"dem": (GROUND[0][:, :4], AXIS[:4], AXIS)}, "no height over 1 of the 2"),
    ],
)
def test_warnings(heights, warning):
    with pytest.warns(gravmag.GravMagWarning, match=warning):
        gravmag.with_elevations(SOURCES, **heights)


def test_a_dem_elsewhere_is_refused():
    with pytest.raises(gravmag.InputError, match="no height over any"):
        gravmag.with_elevations(SOURCES, dem=(GROUND[0], AXIS + 5000, AXIS))
