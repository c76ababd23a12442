"""Source parameter imaging (Thurston and Smith, 1997): the choices and checks.

``local_wavenumber.py`` has the equations, and ``calm_height.py`` chooses the continuation.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import partial

import numpy as np

from ..basics.grid import Grid
from ..basics.messages import Chose, Journal
from ..basics.progress import SILENT, Progress
from ..filters.wavenumber import Spectrum
from .calm_height import best_height, sample_spectrum, settle_height
from .contact_depths import ContactDepths
from .local_wavenumber import depths_at_height
from .noise_floor import NoiseFloor, noise_floor

DEFAULT_TOLERANCE = 30  # %
SEARCH_TOLERANCE = 30  # %; fixed, so that the user's tolerance does not move the height
GRIDS_IN_MEMORY = 14
# Structural indices, for a grid of no known unit.
BETWEEN_CONTACTS = -0.5
GRAVITY_BELOW = -0.25  # a gravity contact of finite thickness fits more than its −1
SURELY_MAGNETIC = -0.18
OTHER_SHAPE = 0.75  # the difference between the fitted index and the assumed one that is warned of


class Shape(Enum):
    MAGNETIC_CONTACT = "magnetic contact"
    MAGNETIC_DIKE = "magnetic dike"
    MAGNETIC_CYLINDER = "magnetic cylinder"
    GRAVITY_CONTACT = "gravity contact"
    GRAVITY_STEP = "gravity step"
    GRAVITY_CYLINDER = "gravity cylinder"


STRUCTURAL_INDEX = {
    Shape.MAGNETIC_CONTACT: 0,
    Shape.MAGNETIC_DIKE: 1,
    Shape.MAGNETIC_CYLINDER: 2,
    Shape.GRAVITY_CONTACT: -1,
    Shape.GRAVITY_STEP: 0,
    Shape.GRAVITY_CYLINDER: 1,
}


class Measured(Enum):
    """What the grid's unit says that it holds."""

    MAGNETIC = "magnetic"
    GRAVITY = "gravity"


@dataclass(frozen=True)
class ImagingSettings:
    source: Shape | None = None  # None takes a contact, of the field that the grid holds
    height: float | None = None  # metres of upward continuation, taken off the depths again; None chooses it
    tolerance: float = DEFAULT_TOLERANCE  # the largest standard error, in % of the depth
    padding: float | None = None


def source_parameters(
    grid: Grid,
    measured: Measured | None,
    settings: ImagingSettings,
    journal: Journal,
    chose: Chose,
    progress: Progress = SILENT,
) -> ContactDepths:
    """Points along long sources, with their depths in metres below the grid. Magnetics need no reduction.

    Further columns are the assumed structural index ``si``, the one that fits, ``si_fit``, and ``snr``, the
    gradient over its noise.
    """
    spectrum = Spectrum(grid, settings.padding, progress.part(0, 0.15))
    part = sample_spectrum(spectrum, progress.part(0.15, 0.2))
    floor = noise_floor(part, progress.part(0.2, 0.25))
    source = settings.source
    if source is None and measured is None:
        source = _contact_that_fits(part, floor, journal, chose, progress.part(0.25, 0.4))
    elif source is None:
        source = Shape.GRAVITY_CONTACT if measured is Measured.GRAVITY else Shape.MAGNETIC_CONTACT
        chose("source", source.value, "from the grid's unit")
    elif measured is not None and not source.value.startswith(measured.value):
        journal.warn(f"The grid's unit is that of {measured.value} data, but the source is a {source.value}.")

    index = STRUCTURAL_INDEX[source]
    attempt = partial(depths_at_height, part, floor, index, SEARCH_TOLERANCE)
    height = settle_height(settings.height, attempt, part.grid, chose, journal.warn, progress.part(0.4, 0.6))
    found = depths_at_height(spectrum, floor, index, settings.tolerance, height, progress.part(0.6, 1))
    _state_outcome(found, source, journal)
    return found


def _state_outcome(found: ContactDepths, source: Shape, journal: Journal) -> None:
    if not len(found):
        journal.warn(
            f"No source stands clear of the noise and fits a {source.value} within the tolerance. The grid may "
            "hold only noise, or sources of another kind, or be too small for their depth."
        )
        return
    journal.log(f"{len(found):,} points stand clear of the noise and fit a {source.value}.")
    index, fitted = STRUCTURAL_INDEX[source], _typical_index(found)
    if abs(fitted - index) > OTHER_SHAPE:
        journal.warn(
            f"Most points fit a structural index near {fitted:.1f}, but a {source.value} has {index}. "
            f"The depths are likely too {'shallow' if fitted > index else 'deep'}; try another kind of source."
        )


def _contact_that_fits(
    part: Spectrum, floor: NoiseFloor, journal: Journal, chose: Chose, progress: Progress
) -> Shape:
    """No magnetic source has an index under 0. One between the two is assumed, so that neither is favoured."""
    attempt = partial(depths_at_height, part, floor, BETWEEN_CONTACTS, SEARCH_TOLERANCE)
    height, _ = best_height(attempt, part.grid, progress.part(0, 0.9))
    fitted = _typical_index(attempt(height, progress.part(0.9, 1)))
    source = Shape.GRAVITY_CONTACT if fitted < GRAVITY_BELOW else Shape.MAGNETIC_CONTACT
    chose("source", source.value, "from the anomalies' shape, as the grid has no known unit")
    if np.isnan(fitted) or fitted < SURELY_MAGNETIC:
        journal.warn(
            f"The grid has no known unit, and is taken to show a {source.value}. Check that, and choose the kind "
            "of source: gravity taken for magnetics gives over twice the depth, and the reverse under half."
        )
    return source


def _typical_index(found: ContactDepths) -> float:
    """NaN if no point has one."""
    fitted = found.more["si_fit"]
    return float(np.nanmedian(fitted)) if np.isfinite(fitted).any() else np.nan
