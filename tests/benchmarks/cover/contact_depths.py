"""Tilt depths and source parameters over upright blocks, with up to 0.3 % of noise, on cells or gridded stations.

The truth is the top of the block whose edge shows most at each point. Gravity and magnetics take turns.
"""

import numpy as np
import support  # noqa: F401
from gravmag.processing.geophysics.depth.source_parameters import ImagingSettings, Measured, source_parameters
from gravmag.processing.geophysics.depth.tilt_depth import Source, TiltSettings, tilt_depths
from support import contacts, fields
from support.journal import Record

SEEDS = range(700, 712)
SIDE, CELL = 9000, 100
NOISE_SHARES = (0, 0.0003, 0.001, 0.003)


def survey(scene, blocks, measured, inclination, random):
    if scene == "gridded stations":
        x, y = contacts.stations(random, SIDE, blocks[0].top * random.uniform(0.6, 1))
    else:
        x, y = fields.mesh(SIDE // CELL, SIDE // CELL, CELL, CELL)
    if measured is Measured.GRAVITY:
        values = sum(block.gravity(x, y) for block in blocks)
    else:
        values = sum(block.magnetic(x, y, inclination, 10) for block in blocks)
    values = contacts.with_noise(values, random.choice(NOISE_SHARES), random)
    if scene == "gridded stations":
        return contacts.gridded(values, x, y, CELL)
    return values, x, y


def depths(method, grid, measured):
    journal = Record()
    if method == "Source parameters":
        return source_parameters(grid, measured, ImagingSettings(), journal, journal.chose)
    return tilt_depths(grid, "", TiltSettings(Source(f"{measured.value} contact")), journal, journal.chose)


def misses():
    ratios = {}
    for method in ("Tilt depth", "Source parameters"):
        for scene in ("lone contacts", "crowded", "gridded stations"):
            each_seed = []
            for seed in SEEDS:
                random = np.random.default_rng(seed)
                measured = list(Measured)[seed % 2]
                if scene == "crowded":
                    blocks = contacts.crowd(random, SIDE)
                else:
                    blocks = [contacts.lone_block(random, random.uniform(200, 600), SIDE)]
                inclination = 90 if method == "Tilt depth" else random.uniform(-90, 90)
                values, x, y = survey(scene, blocks, measured, inclination, random)
                found = depths(method, contacts.as_grid(values, x, y), measured)
                miss = found.depth - contacts.true_depths(blocks, found, x, y)
                each_seed.append(np.abs(miss) / found.depth_error)
            ratios[f"{method}, {scene}"] = np.concatenate(each_seed)
    return ratios
