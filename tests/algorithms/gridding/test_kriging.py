import numpy as np
import pytest
from qgis.core import QgsRuleBasedRenderer
from support import fields, gis
from support.data import southern_africa
from support.gridding import scattered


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


def with_a_mistyped_station(**parameters):
    """The first row is blank, and the 41st, whose feature id is 41, reads 10 too high."""
    east, north = scattered(120)
    values = fields.point_mass(east, north, 2500) + np.random.default_rng(1).normal(0, 0.01, 120)
    values[0] = np.nan
    values[40] += 10
    x, y = east + 5e5, north + 98e5
    outputs = dict.fromkeys(["ERROR", "DISCOUNTED"], "TEMPORARY_OUTPUT") | parameters
    result = gis.run(
        "kriging", INPUT=gis.points(x, y, v=values), FIELD="v", CELL_SIZE=100, MODEL=3, ANISOTROPY=1, **outputs
    )
    return result, (x[40:41], y[40:41]), values[40]


def test_a_mistyped_station_is_shown_in_the_layer_the_log_and_the_report(tmp_path):
    result, place, value = with_a_mistyped_station(
        DISCOUNTED=tmp_path / "discounted.shp", REPORT="TEMPORARY_OUTPUT"
    )
    columns, layer = result.columns("DISCOUNTED"), result.layer("DISCOUNTED")
    assert list(columns["source_id"]) == [41]
    assert columns["residual"][0] == pytest.approx(10, abs=0.1)
    point = next(layer.getFeatures()).geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx(np.ravel(place), abs=0.01)
    assert isinstance(gis.add_to_project(result["DISCOUNTED"]).renderer(), QgsRuleBasedRenderer)
    assert "the worst first: feature id 41." in result.log
    assert "<h2>Discounted stations</h2>" in result.report()
    assert result.grid().at(*place) == pytest.approx(value - 10, abs=0.1)
    assert result.grid("ERROR").at(*place) > 8


def test_without_distrust_the_grid_follows_a_lone_station():
    result, place, value = with_a_mistyped_station(ROBUST=False)
    assert result.layer("DISCOUNTED").featureCount() == 0
    assert f"not discounted: 1, with values {value:.7g}." in result.log
    assert result.grid().at(*place) == pytest.approx(value, abs=0.5)
