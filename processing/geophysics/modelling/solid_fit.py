"""The field of 3D bodies at stations, and fitting their properties to observations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from ..forward.measurement import Measurement
from ..forward.solids import Places, Solid, total_field
from .linear_fit import fit_linear, limits_of


@dataclass(frozen=True)
class SolidModel:
    """The solids as fitted, and values in mGal or nT at each station."""

    solids: list[Solid]
    calculated: Array  # with the level
    residual: Array  # observed less calculated
    level: float  # 0 unless fitted
    rms: float | None  # of the residual; None without observations


def model_solids(
    solids: Sequence[Solid],
    points: Array,
    observed: Array | None,
    measurement: Measurement,
    fit: bool,
    journal: Journal,
    progress: Progress = SILENT,
) -> SolidModel:
    """The solids' field at rows of east, north and up in metres.

    With ``fit``, the densities or susceptibilities of those that are not fixed are first fitted, with a level.
    """
    level = 0.0
    if fit:
        if observed is None:
            raise InputError("Fitting needs the stations' observed field.")
        known = np.isfinite(observed)
        solids, level = _fit(solids, Places(points[known]), observed[known], measurement, progress.part(0, 2 / 3))
        name = measurement.fitted_property
        for solid in solids:
            journal.log(f"{solid.body.name}: {name} {getattr(solid.body.properties, name):.5g}.")
    calculated = total_field(solids, Places(points), progress.part(2 / 3, 1)) + level
    if observed is None:
        return SolidModel(list(solids), calculated, np.full(len(points), np.nan), level, None)
    residual = observed - calculated
    misfit = rms(residual[np.isfinite(residual)])
    journal.log(f"RMS misfit {misfit:.4g} {measurement.component.unit}, with a level of {level:.5g}.")
    return SolidModel(list(solids), calculated, residual, level, misfit)


def _fit(
    solids: Sequence[Solid], places: Places, observed: Array, measurement: Measurement, progress: Progress
) -> tuple[list[Solid], float]:
    """The fitted solids and the level."""
    name = measurement.fitted_property
    free = {number: solid for number, solid in enumerate(solids) if not solid.body.fixed}
    # What no fit changes: fixed bodies, and remanence.
    held = [solid if solid.body.fixed else solid.with_property(name, 0) for solid in solids]
    unexplained = observed - total_field(held, places, progress.part(0, 0.5))
    columns = [solid.field(places, measurement.unit_properties, progress.part(0.5, 1)) for solid in free.values()]
    design = np.column_stack([*columns, np.ones(len(observed))])
    start = [getattr(solid.body.properties, name) for solid in free.values()]
    limits = [limits_of(solid.body, name) for solid in free.values()]
    *values, level = fit_linear(design, unexplained, start, limits).tolist()
    fitted = list(solids)
    for number, value in zip(free, values):
        fitted[number] = solids[number].with_property(name, value)
    return fitted, level
