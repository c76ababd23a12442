import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.filters.spectra import Rings
from gravmag.processing.geophysics.filters.spectral_depth import spectral_depths
from gravmag.processing.geophysics.filters.spectral_lines import find_segments, fit_ranges
from support import fields
from support.ensembles import ensembles
from support.filtering import noisy, on_grid, random_layer
from support.journal import Record

K = np.arange(1, 101) * 1e-4
RINGS = Rings(K, np.ones(100), np.full(100, 50.0))
# Sources 4,000 m and 600 m down, which are equally strong between the 20th ring and the 21st.
TWO_DEPTHS = np.maximum(-2 * 4000 * (K - 20.5e-4), -2 * 600 * (K - 20.5e-4))


def test_straight_pieces_break_where_the_spectrum_does():
    deep, shallow = find_segments(RINGS, TWO_DEPTHS, 2)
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


def test_a_strip_of_oblong_cells_is_refused():
    with pytest.raises(InputError, match="too few for a depth"):
        spectral_depths(ensembles([], 0, 1, (16, 16), dy=400), [], None, None, Record())


def sources_in(grid, ranges=()):
    found = spectral_depths(grid, ranges, None, None, Record())
    return [segment for segment, is_noise in zip(found.segments, found.noise) if not is_noise]


@pytest.mark.parametrize(("exponent", "noise"), [(1, 0.003), (2, 0), (3, 0.001), (4, 0)])
def test_a_fractal_source_is_one_source(exponent, noise):
    (source,) = sources_in(ensembles([(400, exponent, 1)], exponent, noise, (160, 200), dy=120))
    assert abs(source.depth - 400) < 3 * source.error < 120
    assert abs(source.exponent - exponent) < 3 * source.exponent_error < 2


def test_filled_gaps_make_no_source():
    grid = ensembles([(400, 3, 1)], 0, 0.001)
    grid.values[fields.ragged_border(grid.shape)] = np.nan
    grid.values[80:110, 60:100] = np.nan
    (source,) = sources_in(grid)
    assert abs(source.depth - 400) < 3 * source.error


@pytest.mark.parametrize("truth", [[(1500, 0, 5), (300, 0, 1)], [(2500, 0, 60), (700, 0, 6), (150, 0, 1)]])
def test_real_ensembles_are_told_apart(truth):
    found = sources_in(ensembles(truth, 5, 0.01, (300, 300)))
    assert [source.depth for source in found] == pytest.approx([depth for depth, _, _ in truth], rel=0.15)


@pytest.mark.parametrize(("ranges", "count"), [([], None), ([(900, 600)], None), ([], 2)])
def test_noise_has_no_depth(ranges, count):
    heard = Record()
    found = spectral_depths(ensembles([], 3, 1, (80, 80)), ranges, count, None, heard)
    assert np.isnan([found.depth, *found.segment_columns()["depth"]]).all()
    assert "no depth" in heard.warnings[0]


def test_errors_cover_the_truth_on_narrow_ranges():
    narrow = [(3600, 1950), (1700, 1220), (1020, 830)]
    found = [sources_in(ensembles([(300, 3, 1)], seed, 1e-4, (128, 128)), narrow) for seed in range(6)]
    misses = [(source.depth - 300) / source.error for sources in found for source in sources]
    assert len(misses) == 18
    assert 0.4 < fields.rms(np.array(misses)) < 1.4


def test_depths_scale_with_the_cell_and_ignore_the_unit():
    grid = ensembles([(300, 2, 1)], 7, 0.001, (100, 100))
    (source,) = sources_in(grid)
    (larger,) = sources_in(type(grid)(1e4 * grid.values + 50_000, 700, 700))
    assert (larger.depth, larger.exponent) == pytest.approx((7 * source.depth, source.exponent), rel=0.02)
