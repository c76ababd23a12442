import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth.tilt_depth import Source, TiltSettings, tilt_depths
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.journal import Record
from support.scenes import BLOCK, X, Y, on_grid, turned

SMALL = fields.mesh(30, 40, 100, 130)


@given(st.floats(0, 180), st.floats(400, 900))
def test_the_tilt_of_a_vertical_contact_gives_its_depth_and_true_strike(azimuth, depth):
    across, _ = turned(*SMALL, azimuth)
    angles = Grid(np.degrees(np.arctan(across / depth)), 100, 130, convergence=7)
    found = tilt_depths(angles, "°", TiltSettings(), Record())
    assert np.median(found.depth) == pytest.approx(depth, rel=0.02)  # the contours are interpolated
    assert np.median(found.depth_error) < 0.01 * depth
    assert np.median(np.abs(np.sin(np.radians(found.strike - azimuth - 7)))) < 0.01


@pytest.mark.parametrize(
    ("settings", "values", "depth"),
    [
        (TiltSettings(), fields.block_at_pole(X, Y, BLOCK), 400),
        (TiltSettings(height=100), fields.block_at_pole(X, Y, BLOCK), 400),
        (TiltSettings(Source.GRAVITY_CONTACT), fields.prism_gravity(X, Y, 0, BLOCK, 300), 400),
        (TiltSettings(Source.GRAVITY_STEP), fields.prism_gravity(X, Y, 0, (*BLOCK[:4], 280, 320), 300), 300),
    ],
)
def test_each_kind_of_source(settings, values, depth):
    found = tilt_depths(on_grid(values), "", settings, Record())
    assert len(found.depth) > 250
    assert np.median(found.depth) == pytest.approx(depth, rel=0.15)


def test_lopsided_points_are_dropped():
    x = SMALL[0]
    angles = Grid(np.degrees(np.arctan(x / np.where(x > 0, 400, 1000))), 100, 130)
    journal = Record()
    found = tilt_depths(angles, "°", TiltSettings(), journal)
    assert found.depth == pytest.approx(700, rel=0.01)
    assert found.depth_error == pytest.approx(300, abs=30)
    assert not len(tilt_depths(angles, "°", TiltSettings(asymmetry=2), journal).depth)
    assert journal.warnings == ["0 points have both contours at like distances."]


def test_a_unit_that_does_not_suit_the_source_is_named():
    grid = Grid(fields.point_mass(*SMALL, 500), 100, 130)
    journal = Record()
    tilt_depths(grid, "mGal", TiltSettings(), journal)
    assert "depths of thin steps" in journal.warnings[0]
    for settings in (TiltSettings(Source.GRAVITY_CONTACT), TiltSettings(height=100)):
        with pytest.raises(InputError, match="not its tilt"):
            tilt_depths(grid, "°", settings, journal)
