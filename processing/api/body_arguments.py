"""How a caller describes bodies and what is measured, and the same as the science takes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.forward import polygons
from ..geophysics.forward.measurement import Component, Measurement, Properties
from ..geophysics.modelling.linear_fit import Limits
from .arguments import numbers, require_kilograms
from .results import JOURNAL

QUANTITIES = {
    "gravity": Component.GRAVITY,
    "total_field": Component.TOTAL_FIELD,
    "vertical": Component.VERTICAL,
    "horizontal": Component.HORIZONTAL,
}


@dataclass(frozen=True, eq=False)
class Body:
    """A polygon with its contrasts to the surroundings. Give all but the outline by name, and change a body with
    ``dataclasses.replace``.

    outline: Rows of distance and elevation in metres, in either sense. With ``top`` and ``bottom``, rows of east
        and north.
    density: Contrast in kg/m³.
    susceptibility: Contrast in SI.
    remanence, remanent_inclination, remanent_declination: In A/m, degrees down, and degrees clockwise from true
        north.
    name: For messages. In ``model_bodies``, outlines with an ``offset`` and the same name make one solid.
    holes: Outlines of what is cut out.
    strike: In a section, the whole length across it in metres. If None, infinite.
    top, bottom: In ``model_bodies``, the elevations in metres of an upright prism, negative below sea level.
    offset: In ``model_bodies``, metres from the line to this outline's section, positive to its right.
    density_limits, susceptibility_limits: The least and the greatest that a fit may give. If None, ±3000 kg/m³,
        and −1 to 5 SI.
    fixed: Whether a fit leaves it alone.
    """

    outline: ArrayLike
    density: float = 0.0
    susceptibility: float = 0.0
    remanence: float = 0.0
    remanent_inclination: float = 0.0
    remanent_declination: float = 0.0
    name: str = ""
    holes: Sequence[ArrayLike] = ()
    strike: float | None = None
    top: float | None = None
    bottom: float | None = None
    offset: float | None = None
    density_limits: Limits | None = None
    susceptibility_limits: Limits | None = None
    fixed: bool = False


@dataclass(frozen=True, eq=False)
class Layer:
    """What lies between two gridded surfaces, as one of the bodies of ``model_bodies``. Each cell is a prism.

    top: Elevations in metres, as a ``Gridded``, a DataArray or a triple. One that states its CRS keeps it.
    bottom: Elevations on the same axes, or one for all. Cells that are blank in either surface are empty.
    density, susceptibility, name, density_limits, susceptibility_limits, fixed: As for a ``Body``.
    """

    top: Any
    bottom: ArrayLike = 0.0
    density: float = 0.0
    susceptibility: float = 0.0
    name: str = ""
    density_limits: Limits | None = None
    susceptibility_limits: Limits | None = None
    fixed: bool = False


def list_of_bodies(bodies: Any, *kinds: type) -> list[Any]:
    """One body may stand for a list of one."""
    listed = list(bodies) if np.iterable(bodies) else [bodies]
    if not listed or not all(isinstance(each, kinds) for each in listed):
        names = " or ".join(f"gravmag.{kind.__name__}" for kind in kinds)
        raise InputError(f"bodies must be one or more of {names}.")
    return listed


def vertices_of(vertices: ArrayLike, subject: str, fewest: int) -> Array:
    problem = f"{subject} must be {fewest} or more rows of two numbers each, none of them blank."
    try:
        rows = numbers(vertices)
    except (TypeError, ValueError) as error:
        raise InputError(problem) from error
    if rows.shape[1:] != (2,) or len(rows) < fewest or not np.isfinite(rows).all():
        raise InputError(problem)
    return rows


def rings_of(body: Body, name: str) -> list[Array]:
    """The outline and the holes, as rows of x and y without a closing vertex."""
    rings = [vertices_of(ring, f"Each outline of body '{name}'", 3) for ring in (body.outline, *body.holes)]
    return [ring[:-1] if (ring[0] == ring[-1]).all() else ring for ring in rings]


def read_properties(given: Properties, subject: str) -> Properties:
    for name, value in asdict(given).items():
        if not np.isfinite(value):
            raise InputError(f"The {name} of {subject} must be a number. Give 0 for none.")
    require_kilograms(given.density)
    return given


def read_body(given: Body | Layer, name: str, rings: Sequence[Array] = ()) -> polygons.Body:
    """``rings`` are rows of x and y in metres."""
    remanence: tuple[float, ...] = ()
    strike = np.inf
    if isinstance(given, Body):
        remanence = (given.remanence, given.remanent_inclination, given.remanent_declination)
        strike = np.inf if given.strike is None else given.strike
    if not strike > 0:
        raise InputError(f"The strike length of body '{name}' must be positive, or None for an infinite one.")
    properties = read_properties(Properties(given.density, given.susceptibility, *remanence), f"body '{name}'")
    vertices = tuple(ring[:, 0] + 1j * ring[:, 1] for ring in rings)
    return polygons.Body(name, vertices, properties, strike, _read_limits(given, name), bool(given.fixed))


def _read_limits(given: Body | Layer, name: str) -> dict[str, Limits]:
    limits = {}
    for key, pair in (("density", given.density_limits), ("susceptibility", given.susceptibility_limits)):
        if pair is None:
            continue
        if np.shape(pair) != (2,) or not np.isfinite(numbers(pair)).all() or pair[0] > pair[1]:
            raise InputError(f"{key}_limits of body '{name}' must be two finite numbers, the lower first.")
        limits[key] = (float(pair[0]), float(pair[1]))
    for limit in limits.get("density", ()):
        require_kilograms(limit)
    return limits


def warn_of_no_contrast(properties: Sequence[Properties], measurement: Measurement) -> None:
    """Of bodies that have only the kind of contrast that is not measured."""
    dense = any(each.density for each in properties)
    magnetic = any(each.susceptibility or each.remanence for each in properties)
    if measurement.is_gravity and magnetic and not dense:
        JOURNAL.warn("No body has a density, so their gravity is 0. For magnetics give quantity='total_field'.")
    if not measurement.is_gravity and dense and not magnetic:
        JOURNAL.warn("No body has a susceptibility or a remanence, so their magnetic anomaly is 0.")


class UsedStations:
    """Which of the caller's stations can be computed, and how their results go back among the others."""

    def __init__(self, used: Array, first_argument: ArrayLike, lacking: str) -> None:
        if not used.any():
            raise InputError(f"No station can be used: each lacks {lacking}.")
        self.used = used
        keeps_shape = np.ndim(first_argument) > 1 and np.size(first_argument) == len(used)
        self._shape = np.shape(first_argument) if keeps_shape else used.shape

    def restore(self, values: Array) -> Array:
        whole = np.full(len(self.used), np.nan)
        whole[self.used] = values
        return whole.reshape(self._shape)
