"""What a section model remembers besides its bodies. It is kept on their layer, and so in the project."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from qgis.core import QgsVectorLayer

from ...processing.geophysics.basics.errors import InputError
from ...processing.geophysics.forward.measurement import Component, Measurement
from ...processing.geophysics.forward.polygons import section_north
from ...processing.layers.bodies import SECTION_FORMAT

PROPERTY = "gravmag/section"


@dataclass(frozen=True)
class Settings:
    line: str = ""  # WKT
    crs: str = ""  # WKT, of the line
    data: str = ""  # this, ``dem`` and ``depths`` are layer ids
    field: str = ""
    height_field: str = ""
    dem: str = ""
    depths: str = ""
    corridor: float = 0.0  # 0 for the default
    clearance: float = 0.0
    component: int = 0
    inclination: float = 90.0
    declination: float = 0.0
    intensity: float = 50_000.0
    regional: int = 1

    @property
    def quantity(self) -> Component:
        return list(Component)[self.component]

    def measurement(self, azimuth: float) -> Measurement:
        north = section_north(azimuth)
        return Measurement(self.quantity, self.inclination, self.declination, self.intensity, north)

    def store(self, layer: QgsVectorLayer) -> None:
        layer.setCustomProperty(PROPERTY, json.dumps({"format": SECTION_FORMAT, **asdict(self)}))

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer) -> Settings | None:
        stored = json.loads(layer.customProperty(PROPERTY) or "{}")
        if stored.get("format", SECTION_FORMAT) > SECTION_FORMAT:
            raise InputError(f"'{layer.name()}' was saved by a later GravMag. Upgrade the plugin.")
        if not stored:
            return None
        return cls(**{name: stored[name] for name in cls.__dataclass_fields__ if name in stored})
