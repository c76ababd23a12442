"""What the tests of filters and maps share. It needs no QGIS."""

import numpy as np
from gravmag.processing.geophysics.basics.grid import Grid

from . import fields

X, Y = fields.mesh(160, 200)
INNER = fields.inner_half(X.shape)


def on_grid(values, convergence=0.0):
    return Grid(values, 100.0, 100.0, convergence)


def noisy(values, share, seed=0):
    return values + np.random.default_rng(seed).normal(0, share * np.abs(values).max(), values.shape)


def stripes(bearing, wavelength):
    """Ridges of amplitude 1 that run along a bearing."""
    angle = np.radians(bearing)
    return np.cos(2 * np.pi * (X * np.cos(angle) - Y * np.sin(angle)) / wavelength)


def random_layer(depth, seed=0):
    """The field, on cells of 100 m, of uncorrelated sources at one depth."""
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(512, 100)[:, None], np.fft.rfftfreq(512, 100))
    sources = np.fft.rfft2(np.random.default_rng(seed).normal(size=(512, 512)))
    return np.fft.irfft2(sources * np.exp(-k * depth))[:256, :300]
