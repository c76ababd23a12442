"""Fields of random sources whose depths and exponents are known."""

import numpy as np
from gravmag.processing.geophysics.basics.grid import Grid


def ensembles(sources, seed, noise=0.0, shape=(200, 200), dx=100.0, dy=100.0):
    """A window on a wider field. Each source is a depth, an exponent and a standard deviation."""
    random = np.random.default_rng(seed)
    wide = (2 * shape[0], 2 * shape[1])
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(wide[0], dy)[:, None], np.fft.rfftfreq(wide[1], dx))
    k[0, 0] = k[0, 1]
    values = random.normal(0, noise, shape)
    for depth, exponent, size in sources:
        waves = np.fft.rfft2(random.normal(size=wide)) * k ** (-exponent / 2) * np.exp(-k * depth)
        field = np.fft.irfft2(waves, wide)
        values += size * field[: shape[0], : shape[1]] / field.std()
    return Grid(values, dx, dy)
