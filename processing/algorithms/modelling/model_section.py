"""The field of a section's polygons, and fitting them."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.robust import rms
from ...geophysics.forward.measurement import Component, Measurement
from ...geophysics.forward.polygons import Body, require_simple, section_field
from ...geophysics.modelling.section_fit import FitOptions, fit_regional, fit_section
from ...layers.bodies import (
    PROPERTY_FIELDS,
    SECTION_FORMAT,
    body_feature,
    find_field,
    require_property,
    section_bodies,
    with_section_fields,
)
from ...layers.crs import Crs, bounds_of
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS
from ...layers.shapes import read_shapes
from ...layers.vector import Rows, Source, read_rows
from ...presentation import scales
from ...presentation.line_style import coloured_polygons
from ...presentation.model_reports import section_report
from ..common.stations import field_values, for_all_rows, warn_incomplete
from ..framework import groups
from ..framework.algorithm import POLYGONS, TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_extended, write_features, write_report
from ..framework.run import Run
from .measurement import add_measurement, observations, read_component, read_measurement

REGIONALS = ["None", "Level", "Level and slope"]


class ModelSection(Algorithm):
    BODIES = "BODIES"
    DISTANCE_FIELD = "DISTANCE_FIELD"
    ELEVATION_FIELD = "ELEVATION_FIELD"
    FIELD = "FIELD"
    CLEARANCE = "CLEARANCE"
    AZIMUTH = "AZIMUTH"
    FIT_PROPERTIES = "FIT_PROPERTIES"
    FIT_VERTICES = "FIT_VERTICES"
    REGIONAL = "REGIONAL"
    MAX_SHIFT = "MAX_SHIFT"
    MAX_LEVEL = "MAX_LEVEL"
    FITTED = "FITTED"
    RMS = "RMS"

    ID = "modelsection"
    TITLE = "Model section"
    GROUP = groups.MODELLING
    TAGS = "talwani, 2d, 2.5d, forward, polygon, section, fit, gm-sys"
    HELP = """Computes the gravity or magnetic field of polygons in a vertical section, and can fit them to
        a profile. To draw them by eye, use the section editor in the GravMag menu.

        The bodies' x is distance along the profile and y is elevation, in metres; the layer's CRS is
        ignored. Their fields are <b>name</b>, <b>density</b> (contrast, kg/m³), <b>suscept</b> (SI),
        <b>remanence</b> (A/m) with <b>rem_inc</b> and <b>rem_dec</b>, and <b>strike</b> (whole length in
        metres; empty for infinite).

        A fit keeps within <b>dens_min</b>, <b>dens_max</b>, <b>susc_min</b> and <b>susc_max</b>, and leaves
        alone bodies with <b>fixed</b> = 1 and vertices at the surface. Shared vertices move together."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Profile", "From Profile, or any table of distances.", TABLE)
        self.addSource(self.BODIES, "Bodies", "Polygons in distance and elevation.", POLYGONS)
        self.addField(
            self.FIELD,
            "Observed field",
            "If empty, value if there is one.",
            optional=True,
            likely=("value", "observed"),
            holds=observations,
            exact=True,
        )
        self.addField(
            self.DISTANCE_FIELD,
            "Distance field (m)",
            "If empty, found by name.",
            optional=True,
            advanced=True,
            likely=["distance", "dist", "x"],
        )
        self.addField(
            self.ELEVATION_FIELD,
            "Elevation field (m)",
            "If empty, found by name, or 0.",
            optional=True,
            advanced=True,
            holds=ELEVATIONS,
            likely=["elevation", "elev", "height", "z"],
        )
        self.addNumber(
            self.CLEARANCE,
            "Sensor above that elevation (m)",
            "For a survey flown over the ground.",
            0,
            least=0,
            advanced=True,
        )
        add_measurement(self)
        self.addNumber(
            self.AZIMUTH,
            "Azimuth of the profile (°)",
            "For magnetics. If empty, its field azimuth.",
            least=-360,
            most=360,
            advanced=True,
        )
        self.addSwitch(self.FIT_PROPERTIES, "Fit densities or susceptibilities", "Within each body's limits.")
        self.addSwitch(self.FIT_VERTICES, "Fit vertices", "They move as little as will explain the data.")
        self.addChoice(self.REGIONAL, "Regional", "Fitted whenever there are observations.", REGIONALS, 1)
        self.addNumber(
            self.MAX_SHIFT,
            "Largest shift of a vertex (m)",
            "If empty, a quarter of the profile.",
            least=0,
            advanced=True,
        )
        self.addNumber(
            self.MAX_LEVEL,
            "Largest regional level (mGal or nT)",
            "Either way from zero. If empty, any.",
            least=0,
            advanced=True,
        )
        self.addLayerOutput(
            self.OUTPUT, "Modelled profile", "With observed, calculated, regional and residual.", TABLE
        )
        self.addLayerOutput(self.FITTED, "Fitted bodies", "In distance and elevation.", POLYGONS, optional=True)
        self.addReport("The section figure.")
        self.addNumberOutput(self.RMS, "RMS misfit")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            rows, stations, observed = self._profile(run)
            used = np.isfinite(stations)
            warn_incomplete(run, rows, ~used, "a distance or an elevation")
            stations, observed, measurement = stations[used], observed[used], self._measurement(run, rows)
            source = run.source(self.BODIES)
            require_property(source.features.fields(), measurement.fitted_property, source.name)
            bodies = section_bodies(read_shapes(source, source.crs, context.transformContext()), run.warn)
            _check(run, bodies, stations)
            options = FitOptions(
                run.switch(self.FIT_PROPERTIES),
                run.switch(self.FIT_VERTICES),
                run.choice(self.REGIONAL),
                run.optional(self.MAX_SHIFT),
                run.optional(self.MAX_LEVEL) or np.inf,
            )
            if options.properties or options.vertices:
                bodies = fit_section(bodies, stations, observed, measurement, options, run.progress)
            field = section_field(bodies, stations, measurement)
            regional = fit_regional(stations.real, observed - field, options)
            residual, unit = observed - field - regional, measurement.component.unit
            run.results[self.RMS] = rms(residual[np.isfinite(residual)]) if np.isfinite(residual).any() else None
            if run.results[self.RMS] is not None:
                run.note(
                    f"RMS misfit {run.results[self.RMS]:.4g} {unit}, with a mean regional of "
                    f"{regional.mean():.5g} {unit}."
                )
            found = {
                "observed": observed,
                "calculated": field + regional,
                "regional": regional,
                "residual": residual,
            }
            columns = {name: for_all_rows(values, used) for name, values in found.items()}
            quantities = {name: Quantity(f"{name.capitalize()} profile", unit) for name in columns}
            write_extended(run, self.OUTPUT, rows, columns, quantities, "calculated", scales.linear)
            self._write_bodies(run, source, bodies, measurement)
            write_report(
                run, lambda: section_report(bodies, stations, observed, field + regional, measurement, run.notes)
            )
        return run.results

    def _profile(self, run: Run) -> tuple[Rows, Array, Array]:
        source = run.source()
        distance = run.field(self.DISTANCE_FIELD, source, required=True)
        elevation = run.field(self.ELEVATION_FIELD, source)
        observed = run.field(self.FIELD, source)
        rows = read_rows(source, [distance, elevation, observed, "azimuth" * ("azimuth" in source.field_names)])
        up = (field_values(run, rows, elevation) if elevation else 0) + run.number(self.CLEARANCE)
        values = field_values(run, rows, observed) if observed else np.full(len(rows), np.nan)
        return rows, field_values(run, rows, distance) + 1j * up, values

    def _measurement(self, run: Run, rows: Rows) -> Measurement:
        if read_component(run) is Component.GRAVITY:
            return Measurement()
        azimuth = run.optional(self.AZIMUTH)
        if azimuth is None:
            if "azimuth" not in rows.attributes:
                raise InputError("A magnetic model needs the profile's azimuth. Give it under Advanced.")
            run.chose(
                self.AZIMUTH,
                azimuth := float(np.nanmedian(field_values(run, rows, "azimuth"))),
                "from the profile",
            )
        placed = np.isfinite(rows.x).any()
        return read_measurement(
            run,
            rows.source.crs if placed else Crs(),
            bounds_of(rows.x, rows.y) if placed else (0, 0, 1, 1),
            azimuth - 90,
        )

    def _write_bodies(self, run: Run, source: Source, bodies: list[Body], measurement: Measurement) -> None:
        name, fields = measurement.fitted_property, with_section_fields(source.features.fields())
        values = np.array([getattr(body.properties, name) for body in bodies])
        style = coloured_polygons(
            fields.at(find_field(fields, PROPERTY_FIELDS[name])).name(),
            values,
            "kg/m³" if measurement.is_gravity else "SI",
        )
        look = Look(Quantity("Section bodies"), style, extra={"section_format": SECTION_FORMAT})
        write_features(
            run,
            self.FITTED,
            fields,
            QgsWkbTypes.Type.Polygon,
            Crs(),
            [body_feature(body, fields) for body in bodies],
            look,
        )


def _check(run: Run, bodies: list[Body], stations: Array) -> None:
    order = np.argsort(stations.real)
    for body in bodies:
        require_simple(body)
        outline = body.rings[0]
        if (outline.imag > np.interp(outline.real, stations.real[order], stations.imag[order])).all():
            run.warn(
                f"Body '{body.name}' lies wholly above the stations. Its y must be elevation, negative below "
                "sea level, not depth."
            )
