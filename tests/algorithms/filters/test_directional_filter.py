import numpy as np
from support import (
    fields,
    gis,  # noqa: F401 - starts QGIS
)
from support.filtering import INNER, X, Y


def test_corrugation_is_found_and_removed(apply):
    geology = fields.point_mass(X, Y, 1500)
    stripes = 0.2 * np.cos(2 * np.pi * (X * np.cos(0.3) - Y * np.sin(0.3)) / 800)
    assert fields.rms((apply("directionalfilter", geology + stripes, MODE=2) - geology)[INNER]) < 0.1 * fields.rms(
        stripes
    )
    assert "(°): 17" in apply.result.log
