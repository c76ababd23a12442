import gravmag
import numpy as np
import pytest
from support import fields, gis
from support.scenes import X, Y


@pytest.mark.parametrize("padding", [None, 10])
@pytest.mark.parametrize(
    ("function", "unit"),
    [("horizontal_gradient", "mGal/m"), ("analytic_signal", "mGal/m"), ("tilt", "°"), ("tilt_gradient", "°/m")],
)
def test_edge_maps_have_their_unit_and_agree_with_python(tmp_path, function, unit, padding):
    values = fields.point_mass(X, Y, 1500).astype(np.float32)  # as stored
    values[80:83, 100:104] = np.nan
    path = gis.write_raster(tmp_path / "g.tif", values, unit="mGal")
    found = gis.run(function.replace("_", ""), INPUT=path, PADDING=padding).grid()
    assert found.metadata["GRAVMAG_UNIT"] == unit
    expected = getattr(gravmag, function)(values, found.x, found.y, padding=padding, crs=gis.UTM)
    # Predicting a field without noise magnifies the rounding of the cell size.
    np.testing.assert_allclose(found.values, expected, atol=2e-4 * np.nanmax(expected))
