from dataclasses import replace

import numpy as np
import pyproj
import pytest
from gravmag.processing.formats.text import crs_database, stated_crs
from gravmag.processing.formats.text.stated_crs import Statement, describe, from_ermapper


@pytest.fixture(autouse=True, params=[crs_database.ThroughGdal, crs_database.ThroughPyproj])
def database(request, monkeypatch):
    monkeypatch.setattr(stated_crs, "database", request.param)
    stated_crs._codes.cache_clear()
    yield
    stated_crs._codes.cache_clear()


def test_a_crs_is_never_taken_from_a_name_that_only_resembles_one():
    assert Statement("GDA94 / Map Grid of Australia zone 55").crs() == "EPSG:28355"
    assert Statement("Amersfoo").crs() == Statement("UTM zone 37S").crs() == Statement("*unknown").crs() == ""
    assert from_ermapper('Datum = "WGS84"\nProjection = "SUTM37"') == "EPSG:32737"
    assert from_ermapper('Datum = "RAW"\nProjection = "RAW"') == ""


def test_a_crs_without_its_name_is_known_by_its_datum_and_parameters():
    for code, place in [("EPSG:21037", (37, -2)), ("EPSG:2227", (-121, 37)), ("EPSG:3577", (140, -25))]:
        system = pyproj.CRS(code)
        stated = describe(system.to_wkt())
        assert stated.crs() == code
        for unnamed in (replace(stated, name=""), replace(stated, name="", datum="")):
            found = pyproj.CRS(unnamed.crs())
            assert (found.datum.name == system.datum.name) == bool(unnamed.datum)
            np.testing.assert_allclose(pyproj.Proj(found)(*place), pyproj.Proj(system)(*place), atol=1e-3, rtol=0)
