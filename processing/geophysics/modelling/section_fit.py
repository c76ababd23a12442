"""Modelling a profile: the field of a section, and fitting its properties, vertices and regional.

Stations and vertices are distance + i elevation in metres. Fields are mGal, positive down, or nT.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal, Warn
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..forward.measurement import Measurement
from ..forward.outlines import require_simple
from ..forward.polygons import Body, section_field
from .linear_fit import Regional, fit_linear, limits_of
from .shape_fit import Target, headroom
from .vertex_fit import fit_vertices


@dataclass(frozen=True)
class FitOptions:
    properties: bool = False
    vertices: bool = False
    regional: Regional = field(default_factory=Regional)
    max_shift: float | None = None  # of a vertex, in metres; by default a quarter of the profile


@dataclass(frozen=True)
class SectionModel:
    """The bodies as fitted, and values at each station."""

    bodies: list[Body]
    calculated: Array  # the bodies' field and the regional
    regional: Array
    residual: Array  # observed less calculated
    rms: float | None  # of the residual; None without observations


def model_section(
    bodies: Sequence[Body],
    stations: Array,
    observed: Array,
    measurement: Measurement,
    options: FitOptions,
    journal: Journal,
    progress: Progress = SILENT,
) -> SectionModel:
    """Check the bodies, fit what ``options`` ask for, and compute their field. ``observed`` may hold NaN."""
    _check(bodies, stations, journal.warn)
    if options.properties or options.vertices:
        bodies = fit_section(bodies, stations, observed, measurement, options, journal.warn, progress)
    anomaly = section_field(bodies, stations, measurement)
    regional = options.regional.fit(stations.real, observed - anomaly)
    residual = observed - anomaly - regional
    misfit = rms_misfit(residual)
    if misfit is not None:
        unit = measurement.component.unit
        journal.note(f"RMS misfit {misfit:.4g} {unit}, with a mean regional of {regional.mean():.5g} {unit}.")
    return SectionModel(list(bodies), anomaly + regional, regional, residual, misfit)


def rms_misfit(residual: Array) -> float | None:
    """Over the stations that have a residual; None if none has."""
    known = np.isfinite(residual)
    return rms(residual[known]) if known.any() else None


def _check(bodies: Sequence[Body], stations: Array, warn: Warn) -> None:
    for body in bodies:
        require_simple(body)
        if (headroom(body.rings[0], stations) < 0).all():
            warn(
                f"Body '{body.name}' lies wholly above the stations. Its y must be elevation, negative below "
                "sea level, not depth."
            )


def fit_section(
    bodies: Sequence[Body],
    stations: Array,
    observed: Array,
    measurement: Measurement,
    options: FitOptions,
    warn: Warn,
    progress: Progress = SILENT,
) -> list[Body]:
    """The bodies that best explain the observations. Fixed ones stay as they are.

    ``warn`` is told if a fit of vertices stalls well above the noise, or ends in a needle.
    """
    known = np.isfinite(observed)
    if not known.any():
        raise InputError("Fitting needs observed values.")
    target = Target(stations[known], observed[known], measurement, options.regional)
    fitted = list(bodies)
    free = [number for number, body in enumerate(bodies) if options.properties and not body.fixed]
    if free:
        fitted = _fit_properties(fitted, free, target)
    if options.vertices:
        fitted = fit_vertices(fitted, free, target, options.max_shift, progress, warn)
    return fitted


def _fit_properties(bodies: list[Body], free: list[int], target: Target) -> list[Body]:
    """The field is linear in the densities or susceptibilities of the bodies numbered in ``free``."""
    name, regional = target.measurement.fitted_property, target.regional
    # What no fit changes: fixed bodies, and remanence.
    held = [body.with_property(name, 0) if number in free else body for number, body in enumerate(bodies)]
    unexplained = target.observed - section_field(held, target.stations, target.measurement)
    columns = [target.unit_field(bodies[number]) for number in free]
    design = np.column_stack([*columns, regional.columns(target.stations.real)])
    start = [getattr(bodies[number].properties, name) for number in free]
    limits = [limits_of(bodies[number], name) for number in free]
    values = fit_linear(design, unexplained, start + [0.0] * len(regional.limits), limits + regional.limits)
    fitted = list(bodies)
    for number, value in zip(free, values):
        fitted[number] = bodies[number].with_property(name, value)
    return fitted
