import re

import numpy as np
import pytest
from gravmag.processing.formats.tables.opening import read_table
from gravmag.processing.formats.tables.table import TableOptions
from gravmag.processing.geophysics.basics.errors import InputError
from support.file_samples import (
    ignore,
    positions,
    workbook,
)


@pytest.mark.parametrize("time_format", ["yyyy-mm-dd h:mm:ss", "m/d/yy\\ h:mm\\ AM/PM", "dd.mm.yyyy hh:mm"])
@pytest.mark.parametrize("from_1904", [False, True])
def test_workbook_times(tmp_path, time_format, from_1904):
    rows = [["x", "y", "when"], [5e5, 98e5, 43891.385416666667 - 1462 * from_1904]]
    path = workbook(tmp_path / "times.xlsx", time_format, from_1904, Sheet=rows)
    assert read_table(path, TableOptions(), ignore).columns["when"][0].startswith("2020-03-01T09:15")


@pytest.mark.parametrize("parts", [["Deg", "Min", "Sec"], ["D", "M", "S"], ["°", "′", "″"], []])
@pytest.mark.parametrize("more", [[], list("abcdefgh")])
def test_angles_under_merged_titles_are_refused_with_a_remedy_that_works(tmp_path, parts, more):
    rows = [["A", 1, 30, 0, 36, 15, 36, 977718.5], ["B", 1, 45, 0, 36, 30, 0, 977717.5]]
    merged = [["Station", "Latitude", None, None, "Longitude", None, None, "Gravity"], [None, *parts, *parts]]
    rows = [row + [1.5] * len(more) for row in rows]
    merged[0] += more
    table = read_table(workbook(tmp_path / "merged.xlsx", Sheet=merged + rows), TableOptions(), ignore)
    with pytest.raises(InputError, match=r"'Latitude' stands over several columns.*merged") as refusal:
        positions(table)
    titles = ["Station", *re.findall(r"l\w\w_\w+", str(refusal.value)), "Gravity", *more]
    table = read_table(workbook(tmp_path / "plain.xlsx", Sheet=[titles, *rows]), TableOptions(), ignore)
    np.testing.assert_allclose(positions(table), [[36.26, 36.5], [1.5, 1.75]])
