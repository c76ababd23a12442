"""Noisy surveys over blocks, where the truth is any depth in the body under the point, and over crowded simple
shapes, where it is the centre or the top. Windows, clusters and profiles (over dikes) are given the right index.
"""

import itertools

import numpy as np
import support  # noqa: F401
from gravmag.processing.geophysics.basics.tracks import Profile
from gravmag.processing.geophysics.depth import euler, euler_clusters, euler_profile, euler_sources
from support import buried_blocks as scenes
from support.journal import Record

FIRST_SEED = 5000
INCLINATIONS = (90, -55, 30, scenes.GRAVITY, -10)
NOISES = (0.0003, 0.001, 0.002, 0.005)  # of the field's range


def surveys(scene, count):
    for number in range(count):
        yield scene(FIRST_SEED + number, INCLINATIONS[number % len(INCLINATIONS)], NOISES[number % len(NOISES)])


def sources_of(survey):
    indices = euler_sources.default_indices(survey.unit)
    settings = euler_sources.DEFAULT_THRESHOLD, euler_sources.DEFAULT_TOLERANCE
    return euler_sources.find_sources(survey.grid, indices, *settings, Record())


def plate(seed, _inclination, noise):
    """Always in gravity, where a plate passes for a deeper sphere."""
    return scenes.plate(seed, noise)


def source_misses(scene, count):
    for survey in surveys(scene, count):
        found = sources_of(survey)
        yield scenes.depth_misses(survey.blocks, found.east, found.north, found.depth) / found.depth_error


def window_misses(count):
    window = euler.DEFAULT_WINDOW
    shapes = itertools.cycle(scenes.MAGNETIC_INDICES.items())
    for survey, (shape, magnetic_index) in zip(surveys(scenes.simple_shapes, count), shapes):
        index = magnetic_index - (survey.unit == "mGal")
        found = euler.euler_deconvolution(survey.grid, index, window, euler.Acceptance(), Record())
        radius, least = euler_clusters.default_radius(survey.grid, window), euler_clusters.default_size(window)
        clusters = euler_clusters.cluster_solutions(found, radius, least, Record())
        windows, _ = scenes.misses_over_shape(survey, found, shape)
        _, source_positions = scenes.misses_over_shape(survey, sources_of(survey), shape)
        yield windows, *scenes.misses_over_shape(survey, clusters, shape), source_positions


def profile_misses(count):
    distance = np.arange(0, 20_000, 100.0)
    for number in range(count):
        random = np.random.default_rng(FIRST_SEED + number)
        places, tops = random.uniform(0, 20_000, 4), random.uniform(250, 900, 4)
        strengths = tops * random.lognormal(0, 0.4, 4) * np.exp(1j * random.uniform(0, np.pi))
        values = (strengths / (distance[:, None] - places + 1j * tops)).real.sum(axis=1)
        values += np.ptp(values) * random.normal(3, NOISES[number % len(NOISES)], len(distance))
        (found,) = euler_profile.euler_profiles([Profile(distance, values)], euler_profile.Search([1]), Record())
        aside = np.abs(found.distance[:, None] - places)
        top = tops[aside.argmin(axis=1)]
        yield (np.abs(found.depth - top) / found.depth_error)[aside.min(axis=1) < top / 2]


def misses():
    windows, clusters, cluster_positions, source_positions = zip(*window_misses(21))
    parts = {
        "Euler sources, lone": source_misses(scenes.lone, 40),
        "Euler sources, flat bodies in gravity": source_misses(plate, 40),
        "Euler sources, crowded": source_misses(scenes.crowded, 15),
        "Euler sources, crowded simple shapes": source_misses(scenes.simple_shapes, 10),
        "Euler sources, position": source_positions,
        "Euler windows": windows,
        "Euler clusters": clusters,
        "Euler clusters, position": cluster_positions,
        "Euler profile": profile_misses(100),
    }
    return {label: np.concatenate(list(arrays)) for label, arrays in parts.items()}
