"""A grid to map, and its picture."""

import numpy as np
from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
)
from qgis.PyQt.QtCore import QSize

from . import fields

X, Y = fields.mesh(80, 120)
HIGH_AND_LOW = fields.point_mass(X + 3000, Y, 900) - fields.point_mass(X - 3000, Y, 900)


def rendered(layers, extent):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setExtent(extent)
    settings.setOutputSize(QSize(600, 400))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return (
        np.frombuffer(image.constBits().asstring(600 * 400 * 4), np.uint8)
        .reshape(400, 600, 4)[..., 2::-1]
        .astype(int)
    )
