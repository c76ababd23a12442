"""Terrain corrections from field estimates in Hammer's zones."""

from __future__ import annotations

import re

import numpy as np

from ...formats.text.numbers import is_blank, parse_number
from ...geophysics.basics.constants import CRUST_DENSITY
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.hammer import ZONES, zone_correction
from ...layers.provenance import Quantity
from ...layers.quantities import MILLIGALS
from ...layers.vector import Rows, read_rows
from ...presentation import scales
from ..common.stations import field_values, warn_incomplete
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run


class HammerCorrection(Algorithm):
    DENSITY = "DENSITY"
    UNIT = "UNIT"
    TERRAIN_FIELD = "TERRAIN_FIELD"

    ID = "hammercorrection"
    TITLE = "Terrain correction from Hammer zones"
    GROUP = groups.REDUCTION
    TAGS = "hammer, terrain, inner zone, compartment, chart"
    HELP = (
        """Turns estimates of each compartment's mean height above or below the station into the field
        <b>hammer</b>, in mGal. <b>terr_total</b> adds a DEM's correction, whose inner radius should be the
        outer radius of your last zone.

        Give a field for each compartment (B1 to B4, C1 to C6 and so on), or one for each zone (zone_B)
        that lists its heights, such as "2 0 -1.5 3". A single height there stands for the whole zone. Write
        0 for level ground: a blank gives NULL.

        <table border="1" cellspacing="0" cellpadding="2"><tr><th>Zone</th><th>Radii (m)</th>
        <th>Compartments</th></tr>"""
        + "".join(
            f"<tr><td>{letter}</td><td>{zone.inner:.1f} to {zone.outer:.1f}</td><td>{zone.compartments}</td></tr>"
            for letter, zone in ZONES.items()
        )
        + "</table>"
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Stations", "With the estimates in fields named as the help says.", TABLE)
        self.addNumber(
            self.DENSITY, "Density (kg/m³)", "The same as for the Bouguer correction.", CRUST_DENSITY, least=0
        )
        self.addChoice(self.UNIT, "Unit of the estimates", "Hammer's own tables are in feet.", ["Metres", "Feet"])
        self.addField(
            self.TERRAIN_FIELD,
            "Outer terrain correction field (mGal)",
            "Added in terr_total.",
            optional=True,
            holds=MILLIGALS,
        )
        self.addLayerOutput(self.OUTPUT, "Hammer corrections", "The stations with their corrections.", TABLE)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source, outer_field = run.source(), run.text(self.TERRAIN_FIELD)
            zones = _zone_fields(source.field_names)
            rows = read_rows(source, [outer_field, *(name for names in zones.values() for name in names)])
            metres, density = (
                run.option(self.UNIT, [1, 0.3048]),
                run.density(self.DENSITY),
            )
            inner = np.zeros(len(rows))
            for letter, names in zones.items():
                inner += zone_correction(ZONES[letter], metres * _relief(rows, letter, names), density)
            reach = ZONES[max(zones)].outer
            run.log(
                f"Zones {', '.join(zones)}, from fields {', '.join(names[0] for names in zones.values())}, "
                f"reach {reach:.1f} m."
            )
            start = source.provenance.parameters.get("INNER_RADIUS")
            if outer_field and start is not None and abs(start - reach) > 0.05 * reach:
                run.warn(
                    f"The DEM's correction starts at {start:g} m and these zones end at {reach:.1f} m, so the "
                    f"ground between is {'counted twice' if start < reach else 'left out'}. Change its inner "
                    "radius."
                )
            total = inner + (field_values(run, rows, outer_field) if outer_field else 0)
            warn_incomplete(run, rows, np.isnan(total), "a number for every compartment or the outer correction")
            quantities = {
                "hammer": Quantity("Hammer correction", "mGal"),
                "terr_total": Quantity("Terrain correction", "mGal"),
            }
            write_extended(
                run,
                self.OUTPUT,
                rows,
                {"hammer": inner, "terr_total": total},
                quantities,
                "terr_total",
                scales.linear,
            )
        return run.results


def _zone_fields(names: list[str]) -> dict[str, list[str]]:
    """The fields of each zone that the table has: one for each compartment, or one for all."""
    found: dict[str, dict[int, str]] = {}
    for name in names:
        # A bare letter would take a station's g or h for a zone.
        if match := re.fullmatch(
            r"(?:zone|hammer)[_ ]?([B-M])|(?:zone[_ ]?)?([B-M])[_ ]?(\d\d?)", name, re.IGNORECASE
        ):
            found.setdefault((match[1] or match[2]).upper(), {})[int(match[3] or 0)] = name
    if not found:
        raise InputError(
            "No field holds a Hammer zone. Name them B1 to B4, C1 to C6 and so on, or zone_B, zone_C."
        )
    for letter, fields in found.items():
        count = ZONES[letter].compartments
        if sorted(fields) not in ([0], list(range(1, count + 1))):
            raise InputError(
                f"Zone {letter} needs the fields {letter}1 to {letter}{count}, but has "
                f"{', '.join(fields.values())}."
            )
    return {letter: list(found[letter].values()) for letter in sorted(found)}


def _relief(rows: Rows, letter: str, names: list[str]) -> Array:
    if len(names) > 1:
        return np.column_stack([rows.numbers(name) for name in names])
    relief = np.full((len(rows), ZONES[letter].compartments), np.nan)
    for row, text in enumerate(rows.texts(names[0])):
        if is_blank(text):
            continue
        listed = (
            text.split(",")
            if text.count(",") > 1 and not re.search(r"[;\s]", text)
            else re.split(r",?[;\s]+", text)
        )
        if len(listed) not in (1, relief.shape[1]):
            raise InputError(
                f"'{text}' in '{names[0]}' has {len(listed)} heights, but zone {letter} has {relief.shape[1]} "
                "compartments."
            )
        relief[row] = np.array([parse_number(part.replace(",", ".")) for part in listed], float)
    return relief
