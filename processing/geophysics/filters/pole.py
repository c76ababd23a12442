"""Reduction to the pole and to the equator, and pseudogravity (Blakely, 1995, sections 12.3 and 12.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.constants import G_MGAL
from ..basics.direction import Direction
from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from .derivatives import downward_derivative
from .low_latitude import Damping, direction_factor, needs_damping, noise_damping, plain_gain
from .wavenumber import Filter, Spectrum, keep_trend, radial

DEFAULT_DENSITY = 100  # kg/m³, of a source that has 1 A/m
INFINITE_GAIN = 1e6  # a larger gain counts as infinite
LEAST_DAMPING = 1e-20  # keeps the plain filter from dividing by zero
MU0_OVER_4PI = 100  # nT m/A


class Stabilise(Enum):
    WHERE_NEEDED = "Where needed"
    ALWAYS = "Always"
    NEVER = "Never"


@dataclass(frozen=True)
class PoleSettings:
    """The two directions, on the grid, and what to do at low latitude."""

    field: Direction
    magnetisation: Direction
    stabilise: Stabilise = Stabilise.WHERE_NEEDED
    max_gain: float | None = None  # when stabilised; if None, the noise decides


def magnetisation_direction(
    field: Direction, inclination: float | None, declination: float | None, convergence: float
) -> Direction:
    """On the grid, from degrees down and clockwise from true north. Without either angle it is the field's."""
    if inclination is None and declination is None:
        return field
    if inclination is None or declination is None:
        raise InputError("Give both angles of the magnetisation, or neither.")
    return Direction(inclination, declination - convergence)


def reduce_anomaly(
    grid: Grid,
    settings: PoleSettings,
    padding: float | None,
    warn: Warn,
    progress: Progress = SILENT,
    to_equator: bool = False,
) -> Array:
    """A total-field anomaly as it would be at the pole, or at the equator, in the grid's unit."""
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5))
    reduction = _stabilised_reduction(spectrum, settings, warn, to_equator)
    return spectrum.apply(reduction, progress.part(0.5, 1))


def pseudogravity(
    grid: Grid,
    settings: PoleSettings,
    density: float,
    magnetisation: float,
    padding: float | None,
    warn: Warn,
    progress: Progress = SILENT,
) -> Array:
    """Downward gravity in mGal from a total-field anomaly in nT, by Poisson's relation. Its level is arbitrary.

    The sources have ``density`` kg/m³ for every ``magnetisation`` A/m.
    """
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5))
    to_pole = _stabilised_reduction(spectrum, settings, warn, to_equator=False)
    integral = downward_derivative(-1)
    factor = G_MGAL * density / (MU0_OVER_4PI * magnetisation)
    to_milligals = Filter(lambda kx, ky: np.asarray(factor))
    return spectrum.apply(to_pole.then(integral).then(to_milligals), progress.part(0.5, 1))


def _stabilised_reduction(spectrum: Spectrum, settings: PoleSettings, warn: Warn, to_equator: bool) -> Filter:
    field, magnetisation = settings.field, settings.magnetisation
    gain = min(plain_gain(field, magnetisation), INFINITE_GAIN)
    # Taking an induced anomaly to the equator amplifies nothing.
    harmless = to_equator and magnetisation == field
    needed = needs_damping(field, magnetisation) and not harmless
    damping = None
    if settings.stabilise is Stabilise.ALWAYS or (settings.stabilise is Stabilise.WHERE_NEEDED and needed):
        damping = noise_damping(spectrum, field, magnetisation)
        if settings.max_gain:
            damping = damping.limited_to(settings.max_gain)
        warn(
            "The filter is stabilised for low latitude: the plain one would amplify waves along the "
            f"declination {gain:,.0f} times. Features that strike along it may come out weak."
        )
    elif needed:
        warn(f"The plain filter amplifies noise up to {gain:,.0f} times here. Expect streaks.")
    return reduce_directions(field, magnetisation, damping, to_equator)


def reduce_directions(
    field: Direction, magnetisation: Direction, damping: Damping | None, to_equator: bool = False
) -> Filter:
    """The field as if it and the magnetisation were vertical, or level along the declination. The trend is kept.

    With ``damping`` the waves that the field hardly shows, those along the declination, are raised only as far
    as they stand above the noise. Waves across it pass whole unless they are lost in a floor of noise.
    """
    if damping is None and not to_equator and plain_gain(field, magnetisation) > INFINITE_GAIN:
        raise InputError("At an inclination of 0° the plain filter is infinite. Let it be stabilised.")
    level_field = replace(field, inclination=0.0)
    removes_noise = damping is not None and damping.white

    def response(kx: Array, ky: Array) -> Array:
        k = radial(kx, ky)
        observed = direction_factor(field, kx, ky) * direction_factor(magnetisation, kx, ky)
        ratio: Array | float = LEAST_DAMPING
        if damping is not None:
            ratio = LEAST_DAMPING + np.interp(k, damping.wavenumber, damping.ratio).astype(k.dtype)
        restored = 1 if removes_noise else 1 + ratio
        factor = np.conj(observed) * restored / (observed.real**2 + observed.imag**2 + ratio)
        if to_equator:
            factor = factor * direction_factor(level_field, kx, ky) ** 2
        return np.where(k > 0, factor, 1)

    return Filter(response, keep_trend)
