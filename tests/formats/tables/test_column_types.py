import numpy as np
import pytest
from gravmag.processing.formats.text.times import DateOrder


def test_dummies_are_blanked_and_reported_but_real_values_are_not(read):
    table = read("x,y,a,b,c\n-9999,1,*,-999,1e30\n-10500,2,5.5,-1200,2\n-9000,3,-9999,800,3\n")
    assert table.columns["x"].tolist() == [-9999, -10500, -9000]
    assert table.columns["b"].tolist() == [-999, -1200, 800]
    assert np.isnan(table.columns["a"]).tolist() == [True, False, True]
    assert table.columns["c"].tolist() == [None, 2, 3]
    assert all(mark in read.warnings[0] for mark in ("*", "-9999", "1e+30"))
    assert read("x,y,a\n1,1,-9999\n2,2,5\n", dummies=[]).columns["a"].tolist() == [-9999, 5]


@pytest.mark.parametrize("names", [["12E3", "14"], ["1.1", "1.10"], ["1_2", "3"], ["#12", "5"], ["=1+1", "007"]])
def test_names_stay_text(read, names):
    assert read(f"station,x,y\n{names[0]},1,2\n{names[1]},3,4\n").columns["station"].tolist() == names


@pytest.mark.parametrize(
    "written", ["2024/1/31", "31.01.2024", "1/31/24", "45322", "31-Jan-2024", '"January 31, 2024"']
)
def test_dates_become_iso(read, written):
    assert read(f"date,x,y\n{written},1,2\n").columns["date"].tolist() == ["2024-01-31"]


def test_ambiguous_dates_are_kept_as_written_until_the_order_is_given(read):
    content = "date,x,y\n01/02/2024 3:30 PM,1,2\n"
    assert read(content).columns["date"].tolist() == ["01/02/2024 3:30 PM"]
    assert "day or the month" in read.warnings[0]
    assert read(content, date_order=DateOrder.DAY_FIRST).columns["date"].tolist() == ["2024-02-01T15:30:00"]
