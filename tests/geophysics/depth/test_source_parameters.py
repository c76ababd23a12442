import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.depth import calm_height
from gravmag.processing.geophysics.depth.source_parameters import (
    ImagingSettings,
    Measured,
    Shape,
    source_parameters,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from support import contacts, fields
from support.journal import Record
from support.scenes import turned

X, Y = fields.mesh(56, 60, 100, 120)


def imaged(values, measured=Measured.MAGNETIC, **options):
    journal = Record()
    grid = Grid(values, 100, 120, convergence=7)
    return source_parameters(grid, measured, ImagingSettings(**options), journal, journal.chose), journal


def long_source(index, depth, azimuth=30, phase=1):
    """Dip, inclination and remanence only turn the phase of a long source's field."""
    position = turned(X, Y, azimuth)[0] + 1j * depth
    return np.real(np.exp(1j * phase) * (position**-index if index else np.log(position)))


@settings(max_examples=4)
@given(st.floats(150, 600), st.floats(0, 180), st.floats(0, 6.3))
def test_a_noisy_contact_gives_its_depth_and_true_strike_at_any_phase(depth, azimuth, phase):
    values = contacts.with_noise(long_source(0, depth, azimuth, phase), 0.001, np.random.default_rng(0))
    found, journal = imaged(values)
    assert len(found) > 20 and not journal.warnings
    assert np.mean(np.abs(found.depth / depth - 1) < 0.2) > 0.9
    assert np.median(np.abs(np.sin(np.radians(found.strike - azimuth - 7)))) < 0.05


@pytest.mark.parametrize(("source", "index"), [(Shape.MAGNETIC_DIKE, 1), (Shape.MAGNETIC_CYLINDER, 2)])
def test_other_kinds_of_source(source, index):
    found, journal = imaged(long_source(index, 400), source=source)
    assert np.median(found.depth) == pytest.approx(400, rel=0.05)
    assert np.median(found.more["si_fit"]) == pytest.approx(index, abs=0.3)
    assert not journal.warnings


def test_a_dike_taken_for_a_contact_is_named():
    _, journal = imaged(long_source(1, 400))
    assert "likely too shallow" in journal.warnings[0]


@pytest.mark.parametrize("field", ["gravity", "magnetic"])
def test_without_a_unit_the_field_is_told_from_its_shape(field):
    block = contacts.Block(200, 4000, 3600, 4200, strike=10)
    values = contacts.with_noise(getattr(block, field)(X, Y), 0.0005, np.random.default_rng(0))
    found, journal = imaged(values, None)
    assert journal.chosen["source"] == f"{field} contact"
    assert np.median(found.depth) == pytest.approx(200, rel=0.15)


@pytest.mark.parametrize("spread", [0, 1])
def test_a_level_or_pure_noise_gives_no_points(spread):
    found, journal = imaged(np.random.default_rng(0).normal(50, spread, X.shape))
    assert not len(found) and "only noise" in journal.warnings[0]


def test_a_large_grid_is_sampled_where_it_has_data_and_sources(monkeypatch):
    monkeypatch.setattr(calm_height, "SAMPLE_CELLS", 50)
    x, y = fields.mesh(50, 150, 100, 120)
    values = contacts.Block(250, 4000, 3000, 3500, east=5000).magnetic(x, y)
    values = np.where(x < -2500, np.nan, contacts.with_noise(values, 0.002, np.random.default_rng(0)))
    found, journal = imaged(values)
    assert journal.chosen["height"] > 0
    assert np.median(found.depth) == pytest.approx(250, rel=0.15)
