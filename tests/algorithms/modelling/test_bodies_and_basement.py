import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis
from support.data import shared

BOX = (-600, 400, -300, 500, 200, 900)
FIELD = {"QUANTITY": 1, "INCLINATION": -25, "DECLINATION": 20, "INTENSITY": 34_000}


def block(**attributes):
    return gis.features("Polygon", [gis.box(*BOX[:4])], top=[-BOX[4]], bottom=[-BOX[5]], **attributes)


def test_a_map_polygon_is_a_prism():
    raster = gis.run("modelbodies", INPUT=block(density=[400]), OUTPUT="TEMPORARY_OUTPUT").grid()
    np.testing.assert_allclose(raster.values, fields.prism_gravity(*raster.offsets(), 0, BOX, 400), rtol=1e-5)


@pytest.mark.parametrize(
    ("folder", "data", "model", "header"),
    [("ubc_grav3d", "gzfor3d.grv", "model.den", 1), ("ubc_mag3d", "magfor3d.mag", "model.sus", 3)],
)
def test_agreement_with_ubc(folder, data, model, header):
    x, y, z, published = np.loadtxt(shared(f"reference/{folder}/{data}"), skiprows=header).T
    values = np.loadtxt(shared(f"reference/{folder}/{model}")).reshape(68, 68, 34)
    north, east, down = (np.array([index.min(), index.max() + 1]) for index in np.nonzero(values == values.max()))
    outlines = [gis.box(*(25 * (east - 34)), *(25 * (north - 34))), gis.box(*[-1378.76, 1378.76] * 2)]
    contrasts = np.array([np.ptp(values), values.min()])
    bodies = gis.features(
        "Polygon",
        outlines,
        top=[-25 * down[0], 0],
        bottom=[-25 * down[1], -1378.76],
        density=1000 * contrasts,
        suscept=contrasts,
    )
    field = {"QUANTITY": 1, "INCLINATION": 65, "DECLINATION": 25, "INTENSITY": 50_000} if header > 1 else {}
    result = gis.run(
        "modelbodies",
        INPUT=bodies,
        STATIONS=gis.points(x + 5e5, y + 98e5, h=z),
        HEIGHT_FIELD="h",
        PREDICTED="TEMPORARY_OUTPUT",
        **field,
    )
    assert np.abs(result.columns("PREDICTED")["calculated"] - published).max() < 0.005 * np.abs(published).max()


@pytest.mark.parametrize("field", [{}, FIELD])
def test_one_block_given_in_all_three_ways(tmp_path, field):
    x, y = fields.mesh(30, 40)
    inside = (x > BOX[0]) & (x < BOX[1]) & (y > BOX[2]) & (y < BOX[3])
    top, bottom = (gis.write_raster(tmp_path / f"{n}.tif", np.where(inside, -n, -500.0), crs="") for n in BOX[4:])
    stations = gis.points(x.ravel()[::7] + 5e5, y.ravel()[::7] + 98e5, h=20 + 0 * x.ravel()[::7])
    square, with_more = (
        [(0, -200), (1000, -200), (1000, -900), (0, -900)],
        [(1000, -900), (1000, -500), (1000, -200), (0, -200), (0, -900)],
    )
    sections = gis.features(
        "Polygon",
        [gis.wkt("POLYGON", each, (0, 0)) for each in (square, with_more, square)],
        name=["b"] * 3,
        offset=[-500, 0, 300],
        density=[400] * 3,
        suscept=[0.03] * 3,
    )
    line = gis.features("LineString", [gis.wkt("LINESTRING", [(-600, 0), (2000, 0)])])
    common = {"STATIONS": stations, "HEIGHT_FIELD": "h", "PREDICTED": "TEMPORARY_OUTPUT", **field}
    upright = gis.run("modelbodies", INPUT=block(density=[400], suscept=[0.03]), **common).columns("PREDICTED")[
        "calculated"
    ]
    layer = gis.run(
        "modelbodies",
        TOP=top,
        BOTTOM=bottom,
        LAYER_DENSITY=400,
        LAYER_SUSCEPTIBILITY=0.03,
        LEVEL=20,
        OUTPUT="TEMPORARY_OUTPUT",
        **common,
    )
    lofted = gis.run("modelbodies", SECTIONS=sections, LINE=line, **common)
    for found in (
        layer.columns("PREDICTED")["calculated"],
        layer.grid().values.ravel()[::7],
        lofted.columns("PREDICTED")["calculated"],
    ):
        assert np.abs(found - upright).max() < 1e-4 * np.abs(upright).max()


def test_densities_are_fitted_and_depths_for_elevations_are_refused():
    x, y = np.random.default_rng(0).uniform(-3000, 3000, (2, 60))
    stations = gis.points(x + 5e5, y + 98e5, g=fields.prism_gravity(x, y, 0, BOX, -270) + 12)
    result = gis.run(
        "modelbodies", INPUT=block(density=[50]), STATIONS=stations, FIELD="g", FIT=True, FITTED="TEMPORARY_OUTPUT"
    )
    assert result.columns("FITTED")["density"] == pytest.approx([-270])
    with pytest.raises(QgsProcessingException, match="must be elevations"):
        gis.run("modelbodies", INPUT=block(density=[50]), TOP_FIELD="bottom", BOTTOM_FIELD="top")


X, Y = fields.mesh(30, 36, 1250, 1250)
FLOOR = 3000 * np.exp(-((X / 8000) ** 2) - ((Y - 1000) / 6000) ** 2)


def gravity_of(top, bottom, density):
    """A plain sum of prisms."""
    cells = (X - 625, X + 625, Y - 625, Y + 625, top, bottom)
    bounds = [np.broadcast_to(each, X.shape).ravel() for each in cells]
    return np.array(
        [fields.prism_gravity(x[:, None], y[:, None], 0, bounds, density).sum(axis=1) for x, y in zip(X, Y)]
    )


@pytest.fixture(scope="module")
def basin():
    return gravity_of(0, FLOOR, -300)


def depth_from(tmp_path, values, **parameters):
    path = gis.write_raster(tmp_path / "g.tif", values, 1250, 1250)
    return gis.run("basementdepth", INPUT=path, MISFIT="TEMPORARY_OUTPUT", **{"CONTRAST": -300, **parameters})


@pytest.mark.parametrize("noise", [0, 0.03])
def test_a_smooth_basin_is_recovered(tmp_path, basin, noise):
    values = basin + np.random.default_rng(0).normal(0, noise, X.shape)
    values[fields.ragged_border(X.shape)] = np.nan
    result = depth_from(tmp_path, values)
    assert np.nanmax(np.abs(result.grid().values - FLOOR)) < 90
    assert np.nanstd(result.grid("MISFIT").values) < noise + 0.02


def test_a_decaying_contrast(tmp_path):
    ends = np.linspace(0, 1, 7)
    values = sum(
        gravity_of(a * FLOOR, b * FLOOR, (-500 * np.exp(-(a + b) / 2 * FLOOR / 4000)).ravel())
        for a, b in zip(ends, ends[1:])
    )
    assert np.abs(depth_from(tmp_path, values, CONTRAST=-500, DECAY_DEPTH=4000).grid().values - FLOOR).max() < 90


def test_boreholes_correct_a_wrong_zero(tmp_path, basin):
    cells = ([15, 19, 6], [18, 13, 29])
    holes = gis.points(X[cells] + 5e5, Y[cells] + 98e5, depth=FLOOR[cells])
    assert np.abs(depth_from(tmp_path, basin + 4, BOREHOLES=holes).grid().values - FLOOR).max() < 90


def test_a_buried_interface_about_its_mean_depth(tmp_path):
    relief = 4000 + 0.3 * FLOOR - 0.3 * np.roll(FLOOR, 9, axis=1)
    found = (
        depth_from(tmp_path, gravity_of(4000, relief, -400) - 150, CONTRAST=-400, MEAN_DEPTH=4000).grid().values
    )
    assert np.abs(found - relief)[fields.inner_half(X.shape)].max() < 0.05 * np.ptp(relief)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"CONTRAST": 300}, "negative contrast"),
        ({"CONTRAST": -20}, "diverged.*Raise the contrast"),
        ({"DECAY_DEPTH": 1000}, "would diverge"),
    ],
)
def test_divergence_is_an_error_that_says_what_to_change(tmp_path, basin, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        depth_from(tmp_path, basin, **parameters)
