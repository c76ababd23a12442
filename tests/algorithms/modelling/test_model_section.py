import gravmag
import numpy as np
import pytest
from qgis.core import QgsProcessingException
from support import fields, gis

DISTANCE = np.linspace(-6000, 6000, 61)
CIRCLE = 300 * np.exp(2j * np.pi * np.arange(360) / 360) - 1000j
BASIN = np.array([-3000, -1500 - 900j, 1000 - 1200j, 2600])


def polygons(*outlines, **attributes):
    return gis.features(
        "Polygon",
        [gis.wkt("POLYGON", [(v.real, v.imag) for v in each], (0, 0)) for each in outlines],
        "",
        **attributes,
    )


def model(bodies, elevation=0.0, observed=None, **parameters):
    columns = {"distance": DISTANCE, "elevation": elevation + 0 * DISTANCE} | (
        {} if observed is None else {"value": observed}
    )
    result = gis.run("modelsection", INPUT=gis.table(**columns), BODIES=bodies, **parameters)
    result.calculated = result.columns()["calculated"]
    return result


@pytest.mark.parametrize("way", [1, -1])
def test_cylinder_on_topography_and_slab(way):
    ground = 100 * np.sin(DISTANCE / 1500)
    expected = 2 * np.pi * fields.G * 500 * 300**2 * (1000 + ground) / (DISTANCE**2 + (1000 + ground) ** 2)
    assert model(polygons(CIRCLE[::way], density=[500]), ground).calculated == pytest.approx(expected, rel=1e-3)
    slab = np.array([-1e8, 1e8, 1e8 - 500j, -1e8 - 500j])[::way]
    assert model(polygons(slab, density=[0.3])).calculated == pytest.approx(
        2 * np.pi * fields.G * 300 * 500 + 0 * DISTANCE, rel=1e-3
    )


@pytest.mark.parametrize("quantity", [1, 2, 3])
@pytest.mark.parametrize("strike", [None, 1500])
def test_magnetic_cylinder_equals_a_row_of_dipoles(quantity, strike):
    """The profile runs N60°E. A thin cylinder stands in for the row."""
    along = np.linspace(-1, 1, 4001) * (strike or 2e5) / 2
    east, north = (
        DISTANCE[:, None] * np.sin(np.pi / 3) + along * 0.5,
        DISTANCE[:, None] * 0.5 - along * np.sin(np.pi / 3),
    )
    sensor, volume = {1: (-30, 10), 2: (90, 0), 3: (0, 10)}[quantity], np.pi * 15**2 * (along[1] - along[0])
    parts = (((-30, 10), 0.05 * 33_000 / (400 * np.pi)), ((50, 200), 2))
    rows = sum(fields.dipole(east, north, 1000, sensor, way, size * volume) for way, size in parts)
    expected = rows.sum(axis=1) - (rows[:, 0] + rows[:, -1]) / 2
    body = polygons(
        (CIRCLE + 1000j) / 20 - 1000j, suscept=[0.05], remanence=[2], rem_inc=[50], rem_dec=[200], strike=[strike]
    )
    found = model(
        body, QUANTITY=quantity, INCLINATION=-30, DECLINATION=10, INTENSITY=33_000, AZIMUTH=60
    ).calculated
    assert np.abs(found - expected).max() < 1e-3 * np.abs(expected).max()


def test_finite_strike_is_a_prism_and_a_hole_is_subtracted():
    outer, hole = (
        [(-900, -200), (900, -200), (900, -1400), (-900, -1400)],
        [(0, -500), (400, -500), (400, -800), (0, -800)],
    )
    text = gis.wkt("POLYGON", outer, (0, 0))[:-1] + ", " + gis.wkt("POLYGON", hole, (0, 0))[8:]
    expected = fields.prism_gravity(DISTANCE, 0, 0, (-900, 900, -1000, 1000, 200, 1400), 250)
    expected -= fields.prism_gravity(DISTANCE, 0, 0, (0, 400, -1000, 1000, 500, 800), 250)
    assert model(gis.features("Polygon", [text], "", density=[250], strike=[2000])).calculated == pytest.approx(
        expected, rel=1e-6
    )


def test_a_self_crossing_polygon_is_refused_by_name():
    with pytest.raises(QgsProcessingException, match="'bow tie' crosses itself"):
        model(polygons(BASIN, BASIN[[0, 2, 1, 3]], density=[1, 1], name=["fine", "bow tie"]))


def test_properties_and_a_sloping_regional_are_fitted_within_limits():
    observed = model(polygons(BASIN, CIRCLE + 4000, density=[-350, 600])).calculated - 180 + DISTANCE / 3000
    options = {"observed": observed, "FIT_PROPERTIES": True, "REGIONAL": 2, "FITTED": "TEMPORARY_OUTPUT"}
    result = model(polygons(BASIN, CIRCLE + 4000, density=[-100, 100], note=["a", "b"]), **options)
    assert result.columns("FITTED")["density"] == pytest.approx([-350, 600], abs=0.1)
    assert result.columns("FITTED")["note"].tolist() == ["a", "b"]
    assert result.columns()["regional"] == pytest.approx(DISTANCE / 3000 - 180, abs=1e-3)
    bounded = model(polygons(BASIN, CIRCLE + 4000, density=[-100, 100], dens_max=[None, 400]), **options)
    assert bounded.columns("FITTED")["density"][1] == pytest.approx(400)


def test_vertices_are_fitted_and_shared_ones_stay_together():
    def halves(basin):
        return polygons(
            [basin[0], basin[1], 0j], [0j, basin[1], basin[2], basin[3]], density=[-400, -250], name=["$a", "<b>"]
        )

    result = model(
        halves(BASIN + [0, 300 + 400j, -400 + 500j, 0]),
        observed=model(halves(BASIN)).calculated,
        FIT_VERTICES=True,
        FITTED="TEMPORARY_OUTPUT",
        REPORT="TEMPORARY_OUTPUT",
    )
    left, right = (
        [complex(v.x(), v.y()) for v in f.geometry().vertices()] for f in result.layer("FITTED").getFeatures()
    )
    assert left[1] == right[1]
    assert right[1:4] == pytest.approx(BASIN[1:], abs=10)
    assert result["RMS"] < 0.01
    assert "&lt;b&gt;" in result.report()


def test_the_api_agrees_on_a_fitted_section():
    field = {"INCLINATION": -30, "DECLINATION": 10, "INTENSITY": 33_000, "AZIMUTH": 60}
    observed = model(polygons(BASIN + [0, 100j, -200, 0], suscept=[0.02]), 100, QUANTITY=1, **field).calculated
    bodies = polygons(BASIN, suscept=[0.01], remanence=[0.2], rem_inc=[50], rem_dec=[200], strike=[9000])
    result = model(bodies, 100, observed, QUANTITY=1, FIT_PROPERTIES=True, FIT_VERTICES=True, **field)
    body = gravmag.Body(np.column_stack([BASIN.real, BASIN.imag]), 0, 0.01, 0.2, 50, 200, strike=9000)
    settings = {name.lower(): value for name, value in field.items()}
    with pytest.warns(gravmag.GravMagWarning, match="stalled"):  # the data have no remanence
        found = gravmag.fit_section(DISTANCE, 100, body, observed, vary="both", quantity="total_field", **settings)
    for name in ("calculated", "regional", "residual"):
        assert found[name] == pytest.approx(result.columns()[name], abs=1e-6)
    assert found["rms"] == pytest.approx(result["RMS"])


def test_a_stalled_fit_warns_in_the_log_and_in_python():
    observed = fields.prism_gravity(DISTANCE, 0, 0, (-3000, 2600, -1e6, 1e6, 0, 2500), -400)
    result = model(polygons(BASIN, density=[-400]), observed=observed, FIT_VERTICES=True, MAX_SHIFT=50)
    assert "The fit stalled" in result.log.warnings[0]
    body = gravmag.Body(np.column_stack([BASIN.real, BASIN.imag]), -400)
    with pytest.warns(gravmag.GravMagWarning, match="The fit stalled"):
        gravmag.fit_section(DISTANCE, 0, body, observed, vary="vertices", max_shift=50)
