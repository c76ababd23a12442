"""3D inversion of a survey: its mesh, prior and regional, and the model that results.

The equations are in ``regularised_solver.py``, and their dual form in ``inversion_dual.py``.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.machine import require_memory
from ..basics.messages import Chose, Journal, Warn
from ..basics.progress import SILENT, Progress
from ..basics.rounding import roundest_between, significant
from ..basics.trend import Plane, fit_plane
from ..basics.units import in_kilograms
from ..forward.measurement import Measurement, Properties
from ..forward.polygons import SENSOR_CLEARANCE
from ..forward.prisms import corner_function
from ..forward.sensitivity import Sensitivity, level_count, padded_shape
from ..forward.voxels import Mesh, Voxels
from .inversion_data import Survey
from .inversion_dual import Prior
from .regularised_solver import MAX_ITERATIONS, Outcome, depth_variance, invert

# Below Li and Oldenburg's 2 and 3, which with the blur put the centroids of buried blocks too deep.
DEPTH_EXPONENTS = {"density": 1.8, "susceptibility": 2.0}
MAX_DEPTH_EXPONENT = 4
MAX_SMOOTHING = 50
MIN_LAYERS = 2
MAX_LAYERS = 1000
# By default layers are as thick as the cells are wide, within these counts.
MIN_DEFAULT_LAYERS = 20
MAX_DEFAULT_LAYERS = 50
GROUND_TOLERANCE = 1e-3  # m; a cell whose top is no further above the ground is rock
MISSED_BY = 0.2  # a normalised misfit further than this from 1 gets a warning

BYTES_PER_KERNEL_CELL = 4.0  # half of a spectrum, in complex single precision
BYTES_PER_CELL = 90.0  # allowed for all the arrays of the model's size
BYTES_PER_DATUM = 12_000.0  # allowed for its near cells, its stencil and the remembered steps

#: Gives a reference model's values at the cells of a mesh, with NaN where it has none.
ReferenceModel = Callable[[Mesh], Array]


class Regional(Enum):
    """What is removed from the data first, and added back to the prediction."""

    AUTO = "auto"  # the median, if it is further from zero than the data's range
    NONE = "none"
    MEDIAN = "median"
    PLANE = "plane"


@dataclass(frozen=True)
class ModelSettings:
    """Bounds and references are contrasts in kg/m³ or SI. Depth, layers and exponent are derived if None."""

    depth: float | None = None  # of the mesh, in metres below the lowest ground
    layers: int | None = None
    lower: float | None = None
    upper: float | None = None
    compact: bool = False
    regional: Regional = Regional.AUTO
    reference_value: float = 0.0
    reference_model: ReferenceModel | None = None
    smoothing: int = 1
    depth_exponent: float | None = None
    max_iterations: int = MAX_ITERATIONS


@dataclass(frozen=True)
class Inversion:
    """A model in kg/m³ or SI, and its fit in mGal or nT."""

    survey: Survey
    voxels: Voxels
    outcome: Outcome  # for the data less the regional
    regional: Plane
    operator: Sensitivity

    def fit(self) -> dict[str, Array]:
        """At each station: the prediction with the regional, observed less that, and this in standard errors."""
        survey = self.survey
        predicted = self.outcome.predicted + self.regional.at(survey.east, survey.north)
        residual = survey.values - predicted
        return {"predicted": predicted, "residual": residual, "norm_res": residual / survey.errors}

    def predicted_on_plan(self) -> Array:
        """The prediction over every cell of the mesh's plan, at the sensor's clearance."""
        ground = self.survey.ground
        field = self.operator.over_mesh(self.outcome.model, ground.values + self.survey.clearance)
        return field + self.regional.at(ground.east, ground.north[:, None])

    def predicted_on_blocks(self) -> Array:
        """The same for a grid's survey, whose cells with data take the more exact values of their stations."""
        survey = self.survey
        row = np.rint(survey.north / survey.ground.dy).astype(int)
        column = np.rint(survey.east / survey.ground.dx).astype(int)
        values = self.predicted_on_plan()
        values[row, column] = self.fit()["predicted"]
        return values


def invert_3d(
    survey: Survey,
    measurement: Measurement,
    settings: ModelSettings,
    journal: Journal,
    chose: Chose,
    progress: Progress = SILENT,
) -> Inversion:
    """The simplest contrast of density, or of susceptibility, that fits a survey to within its errors."""
    mesh = design_mesh(survey, settings, chose)
    require_inversion_memory(mesh, survey)
    prior = build_prior(survey, mesh, measurement, settings, journal.warn, chose)
    regional = find_regional(survey, settings.regional, journal)

    sensors = survey.stations.copy()
    if not measurement.is_gravity:
        sensors[:, 2] += SENSOR_CLEARANCE
    unit_body = corner_function(measurement, Properties(density=1, susceptibility=1))
    operator = Sensitivity(mesh, sensors, unit_body, progress.part(0, 0.2))
    anomaly = survey.values - regional.at(survey.east, survey.north)
    outcome = invert(operator, anomaly, survey.errors, prior, settings.max_iterations, progress.part(0.2, 1))
    _tell_of_fit(outcome, mesh, journal)
    voxels = Voxels(mesh, np.where(prior.variance > 0, outcome.model, np.nan))
    return Inversion(survey, voxels, outcome, regional, operator)


def design_mesh(survey: Survey, settings: ModelSettings, chose: Chose) -> Mesh:
    """Equal layers under the survey's plan, from its highest ground down."""
    ground = survey.ground
    depth = settings.depth
    if not depth:
        half_width = (np.ptp(survey.stations[:, :2], axis=0).min() + ground.dx) / 2
        depth = roundest_between(0.95 * half_width, 1.05 * half_width)
        chose("depth", depth, "half the data's width")
    top = float(ground.values.max())
    bottom = float(ground.values.min()) - depth
    layers = settings.layers
    if not layers:
        cubes = round((top - bottom) / min(ground.dx, ground.dy))
        layers = int(np.clip(cubes, MIN_DEFAULT_LAYERS, MAX_DEFAULT_LAYERS))
        chose("layers", layers, f"each {significant((top - bottom) / layers, 3):g} m thick")
    elevations = np.linspace(top, bottom, layers + 1).round(6)
    return Mesh(*ground.shape, ground.dx, ground.dy, elevations)


def require_inversion_memory(mesh: Mesh, survey: Survey) -> None:
    layers = mesh.shape[0]
    levels = level_count(mesh, survey.stations[:, 2])
    kernels = BYTES_PER_KERNEL_CELL * levels * layers * math.prod(padded_shape(mesh))
    require_memory(
        kernels + BYTES_PER_CELL * math.prod(mesh.shape) + BYTES_PER_DATUM * len(survey.values),
        f"A mesh of {mesh.columns} × {mesh.rows} × {layers} cells",
        "Choose larger cells, fewer layers or a smaller area.",
    )


def build_prior(
    survey: Survey, mesh: Mesh, measurement: Measurement, settings: ModelSettings, warn: Warn, chose: Chose
) -> Prior:
    """The bounds, the reference, and a variance that grows with depth and is 0 in the air."""

    def contrast(value: float) -> float:
        return in_kilograms(value, warn) if measurement.is_gravity else value

    lower = -np.inf if settings.lower is None else contrast(settings.lower)
    upper = np.inf if settings.upper is None else contrast(settings.upper)
    if lower >= upper:
        raise InputError("The lower bound must be below the upper one.")
    reference: Array = np.full(mesh.shape, contrast(settings.reference_value), np.float32)
    if settings.reference_model is not None:
        given = settings.reference_model(mesh)
        if np.isnan(given).all():
            raise InputError("The reference model does not overlap the mesh.")
        reference = np.where(np.isnan(given), reference, given)

    exponent = settings.depth_exponent
    if exponent is None:
        exponent = DEPTH_EXPONENTS[measurement.fitted_property]
        chose("depth_exponent", exponent, "to suit the quantity")
    ground = survey.ground.values
    rock = mesh.elevations[:-1, None, None] <= ground + GROUND_TOLERANCE
    depth = ground - mesh.centres[:, None, None]
    offset = survey.clearance + min(mesh.dx, mesh.dy) / 2
    variance = depth_variance(depth, rock, mesh.thickness, offset, exponent)
    return Prior(variance, reference, lower, upper, settings.smoothing, settings.compact)


def find_regional(survey: Survey, kind: Regional, journal: Journal) -> Plane:
    """The level or the plane that the model need not explain, in the data's unit."""
    if kind is Regional.NONE:
        return Plane()
    if kind is Regional.PLANE:
        return fit_plane(survey.east, survey.north, survey.values)
    median = float(np.median(survey.values))
    if kind is Regional.AUTO and abs(median) <= np.ptp(survey.values):
        return Plane()
    journal.note(f"The data's median, {median:.6g}, was removed as a regional level.")
    return Plane(median)


def _tell_of_fit(outcome: Outcome, mesh: Mesh, journal: Journal) -> None:
    journal.note(
        f"{len(outcome.predicted):,} data over {mesh.columns} × {mesh.rows} × {mesh.shape[0]} cells reached a "
        f"normalised misfit of {outcome.misfit:.3f} in {len(outcome.history)} iterations. The target is 1."
    )
    if outcome.failure or abs(outcome.misfit - 1) > MISSED_BY:
        cause = outcome.failure or "the bounds held it back"
        if outcome.misfit < 1:
            advice = "Lower the uncertainty."
        else:
            advice = "Raise the uncertainty, widen the bounds or use smaller cells."
        journal.warn(f"The inversion missed its target: {cause}. {advice}")
