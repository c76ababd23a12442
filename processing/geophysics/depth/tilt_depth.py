"""Tilt depth (Salem and others, 2007): over a vertical contact, tilt is arctan(distance / depth).

``tilt_contours.py`` measures the distances, and ``calm_height.py`` chooses the continuation.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Chose, Journal
from ..basics.progress import SILENT, Progress
from ..filters.wavenumber import Spectrum
from .calm_height import sample_spectrum, settle_height
from .contact_depths import DETECTION, FAINTEST, ContactDepths, gradient, sample, true_strike, without_scraps
from .noise_floor import NoiseFloor, noise_floor
from .tilt_contours import CONTOUR, Contour, distance_to_contour, zero_contour

DEFAULT_ASYMMETRY = 3
GRIDS_IN_MEMORY = 4
NOISE_ERROR = 1.0  # the share by which the distance errs, for each share of noise in the gradient
# Shares of the distance by which it errs, measured over blocks of known depth.
LEAST_ERROR = 0.03
FLATNESS_ERROR = 0.55  # if the gradient is as strong on the ±45° contours as between them
LOPSIDED_ERROR = 0.1  # for each share by which the two distances differ from their mean
BEND_ERROR = 0.1  # for each 45° of tilt along the contour's tangent
UNCHECKED_ERROR = 0.05  # for a tilt map, whose gradient cannot be checked,
UNCHECKED_BEND_ERROR = 0.8  # so that the bend must stand for noise and neighbours too
BEND_REACH = 2  # distances, each way along the tangent
NOISY_CELLS = 2  # on a tilt map, a point is noise if its contours are nearer,
NOISY_BEND = 0.35  # and it bends more
NOISY_SHARE = 0.25  # the map is warned of if this share of its points are noise,
WINDING_SHARE = 0.7  # or this share bend so much, as where noise was gridded on fine cells


class Source(Enum):
    MAGNETIC_CONTACT = "magnetic contact"
    # By Poisson's relation, its vertical derivative is like the magnetic field.
    GRAVITY_CONTACT = "gravity contact"
    GRAVITY_STEP = "gravity step"


@dataclass(frozen=True)
class TiltSettings:
    source: Source = Source.MAGNETIC_CONTACT
    height: float | None = None  # metres of upward continuation, taken off the depths again; None chooses it
    asymmetry: float = DEFAULT_ASYMMETRY  # the largest ratio of the distances to the two contours
    padding: float | None = None


@dataclass(frozen=True)
class _Crossings:
    """Points on the zero contour, with their distances in metres to +45° and to −45°."""

    contour: Contour
    inner: Array
    outer: Array
    bend: Array  # the mean size of the tilt along the tangent, over 45°

    @property
    def distance(self) -> Array:
        return (self.inner + self.outer) / 2

    @property
    def shape_error(self) -> Array:
        """The share of the distance by which it may be off, going by the tilt alone."""
        lopsided = np.abs(self.inner - self.outer) / (self.inner + self.outer)
        error: Array = np.sqrt(LEAST_ERROR**2 + (LOPSIDED_ERROR * lopsided) ** 2 + (BEND_ERROR * self.bend) ** 2)
        return error


def tilt_depths(
    grid: Grid, unit: str, settings: TiltSettings, journal: Journal, chose: Chose, progress: Progress = SILENT
) -> ContactDepths:
    """Walk straight across the zero contour both ways. The depth is the mean distance to ±45°.

    The grid is an anomaly or, if ``unit`` is "°", its tilt. A point is dropped if the tilt turns back before 45°,
    if the anomaly's gradient does not stand clear of the noise, or if its error exceeds its depth.
    """
    if unit == "°":
        found = _from_tilt(grid, settings, journal, progress)
    else:
        if settings.source is Source.MAGNETIC_CONTACT and unit == "mGal":
            journal.warn(
                "The grid is in mGal, so these are the depths of thin steps. "
                "The top of a thick body may be several times shallower; for that choose Gravity contact."
            )
        found = _from_anomaly(grid, settings, journal, chose, progress)
    if len(found) or unit == "°":
        say = journal.log if len(found) else journal.warn
        say(f"{len(found):,} points have both contours at like distances.")
    else:
        journal.warn(
            "No contour stands clear of the noise and fits a contact. The grid may hold only noise, or bodies "
            "that are narrow for their depth, for which Euler sources is the better method. A steep regional "
            "slope does this too; remove it first."
        )
    return found


def _from_tilt(angles: Grid, settings: TiltSettings, journal: Journal, progress: Progress) -> ContactDepths:
    if settings.source is Source.GRAVITY_CONTACT or settings.height:
        raise InputError("A gravity contact or a continuation needs the anomaly as input, not its tilt.")
    crossings = _cross(angles, zero_contour(angles), settings.asymmetry, progress)
    close = crossings.distance < NOISY_CELLS * min(angles.dx, angles.dy)
    winding = crossings.bend > NOISY_BEND
    is_noise = close & winding
    if is_noise.size and (is_noise.mean() > NOISY_SHARE or winding.mean() > WINDING_SHARE):
        journal.warn(
            "The tilt looks like noise: many contours are too close or too winding for contacts, so depths may "
            "be far too shallow. Give the anomaly instead, so that its noise can be measured and calmed."
        )
    unchecked = UNCHECKED_ERROR + UNCHECKED_BEND_ERROR * crossings.bend
    found = _depths(crossings, np.hypot(crossings.shape_error, unchecked), 0, angles)
    return without_scraps(found.take(~is_noise), angles) if is_noise.any() else found


def _from_anomaly(
    grid: Grid, settings: TiltSettings, journal: Journal, chose: Chose, progress: Progress
) -> ContactDepths:
    spectrum = Spectrum(grid, settings.padding, progress.part(0, 0.25))
    part = sample_spectrum(spectrum, progress.part(0.25, 0.3))
    floor = noise_floor(part, progress.part(0.3, 0.35))

    def attempt(height: float, step: Progress) -> ContactDepths:
        return _at_height(part, floor, settings, height, step)

    height = settle_height(settings.height, attempt, part.grid, chose, journal.warn, progress.part(0.35, 0.6))
    return _at_height(spectrum, floor, settings, height, progress.part(0.6, 1))


def _at_height(
    spectrum: Spectrum, floor: NoiseFloor, settings: TiltSettings, height: float, progress: Progress
) -> ContactDepths:
    order = 1 if settings.source is Source.GRAVITY_CONTACT else 0
    angles, strength = _tilt_and_strength(spectrum, order, height, progress.part(0, 0.7))

    def noise_at(distance: Array) -> Array:
        return floor.of_gradient(order, height, distance) * angles.dx ** (order + 1)

    contour = zero_contour(angles)
    least = max(DETECTION * noise_at(np.zeros(1))[0], FAINTEST * np.nanmax(strength.values))
    contour = contour.take(sample(strength, contour.places) > least)
    crossings = _cross(angles, contour, settings.asymmetry, progress.part(0.7, 1))

    central = sample(strength, crossings.contour.places)
    noise_share = noise_at(crossings.distance) / central
    flatness = _flatness(strength, crossings, central)
    error = np.sqrt(crossings.shape_error**2 + (NOISE_ERROR * noise_share) ** 2 + (FLATNESS_ERROR * flatness) ** 2)
    found = _depths(crossings, error, height, angles)
    is_signal = (crossings.distance > floor.resolution) & (noise_share < 1 / DETECTION)
    kept = is_signal & (found.depth_error < found.depth)
    return without_scraps(found.take(kept), angles, 1 / noise_share[kept])


def _tilt_and_strength(spectrum: Spectrum, order: int, height: float, progress: Progress) -> tuple[Grid, Grid]:
    """The dip of the gradient in degrees, and its size."""
    components = gradient(spectrum, order, height, progress)
    slope = np.sqrt(next(components) ** 2 + next(components) ** 2)
    down = next(components)
    angles = np.arctan2(down, slope) * (180 / np.pi)
    strength = np.hypot(slope, down, out=slope)
    return spectrum.grid.with_values(angles), spectrum.grid.with_values(strength)


def _cross(angles: Grid, contour: Contour, asymmetry: float, progress: Progress) -> _Crossings:
    inner = distance_to_contour(angles, contour, 1, progress.part(0, 0.5))
    outer = distance_to_contour(angles, contour, -1, progress.part(0.5, 1))
    kept = np.maximum(inner / outer, outer / inner) <= asymmetry
    contour, inner, outer = contour.take(kept), inner[kept], outer[kept]
    tangent = 1j * contour.uphill * BEND_REACH * (inner + outer) / 2
    ahead, behind = (np.abs(sample(angles, contour.places + way)) for way in (tangent, -tangent))
    # Where one end is off the data, the other stands for both.
    bend = (np.fmax(ahead, behind) + np.fmin(ahead, behind)) / 2 / CONTOUR
    return _Crossings(contour, inner, outer, np.nan_to_num(bend, nan=1))


def _flatness(strength: Grid, crossings: _Crossings, central: Array) -> Array:
    """0 if the gradient's square halves toward ±45°, as over a contact, and 1 if it does not fall at all."""
    places, uphill = crossings.contour.places, crossings.contour.uphill
    inside = sample(strength, places + crossings.inner * uphill)
    outside = sample(strength, places - crossings.outer * uphill)
    flatness: Array = np.log2(2 * inside * outside / central**2)
    return flatness


def _depths(crossings: _Crossings, error_share: Array, height: float, grid: Grid) -> ContactDepths:
    places, distance = crossings.contour.places, crossings.distance
    strike = true_strike(crossings.contour.uphill, grid)
    return ContactDepths(places.real, places.imag, distance - height, error_share * distance, strike)
