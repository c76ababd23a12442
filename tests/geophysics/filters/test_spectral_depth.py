import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.filters.spectra import Rings
from gravmag.processing.geophysics.filters.spectral_depth import find_segments, fit_ranges, spectral_depths
from support import fields
from support.filtering import noisy, on_grid, random_layer
from support.journal import Record

K = np.arange(1, 101) * 1e-4
RINGS = Rings(K, np.ones(100), np.full(100, 50.0))
# Sources 4,000 m and 600 m down, which are equally strong between the 20th ring and the 21st.
TWO_DEPTHS = np.maximum(-2 * 4000 * (K - 20.5e-4), -2 * 600 * (K - 20.5e-4))


def test_as_few_segments_are_found_as_explain_the_spectrum():
    deep, shallow = find_segments(RINGS, TWO_DEPTHS)
    assert (deep.depth, shallow.depth) == pytest.approx((4000, 600))
    assert (deep.rings, shallow.rings) == (slice(0, 20), slice(20, 100))
    assert len(find_segments(RINGS, TWO_DEPTHS, 3)) == 3


def test_a_range_gets_the_least_squares_line():
    logarithm = TWO_DEPTHS + np.random.default_rng(0).normal(0, 0.2, 100)
    (segment,) = fit_ranges(RINGS, logarithm, [(700, 2000)])
    inside = (RINGS.wavelength > 700) & (RINGS.wavelength < 2000)
    slope, intercept = np.polyfit(K[inside], logarithm[inside], 1)
    assert (segment.depth, segment.intercept) == pytest.approx((-slope / 2, intercept))
    assert abs(segment.depth - 600) < 2 * segment.error < 60


@pytest.mark.parametrize(("depth", "noise", "seed"), [(300, 0, 0), (600, 0.01, 1), (1500, 0, 3)])
def test_the_depth_of_a_random_layer(depth, noise, seed):
    found = spectral_depths(on_grid(noisy(random_layer(depth, seed), noise, 9)), [], None, 0, Record())
    assert found.depth == pytest.approx(depth, rel=0.1)


def test_a_level_floor_is_marked_as_noise():
    heard = Record()
    found = spectral_depths(on_grid(noisy(random_layer(600, 1), 0.01, 9)), [], 2, 0, heard)
    assert found.segment_columns()["noise"].tolist() == [False, True]
    assert np.isnan(found.ring_columns()["depth"][-1])
    assert heard.lines[-1].endswith("m: noise.")


def test_the_exponent_undoes_a_fractal_source():
    grid = on_grid(fields.rough_surface((256, 256), 1, roughness=1.45))
    plain = spectral_depths(grid, [(1500, 300)], None, 0, Record())
    scaled = spectral_depths(grid, [(1500, 300)], None, 2.9, Record())
    assert abs(scaled.depth) < 0.1 * plain.depth


@pytest.mark.parametrize(
    ("values", "ranges", "count", "message"),
    [
        (np.ones((15, 40)), [], None, "at least 16 cells"),
        (np.zeros((20, 20)), [], None, "is a plane"),
        (fields.rough_surface((20, 20), 1), [], 8, "too few for 8 segments"),
        (fields.rough_surface((20, 20), 1), [(5, 50)], None, "fewer than three points"),
    ],
)
def test_what_has_no_depth_is_refused(values, ranges, count, message):
    with pytest.raises(InputError, match=message):
        spectral_depths(on_grid(values), ranges, count, 0, Record())
