"""Depths from the local wavenumber k at one height.

Across a long source of structural index n, at a distance z below and x aside, the field's m-th vertical derivative
has k = (n + m + 1) z / (x² + z²), whatever the dip and the magnetisation (Thurston and Smith, 1997; Smith and
others, 1998). k is the rate at which the phase turns across the source, and equally the rate at which the size of
the gradient grows downward. The second form needs no strike, so it is the one used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array, Grid
from ..basics.progress import Progress
from ..edges.crests import find_crests
from ..filters.wavenumber import Spectrum
from .contact_depths import DETECTION, FAINTEST, ContactDepths, gradient, sample, true_strike, without_scraps
from .noise_floor import NoiseFloor

ALONG_STRIKE = np.linspace(-1, 1, 7)  # distances to the source, at which k is read and averaged
RING = np.exp(2j * np.pi * np.arange(8) / 8)
EDGE_REACH = 1.5  # distances around a point, where there must be data: the data's edge makes ridges of its own
STRIKE_REACH = 0.5  # distances from a crest, where the strike is read
CENTRING = 0.4  # distances to each side, within which a ridge's middle is sought
GRAVITY_CONTACT = -1  # its structural index
# There a body's other edges make the second derivative's depth too great, and its base the first's too small.
EARLIER_WEIGHT = 1 / 3  # of the first
NOISE_ERROR = 0.22  # the share by which that average errs, for each share of noise in the next derivative
# Shares of the distance by which it errs, measured over blocks of known depth.
LEAST_ERROR = 0.02
CELL_ERROR = 0.35  # if the distance is one cell; it falls with the square
SCATTER_ERROR = 0.55  # for each share by which k scatters along the strike
INDEX_ERROR = 0.14  # if the index that fits is greater by one; it grows with the square
WIDTH_ERROR = 0.3  # if the gradient does not fall off to the sides at all


@dataclass(frozen=True)
class _Growth:
    """Two grids whose ratio is k, in rad/m. They are interpolated apart, so that weak cells weigh little."""

    rate: Grid  # the gradient times its downward derivative
    power: Grid  # the gradient's square

    def at(self, places: Array) -> Array:
        wavenumber: Array = sample(self.rate, places) / sample(self.power, places)
        return wavenumber

    def mean_over(self, places: Array) -> Array:
        """For each column of places."""
        wavenumber: Array = np.nansum(sample(self.rate, places), 0) / np.nansum(sample(self.power, places), 0)
        return wavenumber


@dataclass(frozen=True)
class _Maps:
    before: _Growth  # of the vertical derivative before the one that gives the depth
    own: _Growth
    # The square of the horizontal gradient, as east + i north. Opposite slopes agree in it.
    slope_real: Grid
    slope_imaginary: Grid


@dataclass(frozen=True)
class _Ridges:
    """Both are east + i north, in metres."""

    places: Array
    aside: Array  # square to the strike, and about as long as the distance to the source

    def along(self, offset: float = 0) -> Array:
        """A column of places for each point, on a line ``offset`` distances to its side."""
        places: Array = self.places + offset * self.aside + np.outer(ALONG_STRIKE, 1j * self.aside)
        return places


def depths_at_height(
    spectrum: Spectrum, floor: NoiseFloor, index: float, tolerance: float, height: float, progress: Progress
) -> ContactDepths:
    """Points on the ridges of the gradient's size, for sources of that structural index.

    The plain field's k is raised by a body's base and upset by a regional slope. So depth comes from the first
    vertical derivative, or mostly from the second for a gravity contact. The one before checks the index.
    Points whose standard error exceeds ``tolerance`` per cent of their depth are dropped.
    """
    grid = spectrum.grid
    order = 2 if index < 0 else 1
    decay = index + order + 1  # k times the distance
    maps = _maps(spectrum, order, height, progress.part(0, 0.8))
    strength = grid.with_values(np.sqrt(maps.own.power.values))

    def noise_at(distance: Array, derivative: int) -> Array:
        return floor.of_gradient(derivative, height, distance) * grid.dx ** (derivative + 1)

    least = max(DETECTION * noise_at(np.zeros(1), order)[0], FAINTEST * np.nanmax(strength.values))
    crests = find_crests(strength, least).position
    progress(0.85)
    with np.errstate(divide="ignore", invalid="ignore"):
        ridges = _ridges(maps, crests, decay, max(height, floor.resolution))
        progress(0.9)
        readings = ridges.along()
        wavenumber = maps.own.mean_over(readings)
        scatter = np.nanstd(maps.own.at(readings), axis=0) / wavenumber
        ratio = maps.before.mean_over(readings) / wavenumber
        earlier_weight = EARLIER_WEIGHT if index == GRAVITY_CONTACT else 0
        blend = 1 + earlier_weight * (ratio * decay / (decay - 1) - 1)
        distance = _unblurred(decay / (wavenumber * blend), ridges, grid)
        fitted_index = np.where(ratio < 1, ratio / (1 - ratio) - order, np.nan)

        central = sample(strength, ridges.places)
        clearance = central / noise_at(distance, order)
        next_noise = noise_at(distance, order + 1) / (central * wavenumber * grid.dx)
        aside = ridges.aside * distance / np.abs(ridges.aside)
        shares = [
            NOISE_ERROR * next_noise,
            CELL_ERROR * (max(grid.dx, grid.dy, floor.resolution) / distance) ** 2,
            SCATTER_ERROR * scatter,
            INDEX_ERROR * _index_mismatch(ratio, decay) ** 2,
            WIDTH_ERROR * _excess_width(strength, ridges.places, aside, decay),
        ]
        error = distance * np.sqrt(LEAST_ERROR**2 + np.sum(np.square(shares), axis=0))
    depth = distance - height
    more = {"si": np.full(len(depth), float(index)), "si_fit": fitted_index, "snr": clearance}
    strike = true_strike(ridges.aside, grid)
    found = ContactDepths(ridges.places.real, ridges.places.imag, depth, error, strike, more)
    kept = (clearance > DETECTION) & (error < tolerance / 100 * depth)
    return without_scraps(found.take(kept), grid, clearance[kept])


def _maps(spectrum: Spectrum, order: int, height: float, progress: Progress) -> _Maps:
    grid = spectrum.grid
    rate_before, power_before, rate, power = np.zeros((4, *grid.shape), np.float32)
    gradients = [gradient(spectrum, order - 1 + step, height, progress.step(step, 3)) for step in range(3)]
    components = []
    for before, own, after in zip(*gradients):
        rate_before += before * own / grid.dx
        power_before += before * before
        rate += own * after / grid.dx
        power += own * own
        components.append(own)
    east, north, _ = components
    return _Maps(
        before=_Growth(grid.with_values(rate_before), grid.with_values(power_before)),
        own=_Growth(grid.with_values(rate), grid.with_values(power)),
        slope_real=grid.with_values(east * east - north * north),
        slope_imaginary=grid.with_values(2 * east * north),
    )


def _ridges(maps: _Maps, crests: Array, decay: float, nearest: float) -> _Ridges:
    """Noise breaks a ridge into several crests. Each is moved to the ridge's middle, and one kept to a cell."""
    grid = maps.own.power
    distance = decay / maps.own.at(crests)
    resolved = distance > nearest
    crests, distance = crests[resolved], distance[resolved]
    around = crests + np.outer(RING, STRIKE_REACH * distance)
    slope = np.nansum(sample(maps.slope_real, around), 0) + 1j * np.nansum(sample(maps.slope_imaginary, around), 0)
    rough = _Ridges(crests, distance * np.exp(0.5j * np.angle(slope)))

    # Across a source, this power of the gradient's square is a parabola.
    left, middle, right = (
        np.nansum(sample(grid, rough.along(offset)), 0) ** (-1 / decay) for offset in (-CENTRING, 0, CENTRING)
    )
    bend = left - 2 * middle + right
    shift = CENTRING * (left - right) / (2 * bend)
    is_ridge = (bend > 0) & (np.abs(shift) < CENTRING)
    places, aside = (crests + shift * rough.aside)[is_ridge], rough.aside[is_ridge]
    # A line beside a ridge may meet it farther on, so the point must also stand above its own two sides.
    sides = np.maximum(sample(grid, places + CENTRING * aside), sample(grid, places - CENTRING * aside))
    on_top = sample(grid, places) > sides
    inside = np.isfinite(sample(grid, places + np.outer(RING, EDGE_REACH * aside))).all(axis=0)
    places, aside = places[on_top & inside], aside[on_top & inside]
    cells = np.rint(places.imag / grid.dy) * grid.shape[1] + np.rint(places.real / grid.dx)
    _, first_in_cell = np.unique(cells, return_index=True)
    return _Ridges(places[first_in_cell], aside[first_in_cell])


def _unblurred(distance: Array, ridges: _Ridges, grid: Grid) -> Array:
    """A ridge is read from cells to its sides, where 1 / k is too great by their mean square offset over z."""
    across = ridges.aside / np.abs(ridges.aside)
    square_offset = ((across.real * grid.dx) ** 2 + (across.imag * grid.dy) ** 2) / 6
    corrected: Array = distance - square_offset / distance
    return corrected


def _index_mismatch(ratio: Array, decay: float) -> Array:
    """0 if two successive wavenumbers are in the ratio of the assumed index, and 1 if in that of the next."""
    assumed = (decay - 1) / decay
    following = decay / (decay + 1)
    return (ratio - assumed) / (following - assumed)


def _excess_width(strength: Grid, places: Array, aside: Array, decay: float) -> Array:
    """0 if the gradient falls to the sides as it should at this depth, and 1 if it does not fall."""
    flanks = sample(strength, places + aside) * sample(strength, places - aside)
    excess: Array = 1 + np.log2(flanks / sample(strength, places) ** 2) / decay
    return excess
