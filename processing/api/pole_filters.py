"""The filters that depend on the direction of the Earth's field. The module of filters lists them."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.direction import Direction
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Grid
from ..geophysics.filters import poisson, pole
from ..geophysics.filters.varying_field import VaryingField
from ..geophysics.gridding.grid_merging import knots
from ..geophysics.reduction.field_over_area import directions_on_grid, warn_if_wide
from ..geophysics.reduction.igrf import decimal_years, require_covered
from .arguments import CallersGrid, one_of, read_grid, require_kilograms
from .coordinates import unproject
from .data_arrays import takes_grid
from .filter_results import FilterResult, filter_result
from .options import number, optional, padding_share
from .reduction.inputs import read_moments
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
    inclination: float | None = None,
    declination: float | None = None,
    *,
    date: Any = None,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """A total-field anomaly as it would be in a vertical field, in the grid's unit. Highs lie over their sources.

    inclination: Of the Earth's field, in degrees, positive down.
    declination: Degrees clockwise from true north, or from the grid's north if there is no CRS.
    date: Instead of those two, the survey's date as ISO text, datetime or datetime64. Each cell is then reduced
        with the IGRF's direction there, as a regional compilation needs. It takes a CRS.
    mag_inclination, mag_declination: Of the total magnetisation, if there is remanence. If None, the field's.
    stabilise: "where needed", which is within 30° of the magnetic equator, "always" or "never". Waves along the
        declination are then raised only as far as they stand above the grid's noise.
    max_gain: The largest gain when stabilised. Try 2 to 4 if streaks remain. If None, the noise decides.
    padding: Per cent of the grid on each side, as for ``derivative``.
    with_error: As for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given, inclination, declination, date, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return filter_result(given, pole.reduce_anomaly(given.grid, settings, share, JOURNAL.warn), with_error)


@takes_grid
def reduce_to_equator(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float | None = None,
    declination: float | None = None,
    *,
    date: Any = None,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """A total-field anomaly as it would be in a level field, in the grid's unit. Lows lie over their sources.

    inclination, declination, date: As for ``reduce_to_pole``. The declination is kept.
    mag_inclination, mag_declination, stabilise, max_gain, padding: As for ``reduce_to_pole``. Without remanence
        nothing needs stabilising.
    with_error: As for ``derivative``.
    """
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given, inclination, declination, date, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return filter_result(
        given, pole.reduce_anomaly(given.grid, settings, share, JOURNAL.warn, to_equator=True), with_error
    )


@takes_grid
def pseudogravity(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float | None = None,
    declination: float | None = None,
    *,
    date: Any = None,
    density: float = poisson.DEFAULT_DENSITY,
    magnetisation: float = 1,
    mag_inclination: float | None = None,
    mag_declination: float | None = None,
    stabilise: str = "where needed",
    max_gain: float | None = None,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The gravity in mGal, positive down, of magnetic sources whose density followed their magnetisation.

    The grid is a total-field anomaly in nT. The result's level is arbitrary.

    inclination, declination, date: As for ``reduce_to_pole``.
    density: The contrast in kg/m³ of a source with the magnetisation below.
    magnetisation: In A/m. Only the ratio of the two matters.
    mag_inclination, mag_declination, stabilise, max_gain, padding: As for ``reduce_to_pole``.
    with_error: As for ``derivative``.
    """
    density = number("density", density)
    require_kilograms(density)
    magnetisation = number("magnetisation", magnetisation, least=1e-6)
    given = read_grid(values, east, north, crs)
    settings = _settings(
        given, inclination, declination, date, mag_inclination, mag_declination, stabilise, max_gain
    )
    share = padding_share(given.grid, padding)
    return filter_result(
        given, poisson.pseudogravity(given.grid, settings, density, magnetisation, share, JOURNAL.warn), with_error
    )


@takes_grid
def pseudomagnetic(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    inclination: float,
    declination: float,
    *,
    height: float = 0,
    density: float = poisson.DEFAULT_DENSITY,
    magnetisation: float = 1,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The total-field anomaly in nT of a gravity anomaly's sources, if their magnetisation followed their density.

    The grid is in mGal, positive down.

    inclination, declination: As for ``reduce_to_pole``. Give 90 and 0 to compare with a map at the pole.
    height: Of the magnetic survey, in metres above the gravity grid.
    density, magnetisation: As for ``pseudogravity``.
    padding, with_error: As for ``derivative``.
    """
    density = number("density", density)
    require_kilograms(density)
    given = read_grid(values, east, north, crs)
    result = poisson.pseudomagnetic(
        given.grid,
        _one_field(given.grid, inclination, declination),
        density,
        number("magnetisation", magnetisation, least=1e-6),
        number("height", height, least=0),
        padding_share(given.grid, padding),
    )
    return filter_result(given, result, with_error)


def _one_field(grid: Grid, inclination: float | None, declination: float | None) -> Direction:
    if inclination is None or declination is None:
        raise InputError("Give the field's inclination and declination, or the survey's date.")
    field = Direction(
        number("inclination", inclination, -90, 90), number("declination", declination) - grid.convergence
    )
    rows, columns = grid.shape
    warn_if_wide(columns * grid.dx, rows * grid.dy, JOURNAL.warn)
    return field


def _varying_field(given: CallersGrid, date: Any) -> VaryingField:
    if given.crs is None:
        raise InputError("The IGRF needs to know where the grid lies. Give crs.")
    moments = read_moments("date", date)
    if moments.size != 1:
        raise InputError("date must be one date.")
    year = decimal_years(moments.reshape(()))
    require_covered(year)
    x, y = given.to_caller(*knots(given.grid.east, given.grid.north))
    return VaryingField(*directions_on_grid(*unproject(x, y, given.crs), year))


def _settings(
    given: CallersGrid,
    inclination: float | None,
    declination: float | None,
    date: Any,
    mag_inclination: float | None,
    mag_declination: float | None,
    stabilise: str,
    max_gain: float | None,
) -> pole.PoleSettings:
    grid = given.grid
    mag_inclination = optional("mag_inclination", mag_inclination, -90, 90)
    mag_declination = optional("mag_declination", mag_declination)
    if date is not None and (inclination is not None or declination is not None):
        raise InputError("Give the field's inclination and declination, or the survey's date, but not both.")
    varying = None if date is None else _varying_field(given, date)
    field = _one_field(grid, inclination, declination) if varying is None else varying.middle
    return pole.PoleSettings(
        field=field,
        magnetisation=pole.magnetisation_direction(field, mag_inclination, mag_declination, grid.convergence),
        stabilise=one_of("stabilise", stabilise, STABILISE),
        max_gain=optional("max_gain", max_gain, least=1.01),
        varying=varying,
    )
