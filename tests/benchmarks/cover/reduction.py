"""Hills of known density over unrelated geology, day loops with known gravity and tares at any time, and pairs of
surveys that are truly on one datum.
"""

import numpy as np
from support.stated_errors import (
    DENSITY,
    density_of,
    hill_survey,
    smooth_hill,
    station_misses,
    tie_between_surveys,
)


def density(rng, surveys, counts, kind, survey=hill_survey, **scene):
    found = [density_of(*survey(rng, rng.integers(*counts), kind, **scene)).parasnis for _ in range(surveys)]
    return np.array([abs(each.value - DENSITY) / each.error for each in found])


def stations(rng, surveys, tares=(0, 0), remove=True, noise=0.005, second_tare=0.0):
    found = []
    for _ in range(surveys):
        plan = {"ties": rng.integers(4, 8), "between": rng.integers(3, 8), "days": rng.integers(1, 3)}
        found.append(
            station_misses(rng, remove, tare=rng.uniform(*tares), noise=noise, second_tare=second_tare, **plan)
        )
    return np.concatenate(found)


def ties(rng, surveys, shared=(0, 1)):
    kinds = rng.choice(["beside", "among", "within"], surveys)
    found = [tie_between_surveys(rng, rng.integers(100, 500), kind, rng.integers(*shared)) for kind in kinds]
    return np.array([abs(tie.difference) / tie.error for tie in found if tie and np.isfinite(tie.error)])


def misses():
    rng = np.random.default_rng(9041)
    return {
        "Bouguer density, profiles of 10 to 60 stations": density(rng, 120, (10, 61), "profile"),
        "Bouguer density, areas of 30 to 400 stations": density(rng, 60, (30, 401), "area"),
        "Bouguer density, heights good to 2 m": density(rng, 60, (30, 151), "area", height_error=2),
        "Bouguer density, smooth hill, heights good to 1 m": density(rng, 20, (150, 1001), "area", smooth_hill),
        "Bouguer density, smooth hill, rounded heights": density(
            rng, 80, (40, 101), "profile", smooth_hill, rounded=True
        ),
        "Station gravity, no tare": stations(rng, 60),
        "Station gravity, noise three times that stated": stations(rng, 60, noise=0.015),
        "Station gravity, tare removed": stations(rng, 50, (0.05, 0.5)),
        "Station gravity, two tares in a day": stations(rng, 30, (-0.5, 0.5), second_tare=0.3),
        "Station gravity, tare left in": stations(rng, 30, (0.05, 0.5), remove=False),
        "Datum shift, from nearby stations": ties(rng, 120),
        "Datum shift, from 3 to 15 shared stations": ties(rng, 120, (3, 16)),
    }
