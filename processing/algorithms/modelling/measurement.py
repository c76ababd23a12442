"""The parameters that say what a model is to reproduce."""

from __future__ import annotations

from ...geophysics.forward.measurement import Component, Measurement
from ...layers.crs import Bounds, Crs
from ...layers.quantities import Expectation, modelled, rock_property
from ..common.magnetic_field import add_field_direction, given_inclination, read_field
from ..framework.algorithm import Algorithm
from ..framework.run import Run

QUANTITY = "QUANTITY"


def add_measurement(algorithm: Algorithm, components: int = len(Component)) -> None:
    options = [component.value for component in list(Component)[:components]]
    algorithm.addChoice(
        QUANTITY, "Quantity", "Magnetic ones need the date, or the field's angles and strength.", options
    )
    add_field_direction(algorithm, with_intensity=True)


def read_component(run: Run) -> Component:
    return run.option(QUANTITY, list(Component))


def observations(run: Run) -> Expectation:
    return modelled(read_component(run), given_inclination(run))


def sought_property(run: Run) -> Expectation:
    return rock_property(read_component(run))


def read_measurement(run: Run, crs: Crs, bounds: Bounds, north: float) -> Measurement:
    """``north`` is the true azimuth of the model's y axis."""
    component = read_component(run)
    if component is Component.GRAVITY:
        return Measurement()
    field = read_field(run, crs, bounds, 0)
    return Measurement(component, field.direction.inclination, field.direction.declination, field.intensity, north)
