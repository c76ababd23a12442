"""The direction and strength of the Earth's field: typed in, or from the IGRF for a date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.direction import Direction
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.filters.varying_field import VaryingField
from ...geophysics.gridding.grid_merging import knots
from ...geophysics.reduction.field_over_area import (
    FieldOverArea,
    centre_and_corners,
    directions_on_grid,
    field_over_area,
    warn_if_varying,
    warn_if_wide,
)
from ...geophysics.reduction.igrf import decimal_years, require_covered
from ...layers.crs import Bounds, Crs, ground_scale, longitude_latitude
from ...layers.raster import Raster
from ..framework.algorithm import Algorithm
from ..framework.run import Run
from .clock import add_date, read_date

INCLINATION = "INCLINATION"
DECLINATION = "DECLINATION"
INTENSITY = "INTENSITY"
DATE = "DATE"
VARYING = "VARYING"


@dataclass(frozen=True)
class EarthField:
    direction: Direction  # on the grid
    intensity: float  # nT; NaN if the algorithm does not ask for it


def add_field_direction(algorithm: Algorithm, with_intensity: bool = False) -> None:
    from_igrf = "If empty, from the IGRF for the date."
    add_date(algorithm, DATE, "Survey date", "The field is then the IGRF's at the centre of the data.")
    algorithm.addNumber(INCLINATION, "Inclination (°)", f"Positive down. {from_igrf}", least=-90, most=90)
    algorithm.addNumber(
        DECLINATION, "Declination (°)", f"Clockwise from true north. {from_igrf}", least=-360, most=360
    )
    if with_intensity:
        algorithm.addNumber(INTENSITY, "Field strength (nT)", from_igrf, least=0)


def add_varying_field(algorithm: Algorithm) -> None:
    algorithm.addSwitch(
        VARYING,
        "Let the field vary over the grid",
        "From the IGRF for the date. For grids over about 300 km wide.",
    )


def given_inclination(run: Run) -> float | None:
    return run.optional(INCLINATION)


def require_date_or_field(run: Run) -> None:
    if _left_empty(run):
        require_covered(_survey_year(run))


def read_field(run: Run, crs: Crs, bounds: Bounds, convergence: float) -> EarthField:
    """The field as typed in, with whatever is left empty from the IGRF at the centre of ``bounds``."""
    require_date_or_field(run)
    missing = _left_empty(run)
    values = {name: run.number(name) for name in _elements(run) if name not in missing}
    if missing:
        main = _igrf_over(run, crs, bounds)
        found = {INCLINATION: main.inclination, DECLINATION: main.declination, INTENSITY: main.intensity}
        for name in missing:
            values[name] = found[name]
            run.chose(name, found[name], "from IGRF-14 at the centre")
        can_vary = run.algorithm.parameterDefinition(VARYING) is not None
        warn_if_varying(main, run.warn, "Let it vary over the grid." if can_vary else "Work on smaller parts.")
    else:
        west, south, east, north = bounds
        scale = ground_scale(crs, bounds, "The data", lambda _: None)
        warn_if_wide(abs(scale.x) * (east - west), abs(scale.y) * (north - south), run.warn)
    direction = Direction(values[INCLINATION], values[DECLINATION] - convergence)
    return EarthField(direction, values.get(INTENSITY, np.nan))


def require_date_alone(run: Run) -> None:
    """For a field that varies over the grid."""
    if read_date(run, DATE) is None or len(_left_empty(run)) < len(_elements(run)):
        raise InputError(
            "A field that varies over the grid comes from the IGRF. Give the survey's date, and leave the "
            "inclination and the declination empty."
        )


def read_varying_field(run: Run, raster: Raster) -> VaryingField:
    x, y = raster.frame.to_map(*knots(raster.grid.east, raster.grid.north))
    longitude, latitude = longitude_latitude(x, y, raster.frame.crs, "the IGRF")
    field = VaryingField(*directions_on_grid(longitude, latitude, _survey_year(run)))
    least, most = field.inclination.min(), field.inclination.max()
    run.log(f"From IGRF-14, the inclination runs from {least:.1f}° to {most:.1f}°.")
    return field


def _elements(run: Run) -> list[str]:
    """The field's elements that the algorithm has."""
    return [name for name in (INCLINATION, DECLINATION, INTENSITY) if run.algorithm.parameterDefinition(name)]


def _left_empty(run: Run) -> list[str]:
    return [name for name in _elements(run) if run.optional(name) is None]


def _survey_year(run: Run) -> Array:
    date = read_date(run, DATE)
    if date is None:
        elements = ", ".join(name.lower() for name in _elements(run))
        raise InputError(f"Give the survey's date, or the field's {elements}.")
    return decimal_years(np.array(date))


def _igrf_over(run: Run, crs: Crs, bounds: Bounds) -> FieldOverArea:
    x, y = centre_and_corners(bounds)
    longitude, latitude = longitude_latitude(x, y, crs, "the IGRF")
    return field_over_area(longitude, latitude, _survey_year(run))
