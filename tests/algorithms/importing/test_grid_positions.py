"""A grid lies where its file says, whether it is imported, given straight to a filter or read from Python."""

import numpy as np
import pyproj
import pytest
from gravmag.processing.api import files as api
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from scipy.io import netcdf_file
from support import gis

pytestmark = pytest.mark.filterwarnings("ignore:The axes of")

STEPS = np.arange(12.0)
ZMAP = """! five by four nodes, 100 m apart
@nodes, GRID, 4
 15, 1.0E+30, , 4, 1
 4, 5, 1000.0, 1400.0, 5000.0, 5300.0
 0.0, 0.0, 0.0
@
""" + "".join("".join(f"{10 * column + row:15.4f}" for row in range(4)) + "\n" for column in range(5))
ERS = """DatasetHeader Begin
 DataSetType = ERStorage
 DataType = Raster
 ByteOrder = LSBFirst
 CoordinateSpace Begin
  Datum = "GDA94"
  Projection = "MGA54"
  CoordinateType = EN
 CoordinateSpace End
 RasterInfo Begin
  CellType = IEEE4ByteReal
  CellInfo Begin
   Xdimension = 100
   Ydimension = 100
  CellInfo End
  NrOfLines = 12
  NrOfCellsPerLine = 12
  RegistrationCoord Begin
   Eastings = 400000
   Northings = 7000000
  RegistrationCoord End
  NrOfBands = 1
 RasterInfo End
DatasetHeader End
"""


def ramp(path, x, y, units, names=("x", "y")):
    """A netCDF grid that rises by one for each column."""
    with netcdf_file(path, "w") as file:
        for name, axis, unit in zip(names, (x, y), units):
            file.createDimension(name, len(axis))
            variable = file.createVariable(name, "d", (name,))
            variable[:] = axis
            if unit:
                variable.units = unit
        file.createVariable("z", "f", names[::-1])[:] = np.tile(np.arange(len(x)), (len(y), 1))
    return path


def east_slope(path):
    return gis.run("derivative", INPUT=path, DIRECTION=1).grid().values


@pytest.mark.parametrize(("unit", "metres"), [("km", 1000), ("Kilometres", 1000), ("ft", 0.3048), ("m", 1)])
def test_the_unit_of_the_axes_is_honoured(tmp_path, unit, metres):
    path = ramp(tmp_path / "g.nc", 500 + STEPS, 7000 + STEPS, [unit] * 2)
    np.testing.assert_allclose(gis.run("importgrid", INPUT=path).grid().x, (500 + STEPS) * metres)
    np.testing.assert_allclose(east_slope(path), 1 / metres, rtol=1e-4)
    np.testing.assert_allclose(api.read_grid(path, crs="EPSG:28354").north, (7000 + STEPS) * metres)


def test_kilometres_go_into_the_unit_of_the_crs(tmp_path):
    path = ramp(tmp_path / "g.nc", 500 + STEPS, 700 + STEPS, ["", ""], ("x_km", "y_km"))
    assert gis.run("importgrid", INPUT=path, CRS="EPSG:2227").grid().x[0] == pytest.approx(5e5 * 3937 / 1200)
    with pytest.raises(QgsProcessingException, match="in km, but its CRS is in degrees"):
        gis.run("importgrid", INPUT=path, CRS="EPSG:4326")


def test_kilometres_are_converted_once_beside_a_grid_mapping(tmp_path):
    path = ramp(tmp_path / "g.nc", 495 + STEPS, 7000 + STEPS, ["km", "km"])
    with netcdf_file(path, "a") as file:
        file.variables["x"].standard_name = "projection_x_coordinate"
        file.variables["y"].standard_name = "projection_y_coordinate"
        file.variables["z"].grid_mapping = "crs"
        mapping = file.createVariable("crs", "i", ("x",))
        mapping[:] = 0
        mapping.crs_wkt = pyproj.CRS("EPSG:28354").to_wkt("WKT1_GDAL")
    for source in (path, gis.run("importgrid", INPUT=path)["OUTPUT"]):
        np.testing.assert_allclose(east_slope(source), 0.9996e-3, rtol=1e-4)


def test_a_gxf_in_kilometres_without_a_projection(tmp_path):
    header = "#POINTS\n2\n#ROWS\n2\n#PTSEPARATION\n0.5\n#RWSEPARATION\n0.5\n#UNIT_LENGTH\nkm,1000\n"
    (tmp_path / "g.gxf").write_text(header + "#GRID\n1 2\n3 4\n")
    assert gis.run("importgrid", INPUT=tmp_path / "g.gxf").grid().x.tolist() == [0, 500]


def test_mixed_units_are_refused_and_unknown_ones_warned_of(tmp_path):
    with pytest.raises(QgsProcessingException, match="x in km but y in m"):
        gis.run("importgrid", INPUT=ramp(tmp_path / "a.nc", STEPS, STEPS, ["km", "m"]))
    assert "not a known unit" in gis.run("tilt", INPUT=ramp(tmp_path / "b.nc", STEPS, STEPS, ["chain"] * 2)).log


@pytest.mark.parametrize("units", [("degrees_east", "degrees_north"), ("", "")])
def test_coarse_degrees_are_not_taken_as_metres(tmp_path, units):
    path = ramp(tmp_path / "g.nc", 20 + STEPS, STEPS - 5.5, units, ("lon", "lat"))
    np.testing.assert_allclose(east_slope(path), 1 / 111_319.5, rtol=1e-4)
    assert api.read_grid(path).crs == "EPSG:4326"
    with pytest.raises(QgsProcessingException, match="longitude and latitude, but its CRS is projected"):
        gis.run("importgrid", INPUT=path, CRS=gis.UTM)


def test_a_whole_globe_is_imported_but_not_transformed(tmp_path):
    axes = np.arange(0.0, 361, 5), np.arange(-90.0, 91, 5)
    path = ramp(tmp_path / "g.nc", *axes, ("degrees_east", "degrees_north"), ("lon", "lat"))
    imported = gis.run("importgrid", INPUT=path)
    assert imported.layer().crs().authid() == "EPSG:4326"
    assert "names no datum" in imported.log
    for name, source in [("derivative", path), ("reducetopole", imported["OUTPUT"]), ("tilt", path)]:
        with pytest.raises(QgsProcessingException, match="too wide"):
            gis.run(name, INPUT=source)
    with pytest.raises(QgsProcessingException, match="look like degrees"):
        east_slope(ramp(tmp_path / "unnamed.nc", *axes, ("", "")))


def test_a_local_grid_that_gdal_labels_as_degrees_stays_in_metres(tmp_path):
    source = gis.write_raster(tmp_path / "g.tif", np.tile(STEPS, (12, 1)), 1, 1, (20, 20), "")
    gdal.Translate(str(tmp_path / "g.nc"), source, format="netCDF")
    np.testing.assert_allclose(east_slope(tmp_path / "g.nc"), 1, rtol=1e-4)


@pytest.mark.parametrize("name", ["importgrid", "derivative"])
def test_a_track_is_called_a_track(tmp_path, name):
    with netcdf_file(tmp_path / "t.nc", "w") as file:
        file.createDimension("time", 12)
        for column in ("time", "lon", "lat", "faa"):
            file.createVariable(column, "d", ("time",))[:] = STEPS
    with pytest.raises(QgsProcessingException, match=r"track .* not a grid"):
        gis.run(name, INPUT=tmp_path / "t.nc")


def test_zmap_limits_are_nodes(tmp_path):
    path = tmp_path / "nodes.zmap"
    path.write_text(ZMAP)
    grid = gis.run("importgrid", INPUT=path).grid()
    assert grid.x.tolist() == [1000, 1100, 1200, 1300, 1400]
    assert grid.y.tolist() == [5000, 5100, 5200, 5300]
    np.testing.assert_allclose(east_slope(path), 0.1, rtol=1e-4)


def test_zmap_limits_that_gdal_wrote_are_edges(tmp_path):
    source = gis.write_raster(tmp_path / "g.tif", np.tile(STEPS, (12, 1)))
    gdal.Translate(str(tmp_path / "g.zmap"), source, format="ZMap")
    result = gis.run("importgrid", INPUT=tmp_path / "g.zmap")
    np.testing.assert_allclose(result.grid().geotransform, gis.read_raster(source).geotransform)
    assert "taken as its outer edges" in result.log


def test_a_filter_finds_er_mappers_crs_unless_the_layer_has_one(tmp_path):
    (tmp_path / "mga.ers").write_text(ERS)
    (tmp_path / "mga").write_bytes(np.tile(STEPS, 12).astype("<f4").tobytes())
    assert gis.run("tilt", INPUT=tmp_path / "mga.ers").layer().crs().authid() == "EPSG:28354"
    layer = QgsRasterLayer(str(tmp_path / "mga.ers"))
    layer.setCrs(type(layer.crs())("EPSG:28355"))
    assert gis.run("tilt", INPUT=layer).layer().crs().authid() == "EPSG:28355"


def test_a_geosoft_grid_is_sent_to_import_grid(tmp_path):
    api.write_grid(np.tile(STEPS, (12, 1)), 100 * STEPS, 100 * STEPS, tmp_path / "g.grd")
    with pytest.raises(QgsProcessingException, match=r"Geosoft grid.*Import grid"):
        gis.run("tilt", INPUT=tmp_path / "g.grd")
