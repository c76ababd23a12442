"""Between magnetism and gravity, for sources whose density follows their magnetisation (Blakely, 1995, 12.4).

By Poisson's relation, the anomaly at the pole is then the downward derivative of gravity, times a constant.
"""

from __future__ import annotations

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.direction import Direction
from ..basics.errors import InputError
from ..basics.grid import Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from .continuation import upward_continuation
from .derivatives import DOWN, downward_derivative
from .expected_error import Claim, Filtered, filtered
from .low_latitude import recorded_by
from .pole import PoleSettings, reduce_anomaly
from .wavenumber import Filter, Spectrum

DEFAULT_DENSITY = 100  # kg/m³, of a source that has 1 A/m
MU0_OVER_4PI = 100  # nT m/A


def pseudogravity(
    grid: Grid,
    settings: PoleSettings,
    density: float,
    magnetisation: float,
    padding: float | None,
    warn: Warn,
    progress: Progress = SILENT,
) -> Filtered:
    """Downward gravity in mGal from a total-field anomaly in nT. Its level is arbitrary.

    The sources have ``density`` kg/m³ for every ``magnetisation`` A/m.
    """
    to_gravity = downward_derivative(-1).then(_times(G_MGAL * density / (MU0_OVER_4PI * magnetisation)))
    return reduce_anomaly(grid, settings, padding, warn, progress, then=to_gravity)


def pseudomagnetic(
    grid: Grid,
    field: Direction,
    density: float,
    magnetisation: float,
    height: float,
    padding: float | None,
    progress: Progress = SILENT,
) -> Filtered:
    """The total-field anomaly in nT, ``height`` metres above a grid of downward gravity in mGal.

    The sources have ``magnetisation`` A/m along the field for every ``density`` kg/m³.
    """
    if not density:
        raise InputError("The density contrast must not be 0. Give that of the sources, such as 100 kg/m³.")
    at_pole = DOWN.then(upward_continuation(height)).then(
        _times(MU0_OVER_4PI * magnetisation / (G_MGAL * density))
    )
    inclined = Filter(recorded_by(field, field), odd=True)
    spectrum = Spectrum(grid, padding, progress.part(0, 0.6))
    return filtered(spectrum, Claim(at_pole.then(inclined)), progress.part(0.6, 1))


def _times(factor: float) -> Filter:
    return Filter(lambda kx, ky: np.asarray(factor))
