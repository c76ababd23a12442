import numpy as np
import pytest
from support import (
    fields,
    gis,  # noqa: F401 - starts QGIS
)
from support.filtering import X, Y


@pytest.mark.parametrize("method", range(5))
def test_regional_and_residual_sum_to_the_input(apply, method):
    values = np.where(fields.ragged_border(X.shape), np.nan, 978_000 + fields.point_mass(X, Y, 700) + X / 900)
    residual = apply("regionalresidual", values, METHOD=method, REGIONAL="TEMPORARY_OUTPUT")
    np.testing.assert_allclose(residual + apply.result.grid("REGIONAL").values, values, atol=1e-5, rtol=0)
    assert 5 < residual[80, 100] < 14
