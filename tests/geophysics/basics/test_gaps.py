import numpy as np
import pytest
from gravmag.processing.geophysics.basics.gaps import fill_gaps


@pytest.mark.parametrize("shape", [(20, 30), (151, 203)])
def test_a_hole_in_a_smooth_field_is_filled_and_the_data_stay(shape):
    y, x = np.indices(shape)
    truth = np.sin(x / 12) * np.cos(y / 10)
    hole = np.hypot(x - 15, y - 10) < 4
    values = np.where(hole, np.nan, truth)
    fill_gaps(values)
    assert (values[~hole] == truth[~hole]).all()
    assert np.abs(values - truth).max() < 0.02
