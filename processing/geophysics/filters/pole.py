"""Reduction to the pole and to the equator (Blakely, 1995, section 12.3)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.direction import Direction
from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Warn
from ..basics.progress import SILENT, Progress
from .expected_error import Claim, Filtered, filtered
from .field_model import Directivity
from .grid_preparation import working_precision
from .low_latitude import Damping, direction_factor, needs_damping, noise_damping, plain_gain, recorded_by
from .spectra import radial_power
from .varying_field import VaryingField
from .wavenumber import Filter, Spectrum, default_padding, keep_trend, radial, require_transform_memory

INFINITE_GAIN = 1e6  # a larger gain counts as infinite
LEAST_DAMPING = 1e-20  # keeps the plain filter from dividing by zero
LOW_LATITUDE_PADDING = 0.25  # of the grid: the filter then reaches far along the declination
BLENDING_GRIDS = 9  # held beside the spectrum where the field varies
UNCHANGED = Filter(lambda kx, ky: np.ones(1, kx.dtype), keep_trend)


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
    varying: VaryingField | None = None  # then ``field`` is that of the middle

    def with_field(self, field: Direction) -> PoleSettings:
        """An induced magnetisation turns with the field."""
        magnetisation = field if self.magnetisation == self.field else self.magnetisation
        return replace(self, field=field, magnetisation=magnetisation, varying=None)

    @property
    def gain(self) -> float:
        """The most by which the plain filter amplifies any wave."""
        return min(plain_gain(self.field, self.magnetisation), INFINITE_GAIN)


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
    then: Filter = UNCHANGED,
) -> Filtered:
    """A total-field anomaly as it would be at the pole, or at the equator, in the grid's unit.

    ``then`` is applied as well. Where the field varies, the error is that of its hardest direction.
    """
    blend = None if settings.varying is None else settings.varying.blend(grid.shape)
    places = [settings] if blend is None else [settings.with_field(field) for field, _ in blend]
    hardest = max(places, key=lambda place: place.gain)
    if padding is None and _needs_stabilising(hardest, to_equator):
        padding = max(LOW_LATITUDE_PADDING, default_padding(grid.shape))
    require_transform_memory(grid.shape, padding, 1 if blend is None else BLENDING_GRIDS)
    spectrum = Spectrum(grid, padding, progress.part(0, 0.5), _directivity(places))
    rings = radial_power(spectrum) if _is_stabilised(hardest, to_equator) else None

    def reduction(place: PoleSettings) -> Filter:
        damping = None
        if rings is not None and _is_stabilised(place, to_equator):
            damping = noise_damping(rings, place.field, place.magnetisation)
            damping = damping.limited_to(place.max_gain) if place.max_gain else damping
        return reduce_directions(place.field, place.magnetisation, damping, to_equator).then(then)

    level_field = replace(hardest.field, inclination=0.0)
    ideal = Filter(recorded_by(level_field, level_field)).then(then) if to_equator else then
    claim = Claim(reduction(hardest), ideal.response, recorded_by(hardest.field, hardest.magnetisation), True)
    _warn_of_low_latitude(hardest, to_equator, warn)
    if blend is None:
        return filtered(spectrum, claim, progress.part(0.5, 1))
    values: Array = np.zeros(grid.shape, working_precision(grid))
    for number, (place, (_, weight)) in enumerate(zip(places, blend)):
        values += weight * spectrum.apply(reduction(place), progress.part(0.5, 1).step(number, len(places)))
    return Filtered(values, grid, padding, claim)


def _directivity(places: list[PoleSettings]) -> Directivity:
    factors = [recorded_by(place.field, place.magnetisation) for place in places]
    return lambda kx, ky: sum((np.abs(factor(kx, ky)) ** 2 for factor in factors), np.zeros(1))


def _needs_stabilising(settings: PoleSettings, to_equator: bool) -> bool:
    # Taking an induced anomaly to the equator amplifies nothing.
    harmless = to_equator and settings.magnetisation == settings.field
    return needs_damping(settings.field, settings.magnetisation) and not harmless


def _is_stabilised(settings: PoleSettings, to_equator: bool) -> bool:
    if settings.stabilise is Stabilise.WHERE_NEEDED:
        return _needs_stabilising(settings, to_equator)
    return settings.stabilise is Stabilise.ALWAYS


def _warn_of_low_latitude(settings: PoleSettings, to_equator: bool, warn: Warn) -> None:
    if _is_stabilised(settings, to_equator):
        warn(
            "The filter is stabilised for low latitude: the plain one would amplify waves along the declination "
            f"{settings.gain:,.0f} times. The data hardly record features that strike along the declination, so "
            "such belts in the result may be false, and real ones missing. Check them against the expected error."
        )
    elif _needs_stabilising(settings, to_equator):
        warn(f"The plain filter amplifies noise up to {settings.gain:,.0f} times here. Expect false streaks.")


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
        observed = recorded_by(field, magnetisation)(kx, ky)
        ratio: Array | float = LEAST_DAMPING
        if damping is not None:
            ratio = LEAST_DAMPING + np.interp(k, damping.wavenumber, damping.ratio).astype(k.dtype)
        restored = 1 if removes_noise else 1 + ratio
        factor = np.conj(observed) * restored / (observed.real**2 + observed.imag**2 + ratio)
        if to_equator:
            factor = factor * direction_factor(level_field, kx, ky) ** 2
        return np.where(k > 0, factor, 1)

    return Filter(response, keep_trend)
