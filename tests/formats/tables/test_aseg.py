import numpy as np
from support.file_samples import (
    DAT,
    records_of,
)


def test_aseg_values_that_touch_are_blank_or_ignore_their_widths():
    table = records_of(DAT)
    assert table.columns["NAME"].tolist() == ["Pit 1", "002", "3"]
    assert table.columns["Y"].tolist() == [900000.2, 900001.2, 900002.2]
    np.testing.assert_array_equal(table.columns["EM_1"], [np.nan, np.nan, 4.5])
    assert table.units["EM_2"] == "ppm"
