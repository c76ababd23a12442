"""Terrain corrections from field estimates in Hammer's zones."""

from __future__ import annotations

import re

import numpy as np

from ...formats.text.numbers import is_blank, parse_number
from ...geophysics.basics.constants import CRUST_DENSITY
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.hammer import FOOT, ZONES, check_seam, hammer_correction, reach_of
from ...layers.provenance import Quantity
from ...layers.quantities import MILLIGALS
from ...layers.vector import Rows, read_rows
from ...presentation import scales
from ..common.stations import optional_values, row_journal
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

QUANTITIES = {
    "hammer": Quantity("Hammer correction", "mGal"),
    "terr_total": Quantity("Terrain correction", "mGal"),
}
# A bare letter would take a station's g or h for a zone.
WHOLE_ZONE = re.compile(r"(?:zone|hammer)[_ ]?(?P<letter>[B-M])", re.IGNORECASE)
COMPARTMENT = re.compile(r"(?:zone[_ ]?)?(?P<letter>[B-M])[_ ]?(?P<number>\d\d?)", re.IGNORECASE)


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
            source = run.source()
            outer_field = run.text(self.TERRAIN_FIELD)
            zones = _zone_fields(source.field_names)
            zone_fields = [name for names in zones.values() for name in names]
            rows = read_rows(source, [outer_field, *zone_fields])
            metres = run.option(self.UNIT, [1, FOOT])
            density = run.density(self.DENSITY)
            relief = {letter: metres * _relief(rows, letter, names) for letter, names in zones.items()}
            reach = reach_of(zones)
            first_fields = ", ".join(names[0] for names in zones.values())
            run.log(f"Zones {', '.join(zones)}, from fields {first_fields}, reach {reach:.1f} m.")
            dem_start = source.provenance.parameters.get("INNER_RADIUS")
            if outer_field and dem_start is not None:
                check_seam(reach, dem_start, run.warn)
            outer = optional_values(run, rows, outer_field)
            result = hammer_correction(relief, density, outer, row_journal(run, rows))
            write_extended(run, self.OUTPUT, rows, result.columns(), QUANTITIES, "terr_total", scales.linear)
        return run.results


def _zone_fields(names: list[str]) -> dict[str, list[str]]:
    """The fields of each zone that the table has: one for each compartment, or one for all."""
    found: dict[str, dict[int, str]] = {}
    for name in names:
        match = WHOLE_ZONE.fullmatch(name) or COMPARTMENT.fullmatch(name)
        if match:
            number = int(match.groupdict().get("number", 0))  # 0 for the whole zone
            found.setdefault(match["letter"].upper(), {})[number] = name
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
    """A row for each station, and a column for each compartment."""
    if len(names) > 1:
        return np.column_stack([rows.numbers(name) for name in names])
    relief = np.full((len(rows), ZONES[letter].compartments), np.nan)
    for row, text in enumerate(rows.texts(names[0])):
        if is_blank(text):
            continue
        listed = _split_heights(text)
        if len(listed) not in (1, relief.shape[1]):
            raise InputError(
                f"'{text}' in '{names[0]}' has {len(listed)} heights, but zone {letter} has {relief.shape[1]} "
                "compartments."
            )
        relief[row] = np.array([parse_number(part.replace(",", ".")) for part in listed], float)
    return relief


def _split_heights(text: str) -> list[str]:
    """A comma is a decimal mark, unless there are several and nothing else divides the list."""
    if text.count(",") > 1 and not re.search(r"[;\s]", text):
        return text.split(",")
    return re.split(r",?[;\s]+", text)
