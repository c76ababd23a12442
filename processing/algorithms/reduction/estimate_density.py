"""The Bouguer density by Nettleton's and Parasnis's methods."""

from __future__ import annotations

import numpy as np

from ...formats.tables.table import text_column
from ...geophysics.basics.constants import CRUST_DENSITY
from ...geophysics.basics.grid import Stations
from ...geophysics.reduction.bouguer_density import MAX_TREND_ORDER, TREND_ORDER, estimate_density
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS, MILLIGALS
from ...layers.vector import read_rows
from ...layers.vector_writer import NO_GEOMETRY
from ...presentation.reduction_reports import density_report
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_HELP,
    HEIGHT_NAMES,
    field_values,
    find_height_field,
    heights,
    metric_plane,
    optional_values,
    row_journal,
)
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run


class EstimateDensity(Algorithm):
    FREE_AIR_FIELD = "FREE_AIR_FIELD"
    TERRAIN_FIELD = "TERRAIN_FIELD"
    TERRAIN_DENSITY = "TERRAIN_DENSITY"
    TREND = "TREND"
    BOUGUER = "BOUGUER"
    PARASNIS = "PARASNIS"
    NETTLETON = "NETTLETON"

    ID = "estimatedensity"
    TITLE = "Estimate Bouguer density"
    GROUP = groups.REDUCTION
    TAGS = "nettleton, parasnis, density, bouguer, topography"
    HELP = """Estimates the density of the hills from the stations on them. Parasnis's method fits the
        free-air anomaly to the pull of the topography; Nettleton's finds the density at which the Bouguer
        anomaly stops following height. <b>sigma</b> allows for broad anomalies that match the hills by chance
        and for noise in the heights, and a warning tells when the stations cannot settle the density.

        Select stations that cross a hill or valley of one rock type, with no structure beneath it."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Stations", "From Reduce gravity to anomalies.")
        self.addField(
            self.FREE_AIR_FIELD,
            "Free-air anomaly field (mGal)",
            "If empty, free_air.",
            optional=True,
            holds=MILLIGALS,
            likely=["freeair", "faa"],
        )
        self.addField(
            HEIGHT_FIELD, "Height field (m)", HEIGHT_HELP, optional=True, likely=HEIGHT_NAMES, holds=ELEVATIONS
        )
        self.addField(
            self.TERRAIN_FIELD,
            "Terrain correction field (mGal)",
            "Without it, steep ground gives too low a density.",
            optional=True,
            holds=MILLIGALS,
        )
        self.addNumber(
            self.TERRAIN_DENSITY,
            "Density of the terrain correction (kg/m³)",
            "That with which it was computed.",
            CRUST_DENSITY,
            least=0.1,
            advanced=True,
        )
        self.addNumber(
            self.TREND,
            "Order of the regional trend",
            "0 removes only the mean.",
            TREND_ORDER,
            least=0,
            most=MAX_TREND_ORDER,
            integer=True,
        )
        self.addChoice(
            self.BOUGUER, "Bouguer correction", "As in the reduction.", ["Spherical cap", "Slab"], advanced=True
        )
        self.addLayerOutput(self.OUTPUT, "Density estimates", "A row for each method, in kg/m³.", TABLE)
        self.addReport("Both estimates, with their plots.")
        self.addNumberOutput(self.PARASNIS, "Parasnis's density (kg/m³)")
        self.addNumberOutput(self.NETTLETON, "Nettleton's density (kg/m³)")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.source()
            anomaly_field = run.field(self.FREE_AIR_FIELD, source, required=True)
            height_field = find_height_field(run, source)
            terrain_field = run.field(self.TERRAIN_FIELD, source)
            rows = read_rows(source, [anomaly_field, height_field, terrain_field], run.progress.part(0, 0.5))
            _, east, north = metric_plane(run, rows)
            found = estimate_density(
                Stations(east, north, field_values(run, rows, anomaly_field)),
                heights(run, rows, height_field),
                row_journal(run, rows),
                terrain=optional_values(run, rows, terrain_field),
                terrain_density=run.density(self.TERRAIN_DENSITY) if terrain_field else CRUST_DENSITY,
                trend_order=run.integer(self.TREND),
                spherical_cap=run.choice(self.BOUGUER) == 0,
                progress=run.progress.part(0.5, 0.9),
            )
            columns = {
                "method": text_column(["Parasnis", "Nettleton"]),
                "density": np.array([found.parasnis.value, found.nettleton.value]),
                "sigma": np.array([found.parasnis.error, found.nettleton.error]),
                "stations": np.full(2, found.stations),
            }
            look = Look(Quantity("Density estimates", "kg/m³"))
            write_layer(run, self.OUTPUT, columns, NO_GEOMETRY, Crs(), look)
            write_report(run, lambda: density_report(found))
            run.results |= {self.PARASNIS: found.parasnis.value, self.NETTLETON: found.nettleton.value}
        return run.results
