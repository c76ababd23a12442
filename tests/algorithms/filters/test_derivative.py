import numpy as np
from support import (
    fields,
    gis,  # noqa: F401 - starts QGIS
)
from support.filtering import INNER, X, Y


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
