"""The direction and strength of the Earth's field: typed in, or from the IGRF for a date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.direction import Direction
from ...geophysics.basics.errors import InputError
from ...geophysics.reduction.igrf import decimal_years, igrf, require_covered
from ...layers.crs import Bounds, Crs, ground_scale, longitude_latitude
from ..framework.algorithm import Algorithm
from ..framework.run import Run
from .clock import add_date, read_date

INCLINATION = "INCLINATION"
DECLINATION = "DECLINATION"
INTENSITY = "INTENSITY"
DATE = "DATE"

VARYING_DEGREES = 3.0


@dataclass(frozen=True)
class EarthField:
    direction: Direction  # on the grid
    intensity: float  # nT


def add_field_direction(algorithm: Algorithm, with_intensity: bool = False) -> None:
    from_igrf = "If empty, from the IGRF for the date."
    add_date(algorithm, DATE, "Survey date", "The field is then the IGRF's at the centre of the data.")
    algorithm.addNumber(INCLINATION, "Inclination (°)", f"Positive down. {from_igrf}", least=-90, most=90)
    algorithm.addNumber(
        DECLINATION, "Declination (°)", f"Clockwise from true north. {from_igrf}", least=-360, most=360
    )
    if with_intensity:
        algorithm.addNumber(INTENSITY, "Field strength (nT)", from_igrf, least=0)


def given_inclination(run: Run) -> float | None:
    return run.optional(INCLINATION)


def _given(run: Run) -> tuple[list[str], dict[str, float]]:
    """The field's elements that the algorithm has, and the values of those that are typed in."""
    names = [name for name in (INCLINATION, DECLINATION, INTENSITY) if run.algorithm.parameterDefinition(name)]
    values = {name: run.optional(name) for name in names}
    return names, {name: value for name, value in values.items() if value is not None}


def require_date_or_field(run: Run) -> None:
    names, known = _given(run)
    if len(known) < len(names):
        date = read_date(run, DATE)
        if date is None:
            raise InputError(
                f"Give the survey's date, or the field's {', '.join(name.lower() for name in names)}."
            )
        require_covered(decimal_years(np.array(date)))


def read_field(run: Run, crs: Crs, bounds: Bounds, convergence: float) -> EarthField:
    require_date_or_field(run)
    names, known = _given(run)
    if len(known) < len(names):
        date = read_date(run, DATE)
        west, south, east, north = bounds
        x, y = (
            np.array([(west + east) / 2, west, east, west, east]),
            np.array([(south + north) / 2, south, south, north, north]),
        )
        main = igrf(*longitude_latitude(x, y, crs, "the IGRF"), np.zeros(5), decimal_years(np.array(date)))
        found = {INCLINATION: main.inclination[0], DECLINATION: main.declination[0], INTENSITY: main.intensity[0]}
        for name in (name for name in names if name not in known):
            known[name] = round(float(found[name]), 2)
            run.chose(name, known[name], "from IGRF-14 at the centre")
        unit = np.array([main.east, main.north, main.down]) / main.intensity
        spread = np.degrees(np.arccos(min(np.nanmin(unit.T @ unit), 1)))
        if spread > VARYING_DEGREES:
            run.warn(
                f"The field's direction varies by {spread:.1f}° over the data, but one direction is used. Work "
                "on smaller parts."
            )
    elif (extent := _kilometres(crs, bounds)) > 300:
        run.warn(
            f"The field's direction varies by several degrees over {extent:.0f} km, but one direction is used."
        )
    return EarthField(
        Direction(known[INCLINATION], known[DECLINATION] - convergence), known.get(INTENSITY, np.nan)
    )


def _kilometres(crs: Crs, bounds: Bounds) -> float:
    scale = ground_scale(crs, bounds, "The data", lambda _: None)
    return max(abs(scale.x) * (bounds[2] - bounds[0]), abs(scale.y) * (bounds[3] - bounds[1])) / 1000
