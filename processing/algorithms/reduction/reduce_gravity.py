"""Observed gravity to free-air and Bouguer anomalies."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.constants import CRUST_DENSITY
from ...geophysics.reduction.gravity_anomalies import MGAL_PER_UNIT, NormalGravity, gravity_in_mgal, reduce_gravity
from ...layers.crs import longitude_latitude
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS, MILLIGALS, OBSERVED_GRAVITY
from ...layers.vector import read_rows
from ..common.stations import (
    GRAVITY_NAMES,
    HEIGHT_FIELD,
    HEIGHT_HELP,
    HEIGHT_NAMES,
    field_values,
    find_height_field,
    heights,
    optional_values,
    warn_incomplete,
)
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

FIELDS = {
    "normal_g": "Normal gravity",
    "fa_corr": "Free-air correction",
    "boug_corr": "Bouguer correction",
    "atm_corr": "Atmospheric correction",
    "honk_corr": "Honkasalo correction",
    "terr_corr": "Terrain correction",
    "free_air": "Free-air anomaly",
    "bouguer": "Bouguer anomaly",
    "complete": "Complete Bouguer anomaly",
}


class ReduceGravity(Algorithm):
    GRAVITY_FIELD = "GRAVITY_FIELD"
    GRAVITY_UNITS = "GRAVITY_UNITS"
    NORMAL_GRAVITY = "NORMAL_GRAVITY"
    FREE_AIR = "FREE_AIR"
    BOUGUER = "BOUGUER"
    DENSITY = "DENSITY"
    ATMOSPHERE = "ATMOSPHERE"
    HONKASALO = "HONKASALO"
    TERRAIN_FIELD = "TERRAIN_FIELD"
    ANOMALY_FIELD = "ANOMALY_FIELD"

    ID = "reducegravity"
    TITLE = "Reduce gravity to anomalies"
    GROUP = groups.REDUCTION
    TAGS = "gravity, bouguer, free-air, normal gravity, latitude, spherical cap, bullard, anomaly"
    HELP = """Computes the free-air and Bouguer anomalies of land stations from absolute gravity. Each term
        is a new field in mGal:

        <b>free_air</b> = gravity − normal_g + fa_corr + atm_corr + honk_corr<br>
        <b>bouguer</b> = free_air − boug_corr<br>
        <b>complete</b> = bouguer + terr_corr, or NULL without a terrain field

        The defaults follow present standards. To match an older survey, choose GRS67, the linear gradient
        and the slab. Latitude is taken on the layer's own datum."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Stations", "Points with absolute gravity and height.")
        self.addField(
            self.GRAVITY_FIELD,
            "Gravity field",
            "Absolute gravity, about 980,000 mGal.",
            likely=GRAVITY_NAMES,
            holds=OBSERVED_GRAVITY,
        )
        self.addField(
            HEIGHT_FIELD, "Height field (m)", HEIGHT_HELP, optional=True, likely=HEIGHT_NAMES, holds=ELEVATIONS
        )
        self.addChoice(self.GRAVITY_UNITS, "Gravity unit", "Results are always in mGal.", list(MGAL_PER_UNIT))
        self.addChoice(
            self.NORMAL_GRAVITY,
            "Normal gravity",
            "The 1930 formula goes with the Potsdam datum, which is about 14 mGal above IGSN71.",
            [system.value for system in NormalGravity],
        )
        self.addChoice(
            self.FREE_AIR,
            "Free-air correction",
            "The second-order form depends on latitude and on the square of height.",
            ["Second order", "Linear (0.3086 mGal/m)"],
        )
        self.addChoice(
            self.BOUGUER,
            "Bouguer correction",
            "The cap is the slab with the Earth's curvature (Bullard B), out to 166.7 km.",
            ["Spherical cap", "Slab"],
        )
        self.addNumber(
            self.DENSITY, "Density (kg/m³)", "Of the rock above the datum.", CRUST_DENSITY, least=0, most=10_000
        )
        self.addField(
            self.TERRAIN_FIELD,
            "Terrain correction field (mGal)",
            "Added to give the complete anomaly. It must be for the same density.",
            optional=True,
            holds=MILLIGALS,
        )
        self.addSwitch(self.ATMOSPHERE, "Correct for the atmosphere", "Adds up to 0.874 mGal.", advanced=True)
        self.addSwitch(
            self.HONKASALO,
            "Remove the Honkasalo term",
            "For gravity tied to IGSN71, which includes the permanent tide. At most 0.074 mGal.",
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Gravity anomalies", "The stations with each correction and anomaly.")
        self.addFieldNameOutput(self.ANOMALY_FIELD, "Name of the fullest anomaly's field")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.source()
            gravity_field = run.field(self.GRAVITY_FIELD, source)
            height_field = find_height_field(run, source)
            terrain_field = run.field(self.TERRAIN_FIELD, source)
            rows = read_rows(source, [gravity_field, height_field, terrain_field], run.progress.part(0, 0.8))
            unit = run.option(self.GRAVITY_UNITS, list(MGAL_PER_UNIT))
            density = run.density(self.DENSITY)
            gravity = gravity_in_mgal(field_values(run, rows, gravity_field), unit)
            _, latitude = longitude_latitude(rows.x, rows.y, rows.source.crs, "normal gravity")
            anomalies = reduce_gravity(
                gravity,
                latitude,
                heights(run, rows, height_field),
                system=run.option(self.NORMAL_GRAVITY, list(NormalGravity)),
                second_order=run.choice(self.FREE_AIR) == 0,
                spherical_cap=run.choice(self.BOUGUER) == 0,
                density=density,
                atmosphere=run.switch(self.ATMOSPHERE),
                honkasalo=run.switch(self.HONKASALO),
                terrain=optional_values(run, rows, terrain_field),
            )
            columns = anomalies.columns()
            shown = "complete" if terrain_field else "bouguer"
            needed = "gravity, terrain" if terrain_field else "gravity"
            warn_incomplete(
                run, rows, np.isnan(columns[shown]), f"a position or a possible {needed} or height value"
            )
            quantities = {field: Quantity(name, "mGal") for field, name in FIELDS.items()}
            names = write_extended(run, self.OUTPUT, rows, columns, quantities, shown)
            run.results[self.ANOMALY_FIELD] = names[shown]
        return run.results
