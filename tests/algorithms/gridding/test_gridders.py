import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Stations, sample_bilinear
from gravmag.processing.geophysics.gridding.kriging import krige
from gravmag.processing.geophysics.gridding.variogram import Model, Variogram, fit_variogram
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingException
from scipy import special
from scipy.spatial.distance import cdist
from support import fields, gis
from support.data import project, southern_africa


def scattered(count, seed=0, side=10_000):
    return np.random.default_rng(seed).uniform(-side / 2, side / 2, (2, count))


def layer(east, north, **attributes):
    return gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], **attributes)


@pytest.mark.parametrize(
    ("region", "limit"), [((25, 32, -27, -23, 32735), 4.59), ((20, 27, -30, -26, 32734), 3.44)]
)
def test_kriging_beats_the_splines_on_held_out_stations_and_its_errors_hold(region, limit):
    """The limits are Verde's on the Bushveld and minimum curvature's on the Kalahari."""
    x, y, _, bouguer, held = southern_africa(*region)
    extent = f"{x.min() - 2000},{x.max() + 2000},{y.min() - 2000},{y.max() + 2000}"
    stations = gis.points(x[~held], y[~held], f"EPSG:{region[4]}", v=bouguer[~held])
    result = gis.run(
        "kriging",
        INPUT=stations,
        FIELD="v",
        CELL_SIZE=2000,
        EXTENT=extent,
        BLANK_DISTANCE=0,
        ERROR="TEMPORARY_OUTPUT",
        REPORT="TEMPORARY_OUTPUT",
    )
    misfit = result.grid().at(x[held], y[held]) - bouguer[held]
    assert fields.rms(misfit) <= limit
    assert 0.9 <= np.mean(np.abs(misfit) < 2 * result.grid("ERROR").at(x[held], y[held])) <= 0.98
    assert "data:image/png" in result.report()


@pytest.mark.parametrize("linear", [False, True])
def test_kriging_equals_the_gaussian_process_formulas(linear):
    east, north = scattered(60)
    stations, targets = Stations(east, north, np.sin(east / 900) + north / 3000), scattered(20, 1).T

    def covariance(a, b):
        return 2 * np.exp(-3 * cdist(a, b) / 4000)

    def trend(points):
        return np.column_stack([np.ones(len(points)), points])[:, : 3 if linear else 1]

    inverse = np.linalg.inv(covariance(stations.positions, stations.positions) + 0.1 * np.eye(60))
    cross, terms = covariance(targets, stations.positions), trend(stations.positions)
    leftover, spread = trend(targets) - cross @ inverse @ terms, np.linalg.inv(terms.T @ inverse @ terms)
    mean = (cross + leftover @ spread @ terms.T) @ inverse @ stations.values
    variance = 2.1 - np.diag(cross @ inverse @ cross.T) + np.diag(leftover @ spread @ leftover.T)
    found = krige(stations, targets, Variogram(Model.EXPONENTIAL, 2, 4000, 0.1), linear)
    np.testing.assert_allclose(found, [mean, np.sqrt(variance)], atol=1e-6)


@given(st.floats(0.3, 4))
def test_the_tabulated_matern_is_the_bessel_one(smoothness):
    lag = np.geomspace(1e-3, 20, 50)
    x = lag * np.sqrt(12 * smoothness)
    exact = 1 - 2 ** (1 - smoothness) / special.gamma(smoothness) * x**smoothness * special.kv(smoothness, x)
    np.testing.assert_allclose(Variogram(Model.MATERN, shape=smoothness).rise(lag), exact, atol=1e-8)


@settings(max_examples=10)
@given(st.sampled_from([m for m in Model if m is not Model.GAUSSIAN]), st.integers(0, 99))
def test_without_a_nugget_every_station_is_honoured(model, seed):
    east, north = scattered(700, seed)
    stations = Stations(east, north, np.random.default_rng(seed).normal(size=700))
    estimate, error = krige(stations, stations.positions, Variogram(model, 1, 1500))
    assert np.abs(estimate - stations.values).max() < 1e-3
    assert error.max() < 1e-3


def test_the_moving_neighbourhood_leaves_no_seams():
    east, north = scattered(3000)
    stations = Stations(east, north, np.random.default_rng(0).normal(size=3000))
    track = np.linspace([-4900, -4000], [4900, 4500], 20_000)
    estimate = krige(stations, track, Variogram(Model.GAUSSIAN, 1, 3000, 1), with_error=False)[0]
    assert np.abs(np.diff(estimate, 2)).max() < 1e-5 * np.ptp(estimate)


def test_a_known_anisotropic_variogram_is_recovered():
    east, north = scattered(900)
    along, across = (
        east * np.sin(np.pi / 6) + north * np.cos(np.pi / 6),
        east * np.cos(np.pi / 6) - north * np.sin(np.pi / 6),
    )
    points = np.column_stack([along / 3000, across / 1000])
    covariance = 4 * np.exp(-3 * cdist(points, points)) + 0.3 * np.eye(900)
    values = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=900)
    found = fit_variogram(Stations(east, north, values), Model.EXPONENTIAL)
    assert (found.sill, found.range, found.ratio, found.bearing) == pytest.approx((4, 3000, 3, 30), rel=0.3)
    assert found.nugget == pytest.approx(0.3, abs=0.2)


@pytest.mark.parametrize("name", ["kriging", "equivalentsources"])
@pytest.mark.parametrize("surface", [lambda x, y: 0 * x + 978_000.5, lambda x, y: fields.point_mass(x, y, 1800)])
def test_a_constant_and_a_smooth_field_with_duplicates(name, surface):
    east, north = np.tile(scattered(300), 2)
    raster = gis.run(name, INPUT=layer(east, north, v=surface(east, north)), FIELD="v").grid()
    expected = surface(*raster.offsets())
    error = np.abs(raster.values - expected) / (np.ptp(expected) + 0.1)
    assert error[fields.inner_half(error.shape)].max() < 0.02
    assert np.nanmax(error) < 0.05


@pytest.mark.parametrize("count", [900, 5000])
def test_equivalent_sources_bring_rough_topography_to_a_level(count):
    east, north = scattered(count)
    height = 600 + sample_bilinear(fields.rough_surface((101, 101), 180), north / 100 + 50, east / 100 + 50)

    def field(x, y, z):
        return fields.point_mass(x - 1500, y, z + 900) - fields.point_mass(x + 2000, y - 1000, z + 1600, 2e12)

    stations = layer(east, north, v=field(east, north, height), h=height)
    raster = gis.run(
        "equivalentsources", INPUT=stations, FIELD="v", HEIGHT_FIELD="h", LEVEL=1200, CELL_SIZE=100
    ).grid()
    expected = field(*raster.offsets(), 1200)
    assert np.nanmax(np.abs(raster.values - expected)) < 0.02 * np.abs(expected).max()
    with pytest.raises(QgsProcessingException, match="among sources"):
        gis.run("equivalentsources", INPUT=stations, FIELD="v", HEIGHT_FIELD="h", LEVEL=0, DEPTH=300)


def test_cross_validation_exposes_a_bad_station_and_recommends_a_method():
    east, north = scattered(250)
    values = fields.point_mass(east, north, 2500) + np.random.default_rng(0).normal(0, 0.01, 250)
    values[40] += 0.5
    result = gis.run(
        "crossvalidate", INPUT=layer(east, north, v=[*values[:-1], None]), FIELD="v", REPORT="TEMPORARY_OUTPUT"
    )
    found = result.columns()
    assert np.nanargmax(np.abs(found["residual"])) == 40
    assert (found["residual"][40], found["suspect"][40]) == (pytest.approx(0.5, abs=0.05), 1)
    assert np.isnan(found["residual"][-1])
    assert gis.algorithm(result["RECOMMENDED"]).displayName().startswith("Grid by")
    assert "Recommended" in result.report()


def survey_field(x, y):
    return fields.point_mass(x, y - 500, 2500, 1e13) + x / 2000


@pytest.mark.parametrize(("levelling", "slope"), [(0, 0), (1, 3e-4)])
def test_grids_of_differing_crs_cell_and_level_merge_into_the_true_field(tmp_path, levelling, slope):
    x, y = fields.mesh(100, 70)
    west = gis.write_raster(tmp_path / "w.tif", survey_field(x - 2000, y), centre=(498_000, 9_800_000))
    longitude, latitude = fields.mesh(45, 40, 0.002, 0.002)
    x, y = project(longitude + 39.025, latitude - 1.81, 32737)
    x, y = x - 5e5, y - 98e5
    east = gis.write_raster(
        tmp_path / "e.tif", survey_field(x, y) + 12 + slope * (y - x), 0.002, 0.002, (39.025, -1.81), "EPSG:4326"
    )
    merged = gis.run("mergegrids", INPUT=[west, east], LEVELLING=levelling).grid()
    assert merged.geotransform[1] == 100
    assert np.isfinite(merged.values).mean() > 0.85
    assert np.nanmax(np.abs(merged.values - survey_field(*merged.offsets()))) < 0.03


def test_a_step_that_levelling_leaves_is_spread_across_the_overlap(tmp_path):
    paths = [
        gis.write_raster(
            tmp_path / f"{level}.tif", np.full((20, 50), float(level)), centre=(5e5 + 3000 * level, 98e5)
        )
        for level in (0, 1)
    ]
    row = gis.run("mergegrids", INPUT=paths, LEVELLING=2).grid().values[10]
    steps = np.diff(row[np.isfinite(row)])
    assert steps.sum() == pytest.approx(1)
    assert -1e-6 < steps.min() <= steps.max() < 0.17
