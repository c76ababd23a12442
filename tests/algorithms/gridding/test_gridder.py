import numpy as np
import pytest
from support import fields, gis
from support.gridding import scattered


@pytest.mark.parametrize("name", ["kriging", "equivalentsources"])
@pytest.mark.parametrize("surface", [lambda x, y: 0 * x + 978_000.5, lambda x, y: fields.point_mass(x, y, 1800)])
def test_a_constant_and_a_smooth_field_with_duplicates(name, surface):
    east, north = np.tile(scattered(300), 2)
    raster = gis.run(
        name, INPUT=gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], v=surface(east, north)), FIELD="v"
    ).grid()
    expected = surface(*raster.offsets())
    error = np.abs(raster.values - expected) / (np.ptp(expected) + 0.1)
    assert error[fields.inner_half(error.shape)].max() < 0.02
    assert np.nanmax(error) < 0.05
