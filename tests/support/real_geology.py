"""Windows of real aeromagnetic surveys, whose true field at the pole is known from the whole survey."""

import functools

import gravmag
import numpy as np

from .data import packed_csv

#: The file, its columns of longitude, latitude and anomaly, the cell in metres, and the field when it was flown.
SURVEYS = {
    "Osborne": ("magnetics/osborne-magnetic.csv.xz", (1, 2, 4), 100, (-53.0, 6.7)),
    "Rio": ("magnetics/rio-magnetic.csv.xz", (0, 1, 2), 250, (-27.6, -19.3)),
}
SIDE, MARGIN, PADDING = 128, 15, 200  # cells


def _recorded(shape, inclination, declination):
    kx, ky = np.meshgrid(np.fft.fftfreq(shape[1]), np.fft.fftfreq(shape[0]))
    dip, bearing = np.radians([inclination, declination])
    along = (np.sin(bearing) * kx + np.cos(bearing) * ky) / np.maximum(np.hypot(kx, ky), 1e-9)
    return (np.sin(dip) + 1j * np.cos(dip) * along) ** 2


@functools.cache
def _at_pole(name):
    file, columns, cell, field = SURVEYS[name]
    longitude, latitude, anomaly = packed_csv(file, columns)[:: 3 if name == "Osborne" else 1].T
    grid = gravmag.minimum_curvature(anomaly, longitude, latitude, cell, crs=4326, blank_distance=0)
    values = grid.values[8:-8, 8:-8]
    padded = np.pad(values - np.median(values), PADDING, "linear_ramp")
    return np.fft.fft2(padded - padded.mean()) / _recorded(padded.shape, *field)


def window(name, inclination, seed):
    """The anomaly there with 1 nT of noise, its declination, the cell size and the true field at the pole."""
    random, spectrum = np.random.default_rng(seed), _at_pole(name)
    declination = random.uniform(-15, 15)
    row, column = (random.integers(PADDING + MARGIN, cells - PADDING - MARGIN - SIDE) for cells in spectrum.shape)
    part = np.s_[row : row + SIDE, column : column + SIDE]
    observed = np.fft.ifft2(spectrum * _recorded(spectrum.shape, inclination, declination)).real[part]
    noise = random.normal(0, 1, observed.shape)
    return observed + noise, declination, SURVEYS[name][2], np.fft.ifft2(spectrum).real[part]
