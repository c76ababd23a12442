"""The options of the basement and the inversion, held to the limits that their dialogs set."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..geophysics.basics.errors import InputError
from ..geophysics.forward.measurement import Component, Measurement
from ..geophysics.modelling.inversion_data import LEAST_PADDING, SurveySettings
from ..geophysics.modelling.invert_3d import (
    MAX_DEPTH_EXPONENT,
    MAX_LAYERS,
    MAX_SMOOTHING,
    MIN_LAYERS,
    ModelSettings,
    Regional,
)
from .arguments import one_of, require_kilograms
from .results import JOURNAL

#: What is measured for each property that can be sought.
COMPONENTS = {"density": Component.GRAVITY, "susceptibility": Component.TOTAL_FIELD}
REGIONALS = {regional.value: regional for regional in Regional}


def log_choice(setting: str, value: float, reason: str) -> None:
    JOURNAL.log(f"{setting}: {value:g}, {reason}.")


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    """An array of one element serves too."""
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"{name} must be one finite number, not {value!r}.")
    result = float(array.item())
    if not least <= result <= most:
        limits = f"at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {limits}.")
    return result


def optional(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float | None:
    return None if value is None else number(name, value, least, most)


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    result = number(name, value, least, most)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number.")
    return int(result)


def read_measurement(
    solve_for: str, inclination: float | None, declination: float | None, intensity: float | None, north: float
) -> Measurement:
    """``north`` is the true azimuth of the mesh's y axis."""
    component = one_of("solve_for", solve_for, COMPONENTS)
    field = (inclination, declination, intensity)
    if component is Component.GRAVITY:
        if any(element is not None for element in field):
            raise InputError("The Earth's field has no bearing on density. Add solve_for='susceptibility'.")
        return Measurement()
    if inclination is None or declination is None or intensity is None:
        raise InputError(
            "Susceptibility needs the field's inclination, declination and intensity. Give all three."
        )
    return Measurement(
        component,
        number("inclination", inclination, -90, 90),
        number("declination", declination, -360, 360),
        number("intensity", intensity, least=1),
        north,
    )


def survey_settings(
    uncertainty: Any, clearance: float, cell_size: float | None, padding: int | None
) -> SurveySettings:
    return SurveySettings(
        uncertainty=optional("uncertainty", uncertainty, least=0),
        clearance=number("clearance", clearance, least=0),
        cell_size=optional("cell_size", cell_size, least=0),
        padding=None if padding is None else whole("padding", padding, LEAST_PADDING),
    )


def model_settings(
    measurement: Measurement,
    depth: float | None,
    layers: int | None,
    lower: float | None,
    upper: float | None,
    compact: bool,
    regional: str,
    reference_value: float,
    smoothing: int,
    depth_exponent: float | None,
    max_iterations: int,
) -> ModelSettings:
    settings = ModelSettings(
        depth=optional("depth", depth, least=0),
        layers=None if layers is None else whole("layers", layers, MIN_LAYERS, MAX_LAYERS),
        lower=optional("lower", lower),
        upper=optional("upper", upper),
        compact=bool(compact),
        regional=one_of("regional", regional, REGIONALS),
        reference_value=number("reference_value", reference_value),
        smoothing=whole("smoothing", smoothing, 0, MAX_SMOOTHING),
        depth_exponent=optional("depth_exponent", depth_exponent, 0, MAX_DEPTH_EXPONENT),
        max_iterations=whole("max_iterations", max_iterations, 1),
    )
    if measurement.is_gravity:
        for contrast in (settings.lower, settings.upper, settings.reference_value):
            require_kilograms(contrast or 0)
    return settings
