import numpy as np
import pytest
from support import gis  # noqa: F401 - starts QGIS
from support.filtering import INNER, X, Y


@pytest.mark.parametrize("roll_off", [0, 2])
def test_bands_choose_among_three_waves(apply, roll_off):
    long, middle, short = (np.cos(2 * np.pi * (0.6 * X + 0.8 * Y) / length) for length in (7000, 1600, 400))
    for parameters, expected in (
        ({"SHORTEST": 3300}, long + 50),
        ({"LONGEST": 800}, short),
        ({"SHORTEST": 800, "LONGEST": 3300}, middle),
        ({"SHORTEST": 800, "LONGEST": 3300, "REJECT": True}, long + short + 50),
    ):
        found = apply("wavelengthfilter", long + middle + short + 50, ROLL_OFF=roll_off, **parameters)
        assert np.abs(found - expected)[INNER].max() < 0.03
