"""Kriging's standard error against new noisy measurements of exact fields: crowded geology surveyed along roads or
in clusters, and small ore bodies. On the Bushveld, if its data are there, the truth is the held-out stations."""

import numpy as np
import support  # noqa: F401
from gravmag.processing.geophysics.basics.grid import Stations
from support import data, districts, fields
from support.prospects import SPACING, Kriged, along_roads, in_clusters, prospect

HALF_SIDE = 7000
PLACES = 500


def _scores(kriged, east, north, truth):
    estimate, error = kriged.at(east, north)
    scores = np.abs(estimate - truth) / error
    return scores[np.isfinite(scores)]


def _crowded(seed, layout, noise, blunders=0):
    random = np.random.default_rng(seed)
    bodies = districts.bodies(seed)
    signs = np.r_[random.choice([-1, 1], 70), np.ones(len(bodies) - 70)]  # the rest are the dikes' links

    def measured(east, north):
        parts = [fields.point_mass(east - x, north - y, depth, 200 * size) for x, y, depth, size in bodies]
        return signs @ parts + random.normal(0, noise, len(east))

    east, north = layout(random, HALF_SIDE)
    values = measured(east, north)
    values[random.choice(len(values), blunders, replace=False)] += random.choice([-100, -10, 10, 100], blunders)
    places = random.uniform(-HALF_SIDE, HALF_SIDE, (2, PLACES))
    return _scores(Kriged(Stations(east, north, values), 120), *places, measured(*places))


def _ore_bodies(seed, noise):
    """Over the whole survey, and within one and a half spacings of the peaks."""
    random = np.random.default_rng(seed)
    scene = prospect(seed, noise)
    kriged = Kriged(scene.stations, SPACING / 5)
    anywhere = random.uniform(-9, 9, (PLACES, 2)) * SPACING
    near = (
        np.repeat(scene.stations.positions[scene.peaks], 50, axis=0)
        + random.uniform(-1.5, 1.5, (100, 2)) * SPACING
    )
    return [
        _scores(kriged, *places.T, scene.field(*places.T) + random.normal(0, noise, len(places)))
        for places in (anywhere, near)
    ]


def misses():
    noises = (0.01, 0.05, 0.2)
    ores = [_ore_bodies(930 + n, noise) for n, noise in enumerate((0.005, 0.01, 0.02, 0.05))]
    found = {
        "Kriging, crowded, on roads": [_crowded(900 + n, along_roads, noise) for n, noise in enumerate(noises)],
        "Kriging, crowded, in clusters": [_crowded(910 + n, in_clusters, noise) for n, noise in enumerate(noises)],
        "Kriging, crowded, 2 % blunders": [
            _crowded(920, along_roads, 0.05, 10),
            _crowded(921, in_clusters, 0.05, 10),
        ],
        "Kriging, ore prospect": [anywhere for anywhere, _ in ores],
        "Kriging, over the ore bodies": [near for _, near in ores],
    }
    if (data.SHARED / "stations" / "southern-africa-gravity.csv.xz").exists():
        east, north, _, bouguer, held = data.southern_africa()
        kriged = Kriged(Stations(east, north, bouguer).take(~held), 2000)
        found["Kriging, Bushveld hold-out"] = [_scores(kriged, east[held], north[held], bouguer[held])]
    return {label: np.concatenate(parts) for label, parts in found.items()}
