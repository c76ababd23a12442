import gravmag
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

    # A raster in UTM sets the plane's scale, which the line must share.
    flat = gis.write_raster(tmp_path / "flat.tif", 0 * x + 5)
    beside_a_layer = gis.run("modelbodies", SECTIONS=sections, LINE=line, TOP=flat, LAYER_DENSITY=0, **common)
    assert np.abs(beside_a_layer.columns("PREDICTED")["calculated"] - upright).max() < 0.01 * np.abs(upright).max()


def test_densities_are_fitted_and_depths_for_elevations_are_refused():
    x, y = np.random.default_rng(0).uniform(-3000, 3000, (2, 60))
    stations = gis.points(x + 5e5, y + 98e5, g=fields.prism_gravity(x, y, 0, BOX, -270) + 12)
    result = gis.run(
        "modelbodies", INPUT=block(density=[50]), STATIONS=stations, FIELD="g", FIT=True, FITTED="TEMPORARY_OUTPUT"
    )
    assert result.columns("FITTED")["density"] == pytest.approx([-270])
    with pytest.raises(QgsProcessingException, match="must be elevations"):
        gis.run("modelbodies", INPUT=block(density=[50]), TOP_FIELD="bottom", BOTTOM_FIELD="top")


@pytest.mark.parametrize("field", [{}, FIELD])
def test_the_api_agrees_on_bodies_and_layers(tmp_path, field):
    """Far from the zone's central meridian, where grid north is not true north."""
    centre = np.array([720_000.0, 6_500_000.0])
    settings = {name.lower(): value for name, value in field.items()}
    settings.update(quantity="total_field" if field else "gravity", crs=gis.UTM)
    outline = centre + [(-600, -300), (400, -200), (0, 500)]
    x, y = (centre + np.random.default_rng(0).uniform(-2000, 2000, (30, 2))).T
    observed = fields.point_mass(x - centre[0], y - centre[1], 600, 1e11)
    polygon = gis.features(
        "Polygon", [gis.wkt("POLYGON", outline, (0, 0))], top=[-200], bottom=[-900], density=[50], suscept=[0.01]
    )
    result = gis.run(
        "modelbodies",
        INPUT=polygon,
        STATIONS=gis.points(x, y, g=observed),
        FIELD="g",
        FIT=True,
        PREDICTED="TEMPORARY_OUTPUT",
        **field,
    )
    body = gravmag.Body(outline, density=50, susceptibility=0.01, top=-200, bottom=-900)
    found = gravmag.model_bodies(x, y, 0, body, observed=observed, fit=True, **settings)
    assert found["calculated"] == pytest.approx(result.columns("PREDICTED")["calculated"], abs=1e-4)

    x, y = fields.mesh(12, 16)
    top = 80 + x / 20 + y / 30
    path = gis.write_raster(tmp_path / "top.tif", top)
    contrasts = {"LAYER_DENSITY": 400, "LAYER_SUSCEPTIBILITY": 0.03}
    expected = gis.run("modelbodies", TOP=path, OUTPUT="TEMPORARY_OUTPUT", **contrasts, **field).grid().values
    east, north = x[0] + gis.CENTRE[0], y[:, 0] + gis.CENTRE[1]
    layer = gravmag.model_layer(top, east, north, density=400, susceptibility=0.03, **settings)
    assert np.abs(layer - expected).max() < 1e-5 * np.abs(expected).max()
