"""Made-up surveys with known answers, and a journal that keeps what it is told."""

import numpy as np
from gravmag.processing.geophysics.reduction.table_rows import RowJournal
from gravmag.processing.geophysics.reduction.tide import longman_tide

from . import fields

# One loop around four stations at 36° E, 2° S. CLEAN has linear drift and noise, but no tide.
NAMES = list("ABCDABCDABCDABCDABCDA")
GRAVITY = {"A": 978_000.0, "B": 978_003.0, "C": 977_995.5, "D": 978_001.25}
HOURS = 0.4 * np.arange(len(NAMES))
CLEAN = (
    np.array([GRAVITY[name] - 975_000 for name in NAMES])
    + 0.02 * HOURS
    + np.random.default_rng(0).normal(0, 0.002, len(NAMES))
)
UTC = 1.7e9 + 3600 * HOURS
TIDE = longman_tide(36.0, -2.0, 0.0, UTC)


class Messages(list):
    log = note = warn = list.append

    def chose(self, _setting, value, reason):
        self.append(f"Chose {value:g}, {reason}.")

    def say(self, text):
        return any(text in message for message in self)

    @property
    def journal(self):
        return RowJournal(self, "the table", lambda chosen: f"Rows {np.flatnonzero(chosen).tolist()}")


def prism_sum(dem, x, y, cell, station, curvature):
    drop = curvature * ((x - station[0]) ** 2 + (y - station[1]) ** 2) / (2 * 6371008.8)
    bounds = (x - cell[0] / 2, x + cell[0] / 2, y - cell[1] / 2, y + cell[1] / 2, drop - dem, drop - station[2])
    return -fields.prism_gravity(station[0], station[1], -station[2], bounds, 2670).sum()


def flown_lines():
    """East, north and line of 24 lines flown to and fro, then of 6 ties; and a smooth field on them."""
    along = np.arange(0, 5001, 50.0)
    lines = [(0 * along + 200 * n + 110, along[:: (-1) ** n]) for n in range(24)]
    ties = [(along, 0 * along + 900 * n + 250) for n in range(6)]
    east, north = np.concatenate(lines + ties, axis=1)
    return east, north, np.repeat(np.arange(30), len(along)), 50 * np.sin(east / 900) + north / 100


def scattered_stations():
    """East, north, height and a smooth anomaly of 400 stations."""
    east, north = np.random.default_rng(5).uniform(0, 10_000, (2, 400))
    height = 900 + 200 * np.sin(east / 700) * np.cos(north / 900)
    return east, north, height, east / 300 + 5 * np.sin(east / 2500) * np.cos(north / 3000)
