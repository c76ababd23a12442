"""Running algorithms in real QGIS, and making and reading their layers."""

import functools
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

UTM = "EPSG:32737"
CENTRE = (500_000.0, 9_800_000.0)


@functools.cache
def start():
    """QGIS with its Processing framework and the plugin, in a profile of their own."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    profile = tempfile.TemporaryDirectory()
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    application = QgsApplication([], True, profile.name)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    import gravmag
    from qgis.analysis import QgsNativeAlgorithms

    native = QgsNativeAlgorithms()
    application.processingRegistry().addProvider(native)
    plugin = gravmag.classFactory(None)
    plugin.initProcessing()
    return application, plugin, profile, native


def algorithm(name):
    if not isinstance(name, str):  # a model that is in no provider
        return name
    return QgsApplication.processingRegistry().algorithmById(name if ":" in name else f"gravmag:{name}")


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.lines.append(text)

    def __contains__(self, text):
        return any(text in line for line in self.lines)


class Result(dict):
    """An algorithm's results, with its log and ways to read them."""

    def layer(self, name="OUTPUT"):
        return QgsProcessingUtils.mapLayerFromString(self[name], self.context)

    def columns(self, name="OUTPUT"):
        return columns_of(self.layer(name))

    def grid(self, name="OUTPUT"):
        return read_raster(self[name])

    def report(self):
        return Path(self["REPORT"]).read_text(encoding="utf-8")


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def run(name, feedback=None, **parameters):
    """Run as ``processing.run`` does. Required outputs default to temporary ones."""
    from qgis.core import QgsProcessingException

    instance = algorithm(name)
    parameters = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    for output in instance.destinationParameterDefinitions():
        if not output.flags() & output.Flag.FlagOptional:
            parameters.setdefault(output.name(), "TEMPORARY_OUTPUT")
    result = Result()
    result.context, result.log = new_context(), feedback or Log()
    valid, message = instance.checkParameterValues(parameters, result.context)
    if not valid:
        raise QgsProcessingException(message)
    result.update(instance.run(parameters, result.context, result.log, {}, False)[0])
    return result


def load_results(name, result):
    """Put results in the project as the toolbox does, and return the new layers from the top down."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    handleAlgorithmResults(algorithm(name), result.context, result.log)
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]


def add_to_project(source):
    source = str(source)
    layer = (
        QgsRasterLayer(source, Path(source).stem)
        if source.endswith(".tif")
        else QgsVectorLayer(source, Path(source).stem)
    )
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def on_the_map(layer):
    """What a user sees of a layer: its size, extent, values, legend and picture."""
    assert layer.isValid()
    if isinstance(layer, QgsRasterLayer):
        size = [layer.width(), layer.height(), layer.bandCount()]
        block = layer.dataProvider().block(1, layer.extent(), *size[:2])
        values = bytes(block.data())
        legend = [label for label, _ in layer.renderer().legendSymbologyItems()]
    else:
        size = [layer.featureCount(), layer.fields().names()]
        values = [str(feature.attributes()) for feature in layer.getFeatures()]
        legend = [item.label() for item in layer.renderer().legendSymbolItems()] if layer.isSpatial() else []
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent().buffered(1e-3))
    settings.setOutputSize(QSize(60, 60))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return size, layer.extent().toString(3), values, legend, job.renderedImage()


def features(kind, geometries, crs=UTM, **attributes):
    """A memory layer from WKT. Each field's type follows its values."""
    attributes = {
        name: [v.item() if isinstance(v, np.generic) else v for v in values] for name, values in attributes.items()
    }

    def type_of(values):
        return "string" if any(isinstance(value, str) for value in values) else "double"

    definition = "&".join(f"field={name}:{type_of(values)}" for name, values in attributes.items())
    layer = QgsVectorLayer(f"{kind}?{definition}", "survey", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    made = []
    for row, wkt in enumerate(geometries):
        made.append(QgsFeature(layer.fields()))
        made[-1].setAttributes([values[row] for values in attributes.values()])
        if wkt:
            made[-1].setGeometry(QgsGeometry.fromWkt(wkt))
    assert layer.dataProvider().addFeatures(made)[0]
    return layer


def points(x, y, crs=UTM, **attributes):
    return features("Point", [f"POINT({a:.17g} {b:.17g})" for a, b in zip(x, y)], crs, **attributes)


def table(**attributes):
    return features("None", [None] * len(next(iter(attributes.values()))), "", **attributes)


def wkt(kind, vertices, centre=CENTRE):
    ring = [*vertices, vertices[0]] if kind == "POLYGON" else vertices
    text = ", ".join(f"{x + centre[0]:.17g} {y + centre[1]:.17g}" for x, y in ring)
    return f"POLYGON(({text}))" if kind == "POLYGON" else f"{kind}({text})"


def box(west, east, south, north, centre=CENTRE):
    return wkt("POLYGON", [(west, south), (east, south), (east, north), (west, north)], centre)


def columns_of(layer):
    """Attributes by name, numbers with NaN for NULL; ``@x`` and ``@y`` are the centroids."""
    rows = list(layer.getFeatures())
    columns = {}
    for field in layer.fields():
        values = [None if str(f[field.name()]) in ("NULL", "None") else f[field.name()] for f in rows]
        columns[field.name()] = np.array(values, float if field.isNumeric() else object)
    centres = [f.geometry().centroid().asPoint() if not f.geometry().isEmpty() else None for f in rows]
    columns["@x"] = np.array([point and point.x() for point in centres], float)
    columns["@y"] = np.array([point and point.y() for point in centres], float)
    return columns


def write_raster(
    path,
    values,
    dx=100.0,
    dy=100.0,
    centre=CENTRE,
    crs=UTM,
    south_up=False,
    kind=gdal.GDT_Float64,
    nodata=-99999,
    unit="",
):
    """``values`` has row 0 southernmost."""
    rows, columns = values.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, kind)
    step = dy if south_up else -dy
    dataset.SetGeoTransform((centre[0] - columns * dx / 2, dx, 0, centre[1] - rows * step / 2, 0, step))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetSpatialRef(reference)
    dataset.GetRasterBand(1).SetNoDataValue(nodata)
    dataset.GetRasterBand(1).WriteArray(np.where(np.isnan(values), nodata, values)[:: 1 if south_up else -1])
    dataset.GetRasterBand(1).SetUnitType(unit)
    dataset.FlushCache()
    return str(path)


class RasterValues:
    """A raster as GDAL reads it, row 0 southernmost."""

    def __init__(self, path):
        self.dataset = gdal.Open(str(path))
        stored = self.dataset.ReadAsArray().astype(float)
        stored[stored == self.dataset.GetRasterBand(1).GetNoDataValue()] = np.nan
        left, width, _, top, _, height = self.geotransform = self.dataset.GetGeoTransform()
        order = slice(None, None, 1 if height > 0 else -1)
        self.values = stored[..., order, :]
        self.x = left + (np.arange(stored.shape[-1]) + 0.5) * width
        self.y = (top + (np.arange(stored.shape[-2]) + 0.5) * height)[order]
        self.metadata = self.dataset.GetMetadata()

    def at(self, x, y):
        from scipy.interpolate import RegularGridInterpolator

        return RegularGridInterpolator((self.y, self.x), self.values, bounds_error=False)((y, x))

    def offsets(self, centre=CENTRE):
        return np.meshgrid(self.x - centre[0], self.y - centre[1])


read_raster = RasterValues
