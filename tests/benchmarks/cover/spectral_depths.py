"""Windows on random uncorrelated or fractal sources at known depths, with noise, oblong cells and some gaps.

Each reported depth is compared with the nearest true one.
"""

import numpy as np
import support  # noqa: F401
from gravmag.processing.geophysics.filters.spectral_depth import spectral_depths
from support import fields
from support.ensembles import ensembles
from support.journal import Record

FIRST_SEED = 7000
SCENES = 40


def _misses(random, sources, ranges=()):
    seed = int(random.integers(2**31))
    shape = tuple(random.integers(128, 256, 2))
    grid = ensembles(sources, seed, 10 ** random.uniform(-4, -2), shape, dy=random.uniform(90, 130))
    if random.random() < 0.25:
        grid.values[fields.ragged_border(shape, seed)] = np.nan
    found = spectral_depths(grid, ranges, None, None, Record()).segment_columns()
    truth = np.array([depth for depth, _, _ in sources])
    misses = np.abs(found["depth"][:, None] - truth).min(axis=1) / found["depth_err"]
    return misses[~found["noise"]]


def _one(random):
    return [(random.uniform(150, 900), random.choice([0, 1, 2, 3, 4]), 1)]


def _two(random):
    exponent = random.choice([0, 2])
    shallow = random.uniform(150, 350)
    return [(shallow * random.uniform(4, 6), exponent, 30 if exponent else 5), (shallow, exponent, 1)]


def misses():
    random = np.random.default_rng(FIRST_SEED)
    narrow = [(3600, 1850), (1800, 1200)]
    scenes = {"one source": (_one, ()), "two sources": (_two, ()), "narrow ranges": (_one, narrow)}
    return {
        f"Spectral depths, {label}": np.concatenate([_misses(random, draw(random), ranges) for _ in range(SCENES)])
        for label, (draw, ranges) in scenes.items()
    }
