import numpy as np
import pytest
from support import fields, gis
from support.data import southern_africa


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
