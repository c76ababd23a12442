"""The Python functions and the algorithms read and write the same."""

import subprocess
import sys

import gravmag
import numpy as np
import pytest
from support import ROOT, gis
from support.data import MAGADI
from support.file_samples import (
    burris_dump,
)


def assert_same_columns(found, columns):
    for name, values in found.items():
        if values.dtype == object:
            assert values.tolist() == columns[name].tolist(), name
        else:
            np.testing.assert_array_equal(values, columns[name].astype(float), name)


def test_tables():
    table = gravmag.read_table(MAGADI, crs="EPSG:4210")
    columns = gis.run("importtable", INPUT=MAGADI, CRS="EPSG:4210").columns()
    assert_same_columns({**table, "@x": table.x, "@y": table.y}, columns)


def test_gravimeters(tmp_path):
    readings = gravmag.read_gravimeter(burris_dump(tmp_path / "dump", 3))
    columns = gis.run("importgravimeter", INPUT=tmp_path / "dump").columns()
    readings["@x"] = readings.pop("longitude")
    readings["@y"] = readings.pop("latitude")
    assert set(readings) == set(columns) - {"fid"}
    del readings["line"]  # blank throughout
    assert_same_columns(readings, columns)


@pytest.mark.parametrize("extension", ["grd", "gxf", "xyz"])
def test_grids(tmp_path, anomaly, extension):
    source = gis.write_raster(tmp_path / "Grid.tif", anomaly)
    grid = gravmag.read_grid(source)
    imported = gis.run("importgrid", INPUT=source).grid()
    for found, expected in zip(grid, (imported.values, imported.x, imported.y)):
        np.testing.assert_allclose(found, expected, rtol=1e-7)
    assert grid.crs == gis.UTM
    gis.run("exportgrid", INPUT=source, OUTPUT=tmp_path / f"toolbox.{extension}")
    gravmag.write_grid(*grid, tmp_path / f"python.{extension}", crs=grid.crs)
    assert (tmp_path / f"python.{extension}").read_bytes() == (tmp_path / f"toolbox.{extension}").read_bytes()


IN_QGIS = """
import os, sys
sys.modules.update(pyproj=None)
import support
import gravmag.processing.provider
print(all(f"osgeo.{name}" in sys.modules for name in ("gdal", "ogr", "osr")))
from support import gis
gis.start()
result = gis.run("importgrid", INPUT=sys.argv[1])
print(result.layer().crs().authid(), flush=True)
os._exit(0)
"""


def test_in_qgis_gdal_comes_with_the_provider_and_pyproj_is_not_needed(tmp_path, anomaly):
    file = gis.run("exportgrid", INPUT=gis.write_raster(tmp_path / "in.tif", anomaly), OUTPUT=tmp_path / "a.gxf")
    command = [sys.executable, "-c", IN_QGIS, file["OUTPUT"]]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.stdout.split() == ["True", gis.UTM], done.stderr
