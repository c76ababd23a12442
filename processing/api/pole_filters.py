"""The filters that depend on the direction of the Earth's field. The module of filters lists them."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.direction import Direction
from ..geophysics.basics.grid import Array, Grid
from ..geophysics.filters import pole
from ..geophysics.reduction.field_over_area import warn_if_wide
from .arguments import one_of, read_grid, require_kilograms
from .data_arrays import takes_grid
from .options import number, optional, padding_share
from .results import JOURNAL

STABILISE = {
    "where needed": pole.Stabilise.WHERE_NEEDED,
    "always": pole.Stabilise.ALWAYS,
    "never": pole.Stabilise.NEVER,
}


@takes_grid
def reduce_to_pole(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float,
    declination: float,
    *,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    crs: Any = None,
) -> Array:
    """A total-field anomaly as it would be in a vertical field, in the grid's unit. Highs lie over their sources.

    inclination: Of the Earth's field, in degrees, positive down.
    declination: Degrees clockwise from true north, or from the grid's north if there is no CRS.
    mag_inclination, mag_declination: Of the total magnetisation, if there is remanence. If None, the field's.
    stabilise: "where needed", which is within 30° of the magnetic equator, "always" or "never". Waves along the
        declination are then raised only as far as they stand above the grid's noise.
    max_gain: The largest gain when stabilised. Try 2 to 4 if streaks remain. If None, the noise decides.
    padding: Per cent of the grid on each side, as for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given.grid, inclination, declination, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return given.restore(pole.reduce_anomaly(given.grid, settings, share, JOURNAL.warn))


@takes_grid
def reduce_to_equator(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float,
    declination: float,
    *,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    crs: Any = None,
) -> Array:
    """A total-field anomaly as it would be in a level field, in the grid's unit. Lows lie over their sources.

    inclination, declination: Of the Earth's field, in degrees, as for ``reduce_to_pole``. The declination is kept.
    mag_inclination, mag_declination, stabilise, max_gain, padding: As for ``reduce_to_pole``. Without remanence
        nothing needs stabilising.
    """
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given.grid, inclination, declination, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return given.restore(pole.reduce_anomaly(given.grid, settings, share, JOURNAL.warn, to_equator=True))


@takes_grid
def pseudogravity(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float,
    declination: float,
    *,
    density: float = pole.DEFAULT_DENSITY,
    magnetisation: float = 1,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    crs: Any = None,
) -> Array:
    """The gravity in mGal, positive down, of magnetic sources whose density followed their magnetisation.

    The grid is a total-field anomaly in nT. The result's level is arbitrary.

    inclination, declination: Of the Earth's field, in degrees, as for ``reduce_to_pole``.
    density: The contrast in kg/m³ of a source with the magnetisation below.
    magnetisation: In A/m. Only the ratio of the two matters.
    mag_inclination, mag_declination, stabilise, max_gain, padding: As for ``reduce_to_pole``.
    """
    density = number("density", density)
    require_kilograms(density)
    magnetisation = number("magnetisation", magnetisation, least=1e-6)
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given.grid, inclination, declination, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return given.restore(pole.pseudogravity(given.grid, settings, density, magnetisation, share, JOURNAL.warn))


def _settings(
    grid: Grid,
    inclination: float,
    declination: float,
    mag_inclination: float | None,
    mag_declination: float | None,
    stabilise: str,
    max_gain: float | None,
) -> pole.PoleSettings:
    inclination = number("inclination", inclination, -90, 90)
    declination = number("declination", declination)
    mag_inclination = optional("mag_inclination", mag_inclination, -90, 90)
    mag_declination = optional("mag_declination", mag_declination)
    rows, columns = grid.shape
    warn_if_wide(columns * grid.dx, rows * grid.dy, JOURNAL.warn)
    field = Direction(inclination, declination - grid.convergence)
    return pole.PoleSettings(
        field=field,
        magnetisation=pole.magnetisation_direction(field, mag_inclination, mag_declination, grid.convergence),
        stabilise=one_of("stabilise", stabilise, STABILISE),
        max_gain=optional("max_gain", max_gain, least=1.01),
    )
