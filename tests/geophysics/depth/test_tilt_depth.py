import gravmag
import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth.tilt_depth import Source, TiltSettings, tilt_depths
from hypothesis import given
from hypothesis import strategies as st
from support import contacts, fields
from support.journal import Record
from support.scenes import BLOCK, X, Y, on_grid, turned

SMALL = fields.mesh(30, 40, 100, 130)
SQUARE = fields.mesh(90, 90)
THICK = contacts.Block(400, 5000, 5000, 6000, strike=25)


def depths_of(grid, unit, settings, journal):
    return tilt_depths(grid, unit, settings, journal, journal.chose)


def noisy_gravity(x, y, seed=0):
    return THICK.gravity(x, y) + np.random.default_rng(seed).normal(0, 0.02, x.shape)


@given(st.floats(0, 180), st.floats(400, 900))
def test_the_tilt_of_a_vertical_contact_gives_its_depth_and_true_strike(azimuth, depth):
    across, _ = turned(*SMALL, azimuth)
    angles = Grid(np.degrees(np.arctan(across / depth)), 100, 130, convergence=7)
    found = depths_of(angles, "°", TiltSettings(), Record())
    assert np.median(found.depth) == pytest.approx(depth, rel=0.02)  # the contours are interpolated
    assert np.median(found.depth_error) < 0.1 * depth  # little more than the least that is ever stated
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
    found = depths_of(on_grid(values), "", settings, Record())
    assert len(found.depth) > 250
    assert np.median(found.depth) == pytest.approx(depth, rel=0.15)


def test_lopsided_points_are_dropped():
    x = SMALL[0]
    angles = Grid(np.degrees(np.arctan(x / np.where(x > 0, 400, 1000))), 100, 130)
    journal = Record()
    found = depths_of(angles, "°", TiltSettings(), journal)
    assert found.depth == pytest.approx(700, rel=0.01)
    assert not len(depths_of(angles, "°", TiltSettings(asymmetry=2), journal).depth)
    assert journal.warnings == ["0 points have both contours at like distances."]


def test_a_unit_that_does_not_suit_the_source_is_named():
    grid = Grid(fields.point_mass(*SMALL, 500), 100, 130)
    journal = Record()
    depths_of(grid, "mGal", TiltSettings(), journal)
    assert "depths of thin steps" in journal.warnings[0]
    for settings in (TiltSettings(Source.GRAVITY_CONTACT), TiltSettings(height=100)):
        with pytest.raises(InputError, match="not its tilt"):
            depths_of(grid, "°", settings, journal)


@pytest.mark.parametrize("from_stations", [False, True])
def test_the_height_is_chosen_from_the_noise(from_stations):
    x, y = contacts.stations(np.random.default_rng(1), 9000, 250) if from_stations else SQUARE
    values = noisy_gravity(x, y)
    if from_stations:
        values, x, y = contacts.gridded(values, x, y, 100)
    journal = Record()
    found = depths_of(contacts.as_grid(values, x, y), "mGal", TiltSettings(Source.GRAVITY_CONTACT), journal)
    assert 100 < journal.chosen["height"] < 450 and not journal.warnings
    assert len(found) > 120
    assert np.mean(np.abs(found.depth / THICK.top - 1) < 0.25) > 0.8
    assert np.mean(np.abs(found.depth - THICK.top) < 2 * found.depth_error) > 0.9
    assert np.median(found.depth_error) < 0.25 * THICK.top


def test_a_given_height_is_kept_and_warned_of_if_too_low():
    grid = contacts.as_grid(noisy_gravity(*SQUARE), *SQUARE)
    low, high = Record(), Record()
    assert not len(depths_of(grid, "", TiltSettings(Source.GRAVITY_CONTACT, 0), low))
    assert "At a height of 0 m noise dominates" in low.warnings[0] and not low.chosen
    assert len(depths_of(grid, "", TiltSettings(Source.GRAVITY_CONTACT, 300), high)) > 120
    assert not high.warnings


def test_exact_data_are_not_continued():
    journal = Record()
    depths_of(contacts.as_grid(THICK.magnetic(*SQUARE), *SQUARE), "nT", TiltSettings(), journal)
    assert journal.chosen == {"height": 0}


@pytest.mark.parametrize("from_stations", [False, True])
def test_pure_noise_gives_no_points_and_its_tilt_a_warning(from_stations):
    random = np.random.default_rng(2)
    x, y = contacts.stations(random, 7000, 400) if from_stations else SQUARE
    values = random.normal(size=x.shape)
    if from_stations:
        values, x, y = contacts.gridded(values, x, y, 100)
    journal = Record()
    assert not len(depths_of(contacts.as_grid(values, x, y), "", TiltSettings(), journal))
    depths_of(contacts.as_grid(gravmag.tilt(values, x[0], y[:, 0]), x, y), "°", TiltSettings(), journal)
    assert "only noise" in journal.warnings[0] and "looks like noise" in journal.warnings[1]
