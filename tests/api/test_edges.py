import logging

import gravmag
import numpy as np
import pytest
from support import fields
from support.scenes import turned

X, Y = fields.mesh(60, 80)
MASS = fields.point_mass(X, Y, 600), X[0], Y[:, 0]
RIDGE = np.exp(-((turned(X, Y, 30)[0] / 500) ** 2))


def test_tilt_gradient_with_rows_from_the_north():
    radius = np.hypot(X, Y - 700)
    values = fields.point_mass(radius, 0, 600)
    found = gravmag.tilt_gradient(values[::-1], X[0], Y[::-1, 0])[::-1]
    exact = fields.point_mass_tilt(radius - 0.5, 0, 600) - fields.point_mass_tilt(radius + 0.5, 0, 600)
    assert found[radius < 1000] == pytest.approx(exact[radius < 1000], rel=0.04)


def test_no_padding_takes_the_grid_as_periodic():
    k = 2 * np.pi / 2000
    assert gravmag.analytic_signal(np.sin(k * X), X[0], Y[:, 0], padding=0) == pytest.approx(k, rel=1e-5)


def test_lineaments_have_the_callers_coordinates_and_true_strikes(caplog):
    """At 60° N, 3° east of the central meridian, grid north lies 2.6° east of true north."""
    east, north, crs = gravmag.project(18, 60, to="EPSG:32633")
    with caplog.at_level(logging.INFO, "gravmag"):
        found = gravmag.lineaments(RIDGE[::-1], east + X[0], north + Y[::-1, 0], is_edge_map=True, crs=crs)
    assert found["strike"] == pytest.approx([32.6], abs=0.2)
    across, along = turned(found["east"][0] - east, found["north"][0] - north, 30)
    assert across == pytest.approx(0, abs=5)
    assert found["length"] == pytest.approx([np.ptp(along)], rel=0.001)
    assert "min_length: 800, from the cell size." in caplog.messages


def test_no_lineaments_is_a_warning():
    with pytest.warns(gravmag.GravMagWarning, match="0 lineaments"):
        found = gravmag.lineaments(*MASS, threshold=1e9, heights=[0, 200])
    assert {len(column) for column in found.values()} == {0}


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("tilt", {"padding": -1}, "padding must be"),
        ("tilt_gradient", {"padding": np.nan}, "padding must be one finite"),
        ("lineaments", {"heights": [0, np.nan]}, "heights must be"),
        ("lineaments", {"heights": -5}, "must be positive"),
        ("lineaments", {"heights": 5, "is_edge_map": True}, "need the anomaly"),
        ("lineaments", {"threshold": np.nan}, "threshold must be"),
        ("lineaments", {"min_length": -1}, "min_length must be at least 0"),
    ],
)
def test_bad_options_are_named(function, options, message):
    with pytest.raises(gravmag.InputError, match=message):
        getattr(gravmag, function)(*MASS, **options)
