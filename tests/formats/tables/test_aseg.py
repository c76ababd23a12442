import numpy as np
import pytest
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


@pytest.mark.parametrize(
    "record",
    [
        "10\t400000.25\t55000.1",
        "10,400000.25,55000.1",
        "10 400000.25 55000.1",
        "  10400000.2555000.1",
        "DATA  10400000.2555000.1",
        "      10400000.2555000.1",
    ],
)
def test_records_may_omit_the_type_that_is_declared(record):
    definitions = ["DEFN 1 ST=RECD,RT=DATA;RT:A4;LINE:I4", "DEFN 2 ST=RECD,RT=;EAST:F9.2;TMI:F7.1;END DEFN"]
    columns = records_of(f"{record}\n{record}", definitions).columns
    assert [columns[name].tolist() for name in ("LINE", "EAST", "TMI")] == [
        [10] * 2,
        [400000.25] * 2,
        [55000.1] * 2,
    ]
