"""3D inversion for density or susceptibility."""

from __future__ import annotations

from ...geophysics.basics.grid import Array
from ...geophysics.forward.voxels import Mesh
from ...geophysics.modelling.invert_3d import (
    MAX_DEPTH_EXPONENT,
    MAX_LAYERS,
    MAX_SMOOTHING,
    MIN_LAYERS,
    ModelSettings,
    Regional,
    invert_3d,
)
from ...layers.raster import Frame
from ...layers.voxel_raster import read_voxels, voxels_on
from ...presentation.model_reports import inversion_report
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_report
from ..framework.run import Run
from .inversion_data import add_inversion_data, from_raster, from_stations
from .inversion_outputs import DENSITY, SUSCEPTIBILITY, add_inversion_outputs, write_fit, write_model
from .measurement import add_measurement, read_measurement, sought_property

REGIONALS = {
    Regional.AUTO: "The median, if the data are far from zero",
    Regional.NONE: "Nothing",
    Regional.MEDIAN: "The median",
    Regional.PLANE: "A plane",
}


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
            least=MIN_LAYERS,
            most=MAX_LAYERS,
            integer=True,
        )
        self.addNumber(self.LOWER, "Lower bound (kg/m³ or SI)", "If empty, none.")
        self.addNumber(self.UPPER, "Upper bound (kg/m³ or SI)", "If empty, none.")
        self.addSwitch(self.COMPACT, "Compact bodies", "Prefers a few sharp bodies. Give bounds with it.")
        self.addChoice(
            self.REGIONAL,
            "Remove first",
            "What is removed is added back to the predicted data.",
            list(REGIONALS.values()),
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
            optional=True,
            advanced=True,
            holds=sought_property,
        )
        self.addNumber(
            self.SMOOTHING,
            "Smoothness (passes)",
            "Each blurs over three cells; 0 for none.",
            ModelSettings.smoothing,
            least=0,
            most=MAX_SMOOTHING,
            integer=True,
            advanced=True,
        )
        self.addNumber(
            self.DEPTH_EXPONENT,
            "Depth weighting exponent",
            "More puts bodies deeper. If empty, to suit the quantity.",
            least=0,
            most=MAX_DEPTH_EXPONENT,
            advanced=True,
        )
        self.addNumber(
            self.MAX_ITERATIONS,
            "Most iterations",
            "The run says so if they do not suffice.",
            ModelSettings.max_iterations,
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
            settings = self._settings(run, frame)

            progress = run.progress.part(0.1, 0.85)
            inversion = invert_3d(data.survey, measurement, settings, run, run.chose, progress)

            quantity = DENSITY if measurement.is_gravity else SUSCEPTIBILITY
            write_model(run, inversion.voxels, frame, quantity)
            write_fit(run, data, inversion, measurement.component.unit)
            write_report(run, lambda: inversion_report(inversion, quantity, run.notes))
            run.results[self.MISFIT] = inversion.outcome.misfit
        return run.results

    def _settings(self, run: Run, frame: Frame) -> ModelSettings:
        def reference_on(mesh: Mesh) -> Array:
            voxels, own_frame = read_voxels(run.raster_source(self.REFERENCE), run.warn)
            return voxels_on(voxels, own_frame, mesh, frame, run.context.transformContext())

        layers = run.optional(self.LAYERS)
        return ModelSettings(
            depth=run.optional(self.DEPTH),
            layers=int(layers) if layers else None,
            lower=run.optional(self.LOWER),
            upper=run.optional(self.UPPER),
            compact=run.switch(self.COMPACT),
            regional=run.option(self.REGIONAL, list(REGIONALS)),
            reference_value=run.optional(self.REFERENCE_VALUE) or 0.0,
            reference_model=reference_on if run.has(self.REFERENCE) else None,
            smoothing=run.integer(self.SMOOTHING),
            depth_exponent=run.optional(self.DEPTH_EXPONENT),
            max_iterations=run.integer(self.MAX_ITERATIONS),
        )
