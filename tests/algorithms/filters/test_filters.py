import numpy as np
import pytest
from gravmag.processing.geophysics.filters import smoothing
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsProcessingException
from scipy import ndimage
from support import fields, gis
from support.data import netcdf_arrays

X, Y = fields.mesh(160, 200)
INNER = fields.inner_half(X.shape)


@pytest.fixture
def apply(tmp_path):
    def apply(name, values, raster=None, **parameters):
        apply.result = gis.run(
            name, INPUT=gis.write_raster(tmp_path / "in.tif", values, **raster or {}), **parameters
        )
        return apply.result.grid().values

    return apply


def noisy(values, share, seed=0):
    return values + np.random.default_rng(seed).normal(0, share * np.abs(values).max(), values.shape)


def test_agreement_with_oasis_montaj(apply):
    data, unit_cells = netcdf_arrays("reference/filter.nc"), {"dx": 1, "dy": 1, "crs": ""}
    for name, parameters, published in (
        ("wavelengthfilter", {"SHORTEST": 10, "ROLL_OFF": 1}, "filter_lp10"),
        ("wavelengthfilter", {"LONGEST": 10, "ROLL_OFF": 1}, "filter_hp10"),
        ("reducetopole", {"INCLINATION": 60, "DECLINATION": 45}, "filter_rtp"),
    ):
        np.testing.assert_allclose(
            apply(name, data["filter_data"], unit_cells, PADDING=0, **parameters), data[published], atol=1e-5
        )
    # Oasis montaj leaves out the physical factor, and keeps the mean.
    found = (
        apply("pseudogravity", data["filter_data"], unit_cells, PADDING=0, INCLINATION=60, DECLINATION=45)
        / fields.G
    )
    np.testing.assert_allclose(found, data["filter_pg"] - data["filter_pg"].mean(), atol=1e-3)


@pytest.mark.parametrize("roll_off", [0, 2])
def test_bands_choose_among_three_waves(apply, roll_off):
    long, middle, short = (np.cos(2 * np.pi * (0.6 * X + 0.8 * Y) / length) for length in (7000, 1600, 400))
    for parameters, expected in (
        ({"SHORTEST": 3300}, long + 50),
        ({"LONGEST": 800}, short),
        ({"SHORTEST": 800, "LONGEST": 3300}, middle),
        ({"SHORTEST": 800, "LONGEST": 3300, "REJECT": True}, long + short + 50),
    ):
        found = apply("wavelengthfilter", long + middle + short + 50, ROLL_OFF=roll_off, **parameters)
        assert np.abs(found - expected)[INNER].max() < 0.03


@pytest.mark.parametrize("method", range(5))
def test_regional_and_residual_sum_to_the_input(apply, method):
    values = np.where(fields.ragged_border(X.shape), np.nan, 978_000 + fields.point_mass(X, Y, 700) + X / 900)
    residual = apply("regionalresidual", values, METHOD=method, REGIONAL="TEMPORARY_OUTPUT")
    np.testing.assert_allclose(residual + apply.result.grid("REGIONAL").values, values, atol=1e-5, rtol=0)
    assert 5 < residual[80, 100] < 14


def test_a_polynomial_is_removed_exactly_and_the_robust_one_ignores_an_anomaly(apply):
    regional, local = (X / 4000) ** 6 - (X * Y / 2e7) ** 3 + Y / 1000, 30 * np.exp(-(X**2 + Y**2) / 1500**2)
    assert np.abs(apply("regionalresidual", regional, ORDER=6)).max() < 1e-4
    assert np.abs(apply("regionalresidual", regional + local, ORDER=6) - local).max() > 3
    assert np.abs(apply("regionalresidual", regional + local, ORDER=6, METHOD=1) - local).max() < 0.05


def test_a_strike_is_passed_or_rejected(apply):
    along_30, along_120 = (np.cos((X * np.cos(a) - Y * np.sin(a)) / 200) for a in np.radians([30, 120]))
    for mode, expected in ((0, along_120), (1, along_30)):
        assert (
            np.abs(apply("directionalfilter", along_30 + along_120, MODE=mode, STRIKE=30) - expected)[INNER].max()
            < 0.08
        )


def test_corrugation_is_found_and_removed(apply):
    geology = fields.point_mass(X, Y, 1500)
    stripes = 0.2 * np.cos(2 * np.pi * (X * np.cos(0.3) - Y * np.sin(0.3)) / 800)
    assert fields.rms((apply("directionalfilter", geology + stripes, MODE=2) - geology)[INNER]) < 0.1 * fields.rms(
        stripes
    )
    assert "(°): 17" in apply.result.log


def test_smoothers_match_scipy_away_from_the_edges(apply):
    values, plain = np.random.default_rng(0).normal(size=X.shape), {"crs": "", "dy": 50}
    kernel = np.outer([1, 2, 1], [1, 2, 1]) / 16
    for parameters, expected in (
        ({"PASSES": 2}, ndimage.convolve(ndimage.convolve(values, kernel), kernel)),
        ({"METHOD": 1, "SIGMA": 200}, ndimage.gaussian_filter(values, (4, 2))),
        ({"METHOD": 2, "SIZE": 5}, ndimage.median_filter(values, 5)),
        ({"METHOD": 3, "KERNEL": "0 1 0; 0 0 0; 0 -1 0"}, 2 * np.gradient(values, axis=0)),
    ):
        np.testing.assert_allclose(apply("smooth", values, plain, **parameters)[INNER], expected[INNER], atol=1e-4)
    with pytest.raises(QgsProcessingException, match="odd number"):
        apply("smooth", values, METHOD=3, KERNEL="1 1; 1 1")


@given(st.integers(0, 999), st.sampled_from([lambda v: smoothing.hanning(v, 3), lambda v: smoothing.median(v, 3)]))
def test_smoothing_keeps_gaps_and_stays_within_the_data(seed, smooth):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((9, 12)) < 0.4, np.nan, rng.uniform(5, 6, (9, 12)))
    result = smooth(values)
    assert np.array_equal(np.isnan(result), np.isnan(values))
    assert 5 <= np.nanmin(result) <= np.nanmax(result) <= 6


@pytest.mark.parametrize(("noise", "limit"), [(0, 0.01), (0.002, 0.05), (0.01, 0.1)])
def test_downward_continuation_suits_the_noise(apply, noise, limit):
    expected = fields.point_mass(X, Y, 1000)
    found = apply("continuation", noisy(fields.point_mass(X, Y, 1400), noise), HEIGHT=-400)
    assert np.abs(found - expected)[INNER].max() < limit * expected.max()


def test_derivatives_of_any_order_azimuth_and_height(apply):
    field, (east, north, down) = fields.point_mass(X, Y, 900), fields.point_mass_gradient(X, Y, 900)

    def close(found, expected):
        return np.abs(found - expected)[INNER].max() < 0.01 * np.abs(expected).max()

    assert close(apply("derivative", apply("derivative", field, ORDER=0.5), ORDER=0.5), down)
    assert close(apply("derivative", field, DIRECTION=3, AZIMUTH=30), east / 2 + north * np.sqrt(0.75))
    assert close(apply("derivative", field, HEIGHT=300), fields.point_mass_gradient(X, Y, 1200)[2])
    assert close(
        apply("derivative", field, ORDER=2),
        fields.point_mass_gradient(X, Y, 899.5)[2] - fields.point_mass_gradient(X, Y, 900.5)[2],
    )
    integral = apply("derivative", down, ORDER=-1)
    assert close(integral - (integral - field)[INNER].mean(), field)


@pytest.mark.parametrize("depth", [1200, 2000])
@pytest.mark.parametrize(("inclination", "correlation"), [(60, 0.98), (-20, 0.97), (-5, 0.90)])
def test_a_noisy_dipole_is_reduced_to_the_pole(apply, inclination, correlation, depth):
    found = apply(
        "reducetopole",
        noisy(fields.dipole(X, Y, depth, (inclination, 12)), 0.01),
        INCLINATION=inclination,
        DECLINATION=12,
    )
    assert np.corrcoef(found.ravel(), fields.dipole(X, Y, depth).ravel())[0, 1] > correlation
    assert ("stabilised" in apply.result.log) == (inclination != 60)


def test_remanence_the_equator_and_pseudogravity(apply):
    angles = {"INCLINATION": -40, "DECLINATION": 20}
    remanent = fields.dipole(X, Y, 800, (-40, 20), (60, 150))
    for found, expected in (
        (
            apply("reducetopole", remanent, MAG_INCLINATION=60, MAG_DECLINATION=150, **angles),
            fields.dipole(X, Y, 800),
        ),
        (
            apply("reducetopole", fields.dipole(X, Y, 800, (-40, 20)), TARGET=1, **angles),
            fields.dipole(X, Y, 800, (0, 20)),
        ),
        (
            apply("pseudogravity", fields.dipole(X, Y, 800, (-40, 20)), **angles),
            fields.point_mass(X, Y, 800, 1e11),
        ),
    ):
        assert np.ptp((found - expected)[INNER]) < 0.01 * np.ptp(expected)


def test_the_date_gives_the_direction_and_a_wide_grid_is_warned_of(apply):
    field = fields.dipole(X, Y, 800, (-24.6, 0.3))
    found = apply("reducetopole", field, {"centre": (2e5, 98e5)}, DATE="2020-01-01")
    assert np.corrcoef(found.ravel(), fields.dipole(X, Y, 800).ravel())[0, 1] > 0.995
    assert "varies" not in apply.result.log
    apply("reducetopole", field, {"dx": 2000, "dy": 2000}, DATE="2020-01-01")
    assert "direction varies" in apply.result.log
    with pytest.raises(QgsProcessingException, match="Give the survey's date"):
        apply("reducetopole", field, INCLINATION=5)


@pytest.mark.parametrize(("depth", "noise", "seed"), [(300, 0, 0), (600, 0.01, 1), (1000, 0.002, 2), (1500, 0, 3)])
def test_spectral_depth_of_a_random_layer(tmp_path, depth, noise, seed):
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(512, 100)[:, None], np.fft.rfftfreq(512, 100))
    field = np.fft.irfft2(np.fft.rfft2(np.random.default_rng(seed).normal(size=(512, 512))) * np.exp(-k * depth))[
        :256, :300
    ]
    path = gis.write_raster(tmp_path / "layer.tif", noisy(field, noise, 9).astype(np.float32))
    result = gis.run("powerspectrum", INPUT=path, SEGMENTS="TEMPORARY_OUTPUT", REPORT="TEMPORARY_OUTPUT")
    assert result["DEPTH"] == pytest.approx(depth, rel=0.1)
    assert result.columns("SEGMENTS")["depth"][0] == result["DEPTH"]
    assert gis.run("powerspectrum", INPUT=path, RANGES=f"{5 * depth}-{1.5 * depth}")["DEPTH"] == pytest.approx(
        depth, rel=0.1
    )


def test_the_aeromagnetic_model_finds_a_dipole(tmp_path):
    path = gis.write_raster(tmp_path / "tmi.tif", fields.dipole(X, Y, 800, (-35, 5)))
    result = gis.run("Aeromagnetic interpretation", INPUT=path, INCLINATION=-35, DECLINATION=5, STRUCTURAL_INDEX=3)
    assert result.grid("tilt:Tilt").at(*gis.CENTRE) > 75
    assert np.median(result.columns("euler:Euler depths")["depth"]) == pytest.approx(800, rel=0.02)
