"""The field of a section's polygons, and fitting them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsWkbTypes

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.forward.measurement import Component, Measurement
from ...geophysics.forward.polygons import Body, section_north
from ...geophysics.modelling.linear_fit import Regional
from ...geophysics.modelling.profiles import profile_azimuth
from ...geophysics.modelling.section_fit import FitOptions, SectionModel, model_section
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

REGIONALS = ["None", "Level", "Level and slope"]  # each in the place of its number of terms


@dataclass(frozen=True)
class _Profile:
    """The table's rows, and the stations and observations of those that are ``used``."""

    rows: Rows
    used: Array
    stations: Array  # distance + i elevation
    observed: Array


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
        alone bodies with <b>fixed</b> = 1 and vertices at the surface. Shared vertices move together.
        Outlines are deformed only as much as the data need. A warning tells when they stall well above the
        noise, or end in a needle. With fewer than 30 stations noise cannot be told from an unfitted anomaly, so
        any misfit over a fifth of the anomaly is warned of."""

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
            profile = self._profile(run)
            measurement = self._measurement(run, profile.rows)
            source = run.source(self.BODIES)
            require_property(source.features.fields(), measurement.fitted_property, source.name)
            bodies = section_bodies(read_shapes(source, source.crs, context.transformContext()), run.warn)
            options = FitOptions(
                properties=run.switch(self.FIT_PROPERTIES),
                vertices=run.switch(self.FIT_VERTICES),
                regional=Regional(run.choice(self.REGIONAL), run.optional(self.MAX_LEVEL) or np.inf),
                max_shift=run.optional(self.MAX_SHIFT),
            )
            stations, observed = profile.stations, profile.observed
            model = model_section(bodies, stations, observed, measurement, options, run, run.progress)
            run.results[self.RMS] = model.rms
            self._write_profile(run, profile, model, measurement.component.unit)
            self._write_bodies(run, source, model.bodies, measurement)
            write_report(
                run,
                lambda: section_report(model.bodies, stations, observed, model.calculated, measurement, run.notes),
            )
        return run.results

    def _profile(self, run: Run) -> _Profile:
        source = run.source()
        distance_field = run.field(self.DISTANCE_FIELD, source, required=True)
        elevation_field = run.field(self.ELEVATION_FIELD, source)
        observed_field = run.field(self.FIELD, source)
        azimuth_field = "azimuth" if "azimuth" in source.field_names else ""
        rows = read_rows(source, [distance_field, elevation_field, observed_field, azimuth_field])
        elevation = field_values(run, rows, elevation_field) if elevation_field else 0
        observed = field_values(run, rows, observed_field) if observed_field else np.full(len(rows), np.nan)
        stations = field_values(run, rows, distance_field) + 1j * (elevation + run.number(self.CLEARANCE))
        used = np.isfinite(stations)
        warn_incomplete(run, rows, ~used, "a distance or an elevation")
        return _Profile(rows, used, stations[used], observed[used])

    def _measurement(self, run: Run, rows: Rows) -> Measurement:
        if read_component(run) is Component.GRAVITY:
            return Measurement()
        azimuth = run.optional(self.AZIMUTH)
        if azimuth is None:
            if "azimuth" not in rows.attributes:
                raise InputError("A magnetic model needs the profile's azimuth. Give it under Advanced.")
            azimuth = profile_azimuth(field_values(run, rows, "azimuth"))
            run.chose(self.AZIMUTH, azimuth, "from the profile")
        north = section_north(azimuth)
        if not np.isfinite(rows.x).any():  # a plain table, with no place on the map
            return read_measurement(run, Crs(), (0, 0, 1, 1), north)
        return read_measurement(run, rows.source.crs, bounds_of(rows.x, rows.y), north)

    def _write_profile(self, run: Run, profile: _Profile, model: SectionModel, unit: str) -> None:
        found = {
            "observed": profile.observed,
            "calculated": model.calculated,
            "regional": model.regional,
            "residual": model.residual,
        }
        columns = {name: for_all_rows(values, profile.used) for name, values in found.items()}
        quantities = {name: Quantity(f"{name.capitalize()} profile", unit) for name in columns}
        write_extended(run, self.OUTPUT, profile.rows, columns, quantities, "calculated", scales.linear)

    def _write_bodies(self, run: Run, source: Source, bodies: list[Body], measurement: Measurement) -> None:
        name = measurement.fitted_property
        fields = with_section_fields(source.features.fields())
        coloured_by = fields.at(find_field(fields, PROPERTY_FIELDS[name])).name()
        values = np.array([getattr(body.properties, name) for body in bodies])
        style = coloured_polygons(coloured_by, values, "kg/m³" if measurement.is_gravity else "SI")
        look = Look(Quantity("Section bodies"), style, extra={"section_format": SECTION_FORMAT})
        features = [body_feature(body, fields) for body in bodies]
        write_features(run, self.FITTED, fields, QgsWkbTypes.Type.Polygon, Crs(), features, look)
