"""The options of the models and the inversion, held to the limits that their dialogs set."""

from __future__ import annotations

from typing import Any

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
from .options import number, optional, whole_number
from .results import JOURNAL

WEAKEST_FIELD = 1000  # nT; a smaller intensity is likely in µT or gauss
#: What is measured for each property that can be sought.
COMPONENTS = {"density": Component.GRAVITY, "susceptibility": Component.TOTAL_FIELD}
REGIONALS = {regional.value: regional for regional in Regional}


def read_measurement(
    component: Component,
    inclination: float | None,
    declination: float | None,
    intensity: float | None,
    north: float,
) -> Measurement:
    """``north`` is the true azimuth of the model's y axis."""
    if component is Component.GRAVITY:
        return Measurement()
    if inclination is None or declination is None or intensity is None:
        raise InputError(
            "A magnetic model needs the Earth's field. Give all three of inclination, declination and intensity."
        )
    measurement = Measurement(
        component,
        number("inclination", inclination, -90, 90),
        number("declination", declination, -360, 360),
        number("intensity", intensity, least=0),
        north,
    )
    if 0 < measurement.intensity < WEAKEST_FIELD:
        JOURNAL.warn(f"The intensity is taken as {measurement.intensity:g} nT. The Earth's is about 50,000 nT.")
    return measurement


def sought_component(
    solve_for: str, inclination: float | None, declination: float | None, intensity: float | None
) -> Component:
    """What an inversion's data are, once it is clear that the Earth's field suits them."""
    component = one_of("solve_for", solve_for, COMPONENTS)
    if component is Component.GRAVITY and any(each is not None for each in (inclination, declination, intensity)):
        raise InputError("The Earth's field has no bearing on density. Add solve_for='susceptibility'.")
    optional("intensity", intensity, least=1)
    return component


def survey_settings(
    uncertainty: Any, clearance: float, cell_size: float | None, padding: int | None
) -> SurveySettings:
    return SurveySettings(
        uncertainty=optional("uncertainty", uncertainty, least=0),
        clearance=number("clearance", clearance, least=0),
        cell_size=optional("cell_size", cell_size, least=0),
        padding=None if padding is None else whole_number("padding", padding, LEAST_PADDING),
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
        layers=None if layers is None else whole_number("layers", layers, MIN_LAYERS, MAX_LAYERS),
        lower=optional("lower", lower),
        upper=optional("upper", upper),
        compact=bool(compact),
        regional=one_of("regional", regional, REGIONALS),
        reference_value=number("reference_value", reference_value),
        smoothing=whole_number("smoothing", smoothing, 0, MAX_SMOOTHING),
        depth_exponent=optional("depth_exponent", depth_exponent, 0, MAX_DEPTH_EXPONENT),
        max_iterations=whole_number("max_iterations", max_iterations, 1),
    )
    if measurement.is_gravity:
        for contrast in (settings.lower, settings.upper, settings.reference_value):
            require_kilograms(contrast or 0)
    return settings
