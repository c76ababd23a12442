"""3D inversion for density or susceptibility."""

from __future__ import annotations

import math

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.machine import require_memory
from ...geophysics.basics.rounding import roundest_between, significant
from ...geophysics.basics.trend import Plane, fit_plane
from ...geophysics.basics.units import in_kilograms
from ...geophysics.forward.measurement import Measurement, Properties
from ...geophysics.forward.polygons import SENSOR_CLEARANCE
from ...geophysics.forward.prisms import corner_function
from ...geophysics.forward.sensitivity import Sensitivity, level_count, padded_shape
from ...geophysics.forward.voxels import Mesh, Voxels
from ...geophysics.modelling.inversion import DEPTH_EXPONENTS, Prior, depth_variance, invert
from ...layers.provenance import Quantity
from ...layers.voxel_raster import read_voxels, voxels_on
from ...presentation.model_reports import inversion_report
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_report
from ..framework.run import Run
from .inversion_data import InversionData, add_inversion_data, from_raster, from_stations
from .inversion_outputs import add_inversion_outputs, write_fit, write_model
from .measurement import add_measurement, read_measurement, sought_property

IF_OFFSET, NO_REGIONAL, LEVEL, PLANE = range(4)
MAX_DEFAULT_LAYERS = 50


class Invert3D(Algorithm):
    DEPTH = "DEPTH"
    LAYERS = "LAYERS"
    LOWER = "LOWER"
    UPPER = "UPPER"
    COMPACT = "COMPACT"
    REGIONAL = "REGIONAL"
    REFERENCE_VALUE = "REFERENCE_VALUE"
    REFERENCE = "REFERENCE"
    SMOOTHING = "SMOOTHING"
    DEPTH_EXPONENT = "DEPTH_EXPONENT"
    MAX_ITERATIONS = "MAX_ITERATIONS"
    MISFIT = "MISFIT"

    ID = "invert3d"
    TITLE = "3D inversion"
    GROUP = groups.MODELLING
    TAGS = "inversion, voxel, 3d, density, susceptibility, tikhonov, ubc, vtk, compact"
    HELP = """Finds the simplest 3D model of density or susceptibility contrast that fits an anomaly to
        within its uncertainty. The result is a raster with a band for each layer, top first; <i>Slice
        model</i> cuts sections and measures bodies.

        The uncertainty matters most. Too small, and noise becomes shallow speckle; too large, and real
        bodies fade. Bounds and the compact option bring in what you know of the rocks, and sharpen the
        picture. Magnetisation is taken as induced.

        Many models fit the same data. Read the report's last paragraph before drilling."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        add_inversion_data(self)
        add_measurement(self, components=2)
        self.addNumber(
            self.DEPTH,
            "Depth of the mesh (m)",
            "Below the lowest ground. If empty, half the data's width.",
            least=0,
        )
        self.addNumber(
            self.LAYERS,
            "Layers",
            "All equally thick. If empty, from the cell size.",
            least=2,
            most=1000,
            integer=True,
        )
        self.addNumber(self.LOWER, "Lower bound (kg/m³ or SI)", "If empty, none.")
        self.addNumber(self.UPPER, "Upper bound (kg/m³ or SI)", "If empty, none.")
        self.addSwitch(self.COMPACT, "Compact bodies", "Prefers a few sharp bodies. Give bounds with it.")
        regionals = ["The median, if the data are far from zero", "Nothing", "The median", "A plane"]
        self.addChoice(
            self.REGIONAL,
            "Remove first",
            "What is removed is added back to the predicted data.",
            regionals,
            advanced=True,
        )
        self.addNumber(
            self.REFERENCE_VALUE,
            "Reference value (kg/m³ or SI)",
            "The model is drawn toward it.",
            0,
            advanced=True,
        )
        self.addRaster(
            self.REFERENCE,
            "Reference model",
            "A voxel raster, used wherever it has values.",
            True,
            True,
            holds=sought_property,
        )
        self.addNumber(
            self.SMOOTHING,
            "Smoothness (passes)",
            "Each blurs over three cells; 0 for none.",
            1,
            least=0,
            most=50,
            integer=True,
            advanced=True,
        )
        self.addNumber(
            self.DEPTH_EXPONENT,
            "Depth weighting exponent",
            "More puts bodies deeper. If empty, to suit the quantity.",
            least=0,
            most=4,
            advanced=True,
        )
        self.addNumber(
            self.MAX_ITERATIONS,
            "Most iterations",
            "The run says so if they do not suffice.",
            1000,
            least=1,
            integer=True,
            advanced=True,
        )
        add_inversion_outputs(self)
        self.addReport("Slices, the Tikhonov curve and the convergence.")
        self.addNumberOutput(self.MISFIT, "Normalised misfit")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            data = from_raster(run) if run.is_raster() else from_stations(run)
            frame = data.frame
            measurement = read_measurement(run, frame.crs, frame.bounds, frame.scale.convergence)
            mesh = self._mesh(run, data)
            prior, regional = self._prior(run, data, mesh, measurement), self._regional(run, data)
            stations = data.stations + [0, 0, 0 if measurement.is_gravity else SENSOR_CLEARANCE]
            operator = Sensitivity(
                mesh, stations, corner_function(measurement, Properties(1, 1)), run.progress.part(0.1, 0.25)
            )
            anomaly = data.values - regional.at(stations[:, 0], stations[:, 1])
            limit = run.integer(self.MAX_ITERATIONS)
            outcome = invert(operator, anomaly, data.errors, prior, limit, run.progress.part(0.25, 0.85))
            run.note(
                f"{len(anomaly):,} data over {mesh.columns} × {mesh.rows} × {mesh.shape[0]} cells reached a "
                "normalised "
                f"misfit of {outcome.misfit:.3f} in {len(outcome.history)} iterations. The target is 1."
            )
            if outcome.failure or abs(outcome.misfit - 1) > 0.2:
                advice = (
                    "Lower the uncertainty."
                    if outcome.misfit < 1
                    else "Raise the uncertainty, widen the bounds or use smaller cells."
                )
                run.warn(
                    f"The inversion missed its target: {outcome.failure or 'the bounds held it back'}. {advice}"
                )
            voxels = Voxels(mesh, np.where(prior.variance > 0, outcome.model, np.nan))
            quantity = (
                Quantity("Density contrast", "kg/m³")
                if measurement.is_gravity
                else Quantity("Susceptibility", "SI")
            )
            write_model(run, voxels, frame, quantity)
            write_fit(run, data, outcome, operator, regional, measurement.component.unit)
            write_report(
                run,
                lambda: inversion_report(
                    outcome, voxels, quantity, (anomaly - outcome.predicted) / data.errors, run.notes
                ),
            )
            run.results[self.MISFIT] = outcome.misfit
        return run.results

    def _mesh(self, run: Run, data: InversionData) -> Mesh:
        depth, layers = (run.optional(name) for name in (self.DEPTH, self.LAYERS))
        grid = data.frame.grid(data.ground)
        if not depth:
            half = (np.ptp(data.stations[:, :2], axis=0).min() + grid.dx) / 2
            run.chose(self.DEPTH, depth := roundest_between(0.95 * half, 1.05 * half), "half the data's width")
        top, bottom = float(data.ground.max()), float(data.ground.min()) - depth
        if not layers:
            layers = int(np.clip(round((top - bottom) / min(grid.dx, grid.dy)), 20, MAX_DEFAULT_LAYERS))
            run.chose(self.LAYERS, layers, f"each {significant((top - bottom) / layers, 3):g} m thick")
        mesh = Mesh(*grid.shape, grid.dx, grid.dy, np.linspace(top, bottom, int(layers) + 1).round(6))
        kernels = 4.0 * level_count(mesh, data.stations[:, 2]) * layers * math.prod(padded_shape(mesh))
        require_memory(
            kernels + 90.0 * math.prod(mesh.shape) + 12_000.0 * len(data.values),
            f"A mesh of {mesh.columns} × {mesh.rows} × {layers:g} cells",
            "Choose larger cells, fewer layers or a smaller area.",
        )
        return mesh

    def _prior(self, run: Run, data: InversionData, mesh: Mesh, measurement: Measurement) -> Prior:
        def contrast(name: str, default: float) -> float:
            value = run.optional(name)
            return default if value is None else in_kilograms(value, run.warn) if measurement.is_gravity else value

        lower, upper = contrast(self.LOWER, -np.inf), contrast(self.UPPER, np.inf)
        if lower >= upper:
            raise InputError("The lower bound must be below the upper one.")
        reference: Array = np.full(mesh.shape, contrast(self.REFERENCE_VALUE, 0.0), np.float32)
        if run.has(self.REFERENCE):
            given = voxels_on(
                *read_voxels(run.raster_source(self.REFERENCE), run.warn),
                mesh,
                data.frame,
                run.context.transformContext(),
            )
            if np.isnan(given).all():
                raise InputError("The reference model does not overlap the mesh.")
            reference = np.where(np.isnan(given), reference, given)
        exponent = run.optional(self.DEPTH_EXPONENT)
        if exponent is None:
            run.chose(
                self.DEPTH_EXPONENT,
                exponent := DEPTH_EXPONENTS[measurement.fitted_property],
                "to suit the quantity",
            )
        rock = mesh.elevations[:-1, None, None] <= data.ground + 1e-3
        depth, offset = data.ground - mesh.centres[:, None, None], data.clearance + min(mesh.dx, mesh.dy) / 2
        return Prior(
            depth_variance(depth, rock, mesh.thickness, offset, exponent),
            reference,
            lower,
            upper,
            run.integer(self.SMOOTHING),
            run.switch(self.COMPACT),
        )

    def _regional(self, run: Run, data: InversionData) -> Plane:
        mode, median = (
            run.choice(self.REGIONAL),
            float(np.median(data.values)),
        )
        if mode == PLANE:
            return fit_plane(data.stations[:, 0], data.stations[:, 1], data.values)
        if mode == NO_REGIONAL or (mode == IF_OFFSET and abs(median) <= np.ptp(data.values)):
            return Plane()
        run.note(f"The data's median, {median:.6g}, was removed as a regional level.")
        return Plane(median)
