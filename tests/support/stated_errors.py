"""Random surveys with a known density, known gravity or a known datum shift, for judging stated errors."""

import numpy as np
from gravmag.processing.geophysics.basics.grid import Stations
from gravmag.processing.geophysics.reduction.bouguer_density import estimate_density
from gravmag.processing.geophysics.reduction.network_adjustment import adjust_network
from gravmag.processing.geophysics.reduction.network_fit import Bases
from gravmag.processing.geophysics.reduction.occupations import Observations
from gravmag.processing.geophysics.reduction.survey_datums import find_ties, neighbour_distance

from .reduction import Messages

WIDTH = 10_000.0
DENSITY = 2450.0
SLAB = 4.193e-5  # mGal for each metre and kg/m³


def waves(rng, east, north, roughness):
    """A self-affine field of unit spread. A wave's amplitude grows as its length to the power 1 − roughness."""
    length = WIDTH * np.exp(rng.uniform(np.log(0.005), np.log(2), 300))
    bearing, phase = rng.uniform(0, 2 * np.pi, (2, 300))
    amplitude = length ** (1 - roughness)
    along = np.outer(east, np.sin(bearing)) + np.outer(north, np.cos(bearing))
    return np.cos(2 * np.pi * along / length + phase) @ amplitude / np.sqrt(amplitude @ amplitude / 2)


def buried_masses(rng, east, north):
    """The gravity of 25 spheres at 200 to 2,000 m, with peaks of about 2 mGal."""
    x, y = rng.uniform(0, WIDTH, (2, 25))
    depth = rng.uniform(200, 2000, 25)
    lag = np.hypot(east[:, None] - x, north[:, None] - y) / depth
    return (1 + lag**2) ** -1.5 @ rng.normal(0, 2, 25)


def geology(rng, east, north):
    if rng.random() < 0.5:
        return buried_masses(rng, east, north)
    return 1.5 * waves(rng, east, north, rng.uniform(0, 0.6))


def layout(rng, count, kind):
    east, north = rng.uniform(0, WIDTH, (2, count))
    if kind == "profile":
        east = np.linspace(0, WIDTH, count)
        north = WIDTH / 2 + 0.3 * (east - WIDTH / 2)
    if kind == "roads":
        north = WIDTH * rng.integers(1, 5, count) / 5 + 300 * np.sin(east / 900)
    return east, north


def hill_survey(rng, count, kind="area", relief=80, height_error=0.0):
    """Free-air anomalies and heights over hills of DENSITY, with geology that owes nothing to them."""
    east, north = layout(rng, count, kind)
    height = 600 + relief * waves(rng, east, north, rng.uniform(-0.5, 0.4))
    blunder = rng.normal(0, height_error, count)
    noise = rng.normal(0, rng.choice([0.01, 0.05, 0.3]), count) + 0.3086 * blunder
    free_air = DENSITY * SLAB * height + geology(rng, east, north) + noise
    return Stations(east, north, free_air), height + blunder


def smooth_hill(rng, count, kind="area", height_error=1.0, rounded=False):
    """Close stations on one hill of DENSITY, under a regional slope. Heights' errors enter the anomaly too."""
    east, north = (0.4 * axis for axis in layout(rng, count, kind))
    lag = np.hypot(east - 2000, north - 2000) / rng.uniform(600, 1000)
    height = 300 + rng.uniform(100, 150) * np.exp(-(lag**2))
    measured = np.round(height) if rounded else height + rng.normal(0, height_error, count)
    others = rng.choice([0, 0.1]) * geology(rng, east, north) + rng.normal(0, 0.002) * east
    free_air = DENSITY * SLAB * height + 0.3086 * (measured - height) + others + rng.normal(0, 0.02, count)
    return Stations(east, north, free_air), measured


def density_of(stations, height, told=None, **options):
    journal = (Messages() if told is None else told).journal
    return estimate_density(stations, height, journal, spherical_cap=False, **options)


def field_book(rng, ties=5, between=6, tare=0.0, noise=0.005, days=1, curve=0.0, second_tare=0.0):
    """Occupations and true gravity. Each day visits base 0 ``ties`` times, and the first has the tares."""
    new = (ties - 1) * between
    day_plan = np.insert(np.arange(1, new + 1), np.arange(ties) * between, 0)
    station = np.concatenate([np.where(day_plan > 0, day_plan + day * new, 0) for day in range(days)])
    loop, visit = np.divmod(np.arange(len(station)), len(day_plan))
    hours = 8 * visit / len(day_plan)
    truth = np.r_[0, rng.normal(0, 5, new * days)]
    drift = rng.normal(0, 0.02, days)[loop] * hours + curve * (hours / 4 - 1) ** 2
    step = tare * (loop == 0) * (visit >= rng.integers(1, len(day_plan)))
    if second_tare:
        step = step + second_tare * (loop == 0) * (visit >= rng.integers(1, len(day_plan)))
    value = 2500 + truth[station] + drift + step + rng.normal(0, noise, len(station))
    seconds = 3600 * (24 * loop + hours)
    return Observations(station, 0 * loop, loop, seconds, value, np.full(len(value), 0.005)), truth


def adjusted(book, **options):
    base = Bases(np.array([0]), np.zeros(1), np.zeros(1))
    return adjust_network(book, base, book.station.max() + 1, **options)


def station_misses(rng, remove=True, **scene):
    """|miss| / sigma of every station but the base."""
    book, truth = field_book(rng, **scene)
    result = adjusted(book, remove_tares=remove)
    return (np.abs(result.gravity - truth) / result.error)[1:]


def tie_between_surveys(rng, count, kind, shared=0):
    """The tie of two surveys on one datum, which lie "beside", "among" or "within" each other, or None."""
    east, north = layout(rng, count, "area")
    survey = (east > WIDTH / 2 if kind == "beside" else rng.random(count) < 0.5).astype(int)
    if kind == "within":  # a detailed survey in the middle of a regional one
        east, north = (np.where(survey, WIDTH / 3 + axis / 3, axis) for axis in (east, north))
    rows = np.r_[np.arange(count), np.arange(shared)]
    survey = np.r_[survey, 1 - survey[:shared]]
    values = geology(rng, east, north)[rows] + rng.normal(0, rng.choice([0.02, 0.1]), len(rows))
    stations = Stations(east[rows], north[rows], values)
    ties = find_ties(stations, survey, 1, 2 * neighbour_distance(stations, survey))
    return ties[0] if ties else None
