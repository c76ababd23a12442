import pytest
from gravmag.processing.algorithms.filters.power_spectrum import _ranges
from qgis.core import QgsProcessingException
from support import gis


def test_dummies_with_decimal_commas_are_read_or_refused(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("lon,lat,g\n15,47,99\n15.1,47,-999.99\n15.2,47.1,5\n")
    with pytest.raises(QgsProcessingException, match="ambiguous"):
        gis.run("importtable", INPUT=str(path), CRS="EPSG:4326", DUMMIES="-999,99")
    result = gis.run("importtable", INPUT=str(path), CRS="EPSG:4326", DUMMIES="-999,99 -9999")
    assert result.columns()["g"] == pytest.approx([99, float("nan"), 5], nan_ok=True)
    assert "-999.99; -9999" in result.log


def test_a_comma_between_ranges_parts_them():
    assert _ranges("5000-800,600-50", pytest.fail) == [(5000, 800), (600, 50)]
    assert _ranges("50,5-20,5", print) == [(50.5, 20.5)]
