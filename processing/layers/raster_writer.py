"""Grids to raster files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.machine import chunks
from ..geophysics.basics.progress import SILENT, Progress
from .crs import Crs, wkt
from .provenance import Provenance
from .raster import STRIP_CELLS, Frame

NODATA = float(np.float32(-1e32))  # Geosoft's dummy; no survey value or derivative comes near it
_NODATA_IN_TEXT = -99999.0  # other formats round the dummy in their headers, or fix it at this
#: GDAL's driver for each extension whose format keeps decimal values, blanks and position.
DRIVERS = {
    "tif": "GTiff",
    "tiff": "GTiff",
    "gpkg": "GPKG",
    "nc": "netCDF",
    "grd": "GS7BG",
    "ers": "ERS",
    "img": "HFA",
    "asc": "AAIGrid",
    "bil": "EHdr",
    "sdat": "SAGA",
    "pix": "PCIDSK",
    "map": "PCRaster",
    "mpr": "ILWIS",
    "ntf": "NITF",
}
_GEOTIFF_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1", "NUM_THREADS=ALL_CPUS"]


def write_raster(
    path: Path,
    bands: Sequence[Array],
    frame: Frame,
    provenance: Provenance,
    band_names: Sequence[str] = (),
    progress: Progress = SILENT,
) -> None:
    """Write bands that are in a grid's order."""
    try:
        if path.suffix.lower() in (".tif", ".tiff"):
            _write_geotiff(path, bands, frame, provenance, band_names, NODATA, progress)
        else:
            master = path.with_name("master.gravmag")
            _write_geotiff(master, bands, frame, provenance, band_names, _NODATA_IN_TEXT, progress)
            _convert(master, path, frame.crs)
            master.unlink()
    except RuntimeError as error:
        raise InputError(f"{path.name} cannot be written: {error}") from error


def _write_geotiff(
    path: Path,
    bands: Sequence[Array],
    frame: Frame,
    provenance: Provenance,
    band_names: Sequence[str],
    nodata: float,
    progress: Progress,
) -> None:
    rows, columns = frame.shape
    options = [*_GEOTIFF_OPTIONS, "BIGTIFF=IF_SAFER", "INTERLEAVE=BAND"]
    gdal.ErrorReset()
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, len(bands), gdal.GDT_Float32, options)
    if dataset is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    try:
        dataset.SetGeoTransform(frame.geotransform)
        dataset.SetProjection(wkt(frame.crs))
        dataset.SetMetadata(provenance.raster_items())
        for number, values in enumerate(bands):
            band = dataset.GetRasterBand(number + 1)
            band.SetNoDataValue(nodata)
            band.SetColorInterpretation(gdal.GCI_Undefined)  # or the legend says "(Gray)"
            band.SetUnitType(provenance.unit)
            band.SetDescription(band_names[number] if band_names else provenance.quantity)
            _write_band(band, frame.reorder(values), progress.step(number, len(bands)))
        dataset.FlushCache()
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg())
    finally:
        # Windows cannot remove an open file, and a traceback would keep this one open.
        band = dataset = None


def _write_band(band: gdal.Band, values: Array, progress: Progress) -> None:
    rows, columns = values.shape
    count, total, squares, least, most = 0, 0.0, 0.0, np.inf, -np.inf
    try:
        for strip in chunks(rows, 256 * max(STRIP_CELLS // columns // 256, 1)):
            progress(strip.start / rows)
            part = values[strip].astype(np.float32)
            valid = np.isfinite(part)
            known = part[valid].astype(float)
            count, total, squares = (
                count + known.size,
                total + known.sum(),
                squares + np.einsum("i,i", known, known),
            )
            least, most = known.min(initial=least), known.max(initial=most)
            part[~valid] = band.GetNoDataValue()
            if band.WriteRaster(0, strip.start, columns, len(part), part.tobytes()) or band.FlushCache():
                raise RuntimeError(gdal.GetLastErrorMsg())
        if count:  # spares QGIS a pass over the file when it opens it
            mean = total / count
            band.SetStatistics(least, most, mean, float(np.sqrt(max(squares / count - mean**2, 0))))
    finally:
        del band


def _convert(source: Path, target: Path, crs: Crs) -> None:
    driver = DRIVERS.get(target.suffix[1:].lower())
    if driver is None:
        raise InputError(f"A grid cannot be kept whole in a '{target.suffix}' file. Use .tif.")
    options = []
    if driver == "ERS" and crs.isValid():  # GDAL may lack the dictionary of ER Mapper's own names
        if not crs.authid().startswith("EPSG:"):
            raise InputError("An ER Mapper grid cannot state a custom CRS. Use .tif.")
        options = [f"PROJ={crs.authid()}", f"DATUM={crs.authid()}"]
    strict = driver != "ERS"  # which would balk at our metadata
    copy = gdal.Translate(str(target), str(source), format=driver, strict=strict, creationOptions=options)
    if copy is None:
        raise RuntimeError(f"{gdal.GetLastErrorMsg()} Use .tif.")
    kept = copy.GetRasterBand(1).DataType in (gdal.GDT_Float32, gdal.GDT_Float64)
    del copy
    if not kept:
        raise InputError(f"The {driver} format cannot hold decimal values. Use .tif.")
