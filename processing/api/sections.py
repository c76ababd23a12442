"""The field of polygons in a vertical section, and fitting them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.forward import polygons
from ..geophysics.forward.measurement import Measurement
from ..geophysics.modelling import section_fit
from ..geophysics.modelling.linear_fit import Regional
from ..geophysics.modelling.section_fit import FitOptions
from .arguments import columns, one_of
from .body_arguments import (
    QUANTITIES,
    Body,
    UsedStations,
    list_of_bodies,
    read_body,
    rings_of,
    warn_of_no_contrast,
)
from .data_arrays import per_station
from .modelling_options import read_measurement
from .results import JOURNAL

REGIONAL_TERMS = {"none": 0, "level": 1, "slope": 2}


@per_station
def model_section(
    distance: ArrayLike,
    elevation: ArrayLike,
    bodies: Body | Sequence[Body],
    *,
    observed: ArrayLike | None = None,
    quantity: str = "gravity",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    azimuth: float | None = None,
    regional: str = "level",
    max_level: float | None = None,
) -> dict[str, Any]:
    """The field of polygons in a vertical section, in mGal positive down or in nT: a dict of ``calculated``,
    which includes the ``regional``, ``residual``, which is observed less calculated, and the residual's ``rms``.
    Where bodies overlap, their contrasts add.

    distance, elevation: Of the sensor at each station, in metres.
    bodies: One ``Body`` or several, in distance and elevation.
    observed: If None, the regional is 0, and the residual and its rms are NaN.
    quantity: "gravity", or the magnetic anomaly "total_field", "vertical" (positive down) or "horizontal"
        (toward magnetic north).
    inclination, declination, intensity: For magnetics, the Earth's field in degrees down, degrees clockwise from
        true north, and nT.
    azimuth: For magnetics, the direction of rising distance in degrees clockwise from true north.
    regional: What is fitted to the observations besides: "none", "level", or "slope" for a level and a slope.
    max_level: The largest regional level either way from zero. If None, any.
    """
    measurement = _measurement(quantity, inclination, declination, intensity, azimuth)
    options = FitOptions(regional=_regional(regional, max_level))
    result = _model(distance, elevation, observed, bodies, measurement, options)
    del result["bodies"]
    return result


@per_station
def fit_section(
    distance: ArrayLike,
    elevation: ArrayLike,
    bodies: Body | Sequence[Body],
    observed: ArrayLike,
    *,
    vary: str = "properties",
    quantity: str = "gravity",
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    azimuth: float | None = None,
    regional: str = "level",
    max_level: float | None = None,
    max_shift: float | None = None,
) -> dict[str, Any]:
    """A section fitted to observations in mGal or nT: the dict of ``model_section``, with the fitted ``bodies``.
    Its other arguments are those of ``model_section``.

    vary: "properties" for densities or susceptibilities, within each body's limits; "vertices", which move as
        little as will explain the data; or "both". Shared vertices move together, and those at the surface stay.
        It warns if they stall well above the noise, or end in a needle.
    max_shift: The largest shift of a vertex in metres. If None, a quarter of the profile.
    """
    options = one_of(
        "vary",
        vary,
        {
            "properties": FitOptions(properties=True),
            "vertices": FitOptions(vertices=True),
            "both": FitOptions(properties=True, vertices=True),
        },
    )
    if max_shift is not None and not 0 < max_shift < np.inf:
        raise InputError("max_shift must be a positive number of metres, or None.")
    options = replace(options, regional=_regional(regional, max_level), max_shift=max_shift)
    measurement = _measurement(quantity, inclination, declination, intensity, azimuth)
    return _model(distance, elevation, observed, bodies, measurement, options)


def _measurement(
    quantity: str,
    inclination: float | None,
    declination: float | None,
    intensity: float | None,
    azimuth: float | None,
) -> Measurement:
    north = np.nan if azimuth is None else polygons.section_north(azimuth)
    measurement = read_measurement(
        one_of("quantity", quantity, QUANTITIES), inclination, declination, intensity, north
    )
    if not measurement.is_gravity and not np.isfinite(north):
        raise InputError("A magnetic model needs the profile's azimuth. Give it in degrees from true north.")
    return measurement


def _regional(regional: str, max_level: float | None) -> Regional:
    if max_level is not None and not max_level > 0:
        raise InputError("max_level must be positive, or None. For no level, give regional='none'.")
    return Regional(one_of("regional", regional, REGIONAL_TERMS), max_level or np.inf)


def _model(
    distance: ArrayLike,
    elevation: ArrayLike,
    observed: ArrayLike | None,
    bodies: Body | Sequence[Body],
    measurement: Measurement,
    options: FitOptions,
) -> dict[str, Any]:
    given = list_of_bodies(bodies, Body)
    outlines = [_in_section(body, body.name or f"body {number}") for number, body in enumerate(given, 1)]
    if not options.properties:
        warn_of_no_contrast([body.properties for body in outlines], measurement)
    along, up, values = columns(
        distance=distance, elevation=elevation, observed=np.nan if observed is None else observed
    )
    stations = UsedStations(np.isfinite(along) & np.isfinite(up), distance, "a distance or an elevation")
    used = stations.used
    sensors = along[used] + 1j * up[used]
    model = section_fit.model_section(outlines, sensors, values[used], measurement, options, JOURNAL)
    return {
        "calculated": stations.restore(model.calculated),
        "regional": stations.restore(model.regional),
        "residual": stations.restore(model.residual),
        "rms": np.nan if model.rms is None else model.rms,
        "bodies": [_as_fitted(body, fitted) for body, fitted in zip(given, model.bodies)],
    }


def _in_section(body: Body, name: str) -> polygons.Body:
    if body.top is not None or body.bottom is not None:
        raise InputError(f"Body '{name}' has a top or a bottom, so its outline is on the map. Use model_bodies.")
    return read_body(body, name, rings_of(body, name))


def _as_fitted(body: Body, fitted: polygons.Body) -> Body:
    outline, *holes = [np.column_stack([ring.real, ring.imag]) for ring in fitted.rings]
    density, susceptibility = fitted.properties.density, fitted.properties.susceptibility
    return replace(body, outline=outline, holes=tuple(holes), density=density, susceptibility=susceptibility)
